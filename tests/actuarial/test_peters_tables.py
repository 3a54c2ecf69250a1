"""Tables A and B of Peters (1941), from their own columns, with the misprints put right."""

import math

import numpy as np
import pytest
from scipy import stats

from ratewright.actuarial.chance.comparison import limits_on_s, pitman_morgan, table_b, table_b_from_moments
from ratewright.actuarial.chance.deviations import correlation, histogram, mean_test, normality_test, table_a


@pytest.mark.parametrize(
    ("m", "mean", "std_dev", "z", "significant"),
    [
        (133, -0.02579, 0.24435, -1.217, False),
        (215, 0.13074, 0.39738, 4.824, True),
        (284, -0.02972, 0.20451, -2.449, True),
        (270, -0.09367, 0.41030, -3.751, True),
        (298, -0.01302, 0.13770, -1.632, False),
        (271, -0.05469, 0.27950, -3.221, True),
    ],
)
def test_table_a(m, mean, std_dev, z, significant):
    test = mean_test(m, mean, std_dev)
    assert test.z == pytest.approx(z, abs=5e-4)
    assert (test.p_value < 0.02) == significant


# The non-serious variance_2 is variance_1 less the printed delta; the printed .092257 is off by .000002.
@pytest.mark.parametrize(
    ("moments", "z", "t", "limits", "any_r", "verdicts", "pitman_morgan"),
    [
        ((204, -0.002892, 0, 0.14253, 0.1473, 0.003258), -0.724, 0.683, (1.31, 4.053), (1.017, 5.309), "yes ?", 0.117),
        (
            (195, -0.001077, 0, 0.092578, 0.092259, 0.001513),
            -0.387,
            4.743,
            (1.032, 1.239),
            (1.002, 1.239),
            "? ?",
            0.851,
        ),
        (
            (182, -0.005714, 0, 0.041758, 0.041497, 0.001214),
            -2.212,
            4.651,
            (1.033, 1.244),
            (1.003, 1.244),
            "? ?",
            0.805,
        ),
    ],
)
def test_table_b(moments, z, t, limits, any_r, verdicts, pitman_morgan):
    line = table_b_from_moments(*moments)
    names = ["mean_z", "t", "s_lower", "s_upper", "s_lower_any_r", "s_upper_any_r", "pitman_morgan_p_value"]
    assert [line[name] for name in names] == pytest.approx([z, t, *limits, *any_r, pitman_morgan], abs=6e-4)
    assert f"{line['s_significant']} {line['s_significant_any_r']}" == verdicts
    assert line["mean_significant"] is False


def test_pitman_morgan_on_the_printed_non_serious_variances():
    assert pitman_morgan(195, 0.092578, 0.092257, 0.001513) == pytest.approx(0.850, abs=5e-4)


def test_table_b_normal_deviates_of_the_serious_part():
    line = table_b_from_moments(204, -0.002892, 0, 0.14253, 0.1473, 0.003258)
    names = ["s_lower_z", "s_upper_z", "s_lower_z_any_r", "s_upper_z_any_r", "s_lower_p_value_any_r"]
    assert [line[name] for name in names] == pytest.approx([3.857, 19.989, 0.235, 23.844, 0.81], abs=0.005)


@pytest.mark.parametrize("t", [0.53, 0.9, 1.0, 1.1, 30])
def test_limits_solve_equation_16(t):
    lower, upper = limits_on_s(t)
    assert (lower**2 - 2 * 0.85 * lower + 1) / (lower**2 - 1) == pytest.approx(t)
    if t == 1:
        assert upper == math.inf
    else:
        assert (upper**2 - 2 * (0.85 if t < 1 else 0) * upper + 1) / (upper**2 - 1) == pytest.approx(t)


def test_table_b_says_so_where_no_correlation_fits():
    line = table_b_from_moments(100, 0, 0, 0.2, 0.1, 0.05)
    assert "No r up to 0.85 fits" in line["note"]
    assert "s_lower" not in line
    assert line["s_upper_any_r"] == pytest.approx(3)


@pytest.mark.parametrize(
    ("x_1", "x_2", "note"),
    [([0.1], [0.2], "Fewer than two"), ([0, 1, 3], [1, 2, 4], "same relativities"), ([0, 1, 2], [1, 0, 2], "equal")],
)
def test_table_b_explains_degenerate_samples(x_1, x_2, note):
    line = table_b(np.array(x_1, float), np.array(x_2, float))
    assert note in line["note"]
    assert all(math.isfinite(value) for value in line.values() if isinstance(value, float))


def test_pitman_morgan_and_correlation_agree_with_scipy():
    x_1, x_2 = np.random.default_rng(1).multivariate_normal([0, 0], [[1, 0.7], [0.7, 1.3]], 80).T
    assert table_b(x_1, x_2)["pitman_morgan_p_value"] == pytest.approx(stats.pearsonr(x_1 + x_2, x_1 - x_2).pvalue)
    assert correlation(x_1, x_2) == pytest.approx(tuple(stats.pearsonr(x_1, x_2)))


def test_normality_test_agrees_with_scipy_and_finds_a_peak():
    random = np.random.default_rng(2)
    x = random.normal(size=300)
    test = normality_test(x)
    counts = np.histogram(x, stats.norm.ppf(np.linspace(0, 1, 21), x.mean(), x.std()))[0]
    assert (test.chi_square, test.p_value) == pytest.approx(tuple(stats.chisquare(counts, ddof=2)))
    assert (test.skewness, test.excess_kurtosis) == pytest.approx((stats.skew(x), stats.kurtosis(x)))
    assert normality_test(random.standard_t(2, size=300)).p_value < 0.02
    assert math.isnan(normality_test(x[:19]).p_value)


def test_histogram_has_a_normal_centred_on_zero():
    chart = histogram(np.array([0.15, 0.35]))
    assert chart["x_from"].tolist() == [0.15, 0.2, 0.25, 0.3, 0.35]
    assert chart["normal"][0] == pytest.approx(2 * (stats.norm.cdf(2) - stats.norm.cdf(1.5)))


def test_rounding_noise_is_not_tested():
    assert math.isnan(table_a(np.array([1e-16, 1.1e-16, 0.9e-16])).z)
