"""Mowbray (1914): his examples, and the binomial sum against brute force."""

import math

import numpy as np
import pytest
from helpers import command
from scipy import stats

from ratewright.actuarial.chance import mowbray


@pytest.mark.parametrize(
    ("frequency", "tolerance", "rounded", "exact"),
    [(0.0552, 0.1, 4606, 4630.8), (0.0006, 0.1, 448_264, 450_653.4), (0.0006, 0.6, 12_452, 12_518.1)],
)
def test_exposure(frequency, tolerance, rounded, exact):
    assert round(mowbray.exposure_needed(frequency, tolerance, math.erf(1.16))) == rounded
    exposure = mowbray.exposure_needed(frequency, tolerance, 0.9)
    assert exposure == pytest.approx(exact, abs=0.05)
    assert mowbray.tolerance_achieved(frequency, exposure, 0.9) == pytest.approx(tolerance)
    assert mowbray.probability_within(frequency, exposure, tolerance) == pytest.approx(0.9)


def test_the_limit_of_integration():
    assert math.sqrt(mowbray.claims_needed(1, 0.9) / 2) == pytest.approx(1.163087, abs=5e-7)


def test_textile_example():
    assert [mowbray.probability_within(0.06497, 166_632, k) for k in (0.025, 0.01)] == pytest.approx(
        [0.9929, 0.7181], abs=5e-5
    )
    fatal = [
        mowbray.probability_within(0.0001, 166_632, mowbray.element_tolerance(k, 1 / 6.75)) for k in (0.1, 0.05, 0.025)
    ]
    assert fatal == pytest.approx([0.994, 0.832, 0.509], abs=5e-4)


def brute_force(percent, tolerance_percent, exposures):
    """The binomial sum, with its limits found in whole numbers."""
    lowest = -(-exposures * percent * (100 - tolerance_percent) // 10_000)
    highest = exposures * percent * (100 + tolerance_percent) // 10_000
    return stats.binom.cdf(highest, exposures, percent / 100) - stats.binom.cdf(lowest - 1, exposures, percent / 100)


@pytest.mark.medium
@pytest.mark.parametrize(
    ("percent", "tolerance", "probability"),
    [
        (5, 10, 0.9),
        (1, 60, 0.9),
        (50, 5, 0.99),
        (20, 30, 0.5),
        (90, 10, 0.95),
        (2, 100, 0.9),
        (3, 250, 0.8),
        (40, 25, 0.05),
    ],
)
def test_exact_exposure_is_the_least_from_which_the_probability_always_holds(percent, tolerance, probability):
    exposures = np.arange(1, 30_000)
    sums = brute_force(percent, tolerance, exposures)
    assert mowbray.exact_probability_within(percent / 100, exposures, tolerance / 100) == pytest.approx(sums, abs=1e-9)
    expected = exposures[sums < probability].max(initial=0) + 1
    assert mowbray.exact_exposure_needed(percent / 100, tolerance / 100, probability) == expected


@pytest.mark.parametrize(("frequency", "exposure"), [(0.0552, 4631), (0.001, 700), (0.5, 10)])
def test_exact_tolerance(frequency, exposure):
    counts = np.arange(exposure + 1)
    distances = np.abs(counts / (exposure * frequency) - 1)
    order = np.argsort(distances)
    reached = np.searchsorted(stats.binom.pmf(counts, exposure, frequency)[order].cumsum(), 0.9)
    assert mowbray.exact_tolerance_achieved(frequency, exposure, 0.9) == pytest.approx(distances[order][reached])


def calc(*flags):
    [row] = command("calc", "dependability", "--format", "csv", *flags).frame.to_dict("records")
    return row


def test_the_calculator_solves_for_each_of_the_three():
    row = calc("--frequency", 0.0006, "--tolerance", 0.1, "--probability", 0.9, "--share", 1 / 6, "--wage", 600)
    assert (row["exposure"], row["payroll"]) == pytest.approx((12_518.1, 600 * 12_518.1), rel=1e-5)
    assert row["exact_payroll"] == 600 * row["exact_exposure"]
    row = calc("--frequency", 0.06, "--exposure", 12_452, "--probability", 0.9)
    assert (row["tolerance"], row["exact_tolerance"]) == pytest.approx((0.06, 0.06), abs=0.003)
    row = calc("--frequency", 0.06497, "--exposure", 166_632, "--tolerance", 0.01)
    assert (row["probability"], row["exact_probability"]) == pytest.approx((0.7181, 0.7181), abs=0.003)
