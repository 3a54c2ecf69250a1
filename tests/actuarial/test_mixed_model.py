"""The pieces of `adaptive`, against dense algebra, quadrature and simulations with known parameters."""

import numpy as np
import pytest
from scipy import stats

from ratewright.actuarial.credibility.adaptive import slopes
from ratewright.actuarial.credibility.adaptive.hierarchy import Hierarchy, Posterior, nested_chains
from ratewright.actuarial.credibility.adaptive.input_rates import log_relativities, with_stand_ins
from ratewright.actuarial.credibility.adaptive.mixed import MixedModel
from ratewright.actuarial.credibility.adaptive.overlap import LIMITS, RatedPart, cancellation
from ratewright.actuarial.credibility.adaptive.slopes import Slopes, Term


def test_a_hierarchy_has_the_posterior_of_dense_algebra():
    random, leaves = np.random.default_rng(1), np.arange(12)
    members = {"leaf": leaves, "three": leaves // 3, "half": (leaves > 2).astype(int), "all": 0 * leaves}
    covariances = [np.array([[a, b], [b, 0.5]]) for a, b in ((0.3, 0.2), (0.1, -0.1), (0.7, 0.0), (2.0, 0.3))]
    precision, seen = random.uniform(0, 9, (12, 2)) * (leaves != 4)[:, None], random.normal(size=(12, 2))
    posterior = Posterior(Hierarchy(members), covariances, precision[:, :, None] * np.eye(2))
    solution = posterior.solve((precision * seen)[:, :, None])

    priors = [np.kron(m[:, None] == m, c) for m, c in zip(members.values(), covariances, strict=True)]
    total, weights = sum(priors), np.diag(precision.ravel())
    inverse = weights @ np.linalg.inv(np.eye(24) + total @ weights)

    def blocks(matrix):
        return matrix.reshape(12, 2, 12, 2)[leaves, :, leaves]

    assert posterior.spread[0] == pytest.approx(blocks(total - total @ inverse @ total))
    assert posterior.information[0] == pytest.approx(blocks(inverse))
    for prior, (mean, shared) in zip(priors, posterior.effects_by_leaf(solution), strict=True):
        assert mean.ravel() == pytest.approx(prior @ inverse @ seen.ravel())
        assert shared == pytest.approx(blocks(prior - prior @ inverse @ total))


def test_groupings_that_tell_nothing_new_are_left_out():
    classes = np.arange(12)
    groupings = {"one": 0 * classes, "each": classes, "a": classes // 2, "again": 5 - classes // 2, "b": classes // 4}
    assert nested_chains(groupings | {"across": classes % 3}) == [["a", "b"], ["across"]]


@pytest.mark.parametrize(("estimate", "error"), [(0.95, 0.05), (0.6, 0.05), (0.1, 0.2), (0.4, 3.0)])
def test_a_slope_is_the_mean_of_its_posterior(estimate, error):
    grid = np.linspace(-6, 8, 200_001)
    values = np.append(grid, list(slopes.ODDS_OF_RATES))
    free = stats.norm.pdf(grid, slopes.RATE_SLOPE, slopes.RATE_SPREAD) * (grid[1] - grid[0])
    weights = np.append(free, list(slopes.ODDS_OF_RATES.values())) * stats.norm.pdf(estimate, values, error)
    prior = Slopes([Term("national", "total", "pure_premium", 0, np.zeros(1))])
    found = prior.estimate(np.array([[error**-2]]), np.array([estimate / error**2]))
    assert found == pytest.approx([np.average(values, weights=weights)], abs=1e-6)


def test_only_national_rates_may_have_a_slope_above_1():
    found = [
        Slopes([Term(source, "total", "pure_premium", 0, np.zeros(1))]).estimate(np.array([[1e6]]), np.array([1.3e6]))[
            0
        ]
        for source in ("national", "underlying")
    ]
    assert found == pytest.approx([1.3, 1], abs=1e-4)


def test_the_variances_of_nested_crossed_and_idle_groupings_are_recovered():
    random, classes = np.random.default_rng(2), np.arange(6000)
    groupings = {"fine": classes // 6, "coarse": classes // 30, "crossed": classes % 211, "noise": classes % 101}
    variances = {"fine": 0.05, "coarse": 0.2, "crossed": 0.1, "noise": 0.0}
    logs = random.normal(0, 0.1**0.5, 6000)
    for name, labels in groupings.items():
        logs += variances[name] ** 0.5 * stats.zscore(random.normal(size=labels.max() + 1))[labels]
    exposures = np.full((6000, 1), 20.0)
    counts = random.poisson(exposures * np.exp(logs)[:, None]).astype(float)
    size = Term("size", "total", "pure_premium", 0, np.zeros(6000))
    model = MixedModel(0 * classes, classes, groupings, [size], np.zeros((6000, 1)), [], (counts + 1) / 21)
    for _ in range(50):
        model.improve(counts, exposures)
    within = model.state_covariance[0, 0]
    assert within == pytest.approx(0.1, rel=0.15)
    assert {name: within * share[0] for name, share in model.shares.items()} == pytest.approx(variances, 0.25, 0.002)


def rated_part(seed, rates):
    """Poisson claims of 300 classes in five years, and the rates that a function makes of the truth and the claims."""
    random = np.random.default_rng(seed)
    truth, due = random.lognormal(-0.2, 0.6, 300), random.lognormal(-0.5, 1.3, (300, 1)) * np.ones(5)
    seen = random.poisson(due * truth[:, None]).astype(float)
    return RatedPart(np.zeros(300, int), np.log(rates(truth, seen, due)), due, seen)


def test_true_rates_are_seldom_taken_for_rates_that_saw_the_years():
    found = np.array([cancellation([rated_part(seed, lambda truth, seen, due: truth)]) for seed in range(100)])
    assert (found < LIMITS["national"]).mean() <= 0.02
    assert (found < LIMITS["underlying"]).mean() <= 0.12


@pytest.mark.parametrize("years", [2, 4, 5])
def test_rates_that_saw_some_of_the_years_are_recognised(years):
    def credible(truth, seen, due):
        return (seen[:, :years].sum(axis=1) + 3) / (due[:, :years].sum(axis=1) + 3)

    assert max(cancellation([rated_part(seed, credible)]) for seed in range(5)) < LIMITS["underlying"]


def test_rates_are_relativities_within_their_state_and_a_lone_one_is_none():
    found = log_relativities(np.array([1.0, 8, 0, 7, np.nan]), np.array([2.0, 1, 5, 1, 1]), np.array([0, 0, 0, 1, 1]))
    assert np.exp(found) == pytest.approx([0.5, 4, np.nan, np.nan, np.nan], nan_ok=True)


def test_a_missing_rate_follows_the_other_source_or_else_its_group():
    groups = np.arange(40) // 20
    national = np.where(groups, 1.0, -1.0) + np.tile([0.1, -0.1], 20)
    underlying = national + 0.5
    national[[0, 39]] = underlying[39] = np.nan
    values, variances = with_stand_ins({"national": national, "underlying": underlying}, np.arange(40), [groups])[
        "national"
    ]
    assert (values[0], variances[0], variances[1]) == pytest.approx((-0.9, 0, 0))
    assert values[39] == pytest.approx(1, abs=0.06)
    assert variances[39] == pytest.approx(0.1**2, rel=0.5)


def test_a_missing_rate_follows_the_class_in_another_state():
    rates = np.array([2.0, -1, 0, np.nan, np.nan, np.nan])
    values, _ = with_stand_ins({"underlying": rates}, np.arange(6) % 3, [])["underlying"]
    assert values.tolist() == [2, -1, 0, 2, -1, 0]
