"""Whole revisions, as they are published and summarised."""

import pandas as pd
import pytest
from books import TWO_YEARS, listing, losses, revise_claims
from helpers import assert_same, by_class, codes, small_book


@pytest.mark.slow
def test_one_state_is_published_as_it_would_be_among_all(bench):
    bench.load("experience", small_book().experience)
    every, one = bench.publish(), bench.publish(state=["B"])
    for name in ("pure_premiums", "deviations", "comparison_report"):
        expected = every.tables[name].query("state == 'B'").filter(regex="^(?!overall_)")
        assert_same(one.tables[name], expected, list(expected.columns[:5]), rtol=1e-12)
    latest = bench.sql("select distinct state, run_id from latest.pure_premiums order by state")
    assert latest.to_numpy().tolist() == [["A", 1], ["B", 2]]


ODD = """
    class_code,policy_year,industry_group,payroll,losses,claims
    1,1,x,1000,50,2
    1,2,x,1000,70,3
    1,3,x,1000,-5,0
    2,1,x,0,40,1
    2,2,x,0,0,0
    2,3,x,0,9,1
    3,2,x,500,-20,0
    3,3,x,500,30,1
    4,1,y,800,0,0
    4,2,y,800,0,0
    4,3,y,800,0,0
    5,3,x,100,10,1
"""


@pytest.mark.slow
@pytest.mark.parametrize("method", ["classical", "buhlmann-straub", "hierarchical"])
@pytest.mark.one_in(3)
def test_odd_data_runs_and_leaves_findings(bench, method):
    bench.load("experience", ODD)
    bench.publish(through=2, method=method, against="indicated")
    assert bench.value("select bool_and(selected > 0 and isfinite(selected)) from latest.pure_premiums")
    expected = {"losses_without_payroll", "negative_losses", "not_tested", "reversion_widened"}
    assert expected <= set(bench.sql("select code from audit.findings")["code"])
    scored = bench.sql("select * from latest.deviations where rate_set = 'indicated'").set_index("class_code")
    assert scored["expected"].to_dict() == pytest.approx({"1": 60, "3": 0.6 * 500 / 2300, "4": 0.6 * 800 / 2300})
    assert scored["zero_actual"].tolist() == [True, False, True]


def test_a_book_without_losses_runs(bench):
    bench.load("experience", "class_code,policy_year,payroll,losses\n1,1,5,0\n1,2,5,0\n2,1,5,0\n2,2,5,0\n")
    result = bench.publish()
    assert by_class(result) == {"1": 0, "2": 0}
    assert {"part_missing", "not_tested"} <= codes(result)


@pytest.mark.slow
def test_a_skipped_test_does_not_leave_an_older_one_in_latest(bench):
    bench.load("experience", TWO_YEARS)
    bench.publish()
    bench.sql("delete from input.experience where policy_year = 2020")
    assert "skipped" in bench.publish().summary
    assert bench.value("select count(*) from latest.deviations") == 0


@pytest.mark.slow
def test_an_input_may_be_a_view_and_one_class_gives_no_verdict(desk):
    desk.load("experience", TWO_YEARS)
    desk.sql("create table kept as from input.experience; drop table input.experience")
    desk.sql("create view input.experience as from main.kept where class_code = '1'")
    run = desk.revise()
    assert run.tables["rates"]["class_code"].tolist() == ["1"]
    assert (run.tables["comparison_report"]["p_value"].dropna() == 1).all()


KEY = ["state", "class_code", "part"]


@pytest.mark.slow
@pytest.mark.parametrize("method", ["classical", "adaptive"])
@pytest.mark.one_in(2)
def test_a_listing_and_its_aggregated_experience_give_the_same_pure_premiums(bench, method):
    book = listing()
    claims = book.claims.drop_duplicates("claim_id", keep="last").drop(columns="report")
    serious, non_serious = claims["injury_type"] <= 3, claims["injury_type"].isin([4, 5])
    columns = {
        "serious_losses": claims["indemnity"] * serious,
        "serious_claims": serious,
        "non_serious_losses": claims["indemnity"] * non_serious,
        "non_serious_claims": non_serious,
        "medical_losses": claims["medical"],
        "medical_claims": claims["medical"] > 0,
    }
    summed = pd.DataFrame(columns).groupby([claims["class_code"], claims["policy_year"]]).sum().reset_index()
    bench.load("experience", book.exposure.merge(summed, how="left").fillna(0))
    other = bench.revise("pure_premiums", method=method, standards={"serious": 1e6})
    bench.clear()
    bench.load("exposure", book.exposure)
    bench.load("claims", claims)
    one = bench.revise("expected_claims", method=method, standards={"serious": 1e6})
    assert_same(one.tables["pure_premiums"], other.tables["pure_premiums"], KEY)

    sizes = claims.loc[non_serious, "indemnity"]
    chance = one.tables["chance_variances"].set_index("part").loc["non_serious"]
    assert chance["source"] == "claim sizes"
    assert chance["chance_variance"] == pytest.approx((sizes**2).mean() / sizes.mean(), rel=2e-3)
    assert set(one.tables["expected_claims"].query("part == 'medical'")["source"]) == {"claim sizes"}


@pytest.mark.slow
def test_the_user_is_told_which_of_experience_and_claims_is_used(bench):
    header = "class_code,policy_year,payroll,serious_losses,non_serious_losses,medical_losses\n"
    bench.load("experience", header + "a,2019,1000,0,100,0\na,2020,1000,0,20,0\n")
    revise_claims(bench, "1,a,2020,1,5,3,0,", until="experience_sources")
    run = bench.publish()
    assert "Both experience and claims are loaded. The experience is used" in " ".join(run.findings["message"])
    assert losses(run)["non_serious"] == 120
    run = bench.publish(claims={"prefer": "claims"})
    assert "The claims are used" in " ".join(run.findings["message"])
    assert losses(run)["non_serious"] == 103


@pytest.mark.slow
def test_a_regulator_can_recompute_every_figure(bench):
    book = small_book()
    bench.load("experience", book.experience)
    run = bench.publish(method="adaptive")
    found = bench.sql(
        """select state, class_code, part, sum(weight) as weights,
        sum(weight * 100 * losses / payroll / level) as weighted,
        sum(weight * least(levelled, year_limit)) as limited
        from latest.year_weights join latest.levelled_experience using (state, class_code, part, policy_year)
        group by all"""
    )
    premiums = run.tables["pure_premiums"]
    assert found.pop("weights").tolist() == pytest.approx([1] * len(premiums))
    assert_same(premiums, found, KEY)
    assert (premiums["limited"] < premiums["weighted"]).any()
    spread_back = premiums.eval("own_experience / limited").groupby([premiums["state"], premiums["part"]])
    assert spread_back.max().tolist() == pytest.approx(spread_back.min().tolist())
    assert (premiums.eval("lower < formula < upper")).all()
    assert {"frequency_drift", "severity_chance", "frequency_state_variance"} <= set(
        run.tables["method_constants"]["constant"]
    )

    alone = bench.revise(method="adaptive", state="B").tables["pure_premiums"]
    assert_same(alone, premiums[premiums["state"] == "B"], KEY)
