"""A file of policies, as a policy system or a spreadsheet gives it."""

import pytest

from ratewright.errors import InputError

HEADER = "Policy Number,Insured,Class Code,Estimated Annual Payroll,X-Mod,Schedule Mod\n"


def stored(bench):
    return (
        bench.sql("select class_code, risk_id, payroll, modification, schedule_factor from input.policies order by all")
        .fillna(0)
        .to_numpy()
        .tolist()
    )


def test_a_listing_by_policy_with_its_total(bench):
    rows = 'WC 01,Acme,5403,"$100,000",97%,0.9\n,,8810,50000,,\nWC 02,Bolt,8810,2000,-,\n,,9015,1000,,'
    rows += "\nTotal,,,153000,0.98,"
    result = bench.load("policies", HEADER + rows)
    assert stored(bench) == [
        ["5403", "WC 01", 100_000, 0.97, 0.9],
        ["8810", "WC 01", 50_000, 0, 0],
        ["8810", "WC 02", 2000, 0, 0],
        ["9015", "WC 02", 1000, 0, 0],
    ]
    assert (result.ignored, list(result.totals)) == (["Insured"], ["state", "rows", "payroll"])


def test_adding_up_locations_adds_no_modifications(bench):
    bench.load("policies", HEADER + "1,a,5403,100,0.9,\n1,a,5403,50,0.90,", sum_duplicates=True)
    assert stored(bench) == [["5403", "1", 150, 0.9, 0]]
    with pytest.raises(InputError, match=r"line 3: modification .* does not go with"):
        bench.load("policies", HEADER + "1,a,5403,100,0.9,\n1,a,5403,50,1.1,", sum_duplicates=True)
    bench.load("premium", "year,premium,mod\n2024,100,0.9\n2024,50,0.9", sum_duplicates=True)
    assert bench.sql("select premium, average_mod from input.premium").to_numpy().tolist() == [[150, 0.9]]


@pytest.mark.parametrize(
    ("factors", "told"),
    [
        ("97,", "Write 97% as 0.97"),
        ("0,", "leave the cell empty"),
        (",-10%", "credit of 10% as 0.9"),
        (",15", "debit of 10% as 1.1"),
    ],
)
def test_a_factor_in_another_form_is_refused(bench, factors, told):
    with pytest.raises(InputError, match=told):
        bench.load("policies", f"{HEADER}1,a,5403,100,{factors}")


def test_a_factor_that_is_not_loaded_is_pointed_out(bench):
    text = "risk_id,class_code,payroll,2026 Mod,Commodity\n1,5403,100,0.9,corn"
    assert "The column 2026 Mod may be" in bench.load("policies", text).findings["message"].item()
    assert bench.load("policies", text, ignore=["2026 Mod"]).findings.empty


def test_a_column_that_would_bear_on_the_price_is_pointed_out(bench):
    found = bench.load(
        "policies", "risk_id,class_code,payroll,Status,Persons,Expires,IRPM\n1,0913,45000,Cancelled,2,2026,0.9"
    ).findings
    assert [text.split(" was ")[0].split(" may ")[0] for text in found["message"]] == [
        "The column Status, Persons, Expires",
        "The column IRPM",
    ]


def test_policy_numbers_that_differ_only_in_case_are_pointed_out(bench):
    found = bench.load(
        "policies", "risk_id,class_code,payroll\nwc1,5403,1\nWC1,8810,1\nWC2,5403,1\nWC2,8810,1"
    ).findings
    assert "priced as two policies: WC1, wc1." in found["message"].item()


@pytest.mark.parametrize(("kind", "year"), [("policies", {}), ("exposure", {"policy_year": "2024"})])
def test_an_employer_with_total_in_its_name_is_no_total(bench, kind, year):
    rows = "Acme,5403,100\nTotal Roofing,5403,100\nBolt,8810,5\nBolt,5403,7\nBolt Total,5403,7\nGrand Total,,212"
    assert bench.load(kind, f"risk_id,class_code,payroll\n{rows}", values=year).totals["payroll"].item() == 212


def test_the_place_of_an_accident_is_not_the_state_that_rates_it(bench):
    rows = "claim_id,class_code,policy_year,Loss State,incurred\n1,8810,2021,CA,100\n2,8810,2021,NV,50\n"
    bench.load("claims", rows)
    assert bench.sql("select distinct state from input.claims")["state"].tolist() == ["ALL"]
    bench.load("exposure", "state,class_code,policy_year,payroll\nCA,8810,2021,10000\nNV,8810,2021,10000\n")
    with pytest.raises(InputError, match=r"(?i)state"):
        bench.revise(method="indicated")
