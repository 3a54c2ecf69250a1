"""The memorandum and the answer to an objection, read as a reviewing actuary would read them."""

import math
import re

import pandas as pd
import pytest
from carrier import CONFIG, carrier_desk
from filings import as_shown, assert_plain_body, exhibits, memorandum, number
from groups import editions
from helpers import ROOT
from plain_book import PlainBook, changes
from viewers import assert_recalculates

from ratewright import flows

ORDER = ["The request", "The data", "Development and the tail", "Trend", "Benefits", "Large losses"]
ORDER += ["Expenses and profit", "Credibility and its complement", "The indication", "The classes"]


def columns(table):
    """A table's figures by heading, without its row of totals."""
    header, *rows = (row for row in table if "All years" not in row)
    return {label: [row[i] for row in rows] for i, label in enumerate(header)}


def product(table, *labels):
    figures = columns(table)
    return sum(math.prod(map(number, row)) for row in zip(*(figures[label] for label in labels), strict=True))


def factors(table, first):
    return table[0][table[0].index(first) + 1 : -1]


def recomputed(tables, ultimates):
    """The indicated change from the premium, the ultimates and each factor, as they are printed."""
    premium, losses = tables["Projected premium"], tables["Projected losses"]
    levels = zip(*(columns(losses)[label] for label in factors(losses, "Ultimate losses")), strict=True)
    projected = sum(amount * math.prod(map(number, row)) for amount, row in zip(ultimates, levels, strict=True))
    ratio = projected / product(premium, "Premium", *factors(premium, "Premium"))
    line = {re.sub(r"^\(\d+\) |[:,].*", "", label): number(text) for label, text in tables["Indicated change"][1:]}
    needed = ratio * (1 + line.get("Loss adjustment expense", 0)) + line.get("Fixed expenses", 0)
    change = needed / line.get("Premium less variable expenses and profit", 1) - 1
    *gross, trend, years, _ = (number(text) for _, text in tables["The complement"][1:])
    if gross:
        assert (1 + gross[0]) / (1 + gross[1]) - 1 == pytest.approx(trend, abs=2e-6)
    return line["Credibility"] * change + (1 - line["Credibility"]) * ((1 + trend) ** years - 1)


def test_the_carriers_memorandum_and_an_answer_to_an_objection(once, tmp_path):
    desk = carrier_desk(once, tmp_path)
    assert "second person's" in desk.command("approve", 1, "--comment", "Mine.").err
    assert desk.command("approve", 1, "--comment", "Claim WC000007 was checked.", "--by", "The reviewer").code == 0
    flows.filing("filing", db=desk.db)
    unused = ("on-level", "parallelogram", "Cape Cod", "Bornhuetter", "exponential", "square root", "hierarchical")
    text, tables = assert_plain_body(tmp_path / "filing", *unused)
    assert re.findall(r"(?m)^\d+\. (.*)", text)[:10] == ORDER
    assert "Each claim is limited to 250,000." in text
    assert "trended at +2% a year, from each year's average accident date to January 1, 2028." in text

    known = columns(tables["Ultimate losses"])
    ultimates = [
        number(a) * number(b)
        for a, b in zip(known["Losses to date, within the limit"], known["Factor to ultimate"], strict=True)
    ]
    assert as_shown(recomputed(tables, ultimates), shown := tables["Indicated change"][-1][1])
    assert as_shown(desk.value("select indicated_change from latest.rate_level"), shown)
    on_persons = 400 * 156.21 / number(columns(tables["Projected premium"])["Premium"][-1])
    gross = [number(figure) for _, figure in tables["The complement"][1:3]]
    assert gross == pytest.approx([0.02, 0.03 * (1 - on_persons)], abs=1e-6)
    sheets = exhibits(tmp_path / "filing")
    assert "Policy year" not in sheets["Experience by year"][0]  # they are accident years
    assert all(None not in row for row in sheets["Selected ultimates"])
    errors = {label[:3]: number(figure) for label, figure in tables["Credibility"][1:]}
    assert errors["(b)"] ** 2 / (errors["(a)"] ** 2 + errors["(b)"] ** 2) == pytest.approx(errors["Cre"], abs=5e-4)
    rows = {row[0]: row[1:] for row in tables["Development of reported medical losses"]}
    assert rows["Selected"][:-1] == rows["By volume"][:-1]
    assert math.prod(map(number, rows["Selected"])) == pytest.approx(number(rows["To ultimate"][0]), abs=3e-4)

    assert re.search(
        r"Approved by The reviewer, .*: Claim \[withheld\] was checked", memorandum(tmp_path / "filing")[0]
    )
    assert "Approved by The reviewer" in desk.command("audit", 1).out

    struck = [{"year": 2023, "age": 12, "reason": "Claim WC000007 was reserved late."}]
    other = desk.revise(config=CONFIG, years=4, development={"struck": struck, "average": "simple", "last": 3})
    assert "Run 1, as filed, and the alternative run 2" in desk.command("filing", "--against", 1, "--out", "answer").out
    text, tables = memorandum(tmp_path / "answer", "reply")
    changed = {row[0]: row[1:] for row in tables["Differences between the two"][1:]}
    assert (len(changed), changed["Experience period"][:2]) == (4, ["2021 to 2025", "2022 to 2025"])
    assert changed["Link ratios that are struck out"][2] == "Claim [withheld] was reserved late."
    filed, *causes, last = tables["Movement by cause"][1:]
    assert [cause for cause, _ in causes][:2] == ["The length of the experience period", "Development and the tail"]
    assert filed[1] == shown and as_shown(other.tables["rate_level"]["indicated_change"].item(), last[1])
    assert sum(number(one[1]) for one in (filed, *causes)) == pytest.approx(number(last[1]), abs=3e-4)
    header, *rates = exhibits(tmp_path / "answer")["Rates"]
    assert [row[header.index("Alternative rate")] for row in rates] == other.tables["rate_table"]["rate"].tolist()

    assert "has been approved" in desk.command("prune", 1, "--yes").err
    desk.sql("update audit.approvals set comment = 'All is well.'")
    assert "An approval in audit.approvals was edited" in desk.command("verify", 1).err


