"""Each method on small books, by hand, and on arbitrary ones, by its promises."""

import numpy as np
import pandas as pd
import pytest
from helpers import book_from
from hypothesis import given
from hypothesis import strategies as st

from ratewright.actuarial.credibility.methods import METHODS
from ratewright.actuarial.credibility.standards import full_credibility_standard, stepped_credibility

BASELINES = ("flat", "indicated", "underlying")


def one_year(losses, payroll=100, groups="ALL", **options):
    codes = list("abcdefgh"[: len(losses)])
    years = {"class_code": codes, "policy_year": 1, "payroll": payroll, "losses": losses, "industry_group": groups}
    return book_from(years, **options)


def fit(name, book):
    found = METHODS[name].fit(book)
    return found.premiums, {finding.code for finding in found.findings if len(finding.rows)}


@pytest.mark.parametrize(
    ("part", "options", "standard"),
    [
        ("serious", {"death_and_permanent_total_cost": 200_000}, 5_000_000),
        ("serious", {}, 25 * 90_000),
        ("non_serious", {}, 300 * 5_000),
        ("medical", {}, 0.8 * 300 * 5_000),
        ("medical", {"given": {"non_serious": 1000}}, 800),
        ("other", {}, 300 * 10),
        ("other", {"given": {"other": 7}}, 7),
    ],
)
def test_standards(part, options, standard):
    averages = {"serious": 90_000, "non_serious": 5_000, "medical": 1, "other": 10}
    assert full_credibility_standard(part, averages, **{"given": {}, **options})[0] == pytest.approx(standard)


def test_a_class_exactly_on_a_step_gets_it():
    assert stepped_credibility([0.3 - 0.2, 0.0999, 0.15, 0.7499, 9], 1).tolist() == [0.1, 0, 0.15, 0.5, 1]


def test_missing_national_takes_the_underlying_then_the_average_on_the_national_level():
    book = one_year([10, 20, 30, 40], national=[1, 3, np.nan, np.nan], underlying=[10, 30, 50, np.nan], standard=1e9)
    premiums, findings = fit("classical", book)
    assert premiums["formula"].tolist() == pytest.approx(np.array([1, 3, 5, 3]) * 100 / 12)
    assert premiums["complement_source"].tolist() == ["national", "national", "underlying", "average"]
    assert findings == {"no_national"}


def test_reversion_is_one_where_all_classes_are_fully_credible():
    premiums, _ = fit("classical", one_year([10, 20], national=[3, 4], standard=1))
    assert premiums["complement"].tolist() == [3, 4]
    assert premiums["formula"].tolist() == [10, 20]


def test_a_group_without_losses_widens_the_reversion_to_the_part():
    book = one_year([0, 0, 30, 10], groups=["x", "x", "y", "y"], national=[1, 1, 2, 4], standard=1e9)
    premiums, findings = fit("classical", book)
    assert premiums["formula"].tolist() == pytest.approx([5, 5, 10, 20])
    assert findings == {"reversion_widened"}


def test_thin_classes_get_a_rate_when_credible_ones_hold_every_loss():
    premiums, findings = fit("classical", one_year([1000, 0], payroll=[990, 10], national=[1, 1], standard=500))
    assert premiums["formula"].tolist() == pytest.approx(np.array([1000 / 9.9, 100]) * 1000 / 1010)
    assert "rebalanced" in findings


def test_a_fully_credible_class_without_losses_keeps_a_rate():
    premiums, findings = fit("classical", one_year([0, 100, 100], payroll=[100, 100, 1], national=1.0, standard=50))
    assert premiums["credibility"].tolist() == [0.75, 1, 0]
    assert premiums["formula"].tolist() == pytest.approx([0.25 * 100 / 0.26, 100, 100 / 0.26])
    assert "credible_without_losses" in findings


def test_baselines():
    book = one_year([10, 30, 20], payroll=[100, 100, 0], underlying=[0, 7, np.nan])
    assert fit("flat", book)[0]["formula"].tolist() == [30, 30, 30]
    assert fit("indicated", book)[0]["formula"].tolist() == [10, 30, 30]
    assert fit("underlying", book)[0]["formula"].tolist() == pytest.approx([0, 7, 7])


def two_years(losses, payroll=100):
    return book_from({"class_code": list("aabb"), "policy_year": [1, 2, 1, 2], "payroll": payroll, "losses": losses})


