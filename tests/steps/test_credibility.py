"""The standards, the methods, the selection, and dependability."""

import numpy as np
import pytest
from books import one_year, revise_claims
from helpers import by_class, codes, small_book

UNTIL = "pure_premiums"


def test_standards_come_from_the_claim_counts(bench):
    experience = small_book(states=["A"]).experience
    bench.load("experience", experience)
    result = bench.revise(method="classical")
    average = {p: experience[f"{p}_losses"].sum() / experience[f"{p}_claims"].sum() for p in ("serious", "non_serious")}
    assert result.tables["standards"]["standard"].tolist() == pytest.approx(
        [240 * average["non_serious"], 300 * average["non_serious"], 25 * average["serious"]]
    )
    assert {"serious_standard", "no_national"} <= codes(result)
    assert bench.revise().findings.query("code == 'method'")["message"].item() == "adaptive, the default."


def test_the_middle_of_three(bench):
    bench.load("overrides", "class_code,part,pure_premium,reason\nd,total,9,judgment\n")
    run = one_year(bench, [10, 10, 70, 70, 40], [5, 20, 90, 1], method="flat", selection="middle")
    assert by_class(run, "selected") == pytest.approx({"a": 10, "b": 20, "c": 70, "d": 9, "e": 40})
    assert "no_underlying" in codes(run)


@pytest.mark.medium
def test_three_way_with_loaded_national_pure_premiums(bench):
    bench.load("national", "class_code,pure_premium\na,1\nb,1\n")
    run = one_year(bench, [40, 60], [36, 64], method="three-way", standards={"total": 100})
    # Z is .6 and .8, and each complement has half of the rest. They replace losses of .4 x 40 + .2 x 60 = 28.
    national, underlying = 28 / 0.6, np.array([36, 64]) * 28 / (0.4 * 36 + 0.2 * 64)
    expected = np.array([0.6 * 40, 0.8 * 60]) + np.array([0.2, 0.1]) * (national + underlying)
    assert list(by_class(run).values()) == pytest.approx(expected)
    squared = bench.revise(method="three-way", standards={"total": 100}, credibility={"power": 1.0})
    assert by_class(squared, "credibility") == pytest.approx({"a": 0.36, "b": 0.64})


def test_three_way_weighs_the_nation_by_the_other_states_losses(bench):
    rows = "A,a,1,100,4 A,b,1,100,4 A,c,1,100,4 B,a,1,100,1 B,b,1,100,81"
    bench.load("experience", "state,class_code,policy_year,payroll,losses\n" + "\n".join(rows.split()))
    bench.load("underlying", "class_code,pure_premium\na,1\nb,1\nc,1\n")
    premiums = bench.revise(method="three-way", standards={"total": 100}, state="A").tables["pure_premiums"]
    assert premiums["credibility"].tolist() == pytest.approx([0.2] * 3)
    assert premiums["national_credibility"].tolist() == pytest.approx([0.1, 0.4, 0])
    parts = (
        "national_credibility * national_complement + (1 - credibility - national_credibility) * underlying_complement"
    )
    rebuilt = premiums.fillna({"national_complement": 0}).eval(f"credibility * indicated + {parts}")
    assert premiums["formula"].tolist() == pytest.approx(rebuilt.tolist())


def test_too_little_data_names_its_fallback(bench):
    bench.load("experience", "class_code,policy_year,payroll,a_losses,a_claims,b_losses\n1,1,9,5,2,3\n2,1,9,8,1,1\n")
    result = bench.revise()
    told = " ".join(result.findings.query("code == 'chance_source'")["message"])
    assert ("chance.default_cv is used" in told, "chance cannot be measured" in told) == (True, True)
    assert result.tables["chance_variances"]["chance_variance"].tolist() == pytest.approx(
        [13 / 3 * (1 + 1.79**2), np.nan], nan_ok=True
    )


@pytest.mark.medium
def test_counts_with_gaps_are_set_aside_and_a_state_may_have_other_parts(bench):
    experience = small_book().experience
    gappy = experience[experience["state"] == "A"].copy()
    gappy["serious_claims"] = gappy["serious_claims"].mask(gappy["policy_year"] == 2021)
    bench.load("experience", gappy)
    totals = experience[experience["state"] == "B"]
    bench.load("experience", totals.iloc[:, :5].assign(losses=totals["medical_losses"]))
    run = bench.revise(method="adaptive")
    assert run.findings.query("code == 'counts_unused'")[["state", "part"]].to_numpy().tolist() == [["A", "serious"]]
    assert (run.tables["pure_premiums"]["formula"] > 0).all()
    assert "rebalanced" not in codes(run)


@pytest.mark.medium
def test_loaded_rates_that_repeat_the_experience_do_not_take_its_credibility(bench):
    experience = small_book(states=["A"], classes=200).experience.iloc[:, [0, 1, 2, 4, 8]]
    bench.load("experience", experience)
    first = bench.revise(method="adaptive").tables["pure_premiums"]
    bench.load("underlying", first[["state", "class_code", "part"]].assign(pure_premium=first["formula"]))
    again = bench.revise(method="adaptive").tables["pure_premiums"]
    assert again.nlargest(10, "losses")["credibility"].min() > 0.5


@pytest.mark.slow
@pytest.mark.parametrize(
    ("accident", "limits", "losses"),
    [
        ("", {}, [100, 100, 100, 900]),
        ("x", {}, [200, 100, 900]),
        # Limited to 100, 100, 100 and 300, the claims are doubled by their expected excess.
        ("", {"claim_limit": 300}, [200, 200, 200, 600]),
        ("x", {"accident_limit": 150}, [450, 300, 450]),
    ],
)
def test_chance_is_measured_on_the_losses_that_are_rated(bench, accident, limits, losses):
    sizes = [(100, accident), (100, accident), (100, ""), (900, "")]
    claims = [
        f"{n}-{i},a,2020,1,5,{size},0,{shared and n + 1}" for n in range(20) for i, (size, shared) in enumerate(sizes)
    ]
    bench.load("excess_ratios", f"loss_limit,excess_ratio\n300,0.5\n150,{2 / 3}")
    run = revise_claims(bench, " ".join(claims), until="chance_variances", claims=limits)
    found = run.tables["chance_variances"].set_index("part")["chance_variance"]["non_serious"]
    assert found == pytest.approx(np.square(losses).sum() / np.sum(losses))
