"""The filing of a small book whose figures can be worked by hand."""

import datetime
import hashlib
import json
import re
import shutil
from importlib.metadata import version
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from filings import as_shown, assert_plain_body, every_letter, exhibits, memorandum
from helpers import Desk

from ratewright import flows
from ratewright.errors import CheckError, InputError
from ratewright.exhibits import drafts

pytestmark = pytest.mark.slow

# In NY, A goes from 2 to 2.2 and B from 5 to 4. OLD is merged into B, and a person in 0908 goes from 100 to 120.
COSTS = {"A": (2.0, 2.2), "B": (5.0, 4.0), "OLD": (3.0, 4.0), "0908": (100.0, 120.0)}
POLICIES = """
    state,risk_id,class_code,payroll,modification
    NY,Acme Roofing Inc.,A,1000000,0.9
    NY,WC-7781,B,200000,
    NY,WC-7782,OLD,100000,
    NY,WC-7783,0908,2,
    NY,WC-7784,NOPE,5000,
"""
SETTINGS = {
    "method": "indicated",
    "trend": {"effective_date": datetime.date(2026, 7, 1)},
    "development": {"at_ultimate": True},
    "rate_level": {"credibility": 1, "expected_mod": 0.94},
    "rates": {"change": "classes", "expense_ratio": 0.2},
    "premium": {"expense_constant": 100},
    "accepted": {"policy_not_priced": "Policy wc-7784 has been cancelled."},
    "reasons": {"rates": {"expense_ratio": "It follows the budget, without ACME ROOFING INC."}},
}


@pytest.fixture(scope="module")
def filed(tmp_path_factory, blank):
    desk = Desk(tmp_path_factory.mktemp("filing"), lambda: blank)
    cells = [(state, code, year) for state in ("NJ", "NY") for code in COSTS for year in (2023, 2024)]
    rows = pd.DataFrame(cells, columns=["state", "class_code", "policy_year"])
    classes = "A,=Caf\u00e9,,\nOLD,,B,\nKEGS,Coopers,B,\n908,Homes,,persons"
    desk.load("classes", f"class_code,description,merged_into,exposure_base\n{classes}")
    desk.load("national", "state,class_code,pure_premium\nNJ,A,2")
    desk.load("exposure", rows.assign(payroll=[100 if code == "0908" else 1e6 for _, code, _ in cells]))
    amounts = [
        COSTS[code][1] * (100 if code == "0908" else 1e4) * (0.02, 1.98)[year % 2 == 0] for _, code, year in cells
    ]
    desk.load("claims", rows.assign(claim_id=[f"CL{9000 + i}" for i in rows.index], incurred=amounts))
    desk.load("underlying", pd.DataFrame({"class_code": list(COSTS), "pure_premium": [c for c, _ in COSTS.values()]}))
    desk.load("policies", POLICIES)
    flows.set_override("A", 2.4, "Claim CL9008 has reopened in 2025", desk.db, state="NY")
    desk.revise(**SETTINGS)
    desk.filing = flows.filing(desk.folder / "ny", db=desk.db, state="NY")
    return desk


@pytest.fixture
def again(filed, tmp_path):
    shutil.copytree(filed.folder, tmp_path, dirs_exist_ok=True)
    return Desk(tmp_path)


def test_the_form_has_the_figures_that_were_worked_by_hand(filed):
    current, proposed = 2e4 * (2 + 5 + 3) + 200 * 100, 2e4 * (2.4 + 4 + 4) + 200 * 120
    before, after = [22_600, 12_600, 3850, 350], [27_100, 10_100, 5100, 400]
    assert pd.read_csv(filed.folder / "ny/form.csv").set_index("figure")["value"].to_dict() == pytest.approx(
        {
            "indicated_change": (proposed - 2e4 * 0.2) / (current * 0.94) - 1,
            "proposed_change": proposed / current - 1,
            "rounding_effect": 0,
            "premium_change": sum(after) / sum(before) - 1,
            "current_premium": sum(before),
            "premium_difference": sum(after) - sum(before),
            "policyholders": 4,
            "policyholders_affected": 4,
            "policyholders_left_out": 1,
            "largest_change": 5100 / 3850 - 1,
            "smallest_change": 10_100 / 12_600 - 1,
            "largest_class_change": 4 / 3 - 1,
            "smallest_class_change": -0.2,
        }
    )


def test_the_rate_table_is_ready_for_a_policy_system(filed):
    assert (filed.folder / "ny/rates.csv").read_text("utf-8-sig").splitlines() == [
        "state,class_code,description,exposure_base,rate,effective_date,rated_as",
        "NY,0908,Homes,persons,150.00,2026-07-01,0908",
        "NY,A,'=Caf\u00e9,payroll,3.00,2026-07-01,A",
        "NY,B,,payroll,5.00,2026-07-01,B",
        "NY,KEGS,Coopers,payroll,5.00,2026-07-01,B",
        "NY,OLD,,payroll,5.00,2026-07-01,B",
    ]
    sheet = openpyxl.load_workbook(filed.folder / "ny/rates.xlsx").active
    rows = list(sheet.values)
    assert [cell.number_format for cell in sheet["E"][1:]] == ["0.00"] * 5
    assert rows[1] == ("NY", "0908", "Homes", "persons", 150, datetime.datetime(2026, 7, 1), "0908")
    assert rows[2][2] == "=Caf\u00e9"


