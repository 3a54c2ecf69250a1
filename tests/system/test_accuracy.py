"""Long simulations and real panels: how accurate the methods are, and how well calibrated the tests."""

import accuracy
import calibration
import pandas as pd
import panels
import pytest
import verdict_level
from thin_books import thin_book


def test_six_synthetic_states():
    found = accuracy.on_synthetic(1, states=list("ABCDEF"), classes=300)
    assert found["adaptive"] <= 0.6 * found["buhlmann-straub"]
    assert 0.85 <= found["coverage"] <= 0.95


@pytest.mark.long
@pytest.mark.parametrize("book", ["one part, no counts, two years", "4,000 thin classes, one part, no counts"])
def test_it_does_no_harm_on_poor_books(book):
    found = pd.DataFrame(accuracy.on_synthetic(seed, **accuracy.SYNTHETIC[book]) for seed in (1, 2)).mean()
    assert found["adaptive"] < found["buhlmann-straub"]


@pytest.mark.long
@pytest.mark.parametrize(
    ("panel", "first_year", "most"), [(panels.ncci, 4, 0.905), (panels.canada, 2011, 1), (panels.cas, 1991, 1)]
)
def test_real_panels(shared, panel, first_year, most):
    found = accuracy.on_real(panel(shared / "data"), first_year)
    assert found["adaptive"] <= most * found["buhlmann-straub"]


@pytest.mark.long
def test_a_thin_book_of_real_classes(shared):
    """One draw of the benchmark's, so the margins allow for its sampling error."""
    plain, good = (thin_book(shared / "data", 1, national=national) for national in (None, "good"))
    scores = accuracy.scores_on(plain.inputs, 2024, methods=["adaptive", "hierarchical"])
    assert scores["adaptive"] < 0.95 * scores["hierarchical"]
    assert scores["adaptive"] < 1.03 * plain.by_peer(shared / "reference/mixed_model.py")
    assert accuracy.scores_on(good.inputs, 2024)["adaptive"] < 1.1 * good.deviance(good.inputs["national"])


@pytest.mark.long
def test_true_rates_pass_and_a_planted_bias_is_found():
    """A small run of benchmarks/calibration.py, so the margins allow for its own sampling error."""
    trials = calibration.trial(seed=1, books=8)
    assert trials["calibrated"].sum() <= 3
    assert calibration.rates_of(trials)["class p-values"].between(0.002, 0.04).all()
    low = trials.query("band == 'low' and part != 'serious'")
    assert low["Peters's Table A"].mean() > 0.6
    assert low[["finds rates too low", "finds rates too high"]].mean().min() >= 0.8


def test_equally_good_sets_are_told_apart_about_as_often_as_the_level_says():
    found = verdict_level.differences_found(books=1500, classes=150)
    assert 0.01 <= found <= 0.035