def test_a_memorandum_on_premium_recomputes_and_its_averages_are_formulas(desk):
    files = ROOT / "docs/examples/overall"
    for kind, name in (("triangles", "triangles.xlsx"), ("premium", "premium.csv"), ("changes", "changes.csv")):
        desk.load(kind, files / name)
    classes = "\n".join(f"{code},{year},2e8,{2.7e6 + code}" for code in (1, 2) for year in range(2021, 2026))
    desk.load("experience", f"class_code,policy_year,payroll,losses\n{classes}")
    struck = [{"year": 2022, "age": 12, "reason": "A late report."}]
    development = {"struck": struck, "average": "medial", "last": 5, "at_ultimate": True}
    run = desk.revise(config=files / "indication.toml", development=development, method="indicated")
    flows.filing("filing", db=desk.db)
    text, tables = assert_plain_body(desk.folder / "filing", "Cape Cod", "Bornhuetter", "swing", "is limited")
    assert "parallelogram" in text
    ultimates = map(number, columns(tables["Ultimate losses"])["Ultimate losses"])
    assert as_shown(recomputed(tables, ultimates), tables["Indicated change"][-1][1])

    rows = {row[0]: row[1] for row in tables["Development of reported losses"][1:]}
    kept = sorted(number(rows[str(year)]) for year in (2019, 2020, 2021, 2023, 2024))[1:-1]
    assert (rows["2022"], rows["Selected"]) == ("(1.503)", rows["Less highest and lowest, last 5"])
    assert number(rows["Selected"]) == pytest.approx(sum(kept) / 3, abs=5e-4)
    [book] = assert_recalculates(desk.folder / "filing/exhibits.xlsx", folder=desk.folder)
    assert {"The tail", "Expenses and profit"} <= set(exhibits(desk.folder / "filing")) and len(book.sheetnames) > 9
    assert run.tables["loss_triangles"]["struck"].count() == 2  # reported and paid


@pytest.mark.long
def test_an_alternative_with_other_expenses_is_measured_from_the_filed_current_rates(desk):
    """The loss costs are right as they are. Profit falls from 5% to nothing, so premium falls by 1 - .70 / .75."""
    book = PlainBook()
    desk.load("experience", book.experience)
    desk.load("underlying", book.underlying)
    desk.load("policies", "risk_id,class_code,payroll\na,6217,1e6")

    def revise(**expenses):
        desk.revise(method="indicated", rate_level={"variable_expense": 0.25, **expenses})

    revise(profit=0.05)
    revise(profit=0.0)
    told = desk.command("filing", 1, "--against", 2, "--out", "answer").err
    assert not (desk.folder / "answer").exists()
    revise(profit=0.0, current_multiplier=float(re.search(r"rate_level.current_multiplier = (\S+)", told)[1]))
    flows.filing("answer", 1, desk.db, against=3)
    figures = {row[0]: row[1:] for row in memorandum(desk.folder / "answer", "reply")[1]["The two side by side"]}
    assert figures["Premium at the current rates"] == ["100,000"] * 2
    assert figures["Change in premium"] == ["0.00%", "-6.70%"]  # the rate of 9.33 is rounded


