"""From exposure and claims to experience: parts, development, trend, limits, and the review after a load."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
from helpers import Desk, assert_same, codes

from ratewright.actuarial.synthetic_claims import synthetic_listing
from ratewright.flows import InputError

HEADER = "claim_id,class_code,policy_year,report,injury_type,indemnity,medical,accident_id\n"
KEY = ["state", "class_code", "part"]


def revise(desk, rows, classes="ab", years=(2020,), **settings):
    cells = "".join(f"{code},{year},1000\n" for code in classes for year in years)
    desk.load("exposure", "class_code,policy_year,payroll\n" + cells)
    desk.load("claims", HEADER + "\n".join(rows.split()) + "\n")
    return desk.revise(**{"method": "indicated", **settings})


def losses(run, by="part"):
    return run.tables["pure_premiums"].groupby(by)["losses"].sum().to_dict()


def listing(years=range(2020, 2024)):
    classes = pd.DataFrame({"class_code": [f"{i:04d}" for i in range(1, 31)], "hazard": np.linspace(0.3, 2, 30)})
    return synthetic_listing(3, classes.assign(industry_group=["x", "y"] * 15), years)


def test_injury_types_by_code_and_by_word(desk):
    types = ["01-Death", "Permanent-Total", "3", "4", "TTD", "9", "09", "6", "medical_only"]
    indemnity = [1, 2, 4, 8, 16, 32, 64, 0, 128]
    claims = " ".join(f"{i},a,2020,1,{name},{indemnity[i]},1000," for i, name in enumerate(types))
    run = revise(desk, claims)
    assert losses(run) == {"serious": 7, "non_serious": 248, "medical": 9000}
    assert {"single_report", "indemnity_on_medical_only"} <= codes(run)
    assert run.tables["standards"].set_index("part")["standard"]["serious"] == 25 * 1.5

    run = desk.revise(claims={"serious_above": 32, "injury_types": {"04": "serious"}})
    assert losses(run) == pytest.approx({"serious": 79, "non_serious": 176, "medical": 9000})


def test_an_unknown_injury_type_is_an_error_until_it_is_mapped(desk):
    with pytest.raises(InputError, match=r'"8" is not known \(claim k\).*claims.injury_types'):
        revise(desk, "k,a,2020,1,8,5,5,")
    assert desk.value("select code from audit.load_findings") == "unknown_injury_type"
    assert losses(desk.revise(claims={"injury_types": {"8": "serious"}}))["serious"] == 5


def test_development_keeps_real_zeros(desk):
    run = revise(
        desk,
        "1,a,2020,1,5,0,0, 1,a,2020,2,5,100,0, 2,a,2021,1,5,100,0, 2,a,2021,2,5,150,0, 3,b,2022,1,5,10,0,",
        years=(2020, 2021, 2022),
        development={"tail": 1.1},
    )
    factors = run.tables["development_factors"].query("part == 'non_serious'")
    assert factors[["age_to_age", "to_ultimate"]].to_numpy() == pytest.approx(np.array([[2.5, 2.75], [1.1, 1.1]]))
    assert losses(run)["non_serious"] == pytest.approx(250 * 1.1 + 10 * 2.75)

    run = desk.revise(development={"selected": {"non_serious": [2, 1.5, 1.2]}, "tail": {"medical": 3.0}})
    assert losses(run)["non_serious"] == pytest.approx(250 * 1.8 + 10 * 3.6)

    desk.load("factors", "policy_year,part,kind,factor\n2022,non_serious,Loss Development,4\n")
    run = desk.revise()
    assert losses(run)["non_serious"] == pytest.approx(250 + 10 * 4)
    assert "development_replaced" in codes(run)


def test_the_latest_report_counts_and_closed_claims_stay_in_the_triangle(desk):
    claims = "007,a,2020,1,5,100,0, 7,b,2020,2,3,500,0, closed,a,2020,1,5,40,0, late,a,2020,2,5,30,0,"
    run = revise(desk, claims)
    assert losses(run, "class_code") == {"a": 70, "b": 500}
    assert run.tables["claim_triangles"].query("part != 'medical'")["losses"].tolist() == [140, 70, 0, 500]
    assert "development_unknown" in codes(run)


def test_a_listing_of_latest_reports_alone_shows_no_development(desk):
    run = revise(desk, "1,a,2020,1,5,10,0, 2,a,2020,2,5,900,0, 3,a,2021,1,5,50,0,", years=(2020, 2021))
    assert losses(run)["non_serious"] == 960
    assert "single_report" in codes(run)


def test_the_cas_triangles(desk, shared):
    rows = pd.read_csv(shared / "data/cas_wkcomp_triangles.csv").query("DevelopmentYear <= 1997")
    rows = rows.assign(id=rows["GroupCode"] * 10_000 + rows["AccidentYear"], injury_type=5, medical=0, payroll=1000)
    names = {"class_code": "GroupCode", "policy_year": "AccidentYear"}
    desk.load("exposure", rows[rows["Lag"] == 1], mapping=names)
    desk.load("claims", rows, mapping=names | {"claim_id": "id", "report": "Lag", "indemnity": "CumulativePaid"})
    desk.revise()
    found = desk.sql("select age_to_age from latest.development_factors where part = 'non_serious' order by report")
    expected = [2.201173, 1.315141, 1.149716, 1.081342, 1.046506, 1.032154, 1.025104, 1.019884, 1.010179, 1]
    assert found["age_to_age"].tolist() == pytest.approx(expected, abs=5e-7)


def test_limits_are_spread_back_within_the_hazard_group(desk):
    desk.load("classes", "class_code,hazard_group\na,high\nb,high\nc,low\n")
    claims = "1,a,2020,1,3,300,100,0 2,b,2020,1,3,150,50,0077 3,b,2020,1,3,75,25,77 4,c,2020,1,3,60,20,0"
    revise(desk, claims, "abc")
    run = desk.revise(method="indicated", claims={"claim_limit": 100, "accident_limit": 150})
    # Class a is limited to 100, and b's accident to 150. Their 450 of excess goes back to them as 2 to 3.
    assert losses(run, "class_code") == pytest.approx({"a": 280, "b": 420, "c": 80})
    assert losses(run) == pytest.approx({"serious": 585, "non_serious": 0, "medical": 195})


def test_trend_selected_and_fitted(desk):
    # Each class grows by 10% a year, while payroll moves to the cheaper one.
    text = "a,2020,100,100 b,2020,100,10 a,2021,50,55 b,2021,200,22 a,2022,10,12.1 b,2022,1000,121"
    desk.load("experience", "class_code,policy_year,payroll,losses\n" + "\n".join(text.split()))
    run = desk.revise(method="indicated", trend={"annual": "fitted", "effective_date": date(2024, 7, 1)})
    assert run.tables["pure_premiums"]["indicated"].tolist() == pytest.approx([100 * 1.1**4.5, 10 * 1.1**4.5])
    run = desk.revise(trend={"annual": {"total": -0.5}})
    assert run.tables["year_factors"]["trend"].tolist() == [1 / 16, 1 / 8, 1 / 4]
    assert "effective_date" in codes(run)
    desk.load("factors", "policy_year,part,kind,factor\n2020,total,trend,2\n")
    run = desk.revise(trend={"annual": 0.5})
    assert (set(run.tables["year_factors"]["trend"]), "trend_replaced" in codes(run)) == ({1}, True)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"trend": {"annual": 3}}, '"trend.annual" is 3, but it should be less than 1'),
        ({"trend": {"effective_date": "July"}}, "trend.effective_date"),
        ({"trend": {"annual": {"medicle": 0.1}}}, 'Did you mean "medical"'),
        ({"development": {"tail": {"serious": 0}}}, '"development.tail.serious" is 0'),
        ({"claims": {"injury_types": {"8": "grave"}}}, "claims.injury_types.8"),
    ],
)
def test_bad_settings(desk, settings, message):
    with pytest.raises(InputError, match=message):
        revise(desk, "1,a,2020,1,5,1,1,", **settings)


@pytest.mark.parametrize("method", ["classical", "adaptive"])
def test_a_listing_and_its_aggregated_experience_give_the_same_pure_premiums(tmp_path, method):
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
    listed, aggregated = Desk(tmp_path / "listed"), Desk(tmp_path / "aggregated")
    listed.load("exposure", book.exposure)
    listed.load("claims", claims)
    aggregated.load("experience", book.exposure.merge(summed, how="left").fillna(0))
    one, other = (desk.revise(method=method, standards={"serious": 1e6}) for desk in (listed, aggregated))
    assert_same(one.tables["pure_premiums"], other.tables["pure_premiums"], KEY)

    sizes = claims.loc[non_serious, "indemnity"]
    chance = one.tables["chance_variances"].set_index("part").loc["non_serious"]
    assert chance["source"] == "claim sizes"
    assert chance["chance_variance"] == pytest.approx((sizes**2).mean() / sizes.mean(), rel=2e-3)
    assert set(one.tables["expected_claims"].query("part == 'medical'")["source"]) == {"claim sizes"}


SETTINGS = {"claims": {"claim_limit": 30_000}, "trend": {"annual": "fitted"}, "development": {"tail": 1.1}, "years": 3}


def test_every_unit_of_money_is_reconciled(desk):
    book = listing()
    desk.load("exposure", book.exposure)
    desk.load("claims", book.claims)
    desk.load("factors", "policy_year,part,kind,factor\n2022,medical,law,1.2\n")
    run = desk.revise(**SETTINGS)
    years = run.tables["claim_reconciliation"]
    assert (years.loc[:, "loaded":"trend"] != 0).any().all()
    assert years["loaded"].sum() == pytest.approx(book.claims[["indemnity", "medical"]].sum().sum(), rel=1e-12)
    assert years.loc[:, "loaded":"trend"].sum().sum() == pytest.approx(sum(losses(run).values()), rel=1e-12)
    assert losses(run) == pytest.approx(losses(desk.revise(**SETTINGS | {"claims": {}})), rel=1e-12)


def test_the_test_years_claims_never_reach_the_tested_rates(desk):
    book = listing()
    desk.load("exposure", book.exposure)
    desk.load("claims", book.claims)
    before = desk.revise(through=2021, **SETTINGS)
    later = book.claims[book.claims["policy_year"] >= 2022]
    desk.load("claims", later.assign(indemnity=later["indemnity"] * 3 * later["report"]))
    after = desk.revise(through=2021, **SETTINGS)
    assert not before.tables["deviations"].equals(after.tables["deviations"])
    pd.testing.assert_frame_equal(before.tables["tested_rates"], after.tables["tested_rates"])
    assert len(desk.backtest(methods="classical", **SETTINGS).tables["backtest_scores"]) == 6


def test_the_user_is_told_which_of_experience_and_claims_is_used(desk):
    header = "class_code,policy_year,payroll,serious_losses,non_serious_losses,medical_losses\n"
    desk.load("experience", header + "a,2019,1000,0,100,0\na,2020,1000,0,20,0\n")
    run = revise(desk, "1,a,2020,1,5,3,0,")
    assert "Both experience and claims are loaded. The experience is used" in " ".join(run.summary.split())
    assert losses(run)["non_serious"] == 120
    run = desk.revise(claims={"prefer": "claims"})
    assert "The claims are used" in " ".join(run.summary.split())
    assert losses(run)["non_serious"] == 103
    assert desk.value("select code from audit.load_findings") == "experience_and_claims"


def test_a_year_whose_claims_are_not_loaded_is_not_free_of_losses(desk):
    book = listing()
    desk.load("exposure", book.exposure)
    assert "load claims" in desk.command("run", "--direct").err
    desk.load("claims", book.claims[book.claims["policy_year"].isin([2020, 2022])])
    run = desk.revise()
    assert set(run.tables["levelled_experience"]["policy_year"]) == {2020, 2022}
    assert "exposure_without_claims" in codes(run)


def test_the_review_after_a_load(desk):
    text = "class_code,policy_year,payroll\n0005,2019,100.25\n8810,2019,5000\n5,2020,1500\n8810,2020,5000\n"
    text += "8810,2022,5000\n"
    outcome = desk.command("load", "exposure", desk.write("in.csv", text), "--format", "csv")
    assert outcome.out.splitlines()[1:] == ["ALL,2019,2,5100.25", "ALL,2020,2,6500", "ALL,2022,1,5000"]
    assert "tenfold or more from the year before (class 5; year 2020)" in outcome.err
    assert "missing between others (year 2021)" in outcome.err
    found = desk.load("claims", HEADER + "1,05,2019,1,5,1,1,\n2,9999,2019,1,5,1,-1,\n3,5,2021,1,5,1,1,\n").findings
    assert dict(zip(found["code"], found["classes"].fillna(""), strict=True)) == {
        "claims_without_exposure": "",
        "claims_without_payroll": '["9999"]',
        "missing_year": "",
        "negative_losses": '["9999"]',
    }
    assert desk.load("claims", HEADER + "1,5,2019,2,5,1,1,\n").rows_replaced == 0


def test_reports_that_cannot_be_what_was_meant(desk):
    selected = {"selected": {"non_serious": [1.5]}}
    run = revise(desk, "1,a,2020,1,5,1,0, 2,a,2021,1,5,1,0,", years=(2020, 2021), development=selected)
    assert "same_report" in codes(run)
    desk.sql("update input.claims set report = 12 * (2022 - policy_year)")
    with pytest.raises(InputError, match="which are months"):
        desk.revise()