@pytest.mark.parametrize("name", ["buhlmann-straub", "hierarchical"])
def test_greatest_accuracy_by_hand(name):
    # Within: 4 x 100 x 1 / 2 = 200. Between: (400 x 4 - 200) / 200 = 7. Z = 200 / (200 + 200 / 7).
    premiums, _ = fit(name, two_years([1, 3, 5, 7]))
    assert premiums["formula"].tolist() == pytest.approx([4 - 2 * 7 / 8, 4 + 2 * 7 / 8])


@pytest.mark.parametrize("name", ["buhlmann-straub", "hierarchical"])
def test_no_measurable_variance_gives_no_credibility(name):
    premiums, findings = fit(name, two_years([0, 10, 11, 0]))
    assert (premiums["credibility"].tolist(), findings) == ([0, 0], {"no_between_variance"})
    premiums, findings = fit(name, one_year([10, 30]))
    assert (premiums["formula"].tolist(), findings) == ([20, 20], {"no_between_variance"})


def test_buhlmann_straub_ignores_years_without_payroll():
    plain = two_years([1, 3, 5, 7])
    extra = pd.concat([plain.years, plain.years[:1].assign(policy_year=3, payroll=0.0, losses=99.0)])
    assert fit("buhlmann-straub", book_from(extra))[0]["formula"].equals(fit("buhlmann-straub", plain)[0]["formula"])


@st.composite
def odd_books(draw):
    classes, years = draw(st.integers(1, 7)), draw(st.integers(1, 4))

    def several(values, count):
        return draw(st.lists(st.sampled_from(values), min_size=count, max_size=count))

    payroll = several([0, 1, 300, 5e4, 8e9], classes * years)
    payroll[0] = payroll[0] or 10
    rows = {
        "class_code": np.repeat(list("abcdefg"[:classes]), years),
        "industry_group": np.repeat(several(list("xyz"), classes), years),
        "policy_year": np.tile(range(years), classes),
        "payroll": payroll,
        "losses": several([0, 0, 0, -40, 3, 900, 7e6], classes * years),
        "claims": several(draw(st.sampled_from([[np.nan], [1, 2, 5000], [0, 0.5, 1, np.nan]])), classes * years),
    }
    loaded = {name: several([np.nan, 0.01, 1, 50], classes) for name in ("national", "underlying")}
    return book_from(rows, standard=draw(st.sampled_from([1, 1e3, 1e7])), **loaded)


@pytest.mark.medium
@pytest.mark.parametrize("name", METHODS)
@given(book=odd_books())
def test_every_method_gives_usable_rates_and_balances_where_it_says(name, book):
    method = METHODS[name]
    if method.obstacle(book):
        return
    premiums, findings = fit(name, book)
    rates = premiums[["indicated", "complement", "formula"]].to_numpy()
    assert np.isfinite(rates).all()
    assert (rates >= 0).all()
    assert premiums["credibility"].between(0, 1).all()
    blended = premiums.eval("(credibility * own_experience + (1 - credibility) * complement) * balance_factor")
    assert premiums["formula"].tolist() == pytest.approx(blended.tolist(), rel=1e-12)
    if name not in BASELINES and premiums["losses"].sum() > 0:
        assert (premiums["formula"] > 0).all()
    if method.balances_by:
        by = ["part"] if "reversion_widened" in findings else list(method.balances_by)
        sums = (
            premiums.assign(charged=premiums["payroll"] * premiums["formula"] / 100).groupby(by).sum(numeric_only=True)
        )
        assert sums["charged"].tolist() == pytest.approx(sums["losses"].clip(lower=0).tolist(), rel=1e-9, abs=1e-6)


@pytest.mark.parametrize("level", [0.1, 10])
def test_the_national_level_does_not_matter_even_if_no_class_has_both_sources(level):
    national, underlying = [level, 3 * level, np.nan, np.nan], [np.nan, np.nan, 7, 21]
    premiums, _ = fit("classical", one_year([10, 30, 10, 30], national=national, underlying=underlying, standard=1e9))
    assert premiums["formula"].tolist() == pytest.approx([10, 30, 10, 30])
    assert premiums["expected_losses"].tolist() == pytest.approx([10, 30, 10, 30])
