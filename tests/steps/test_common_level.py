"""Factors, limits and trend bring each year to the common level."""

from datetime import date

import pytest
from books import LEVELLED, TWO_YEARS, listing, losses, revise_claims
from helpers import by_class, codes

from ratewright.flows import InputError

UNTIL = "claim_reconciliation"


@pytest.mark.medium
def test_factors_level_losses_and_payroll(bench):
    bench.load("experience", TWO_YEARS)
    factors = """
        policy_year,part,kind,factor
        2020,total,development,2
        2021,total,development,1.5
        2020,Total,Law Amendment,1.1
        2020,payroll,wages,1.2
        2021,payroll,wages,1
        2021,total,conversion,9
    """
    bench.load("factors", factors)
    result = bench.revise("deviations", method="indicated")
    assert by_class(result)["1"] == pytest.approx(100 * (10 * 2.2 + 30 * 1.5) / 2200)
    assert result.findings.query("code == 'missing_factor'")["message"].str.contains(r"\(year 2021\)").item()
    assert by_class(result, "actual", "deviations") == {"1": 30, "2": 140}
    assert by_class(result, "payroll", "deviations") == {"1": 1000, "2": 2000}


def test_a_states_own_rows_win_over_those_for_all(bench):
    bench.load("experience", "state,class_code,policy_year,payroll,losses\nA,1,1,100,1\nB,1,1,100,1\n")
    bench.load("factors", "policy_year,part,kind,factor\n1,total,trend,2\n")
    bench.load("factors", "state,policy_year,part,kind,factor\nB,1,total,trend,3\nZ,1,total,trend,4\n")
    result = bench.revise(method="indicated")
    assert result.tables["indications"]["indicated"].tolist() == [2, 3]
    assert "unused_state" in codes(result)


@pytest.mark.medium
def test_limited_losses_take_the_excess_ratio_of_their_hazard_group(bench):
    bench.load("classes", "class_code,hazard_group\na,high\nb,high\nc,low\n")
    bench.load("excess_ratios", "Hazard Group,Limit,Excess Ratio\nHIGH,50,80%\nHIGH,200,20%\n,100,20%")
    claims = "1,a,2020,1,3,300,100,0 2,b,2020,1,3,150,50,0077 3,b,2020,1,3,75,25,77 4,c,2020,1,3,60,20,0"
    run = revise_claims(bench, claims, "abc", claims={"claim_limit": 100, "accident_limit": 150})
    # Class a is limited to 100, and b's accident to 150. In logarithms, their ratio of .4 is midway from .8 to .2.
    assert losses(run, "class_code") == pytest.approx({"a": 100 / 0.6, "b": 150 / 0.6, "c": 80 / 0.8})
    assert losses(run)["serious"] == pytest.approx(3 * losses(run)["medical"])
    with pytest.raises(InputError, match="has the limits 100 for state ALL, and the loss limit is 150"):
        bench.revise(claims={"claim_limit": 150})
    bench.load("excess_ratios", "hazard_group,loss_limit,excess_ratio\nhigh,100,0.4")
    with pytest.raises(InputError, match="no ratio for class c"):
        bench.revise(claims={"claim_limit": 100})


@pytest.mark.medium
def test_trend_selected_and_fitted(bench):
    # Each class grows by 10% a year, while payroll moves to the cheaper one.
    text = "a,2020,100,100 b,2020,100,10 a,2021,50,55 b,2021,200,22 a,2022,10,12.1 b,2022,1000,121"
    bench.load("experience", "class_code,policy_year,payroll,losses\n" + "\n".join(text.split()))
    run = bench.revise(method="indicated", trend={"annual": "fitted", "effective_date": date(2024, 7, 1)})
    assert run.tables["indications"]["indicated"].tolist() == pytest.approx([100 * 1.1**4.5, 10 * 1.1**4.5])
    run = bench.revise(trend={"annual": {"total": -0.25}})
    assert run.tables["year_factors"]["trend"].tolist() == [0.75**4, 0.75**3, 0.75**2]
    assert "effective_date" in codes(run)
    bench.load("factors", "policy_year,part,kind,factor\n2020,total,trend,2\n")
    run = bench.revise(trend={"annual": 0.25})
    assert (set(run.tables["year_factors"]["trend"]), "input_factor_used" in codes(run)) == ({1}, True)


