"""The factors that develop a claim listing to ultimate."""

import numpy as np
import pandas as pd
import pytest
from books import losses, revise_claims
from helpers import codes
from indications import SMALL, load_small

from ratewright.flows import InputError

UNTIL = "claim_reconciliation"


@pytest.mark.slow
def test_development_keeps_real_zeros(bench):
    run = revise_claims(
        bench,
        "1,a,2020,1,5,0,0, 1,a,2020,2,5,100,0, 2,a,2021,1,5,100,0, 2,a,2021,2,5,150,0, 3,b,2022,1,5,10,0,",
        years=(2020, 2021, 2022),
        development={"tail": 1.1},
    )
    factors = run.tables["development_factors"].query("part == 'non_serious'")
    assert factors[["age_to_age", "to_ultimate"]].to_numpy() == pytest.approx(np.array([[2.5, 2.75], [1.1, 1.1]]))
    assert losses(run)["non_serious"] == pytest.approx(250 * 1.1 + 10 * 2.75)

    run = bench.revise(
        development={"selected": {"non_serious": [2, 1.5, 1.2]}, "tail": {"medical": 2.0, "indemnity": 1}}
    )
    assert losses(run)["non_serious"] == pytest.approx(250 * 1.8 + 10 * 3.6)

    bench.load("factors", "policy_year,part,kind,factor\n2022,non_serious,Loss Development,4\n")
    run = bench.revise()
    assert losses(run)["non_serious"] == pytest.approx(250 + 10 * 4)
    assert "input_factor_used" in codes(run)


@pytest.mark.medium
def test_a_listing_of_latest_reports_alone_shows_no_development(bench):
    run = revise_claims(bench, "1,a,2020,1,5,10,0, 2,a,2020,2,5,900,0, 3,a,2021,1,5,50,0,", years=(2020, 2021))
    assert losses(run)["non_serious"] == 960
    assert "single_report" in codes(run)


@pytest.mark.medium
def test_the_cas_triangles(bench, shared):
    rows = pd.read_csv(shared / "data/cas_wkcomp_triangles.csv").query("DevelopmentYear <= 1997")
    rows = rows.assign(id=rows["GroupCode"] * 10_000 + rows["AccidentYear"], injury_type=5, medical=0, payroll=1000)
    names = {"class_code": "GroupCode", "policy_year": "AccidentYear"}
    bench.load("exposure", rows[rows["Lag"] == 1], mapping=names)
    bench.load("claims", rows, mapping=names | {"claim_id": "id", "report": "Lag", "indemnity": "CumulativePaid"})
    found = bench.revise(("development_factors",)).tables["development_factors"].query("part == 'non_serious'")
    expected = [2.201173, 1.315141, 1.149716, 1.081342, 1.046506, 1.032154, 1.025104, 1.019884, 1.010179, 1]
    assert found["age_to_age"].tolist() == pytest.approx(expected, abs=5e-7)


@pytest.mark.medium
def test_reports_that_cannot_be_what_was_meant(bench):
    selected = {"selected": {"non_serious": [1.5]}}
    run = revise_claims(bench, "1,a,2020,1,5,1,0, 2,a,2021,1,5,1,0,", years=(2020, 2021), development=selected)
    assert "single_report" in codes(run)
    bench.sql("update input.claims set report = 12 * (2022 - policy_year)")
    with pytest.raises(InputError, match="which are months"):
        bench.revise()


def test_a_struck_link_ratio_is_in_no_average(bench):
    load_small(bench)

    def first_factor(year, age):
        struck = [{"year": year, "age": age, "reason": "Odd."}]
        return bench.indicate(None, ("triangle_factors",), development={"struck": struck}).tables["triangle_factors"]

    assert first_factor(2022, 12)["age_to_age"][0] == pytest.approx(SMALL[2021, 24] / SMALL[2021, 12])
    for year, age, told in ((2021, 24, "leaves no link ratio"), (2023, 12, "no triangle has a link ratio of 2023")):
        with pytest.raises(InputError, match=told):
            first_factor(year, age)