def test_the_memorandum_counts_the_states_own_classes_and_files(filed):
    text, told = memorandum(filed.folder / "ny")
    assert "the proposed rates of 3 classes, and of 2 more that are merged," in text
    read = [row[0] for row in told["Files that were read"][1:]]
    assert read == ["classes", "exposure", "claims", "underlying", "policies"]


def test_a_figure_is_the_same_in_the_memorandum_the_exhibits_and_the_warehouse(filed):
    (text, told), sheets = memorandum(filed.folder / "ny"), exhibits(filed.folder / "ny")
    ny = "where state = 'NY'"
    queries = {
        "From loss costs to premium": f"""
            select current, proposed, change, effect from latest.impact_steps {ny} order by position""",
        "Policyholders by change": f"""
            select policyholders, current_premium, proposed_premium, difference, change from latest.impact_summary {ny}
            and breakdown in ('change', 'all', 'not_compared') order by breakdown <> 'change', breakdown, position""",
        "Figures for the form": f"""
            with costs as (
                select sum(current_weight * current) as current, sum(proposed_weight * loss_cost) as proposed,
                    sum(proposed_weight * rate * 0.8) as rounded from latest.rates {ny}),
            classes as (select max(change) as up, min(change) as down from latest.rate_table {ny})
            select unnest([
                (select indicated_change from latest.rate_level {ny}),
                proposed / costs.current - 1, (rounded - proposed) / costs.current,
                sum(proposed_premium) / sum(current_premium) - 1, sum(current_premium),
                sum(proposed_premium - current_premium), count(change), count_if(change <> 0), count(unrated_class),
                max(change), min(change), up, down
            ]) from latest.impact, costs, classes {ny} group by costs.current, proposed, rounded, up, down""",
    }
    for title, query in queries.items():
        stored = filed.sql(query).astype(float).to_numpy().tolist()
        assert [row[0] for row in told[title]] == [row[0] for row in sheets[title]]
        for words, cells, values in zip(told[title][1:], sheets[title][1:], stored, strict=True):
            for word, cell, value in zip(words[1:], cells[1:], values, strict=True):
                assert (word, cell) == ("", None) if pd.isna(value) else as_shown(value, word), (title, words)
                assert pd.isna(value) or cell == pytest.approx(value, rel=1e-14, abs=1e-12)
    assert "indicated change in loss costs is +10.25%, and the proposed change in loss costs is +5.45%" in text

    header, *rows = sheets["Current and proposed rates"]
    shown = pd.DataFrame(rows, columns=header).set_index("Class")
    rates = filed.sql(f"select class_code, current_rate, rate from latest.rate_table {ny} and rate > 0 order by 1")
    assert shown[["Current rate", "Proposed rate"]].reset_index().to_numpy().tolist() == rates.to_numpy().tolist()
    assert shown.loc["0908", ["Exposure", "Rate is per"]].tolist() == [200, "person"]
    assert told["The experience period"][-1] == ["All years", "6,000,000", "200", "228,000", "8"]


def test_the_memorandum_gives_each_selection_its_reason_and_claims_no_opinion(filed):
    text, tables = memorandum(filed.folder / "ny")
    selections = {row[0]: row[1:] for row in tables["The actuary's selections"][1:]}
    assert selections["Expenses and profit"] == ["20%", "It follows the budget, without [withheld]."]
    assert selections["Expense constant"] == ["100", "[To be stated by the actuary]"]
    named = [row[0] for row in tables["Settings that were selected"][1:]]
    assert (len(selections), set(named)) == (
        8,
        {"method", "development.at_ultimate", "rate_level.credibility", "rate_level.expected_mod"}
        | {"trend.effective_date", "rates.change", "rates.expense_ratio", "premium.expense_constant"},
    )
    assert_plain_body(filed.folder / "ny", "trended", "limited", "swing", "on-level", "complement is", "link ratio")
    assert tables["Pure premiums selected by judgment"][1] == [
        "A",
        "2.2000",
        "2.4000",
        "2.4000",
        "yes",
        "Claim [withheld] has reopened in 2025",
    ]
    [[code, found, reason]] = tables["Warnings that were accepted"][1:]
    assert (code, found[-13:], reason) == (
        "policy_not_priced",
        "(class NOPE).",
        "Policy [withheld] has been cancelled.",
    )
    assert "one_claim_makes_rate" in [row[0] for row in tables["Warnings that stand"]]
    assert "gives no opinion" in text
    assert "take the rate of their new class: KEGS into B and OLD into B." in text
    assert not [word for word in ("complies", "in my opinion", "certif", "not excessive") if word in text.lower()]
    assert [notice.split()[0] for notice in filed.filing.notices] == ["Your", "Class", "These", "No", "Fill"]


