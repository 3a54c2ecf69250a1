"""Bailey's experience rating, and the split plan."""

import numpy as np
import pandas as pd
import pytest
from helpers import accepting, asking, codes
from risks import AVERAGE, CLAIMS, CV, employers, scheduled

from ratewright.actuarial.rating.experience_rating import split_modification


def experience_rated(bench, exposure, claims, **options):
    bench.load("exposure", exposure)
    bench.load("claims", claims)
    return bench.rate("experience", **options)


@pytest.mark.slow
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


def test_risks_that_are_alike_all_get_one(rated):
    run = experience_rated(rated, *employers(2, 0, risks=400)[:2])
    assert set(run.tables["experience_modifications"][["bailey", "split"]].to_numpy().ravel()) == {1}
    assert "risks_alike" in codes(run)


@pytest.mark.slow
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
    rated.answers = {}
    with asking("claims_without_risk"):
        rated.rate("experience", experience_rating=plan)
    run = rated.rate("experience", experience_rating=plan, **accepting("claims_without_risk"))
    assert run.tables["experience_modifications"]["modification"].tolist() == pytest.approx(expected)

    # A schedule factor of 1.5 that comes later raises what the risk expects to 150.
    restated = (60 + 0.2 * 100 + 0.8 * 75 + 100) / 250
    later = scheduled(rated, "7,a,1000,1, 9,a,1000,1,", "7,saws,3,1, 9,saws,1,1,", "a,saws,1,yes,")
    assert "modifications_restated" in codes(later)
    premiums = rated.sql("select risk_id, premium from latest.risk_premiums order by 1")
    assert dict(premiums.to_numpy().tolist()) == pytest.approx({"007": 40 * 1.5 * restated, "8": 200 * 0.9, "9": 20})


@pytest.mark.slow
def test_each_state_is_rated_on_its_own_last_years_and_one_year_is_enough(bench):
    exposure, claims, _ = employers(3, 0.5, risks=150)
    bench.load("experience", "state,class_code,policy_year,payroll,losses\nA,a,1,100,2\nB,a,1,100,2\n")
    bench.publish()
    both = (pd.concat([t.assign(state="A"), t.query("policy_year == 2").assign(state="B")]) for t in (exposure, claims))
    together = experience_rated(bench, *both, experience_rating={"plan": "split"}).tables
    assert together["experience_constants"][["first_year", "through"]].to_numpy().tolist() == [[3, 5], [2, 2]]
    alone = bench.rate("experience", state="B", experience_rating={"plan": "split"}).tables["experience_modifications"]
    assert alone["modification"].std() > 0.1
    assert together["experience_modifications"].query("state == 'B'")["split"].tolist() == alone["split"].tolist()

    bench.sql("update input.claims set risk_id = null where policy_year = 4")
    bench.sql(
        "update input.claims set indemnity = 5e6 where rowid = (select max(rowid) from input.claims where state = 'A')"
    )
    assert {"claims_without_risk", "dominant_loss"} <= codes(bench.rate("experience", state="A"))
    limited = bench.rate("experience", state="A", experience_rating={"loss_limit": 20_000})
    assert "dominant_loss" not in codes(limited)


def textbook(rated, injury_type=5, **plan):
    """Werner and Modlin (2010), chapter 15."""
    sizes = [15, 100, 25, 45, 50, 10, 20, 55]
    claims = CLAIMS + "".join(f"{i},r,a,2,{5 if i else injury_type},0,{size}000,\n" for i, size in enumerate(sizes))
    plan |= {"plan": "split", "split_point": 5000, "ballast": 30_000, "weight": 0.25}
    plan |= {"expected_loss_rates": {"a": 3.52}, "d_ratios": {"a": 0.24}}
    run = experience_rated(
        rated, "risk_id,class_code,policy_year,payroll\nr,a,2,6401000\n", claims, experience_rating=plan
    )
    return run.tables["experience_modifications"]["modification"].item()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("safeguard", "modification"),
    [
        ({}, 1.05137),
        ({"least_expected": 225_000}, 1.05137),
        ({"least_expected": 226_000}, 1),
        ({"largest_modification": 1.03}, 1.03),
        ({"remove_off_balance": True}, 1),
        # The first claim is medical only: 70% of its primary 5,000 and of its excess 10,000 is taken off.
        ({"injury_type": 6, "medical_only_reduction": 0.7}, 1.05137 - 0.7 * (5000 + 0.25 * 10_000) / 255_315.2),
    ],
)
@pytest.mark.one_in(2)
def test_the_textbook_modification_and_each_safeguard(rated, safeguard, modification):
    assert textbook(rated, **safeguard) == pytest.approx(modification, abs=5e-6)


