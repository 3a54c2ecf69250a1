"""Whitney's schedule rating, Bailey's experience rating, and the excess tables."""

import shutil

import numpy as np
import pandas as pd
import pytest
from helpers import Desk, codes
from hypothesis import given, settings
from hypothesis import strategies as st

from ratewright import flows
from ratewright.actuarial.experience_rating import risk_variances, split_modification
from ratewright.flows import InputError

RISKS = "risk_id,class_code,payroll,employees,susceptibility\n"
INSPECTIONS = "risk_id,cause,danger_points,exposed_per_point,weight\n"
CAUSES = "class_code,cause,losses,ratable,catastrophe\n"
CLAIMS = "claim_id,risk_id,class_code,policy_year,injury_type,indemnity,medical,cause\n"


@pytest.fixture(scope="module")
def template(tmp_path_factory):
    """Classes a and b, with pure premiums of 2 and 4."""
    desk = Desk(tmp_path_factory.mktemp("template"))
    desk.load("experience", "class_code,policy_year,payroll,losses\na,1,100,2\nb,1,100,4\nold,1,0,0\n")
    desk.load("classes", "class_code,merged_into\nold,b\n")
    desk.revise(method="indicated", rates={"expense_ratio": 0.5})
    return desk


@pytest.fixture
def rated(template, desk):
    shutil.copy(template.db, desk.db)
    return desk


def scheduled(desk, risks, inspections, causes, **schedule):
    for kind, header, rows in (
        ("risks", RISKS, risks),
        ("inspections", INSPECTIONS, inspections),
        ("causes", CAUSES, causes),
    ):
        if rows:
            desk.load(kind, header + "\n".join(rows.split()))
    return desk.rate("schedule", schedule=schedule)


def factors(run):
    return run.tables["schedule_rates"].set_index("risk_id")["schedule_factor"].to_dict()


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


@settings(max_examples=8)
@given(seed=st.integers(0, 10**6), formula=st.sampled_from([4, 5]), limit=st.sampled_from([None, 0.1]))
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
    outcome = rated.command("rate", what, "--direct")
    assert (outcome.code, f"ratewright load {kind} FILE" in outcome.err) == (2, True)


CV, AVERAGE = 1.5, 2000.0


def employers(seed, variance, risks=1500, years=4):
    """Poisson claims of lognormal size, so that H = average x (1 + CV^2), and gamma hazards with this variance."""
    random = np.random.default_rng(seed)
    hazard = random.gamma(1 / variance, variance, risks) if variance else np.ones(risks)
    cells = pd.MultiIndex.from_product([range(risks), range(2, years + 2)], names=["risk_id", "policy_year"])
    exposure = cells.to_frame(index=False).assign(class_code="a")
    exposure["payroll"] = random.lognormal(12.5, 1, risks).round().repeat(years)
    counts = random.poisson(exposure["payroll"] * 0.02 / AVERAGE * hazard.repeat(years))
    claims = exposure.loc[exposure.index.repeat(counts)].drop(columns="payroll").reset_index(drop=True)
    spread = np.log1p(CV**2) ** 0.5
    sizes = (AVERAGE * random.lognormal(-(spread**2) / 2, spread, len(claims))).round(2)
    return exposure, claims.assign(claim_id=claims.index, injury_type=5, indemnity=sizes, medical=0), hazard


def experience_rated(desk, exposure, claims, **options):
    desk.load("exposure", exposure)
    desk.load("claims", claims)
    return desk.rate("experience", **options)


def test_the_estimate_of_k_averages_within_a_tenth():
    estimates = []
    for seed in range(40):
        exposure, claims, _ = employers(seed, 0.1, risks=600, years=3)
        payroll = exposure.groupby("risk_id")["payroll"].sum()
        actual, squares = (
            (claims["indemnity"] ** n).groupby(claims["risk_id"]).sum().reindex(payroll.index, fill_value=0)
            for n in (1, 2)
        )
        expected = payroll * actual.sum() / payroll.sum()
        estimates.append(risk_variances(*(values.to_numpy() for values in (expected, actual, squares))).k)
    assert np.mean(estimates) == pytest.approx(AVERAGE * (1 + CV**2) / 0.1, rel=0.1)


def test_modified_rates_are_nearer_the_true_hazard_and_level_the_quintiles(rated):
    exposure, claims, hazard = employers(1, 0.2)
    run = experience_rated(rated, exposure, claims)
    [constants] = run.tables["experience_constants"].to_dict("records")
    assert constants["k"] == pytest.approx(AVERAGE * (1 + CV**2) / 0.2, rel=0.2)
    rows = run.tables["experience_modifications"]
    z = rows["expected"] / (rows["expected"] + constants["k"])
    assert rows["modification"].tolist() == pytest.approx((z * rows["actual"] / rows["expected"] + 1 - z).tolist())
    assert constants["off_balance"] == pytest.approx(np.average(rows["modification"], weights=rows["expected"]) - 1)
    truth = hazard[rows["risk_id"].astype(int)]
    errors = {name: np.mean((rows[name] - truth) ** 2) for name in ("bailey", "split")}
    assert errors["split"] < errors["bailey"] < 0.7 * np.mean((1 - truth) ** 2)
    for _, fifths in run.tables["experience_quintiles"].groupby("plan"):
        assert fifths["ratio_before"].is_monotonic_increasing
        assert fifths["ratio_before"].iloc[-1] > 2 * fifths["ratio_before"].iloc[0]
        assert fifths["ratio_after"].tolist() == pytest.approx([1] * 5, abs=0.12)

    # The test year's losses move no modification that is tested on it.
    later = claims[claims["policy_year"] == 5]
    rated.load("claims", later.assign(indemnity=later["indemnity"] * (1 + later.index % 9)))
    again = rated.rate("experience").tables["experience_quintiles"]
    assert again["modification"].tolist() == pytest.approx(run.tables["experience_quintiles"]["modification"].tolist())
    assert flows.verify(2, rated.db).tables == 7