def test_nobody_is_named_unless_asked(filed, again):
    assert not [name for name in ("acme", "wc-778", "cl90") if name in every_letter(filed.folder / "ny").lower()]
    assert again.command("filing", "--state", "NY", "--out", "ny", "--identify").code == 0
    assert exhibits(again.folder / "ny")["Largest rises and falls"][1][::5] == [
        "WC-7782",
        "The rate of class OLD, which is merged into B, goes from 3.75 to 5.00.",
    ]
    assert "Claim CL9008" in every_letter(again.folder / "ny")


@pytest.mark.long
def test_a_policy_that_has_left_and_a_claim_behind_a_selected_ultimate_are_not_named(again):
    gone = [f"GONE-{number}" for number in range(1100)]
    again.load("policies", "state,risk_id,class_code,payroll\n" + "\n".join(f"NY,{one},A,1" for one in gone))
    flows.set_override("B", 4.5, f"policy{', '.join(gone)} have left", again.db, state="NY")
    again.load("policies", POLICIES)
    selected = {"year": 2024, "ultimate": 2e5, "reason": "claim_CL9009 distorts the year"}
    again.revise(**SETTINGS | {"rate_level": {"selections": [selected], "expected_mod": 0.94}}, state="NY")
    flows.filing("ny", db=again.db)
    assert not re.search("GONE|CL90", every_letter(again.folder / "ny"))
    assert "claim_[withheld] distorts the year" in memorandum(again.folder / "ny")[0]


def test_the_manifest_has_the_run_and_every_hash(filed):
    manifest = json.loads((filed.folder / "ny/manifest.json").read_text())
    files = {path.name: path.read_bytes() for path in (filed.folder / "ny").iterdir() if path.name != "manifest.json"}
    assert manifest["files"] == {name: hashlib.sha256(content).hexdigest() for name, content in files.items()}
    assert [manifest[name] for name in ("run_id", "state", "effective_date")] == [1, "NY", "2026-07-01"]
    assert manifest["release"] == manifest["release_of_the_run"] == version("ratewright")


def test_a_run_that_does_not_verify_is_refused(again):
    again.sql("update result.impact set proposed_premium = proposed_premium - 1")
    with pytest.raises(CheckError, match="does not verify"):
        flows.filing("new", db=again.db, state="NY")
    assert sorted(path.name for path in again.folder.iterdir() if path.is_dir()) == ["ny"]


def test_an_edited_filing_is_never_replaced_and_a_failure_leaves_the_old_one(again, monkeypatch):
    before, rename = every_letter(again.folder / "ny"), Path.rename

    def failing(path, target):
        if path.name == "new":
            raise PermissionError(13, "Permission denied")
        return rename(path, target)

    monkeypatch.setattr(Path, "rename", failing)
    monkeypatch.setattr(drafts, "exchange", lambda one, other: False)
    with pytest.raises(InputError, match="ny cannot be written: Permission denied"):
        flows.filing("ny", db=again.db, state="NJ")
    assert (every_letter(again.folder / "ny"), list(again.folder.glob(".*"))) == (before, [])
    (again.folder / "ny/memorandum.docx").write_bytes(b"signed")
    for out, state, told in (
        ("ny", "NY", "holds memorandum.docx"),
        ("new", None, "Choose one with --state"),
        (".", "NY", "current folder"),
    ):
        with pytest.raises(InputError, match=told):
            flows.filing(out, db=again.db, state=state)


@pytest.mark.long
def test_it_says_when_the_run_is_behind_the_inputs_and_what_it_lacks(again):
    flows.set_override("B", 4.5, "Forgotten", again.db, state="NJ")
    notices = " ".join(flows.filing("nj", db=again.db, state="NJ").notices)
    assert "The input overrides has changed since run 1" in notices
    assert "priced no policy of this state" in notices
    text, tables = memorandum(again.folder / "nj")
    assert "No policies were input" in text
    assert "Change in premium" not in [row[0] for row in tables["Figures for the form"]]


def test_a_bare_book_is_filed_with_its_gaps_marked(desk):
    desk.load("experience", "class_code,policy_year,payroll,losses\n1,2024,1000,10\n2,2024,1000,0")
    desk.revise(method="indicated")
    notices = " ".join(flows.filing("out", db=desk.db).notices)
    assert "no effective date" in notices
    assert "No current loss costs were loaded" in notices
    assert "No current loss costs were input" in memorandum(desk.folder / "out")[0]
    assert (desk.folder / "out/rates.csv").read_text().split()[1:] == [
        "ALL,1,,payroll,1.00,,1",
        "ALL,2,,payroll,0.01,,2",
    ]


def test_a_reason_for_an_unknown_setting_is_refused(desk):
    with pytest.raises(InputError, match=r'"trend.anual" is not a setting.*trend.annual'):
        desk.revise(reasons={"trend.anual": "Fitted"})
