"""A bureau's page loads as it was published."""

import pytest
from reading import read, values, workbook

from ratewright.errors import InputError

HEADER = ["CLASS\nCODE", "LOSS\nCOST", "ELR", "D\nRATIO"]
PAGE = [
    HEADER * 2,
    ["0005", 2.5, 1.3, 0.4, "9088a", "a", "a", "a"],
    ["5403X*", 4.1, 2, 0.3, "8832", "\u2013", 0.1, 0.4],
]


@pytest.mark.parametrize(
    ("tab", "titles"),
    [
        ("Page", ["WORKERS COMPENSATION AND EMPLOYERS LIABILITY", "WEST VIRGINIA", "Effective April 1, 2027"]),
        ("Page", ["West Virginia Advisory Loss Costs", "Issued 11/15/2026", "Eff. 4/1/2027"]),
        ("WV", ["Effective 04/01/2027; replaces those effective 04/01/2026"]),
        ("WV 2027-04-01", []),
    ],
)
def test_the_title_gives_the_state_and_the_date(desk, tab, titles):
    found = read(desk, workbook(desk, {tab: [*([title] for title in titles), *PAGE]}), "loss_costs")
    assert set(values(found, "state", "effective_date")) == {("WV", "2027-04-01")}
    assert values(found, "class_code", "loss_cost") == [("0005", 2.5), ("5403X", 4.1), ("9088a", None)]


def test_a_page_with_no_date_is_refused(desk):
    with pytest.raises(InputError, match="--set effective_date="):
        read(desk, "Printed 11/15/2026 / Class,Loss Cost / 5403,4.1", "loss_costs")


def test_a_company_for_each_policy_is_the_employer(desk):
    rows = " / ".join(f"{number},Firm {number},8810,100" for number in range(9))
    assert set(values(read(desk, f"Policy,Company,Class,Payroll / {rows}", "policies"), "company")) == {None}


def test_proposed_loss_costs_beside_the_current_ones_are_asked_about(desk):
    with pytest.raises(InputError, match='--map "loss_cost=Proposed Loss Cost"'):
        read(desk, "Effective 1/1/2027 / Class,Current Loss Cost,Proposed Loss Cost / 5403,4,3.6", "loss_costs")


def test_a_column_of_marks_is_read_and_miscellaneous_values_are_not(desk):
    rows = "0908,P,150 / 5403,X,4 / 8810,,0.1 / Miscellaneous Values,, / Maximum Weekly Payroll,,4400 / Terrorism,,0.01"
    found = read(desk, f"Effective 1/1/2027 / Code No.,Flag,Loss Cost / {rows}", "loss_costs")
    assert values(found, "class_code") == ["0908P", "5403", "8810"]
