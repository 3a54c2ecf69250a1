"""Whitney's schedule rating, and what the flows of `rate` share."""

import numpy as np
import pandas as pd
import pytest
from risks import CLAIMS, factors, scheduled

from ratewright.flows import InputError


def test_formula_5_with_residue_weights_and_catastrophe_by_hand(rated):
    inspections = "x,Saws,4,5,1 x,saws,4,5,0.5 x,fire,3,99, y,saws,2,10, y,fire,1,1,"
    causes = "a,saws,50,yes, a,fire,20,yes,yes a,other,30,no,"
    run = scheduled(rated, "x,a,100,10,2 y,a,300,40, idle,old,900,5,3", inspections, causes)
    # Saws: 2 x 30 / 10 = 6 and .5, with a mean of 1.875. Fire: 3 and 1, with 1.5. Residue: 2 and 1, with 1.25.
    x, y = 0.5 * 6 / 1.875 + 0.2 * 3 / 1.5 + 0.3 * 2 / 1.25, 0.5 * 0.5 / 1.875 + 0.2 / 1.5 + 0.3 / 1.25
    assert factors(run) == pytest.approx({"x": x, "y": y, "idle": 1})
    assert run.tables["schedule_rates"]["pure_premium"].tolist() == pytest.approx([4, 2 * x, 2 * y])
    saws = run.tables["schedule_causes"].query("cause == 'saws'")
    assert saws["saving_at_standard"].tolist() == pytest.approx([2.2, -2.2])
    assert run.tables["risk_premiums"]["premium"].tolist() == pytest.approx([72, 4 * x, 12 * y])


def test_formula_4_rates_every_cause_with_its_own_susceptibility(rated):
    rated.load(
        "inspections", "risk_id,cause,danger_points,exposed_per_point,susceptibility\nx,stairs,1,10,3\ny,stairs,1,10,\n"
    )
    risks, causes = "x,a,100,10, y,a,100,10,", "a,stairs,1,no,"
    assert factors(scheduled(rated, risks, "", causes)) == {"x": 1, "y": 1}
    assert factors(rated.rate("schedule", schedule={"formula": 4})) == {"x": 1.5, "y": 0.5}


@pytest.mark.slow
def test_a_second_elevator_with_half_the_riders_changes_nothing(rated):
    risks, causes, other = "x,a,100,200, y,a,100,50,", "a,elevator,1,yes, a,other,1,no,", "y,elevator,1,10,"
    one, two, listed_apart = (
        factors(scheduled(rated, risks, f"{rows} {other}", causes))
        for rows in ("x,elevator,1,200,", "x,elevator,2,100,", "x,elevator,1,100, x,elevator,1,100,")
    )
    assert one == two == listed_apart == pytest.approx({"x": 4 / 3, "y": 2 / 3})


def test_a_risk_that_was_not_inspected_keeps_the_class_rate_and_stays_out_of_the_means(rated):
    run = scheduled(rated, "x,a,1,1, y,a,1,1, z,a,1000,1,9", "x,saws,3,1, y,saws,1,1,", "a,saws,1,yes,")
    assert factors(run) == {"x": 1.5, "y": 0.5, "z": 1}


def test_a_limit_rebalances_the_class(rated):
    inspections = "x,saws,160,1, y,saws,70,1, z,saws,70,1,"
    run = scheduled(rated, "x,a,1,1, y,a,1,1, z,a,1,1,", inspections, "a,saws,1,yes,", limit=0.25)
    assert factors(run) == pytest.approx({"x": 1.25, "y": 0.875, "z": 0.875})