@pytest.mark.long
def test_an_answer_for_a_multiplier_names_the_edition_that_changed_and_keeps_the_current_one(desk):
    pages = editions(state="IA")
    desk.load("loss_costs", pd.concat([pages, pages[-4:].assign(effective_date="2027-07-01", loss_cost=3.0)]))
    companies = {"A": {"current_multiplier": 1.25, "multiplier": 1.5}}
    for current, proposed in (("2026-01-01", "2027-01-01"), ("2026-01-01", None), ("2027-01-01", None)):
        flows.lcm(desk.db, direct=True, companies=companies, bureau={"current": current, "proposed": proposed})
    assert "bureau.current = 2026-01-01" in desk.command("filing", 1, "--against", 3, "--out", "answer").err
    flows.filing("answer", 1, desk.db, against=2)
    _, *rows = memorandum(desk.folder / "answer/IA-A", "reply")[1]["Differences between the two"]
    assert [row[1:3] for row in rows] == [["January 1, 2027", "July 1, 2027"]] * 2


@pytest.mark.long
def test_a_change_that_is_only_proposed_is_not_among_the_past_ones(desk):
    book = PlainBook()
    desk.load("triangles", book.triangles)
    desk.load("premium", book.premium)
    desk.load("changes", changes(("2023-01-01", "rate", 0.05), ("2026-01-01", "rate", 0.03)))
    level = {"later_changes": "proposed", "premium": "loss_costs"}
    desk.indicate(rate_level=level, development={"tail": 1.0}, trend={"annual": 0.0, "effective_date": "2026-01-01"})
    flows.filing("filing", db=desk.db)
    assert [row[0] for row in memorandum(desk.folder / "filing")[1]["Past changes in the rates"][1:]] == [
        "January 1, 2023"
    ]


@pytest.mark.long
def test_an_answer_names_what_was_changed_and_nothing_else(desk):
    """Indemnity is 40% of the losses, and that of class 5190 is overridden."""
    book, told = PlainBook(), []
    rows = book.experience.assign(indemnity_losses=lambda rows: 0.4 * rows["losses"])
    desk.load("experience", rows.assign(medical_losses=0.6 * rows["losses"]).drop(columns="losses"))
    desk.load("underlying", book.underlying)
    desk.load("changes", changes(("2025-01-01", "rate", 0.05)))
    desk.load("policies", "risk_id,class_code,payroll\nPOL77812,5190,1e6")

    def against_the_last(day, change=0.0):
        trend, level = {"annual": 0.05, "effective_date": day}, {"credibility": 0.3}
        settings = {"development": {"at_ultimate": True}, "rates": {"change": change}, "rate_level": level}
        told.append(desk.revise(method="indicated", trend=trend, **settings).run_id)
        flows.filing(f"answer{told[-1]}", told[-2:][0], desk.db, against=told[-1] if told[1:] else None)
        return memorandum(desk.folder / f"answer{told[-1]}", "reply" if told[1:] else "memorandum")[1]

    override = "class_code,part,pure_premium,reason,final\n5190,indemnity,2,Judged.,"
    desk.load("overrides", override)
    *_, is_exact, reason = against_the_last("2026-01-01")["Pure premiums selected by judgment"][1]
    assert (is_exact, reason) == ("no", "indemnity, at 2.0000: Judged.")
    later = against_the_last("2027-01-01")
    assert [row[0] for row in later["Differences between the two"][1:]] == ["Effective date"]
    assert [row[0] for row in later["Movement by cause"][2:-1]] == ["Trend"]
    desk.load("overrides", override.replace("Judged.", "POL77812 has left.") + "no")
    [changed] = against_the_last("2027-01-01")["Differences between the two"][1:]
    assert changed[1:] == ["2.0000", "2.0000, before the overall change and any limit", "[withheld] has left."]
    desk.load("underlying", book.underlying.assign(pure_premium=1.25 * book.underlying["pure_premium"]))
    rates = columns(against_the_last("2027-01-01", 0.1)["Rates that differ"])
    shown = zip(rates["Current rate in the alternative"], rates["Alternative rate"], strict=True)
    assert sorted(map(number, rates["Current rate in the alternative"])) == [0.5, 1.88, 5, 8.75]
    changes_shown = [number(new) / number(old) - 1 for old, new in shown]
    assert [*map(number, rates["Alternative change"])] == pytest.approx(changes_shown, abs=6e-4)


@pytest.mark.long
def test_the_words_of_a_bridge_hold_for_a_merged_class_a_new_one_and_one_that_pays_for_an_override(desk):
    book = PlainBook()
    desk.load("experience", book.experience)
    desk.load("underlying", book.underlying[:3])
    desk.load("classes", "class_code,merged_into\n0917,5190\n5190,")
    desk.load("overrides", "class_code,pure_premium,reason\n6217,8,Judged.")
    desk.revise(method="indicated", rates={"change": 0.04})
    merged, new = (" ".join(desk.command("explain", code).out.split()) for code in ("0917", "8742"))
    assert "the allowance for claims is raised by 4.0%" in merged
    assert "making up for rates that the actuary set by judgment" in merged
    assert "claims cost less than those of similar classes" in new
