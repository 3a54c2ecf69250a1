"""The method `adaptive`: its pieces against independent calculations, and its accuracy."""

import numpy as np
import pytest
from helpers import book_from, small_book

from ratewright.actuarial.credibility.adaptive.mixed import MixedModel
from ratewright.actuarial.credibility.adaptive.noise import estimate_noise
from ratewright.actuarial.credibility.adaptive.panel import panel_of
from ratewright.actuarial.credibility.adaptive.slopes import Term
from ratewright.actuarial.credibility.adaptive.years import year_weights
from ratewright.actuarial.credibility.methods import METHODS

KEY = ["state", "class_code", "part"]


def test_year_weights_are_those_of_generalised_least_squares():
    years, precisions, drift = np.array([0.0, 1, 2, 5]), np.array([3.0, 40, 0.5, 7]), 0.02
    ages = years[-1] - years
    solved = np.linalg.solve(np.diag(1 / precisions) + drift * np.minimum.outer(ages, ages), np.ones(4))
    weights, precision = year_weights(precisions[None], years, drift)
    assert weights[0] == pytest.approx(solved / solved.sum())
    assert precision[0] == pytest.approx(solved.sum())


def simulated_panel(shock, drift, power=0.0, catastrophe=0):
    """Claims that cost 50 at a hazard of 1, so that H is 50."""
    random = np.random.default_rng(7)
    hazard = random.lognormal(-0.18, 0.6, (3000, 1))
    steps, shocks = (random.lognormal(-v / 2, v**0.5, (3000, 6)) for v in (drift, shock))
    exposure = random.lognormal(9, 1.5, (3000, 1)) * np.ones(6)
    size = 50 * hazard**power
    amounts = size * random.poisson(exposure * hazard * steps.cumprod(axis=1) * shocks / size)
    amounts[0, 3] += catastrophe * amounts[:, 3].sum()
    return panel_of(np.zeros(3000, dtype=int), np.arange(6.0), exposure, amounts)


@pytest.mark.parametrize(("shock", "drift", "power"), [(0.02, 0.002, 0), (0.002, 0.02, 0), (0.005, 0.005, 0.7)])
def test_the_noise_of_a_simulated_panel_is_recovered(shock, drift, power):
    noise = estimate_noise(simulated_panel(shock, drift, power))
    assert noise.chance[0] == pytest.approx(50, rel=0.12)
    assert [noise.shock[0], noise.drift[0]] == pytest.approx([shock, drift], abs=0.003)
    assert 0.6 * power <= noise.power <= power + 0.1  # thin classes blur the hazard, which draws it towards 0


def test_one_catastrophe_does_not_set_the_size_of_chance():
    assert estimate_noise(simulated_panel(0.005, 0.005, catastrophe=0.02)).chance[0] == pytest.approx(50, rel=0.12)


def test_the_covariances_within_and_between_states_are_recovered():
    random = np.random.default_rng(3)
    nation, local = np.array([[0.3, 0.2], [0.2, 0.25]]), np.array([[0.05, -0.02], [-0.02, 0.08]])
    state, code = np.repeat(np.arange(3), 1500), np.tile(np.arange(1500), 3)
    logs = random.multivariate_normal([0, 0], nation, 1500)[code] + random.multivariate_normal([0, 0], local, 4500)
    exposures = np.full((4500, 2), 60.0)
    counts = random.poisson(exposures * np.exp(logs)).astype(float)
    sizes = [Term("size", part, "pure_premium", i, np.zeros(4500)) for i, part in enumerate("ab")]
    groupings = {"industry_group": np.zeros(1500, dtype=int)}
    model = MixedModel(state, code, groupings, sizes, np.zeros((4500, 2)), [], (counts + 1) / (exposures + 1))
    for _ in range(40):
        model.improve(counts, exposures)
    assert model.nation_covariance == pytest.approx(nation, abs=0.03)
    assert model.state_covariance == pytest.approx(local, rel=0.15)  # the scale of a heavier tail than the normal


@pytest.mark.parametrize("unit", [1e-6, 2000])
def test_the_unit_of_exposure_does_not_matter(unit):
    years = small_book(states=["A"]).experience.rename(columns={"medical_losses": "losses", "medical_claims": "claims"})
    plain, scaled = (
        METHODS["adaptive"].fit(book_from(years.assign(payroll=years["payroll"] * k))).premiums for k in (1, unit)
    )
    assert (scaled["formula"] * unit).tolist() == pytest.approx(plain["formula"].tolist(), rel=1e-8)


def test_a_book_that_defeats_the_model_is_flagged():
    years = {"class_code": list("aabb"), "policy_year": [1, 2, 1, 2], "payroll": 100, "losses": [10, 0, 0, 10]}
    fit = METHODS["adaptive"].fit(book_from(years | {"claims": [1, 5000, 5000, 1]}))
    assert [finding.code for finding in fit.findings if len(finding.rows)] == ["far_from_balance"]


def test_a_class_with_a_vast_count_and_no_losses_keeps_a_rate():
    years = {
        "class_code": list("aabb"),
        "policy_year": [1, 2, 1, 2],
        "payroll": [10, 1, 0, 5e4],
        "losses": [0, 3, 0, 0],
    }
    premiums = METHODS["adaptive"].fit(book_from(years | {"claims": [1, 1, 1, 5000]})).premiums
    assert (premiums["formula"] > 0).all()
