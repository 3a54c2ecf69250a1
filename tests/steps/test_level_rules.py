"""The credibility of the level, its complement, the questions that bear on it, and the settings that it must use."""

import math

import numpy as np
import pandas as pd
import pytest
from books import CLAIM_HEADER, TWO_YEARS
from helpers import asking, by_class, codes
from indications import level, load_small, premium, triangle
from scipy.stats import lognorm

from ratewright.actuarial.development.excess import expected_loads
from ratewright.errors import InputError
from ratewright.settings import read_settings, stored_settings

pytestmark = pytest.mark.medium


@pytest.fixture
def plain(bench):
    bench.answers = {}
    return bench


def listed(bench):
    """Losses of 1,200 against 1,000. Two of the claims are one accident, so the accidents are 600, 400 and 200."""
    bench.load("exposure", "class_code,policy_year,payroll\na,2020,100000")
    bench.load(
        "claims",
        CLAIM_HEADER + "1,a,2020,1,5,500,100,\n2,a,2020,1,5,300,0,x\n3,a,2020,1,5,100,0,x\n4,a,2020,1,6,0,200,",
    )
    bench.load("underlying", "class_code,pure_premium\na,1")
    return bench


def test_credibility_follows_the_variance_of_the_accidents_and_the_range_follows_it(plain):
    plain.answers, s = {"development": {"tail": 1}}, math.hypot(600, 400, 200) / 1200
    z = 0.01 / (0.01 + s**2)
    found = level(listed(plain).indicate())
    assert [found["credibility"], found["indicated_change"]] == pytest.approx([z, 0.2 * z])
    assert found["high"] - found["indicated_change"] == pytest.approx(1.644854 * z**0.5 * s)
    for settings, expected in (
        ({"prior_error": 0.3}, 0.09 / (0.09 + s**2)),
        ({"full_credibility": 16}, 0.5),
        ({"full_credibility": 16, "credibility": 0.4}, 0.4),
    ):
        assert level(plain.indicate(rate_level=settings))["credibility"] == pytest.approx(expected)


def test_without_claims_the_error_is_at_least_the_scatter_of_the_years(plain):
    rows = pd.DataFrame({"class_code": "a", "policy_year": [1, 2, 3], "payroll": 1e4, "losses": [90, 150, 120]})
    plain.load("underlying", "class_code,pure_premium\na,1")
    for claims, error in ((10_000, 30 / 3**0.5 / 120), (10, ((1 + 1.79**2) / 30) ** 0.5)):
        plain.load("experience", rows.assign(claims=claims))
        assert level(plain.indicate())["standard_error"] == pytest.approx(error)


def test_one_year_without_counts_is_measured_by_its_classes_or_else_asked_about(plain):
    plain.load("experience", "class_code,policy_year,payroll,losses\na,1,1000,18\nb,1,1000,12")
    plain.load("underlying", "class_code,pure_premium\na,1\nb,1")
    assert level(plain.indicate())["standard_error"] == pytest.approx(0.2)
    plain.load("underlying", "class_code,pure_premium\na,1")
    with asking("credibility_unknown") as asked:
        plain.revise()
    assert "+80.0% is chance" in asked[0].message
    assert "credibility_unknown" in codes(plain.revise(rates={"change": 0.05}))


def test_the_complement_runs_from_the_date_of_todays_rates(bench):
    changes = "2022-07-01,rate,0.05\n2022-03-01,benefit,0.3\n2024-01-01,benefit,0.1"
    load_small(bench).load("changes", f"date,kind,change\n{changes}")
    trend = {"annual": 0.05, "payroll": 0.02, "effective_date": "2025-01-01"}
    terms = {"credibility": 0, "variable_expense": 0.25, "current_multiplier": 1.25}
    found = level(bench.indicate(trend=trend, rate_level=terms))
    assert found["indicated_change"] == pytest.approx((1.05 / 1.02) ** 2.5 * 1.1 / 0.75 / 1.25 - 1)


def test_all_questions_are_asked_at_once_and_a_written_setting_answers_each(plain):
    ultimates = {2019 + n: 1000 * 1.06**n for n in range(5)}
    cells = {(year, 12 * k): amount * 0.5 ** (k == 1) for year, amount in ultimates.items() for k in (1, 2)}
    plain.load("triangles", triangle({cell: x for cell, x in cells.items() if cell != (2023, 24)}))
    plain.load("premium", premium(dict.fromkeys(ultimates, 1100)))
    with pytest.raises(InputError, match=r"(?s)your answers.*tail = 2.000.*level_trends: .* by \+6.0% a year"):
        plain.indicate()
    found = level(plain.indicate(development={"tail": 1.0}, trend={"annual": 0.0}))
    assert found["loss_ratio"] == pytest.approx(sum(ultimates.values()) / 5500)