def test_cause_shares_may_come_from_the_claims(rated):
    rated.load("claims", CLAIMS + "1,x,a,1,5,20,5,Saws\n2,y,a,1,5,50,0,strain\n3,y,a,1,5,25,0,\n")
    run = scheduled(rated, "x,a,1,1, y,a,1,1,", "x,saws,3,1, y,saws,1,1,", "")
    assert factors(run) == pytest.approx({"x": 1.125, "y": 0.875})


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "formula", "limit"), [(1, 4, None), (2, 5, None), (3, 4, 0.1), (4, 5, 0.1)])
def test_the_mean_factor_is_one(rated, seed, formula, limit):
    random = np.random.default_rng(seed)
    risks = pd.DataFrame({"risk_id": np.arange(24) // 2, "class_code": ["a", "b"] * 12})
    for name in ("payroll", "employees", "susceptibility"):
        risks[name] = random.lognormal(0, 2, 24).round(4) + 0.01
    inspections = pd.DataFrame({"risk_id": random.integers(0, 10, 25), "cause": random.choice(list("pqrs"), 25)})
    for name in ("danger_points", "exposed_per_point", "weight"):
        inspections[name] = random.integers(0, 50, 25)
    rated.load("risks", risks)
    rated.load("inspections", inspections)
    causes = "a,p,5,yes, a,q,1,yes,yes a,r,2,no, a,t,1,yes, a,u,1,no, b,p,1,no, b,s,7,yes, b,v,1,no,"
    rates = scheduled(rated, "", "", causes, formula=formula, limit=limit).tables["schedule_rates"]
    sums = rates.eval("weighted = payroll * schedule_factor").groupby("class_code")[["weighted", "payroll"]].sum()
    assert (sums["weighted"] / sums["payroll"]).tolist() == pytest.approx([1, 1], abs=1e-12)
    assert rates["schedule_factor"].std() > 0.01


@pytest.mark.slow
@pytest.mark.parametrize(
    ("risks", "inspections", "causes", "message"),
    [
        ("x,a,1,1,", "ghost,saws,1,1,", "a,saws,1,yes,", "not in input.risks.*risk_id ghost"),
        ("x,zzz,1,1,", "x,saws,1,1,", "a,saws,1,yes,", "has no rate.*class_code zzz risk_id x"),
        ("x,a,1,0,", "x,saws,1,1,", "a,saws,1,yes,", 'line 2: employees "0" is zero or less'),
        ("x,a,1,1,", "", "a,saws,1,yes,", "ratewright load inspections"),
        ("x,a,1,1,", "x,saws,1,1,", "", "ratewright load causes"),
        ("", "", "", "ratewright load risks"),
    ],
)
def test_schedule_refusals(rated, risks, inspections, causes, message):
    with pytest.raises(InputError, match=message):
        scheduled(rated, risks, inspections, causes)


@pytest.mark.parametrize(
    ("what", "kind"), [("experience", "exposure"), ("prospective", "workforce"), ("excess", "claims")]
)
def test_a_missing_input_names_its_command(rated, what, kind):
    with pytest.raises(InputError, match=f"ratewright load {kind} FILE"):
        rated.rate(what)


@pytest.mark.slow
def test_mergers_and_later_leading_zeros_are_followed_and_no_class_of_a_risk_is_dropped(bench):
    bench.load("experience", "class_code,policy_year,payroll,losses\n42,1,100,2\n43,1,100,2\n88,1,100,2\n")
    bench.load("classes", "class_code,merged_into,hazard_group\n43,42,\n42,,A\n")
    bench.publish()
    bench.load("exposure", "risk_id,class_code,policy_year,payroll\nx,42,2,1\nx,88,2,500\n")
    run = scheduled(bench, "x,42,1,1, y,43,0.5,0.5, y,42,0.5,0.5,", "x,saws,3,1, y,saws,1,1,", "0042,saws,1,yes,")
    assert factors(run) == {"x": 1.5, "y": 0.5}
    assert run.tables["risk_premiums"]["class_code"].tolist() == ["0042", "88", "0042"]
    bench.load("claims", CLAIMS + "1,x,43,2,5,100,0,\n")
    assert set(bench.rate("excess").tables["elimination_ratios"]["hazard_group"]) == {"A", "ALL"}