def test_risks_that_are_alike_all_get_one(rated):
    run = experience_rated(rated, *employers(2, 0, risks=400)[:2])
    assert set(run.tables["experience_modifications"][["bailey", "split"]].to_numpy().ravel()) == {1}
    assert "risks_alike" in codes(run)


def test_the_split_example_and_a_given_plan(rated):
    assert split_modification(176_190, 56_172, 68_584, 31_985, 0.14, 47_400) == pytest.approx(1.00039, abs=5e-6)
    exposure = "risk_id,class_code,policy_year,payroll\n007,a,2,5000\n8,b,2,2500\n"
    claims = CLAIMS + "1,7,a,2,5,100,50,\n2,7,a,2,5,10,0,\n3,8,b,2,5,40,0,\n4,,b,2,5,999,0,\n"
    plan = {"plan": "split", "split_point": 50, "ballast": 100, "weight": 0.2}
    run = experience_rated(rated, exposure, claims, experience_rating=plan)
    # Each expects 100, half of it primary.
    expected = [(60 + 0.2 * 100 + 0.8 * 50 + 100) / 200, (40 + 0.8 * 50 + 100) / 200]
    assert run.tables["experience_modifications"]["modification"].tolist() == pytest.approx(expected)
    assert {"claims_without_risk", "test_skipped"} <= codes(run)
    observed = run.tables["risk_excess_ratios"].query("entry_ratio == 0.5")
    assert observed[["excess_ratio", "savings"]].to_numpy().tolist() == [[0.5, 0]] * 2

    scheduled(rated, "7,a,1000,1, 9,a,1000,1,", "7,saws,3,1, 9,saws,1,1,", "a,saws,1,yes,")
    premiums = rated.sql("select risk_id, premium from latest.risk_premiums order by 1")
    assert dict(premiums.to_numpy().tolist()) == pytest.approx({"007": 40 * 1.5 * 1.1, "8": 200 * 0.9, "9": 20})


def test_excess_and_deductible_tables(rated):
    sizes = {"a": [100, 300], "b": [1000, 2600]}
    rows = [f"{code}{size},,{code},2,5,{size},0," for code in sizes for size in sizes[code]]
    rated.load("claims", CLAIMS + "\n".join(rows))
    rated.load("classes", "class_code,hazard_group\na,low\nb,high\n")
    run = rated.rate("excess", excess={"deductibles": [200], "expected_claims": [3], "entry_ratios": [0.5, 1.5]})
    eliminated = run.tables["elimination_ratios"].set_index("hazard_group")["elimination_ratio"].to_dict()
    assert eliminated == pytest.approx({"low": 0.75, "high": 400 / 3600, "ALL": 700 / 4000})
    ratios = np.random.default_rng(0).poisson(0.75, (400_000, 4)) @ [100, 300, 1000, 2600] / 3000
    table = run.tables["excess_ratios"]
    for name, sign in (("excess_ratio", 1), ("savings", -1)):
        simulated = [np.maximum(sign * (ratios - entry), 0).mean() for entry in (0.5, 1.5)]
        assert table[name].tolist() == pytest.approx(simulated, abs=0.003)


def test_each_state_is_rated_on_its_own_last_years_and_one_year_is_enough(desk):
    exposure, claims, _ = employers(3, 0.5, risks=150)
    desk.load("experience", "state,class_code,policy_year,payroll,losses\nA,a,1,100,2\nB,a,1,100,2\n")
    desk.revise()
    both = (pd.concat([t.assign(state="A"), t.query("policy_year == 2").assign(state="B")]) for t in (exposure, claims))
    together = experience_rated(desk, *both, experience_rating={"plan": "split"}).tables
    assert together["experience_constants"][["first_year", "through"]].to_numpy().tolist() == [[3, 5], [2, 2]]
    alone = desk.rate("experience", state="B", experience_rating={"plan": "split"}).tables["experience_modifications"]
    assert alone["modification"].std() > 0.1
    assert together["experience_modifications"].query("state == 'B'")["split"].tolist() == alone["split"].tolist()

    desk.sql("update input.claims set risk_id = null where policy_year = 4")
    desk.sql(
        "update input.claims set indemnity = 5e6 where rowid = (select max(rowid) from input.claims where state = 'A')"
    )
    assert {"claims_without_risk", "dominant_loss"} <= codes(desk.rate("experience", state="A"))
    limited = desk.rate("experience", state="A", experience_rating={"loss_limit": 20_000})
    assert "dominant_loss" not in codes(limited)


def test_mergers_and_later_leading_zeros_are_followed_and_no_class_of_a_risk_is_dropped(desk):
    desk.load("experience", "class_code,policy_year,payroll,losses\n42,1,100,2\n43,1,100,2\n88,1,100,2\n")
    desk.load("classes", "class_code,merged_into,hazard_group\n43,42,\n42,,A\n")
    desk.revise()
    desk.load("exposure", "risk_id,class_code,policy_year,payroll\nx,42,2,1\nx,88,2,500\n")
    run = scheduled(desk, "x,42,1,1, y,43,0.5,0.5, y,42,0.5,0.5,", "x,saws,3,1, y,saws,1,1,", "0042,saws,1,yes,")
    assert factors(run) == {"x": 1.5, "y": 0.5}
    assert run.tables["risk_premiums"]["class_code"].tolist() == ["0042", "88", "0042"]
    desk.load("claims", CLAIMS + "1,x,43,2,5,100,0,\n")
    assert set(desk.rate("excess").tables["elimination_ratios"]["hazard_group"]) == {"A", "ALL"}
