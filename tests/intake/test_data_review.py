"""The data review that follows a load."""

import pytest
from books import CLAIM_HEADER


def test_the_review_after_a_load(desk):
    text = "class_code,policy_year,payroll\n0005,2019,100.25\n8810,2019,5000\n5,2020,1500\n8810,2020,5000\n"
    text += "8810,2022,5000\n"
    outcome = desk.command("load", "exposure", desk.write("in.csv", text), "--format", "csv")
    assert outcome.out.splitlines()[1:] == ["ALL,2019,2,5100.25", "ALL,2020,2,6500", "ALL,2022,1,5000"]
    assert "tenfold or more from the year before (class 5; year 2020)" in outcome.err
    assert "missing between others (year 2021)" in outcome.err
    found = desk.load(
        "claims", CLAIM_HEADER + "1,05,2019,1,5,1,1,\n2,9999,2019,1,5,1,-1,\n3,5,2021,1,5,1,1,\n"
    ).findings
    assert dict(zip(found["code"], found["classes"].fillna(""), strict=True)) == {
        "claims_without_exposure": "",
        "losses_without_payroll": '["9999"]',
        "missing_year": "",
        "negative_losses": '["9999"]',
    }
    assert desk.load("claims", CLAIM_HEADER + "1,5,2019,2,5,1,1,\n").rows_replaced == 0


@pytest.mark.parametrize(
    ("kind", "text", "words"),
    [
        ("experience", "class,year,payroll,losses\n1,2020,1000,20000", "as if payroll were in thousands"),
        ("experience", "class,year,payroll,losses\n1,2020,10000,15000", "as if payroll were in hundreds"),
        ("experience", "class,year,payroll,losses\n1,2020,1000000,20", "as if they were in thousands"),
        ("factors", "year,trend\n2020,0.04", "As a change, it would be 1.04"),
        ("factors", "year,trend\n2020,4", "As a change in per cent, it would be 1.04"),
        ("factors", "year,ldf\n2020,125\n2021,1.5", "As a percentage, it would be 1.25"),
    ],
)
def test_a_load_names_the_likely_unit(bench, kind, text, words):
    [message] = bench.load(kind, text).findings["message"]
    assert words in message
