"""On-levelling, development and Mack's errors, against their references and against plain sums."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import linregress

from ratewright.actuarial.development.chain_ladder import Steps
from ratewright.actuarial.development.mack import estimation_error, standard_errors, step_variances
from ratewright.actuarial.development.trend import exponential_fit
from ratewright.actuarial.indication.on_level import History


@pytest.mark.medium
@pytest.mark.parametrize("seed", range(40))
def test_the_parallelogram_is_a_sum_over_policies(seed):
    """A million policies are written evenly, and each earns exactly between the changes that apply to all."""
    random = np.random.default_rng(seed)
    count, term, by_accident = random.integers(1, 7), random.uniform(0.05, 3), bool(seed % 2)
    dates, changes, to_all = (
        random.uniform(2018, 2023, count),
        random.uniform(-0.3, 0.4, count),
        random.random(count) < 0.4,
    )
    first = 2020 - term * by_accident
    written = first + (2021 - first) * (np.arange(1_000_000) + 0.5) / 1e6
    start, end = (np.clip(day, 2020, 2021) if by_accident else day for day in (written, written + term))
    rate = np.prod(
        [np.where(written >= day, 1 + c, 1) for day, c in zip(dates[~to_all], changes[~to_all], strict=True)], axis=0
    )
    earned, index = end - start, 1.0
    for day, change in sorted(zip(dates[to_all], changes[to_all], strict=True)):
        earned, index = earned + index * change * (end - np.clip(day, start, end)), index * (1 + change)
    mean = (rate * earned).sum() / (end - start).sum()
    assert History(dates, changes, to_all).mean(2020, term, by_accident) == pytest.approx(mean, abs=2e-6)


def test_the_last_years_are_counted_at_each_age():
    cells = [(year, report, 100 * (1 + year / 10) ** report) for year in range(1, 5) for report in range(1, 6 - year)]
    rows = pd.DataFrame(cells, columns=["policy_year", "report", "amount"]).assign(linked=True, interpolated=False)
    assert Steps.of(rows, "amount").last(1).average("simple")[:3] == pytest.approx([1.3, 1.2, 1.1])


TAYLOR_ASHE = """
357848 1124788 1735330 2218270 2745596 3319994 3466336 3606286 3833515 3901463
352118 1236139 2170033 3353322 3799067 4120063 4647867 4914039 5339085
290507 1292306 2218525 3235179 3985995 4132918 4628910 4909315
310608 1418858 2195047 3757447 4029929 4381982 4588268
443160 1136350 2128333 2897821 3402672 3873311
396132 1333217 2180715 2985752 3691712
440832 1288463 2419861 3483130
359480 1421128 2864498
376686 1363294
344014"""


def test_macks_own_example():
    """Mack (1993), tables 1 to 3, on the data of Taylor and Ashe (1983)."""
    years = [list(map(float, line.split())) for line in TAYLOR_ASHE.strip().splitlines()]
    cells = [(year, report, amount) for year, row in enumerate(years) for report, amount in enumerate(row, 1)]
    rows = pd.DataFrame(cells, columns=["policy_year", "report", "amount"]).assign(linked=True, interpolated=False)
    steps = Steps.of(rows, "amount")
    factors, (squared, variances) = np.nan_to_num(steps.average("volume"), nan=1), step_variances(steps)
    developed, at = factors[::-1].cumprod()[::-1], np.arange(9, -1, -1)
    latest = np.array([row[-1] for row in years])
    ultimates, process, estimation = latest * developed[at], squared / factors**2 * developed, variances / factors**2
    errors, reserves = standard_errors(ultimates, at, process, estimation), ultimates - latest
    assert (100 * errors[1:] / reserves[1:]).round().tolist() == [80, 26, 19, 27, 29, 26, 22, 23, 29]
    of_process = standard_errors(ultimates, at, process, 0 * estimation)
    total = np.hypot(np.linalg.norm(of_process), estimation_error(ultimates, at, estimation))
    assert (round(reserves.sum() / 1000), round(100 * total / reserves.sum())) == (18681, 13)


def test_an_exponential_fit_is_a_regression_of_logarithms():
    years, values = np.array([2019.0, 2020, 2021, 2022, 2024]), np.array([5.0, 0, 6.1, 5.9, 7.2])
    line, fit = linregress(years[values > 0], np.log(values[values > 0])), exponential_fit(years, values)
    assert [np.log1p(fit.annual), fit.standard_error / (1 + fit.annual), fit.r_squared, np.log(fit.last_value)] == (
        pytest.approx([line.slope, line.stderr, line.rvalue**2, line.intercept + 2024 * line.slope])
    )