def test_a_tail_from_an_age_that_the_triangle_has_not_reached_is_refused(bench):
    assert level(load_small(bench).indicate(development={"tail": 1.32, "tail_age": 24}))["projected_losses"] == (
        pytest.approx(1152 * 1.1)
    )
    with pytest.raises(InputError, match="are seen only to 36"):
        bench.indicate(development={"tail": 1.1, "tail_age": 60})


@pytest.mark.parametrize(
    ("settings", "told"),
    [
        ({"development": {"tail": 1.1}}, "development.tail cannot be used"),
        ({"claims": {"claim_limit": 1000}}, "nothing can be limited"),
        ({"rate_level": {"expected_mod": 0.9}}, "rate_level.expected_mod cannot be used without an indication"),
    ],
)
def test_a_setting_of_the_level_that_cannot_be_used_stops_the_run(bench, settings, told):
    bench.load("experience", TWO_YEARS)
    with pytest.raises(InputError, match=told):
        bench.revise(**settings)


def test_with_nothing_to_balance_to_the_rates_still_take_the_provisions(bench):
    bench.load("experience", TWO_YEARS)
    run = bench.revise(method="indicated", rate_level={"lae": 0.2, "variable_expense": 0.15, "profit": 0.05})
    assert by_class(run, "rate", "rates") == pytest.approx({"1": 2 * 1.2 / 0.8, "2": 6 * 1.2 / 0.8})


@pytest.mark.parametrize(
    ("name", "slip"),
    [
        *(
            ("rates.swing", 25),
            ("rates.change", 3),
            ("rates.change", 1.05),
            ("trend.annual", 3),
            ("trend.payroll", 0.5),
        ),
        *(("development.tail", 5), ("development.tail", 0.05), ("development.tail_age", 5), ("rate_level.term", 1)),
        *(("rate_level.expected_mod", 97), ("rate_level.current_multiplier", 140), ("rate_level.loss_deviation", 0.95)),
    ],
)
def test_a_slip_of_units_is_refused_but_a_stored_run_keeps_it(name, slip):
    section, key = name.split(".")
    with pytest.raises(InputError, match=f'"{name}" is {slip}, but it should be from'):
        read_settings(None, {section: {key: slip}})
    assert getattr(getattr(stored_settings(f'{{"{section}": {{"{key}": {slip}}}}}'), section), key) == slip


def test_a_file_of_changes_adds_to_the_history_and_corrects_it(bench):
    def history(rows):
        found = bench.load(
            "changes", "date,kind,change\n" + "\n".join(f"{one[:7]}-01,rate,{one[8:]}" for one in rows.split())
        )
        held = bench.sql("select strftime(date, '%Y-%m') || ':' || change as one from input.changes order by date")
        return " ".join(held["one"]), list(found.findings["code"])

    history("2021-01:0.01 2022-01:0.02 2023-01:0.03")
    assert history("2024-01:0.04") == ("2021-01:0.01 2022-01:0.02 2023-01:0.03 2024-01:0.04", [])
    assert history("2021-01:0.05 2025-01:0.06")[0] == "2021-01:0.05 2022-01:0.02 2023-01:0.03 2024-01:0.04 2025-01:0.06"
    # This is the whole history from 2022 to 2024, with one date corrected.
    assert history("2022-01:0.02 2023-04:0.03 2024-01:0.04")[0] == (
        "2021-01:0.05 2022-01:0.02 2023-04:0.03 2024-01:0.04 2025-01:0.06"
    )
    assert history("2025-02:0.06")[1] == ["change_repeated"]


@pytest.mark.parametrize(("count", "within"), [(300, 0.35), (30_000, 0.15)])
def test_estimated_excess_loads_come_near_those_of_lognormal_claims(count, within):
    """Each class has the quantiles of its own claims, whose mean is a fraction of the limit."""
    means, sigma = np.array([0.08, 0.12, 0.25]), 1.5
    sizes = lognorm(sigma, scale=means[:, None] * math.exp(-(sigma**2) / 2)).ppf((np.arange(count) + 0.5) / count)
    rows = pd.DataFrame({"count": 1, "limited": sizes.clip(max=1).ravel(), "excess": (sizes - 1).clip(0).ravel()})
    true = [
        mean / lognorm(sigma, scale=mean * math.exp(-(sigma**2) / 2)).expect(lambda x: min(x, 1)) - 1 for mean in means
    ]
    loads, _ = expected_loads(rows, np.repeat([0, 1, 2], count), np.zeros(3, int))
    assert loads.tolist() == pytest.approx(true, rel=within)