def light_and_heavy(seed, variance):
    """Class a has small claims, and class b, with twice the pure premium, has claims eight times as large."""
    (light, small, _), (heavy, large, _) = employers(seed, variance, 600), employers(seed + 1, variance, 600)
    heavy, large = (rows.assign(class_code="b", risk_id=rows["risk_id"] + 600) for rows in (heavy, large))
    # Each class's risks are together exactly as hazardous as its rate says.
    light["payroll"] *= small["indemnity"].sum() / (0.02 * light["payroll"].sum())
    heavy["payroll"] *= 8 * large["indemnity"].sum() / (0.04 * heavy["payroll"].sum())
    large = large.assign(claim_id=large["claim_id"] + 10**6, indemnity=8 * large["indemnity"])
    return pd.concat([light, heavy]), pd.concat([small, large])


@pytest.mark.parametrize(("seed", "variance"), [(5, 0.2), pytest.param(7, 0, marks=pytest.mark.slow)])
def test_the_mean_modification_is_one_in_every_class(rated, seed, variance):
    for kind, rows in zip(("exposure", "claims"), light_and_heavy(seed, variance), strict=True):
        rated.load(kind, rows)
    for limit in (None, 10_000):
        # Risks that are alike would all get 1, whatever was expected of them, unless the plan is given.
        plan = {"loss_limit": limit, "split_point": 3000, "years": 4} | (
            {} if variance else {"ballast": 20_000, "weight": 0.2}
        )
        tables = rated.rate("experience", experience_rating=plan).tables
        rows = tables["experience_modifications"]
        means = rows.groupby(rows["risk_id"].astype(int) >= 600)[["bailey", "split"]].mean()
        assert means.to_numpy() == pytest.approx(1, abs=0.03)
        assert rows["split"].std() > 0.1
        light, heavy = tables["expected_loss_rates"].groupby("class_code")["d_ratio"].first()
        assert light > heavy


def test_the_off_balance_is_removed_within_the_other_safeguards(rated):
    plan = {"least_expected": 10_000, "largest_modification": 1.3, "remove_off_balance": True}
    tables = experience_rated(rated, *employers(4, 0.4, 300)[:2], experience_rating=plan).tables
    rows = tables["experience_modifications"]
    assert np.average(rows["modification"], weights=rows["expected"]) == pytest.approx(1)
    assert (rows["modification"].max(), set(rows.query("expected < 10000")["modification"])) == (1.3, {1})
    assert tables["experience_constants"]["balance_factor"].item() > 1.02


@pytest.mark.slow
@pytest.mark.parametrize(("given", "warns"), [(2, False), (3, True)])
def test_expected_loss_rates_that_do_not_suit_the_losses_are_doubted(rated, given, warns):
    run = experience_rated(rated, *employers(4, 0.2, 300)[:2], experience_rating={"expected_loss_rates": {"a": given}})
    assert ("off_balance" in codes(run)) == warns


@pytest.mark.slow
def test_years_in_a_class_that_a_risk_has_left_take_its_present_schedule_factor(rated):
    scheduled(rated, "7,a,1000,1, 9,a,1000,1,", "7,saws,3,1, 9,saws,1,1,", "a,saws,1,yes,")
    # Risk 7 has moved from class b to class a, and risk 9 still has both. Only class a is schedule rated.
    exposure = "risk_id,class_code,policy_year,payroll\n7,b,2,500\n7,a,3,1000\n9,b,2,500\n9,b,3,500\n9,a,3,1000\n"
    claims = CLAIMS + "1,7,b,2,5,30,0,\n2,9,b,2,5,20,0,\n3,7,a,3,5,30,0,\n4,9,a,3,5,30,0,\n"
    years = experience_rated(rated, exposure, claims).tables["risk_class_years"]
    found = years.groupby(["risk_id", "class_code"])["schedule_factor"].mean().to_dict()
    assert found == pytest.approx({("7", "a"): 1.5, ("7", "b"): 1.5, ("9", "a"): 0.5, ("9", "b"): 1})