@pytest.mark.slow
def test_every_unit_of_money_is_reconciled(bench):
    book = listing()
    bench.load("exposure", book.exposure)
    bench.load("claims", book.claims)
    bench.load("factors", "policy_year,part,kind,factor\n2022,medical,law,1.2\n")
    run = bench.revise(**LEVELLED)
    years = run.tables["claim_reconciliation"]
    assert (years.loc[:, "loaded":"trend"] != 0).any().all()
    assert years["loaded"].sum() == pytest.approx(book.claims[["indemnity", "medical"]].sum().sum(), rel=1e-12)
    assert years.loc[:, "loaded":"trend"].sum().sum() == pytest.approx(sum(losses(run).values()), rel=1e-12)
    classes = run.tables["levelled_experience"].merge(run.tables["expected_excess"][["class_code", "excess_ratio"]])
    classes["due"] = classes.eval("(loaded_losses - excess_losses) * loss_factor / (1 - excess_ratio)")
    sums = classes.groupby(["class_code", "policy_year"])[["losses", "due"]].sum().query("due > 0")
    # The tail and the law raise a class's claims, but not those that are at the limit.
    assert (sums["losses"] / sums["due"]).between(1 / 1.1 / 1.2, 1 + 1e-9).all()


def with_factor(bench, given, **settings):
    """Two years whose claims double from the first report to the second, with these factors on the later one."""
    rows = "".join(f"2021,non_serious,{kind},{factor}\n" for kind, factor in given.items())
    bench.load("factors", "policy_year,part,kind,factor\n" + rows)
    claims = "a,a,2020,1,5,10,0, a,a,2020,2,5,20,0, b,a,2021,1,5,10,0,"
    run = revise_claims(bench, claims, "a", (2020, 2021), until="levelled_experience", **settings)
    year = run.tables["levelled_experience"].query("policy_year == 2021 and part == 'non_serious'")
    return year["losses"].item(), run.findings.drop_duplicates("code").set_index("code")["message"]


@pytest.mark.slow
@pytest.mark.parametrize(("kind", "roles"), [("LDF to Ult", {}), ("Bureau Factor", {"bureau factor": "development"})])
def test_an_input_factor_replaces_the_computed_one_of_its_role(bench, kind, roles):
    levelled, found = with_factor(bench, {kind: 2.5}, factors={"roles": roles})
    assert (levelled, "input_factor_used" in found, "factor_role_unknown" in found) == (25, True, False)


@pytest.mark.slow
def test_a_factor_of_unknown_role_is_questioned_until_its_role_is_stated(bench):
    levelled, found = with_factor(bench, {"tail": 1.5})
    assert levelled == 30
    assert "tail 1.5 x computed development 2 make a combined factor of 3." in found["factor_role_unknown"]
    assert "factor_role_unknown" not in codes(bench.revise(factors={"roles": {"tail": "other"}}))
    with pytest.raises(InputError, match=r'no input factor has the kind "tial". Did you mean "tail"'):
        bench.revise(factors={"roles": {"tial": "other"}})


@pytest.mark.slow
def test_two_factors_of_one_role_are_questioned(bench):
    levelled, found = with_factor(bench, {"LDF": 1.5, "development": 2, "trend": 1.1, "inflation": 1})
    assert levelled == pytest.approx(33)
    assert "role development" in found["factor_role_shared"]
    assert "combined factor of 3." in found["factor_role_shared"]
    assert len(bench.revise().findings.query("code == 'factor_role_shared'")) == 1


@pytest.mark.slow
def test_limited_losses_develop_by_their_own_triangle(bench):
    """Each claim doubles to 200, and so only the mature one is above the limit yet. A quarter of each will be."""
    bench.load("excess_ratios", "loss_limit,excess_ratio\n150,0.25")
    claims = "1,a,2020,1,5,100,0, 1,a,2020,2,5,200,0, 2,a,2021,1,5,100,0, 3,b,2021,1,5,100,0,"
    run = revise_claims(bench, claims, years=(2020, 2021), claims={"claim_limit": 150})
    assert losses(run, "class_code") == pytest.approx({"a": 400, "b": 200})


def test_under_a_limit_it_is_the_unlimited_growth_that_counts_towards_the_tail(bench):
    """Two claims grow by a fifth, but the limit hides that of one."""
    claims = "a,a,2020,1,5,10,0, a,a,2020,2,5,12,0, b,a,2020,1,5,100,0, b,a,2020,2,5,120,0, c,a,2021,1,5,10,0,"
    settings = {"claims": {"claim_limit": 50}, "development": {"tail": 1.2 * 1.05, "tail_age": 12}}
    run = revise_claims(bench, claims, "a", (2020, 2021), until="triangle_factors", **settings)
    factors = run.tables["development_factors"].query("part == 'non_serious'")
    assert factors["age_to_age"].tolist() == pytest.approx([62 / 60, 1.05])
