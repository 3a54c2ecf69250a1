"""The guide to multipliers, run as it is printed, and the six filings that it writes."""

import re
import shlex
import shutil

import docx
import duckdb
import openpyxl
import pandas as pd
import pytest
from filings import assert_plain_body, exhibits, number
from filings import memorandum as read_word
from helpers import ROOT, command

from ratewright import flows


@pytest.mark.long
def test_the_guide_files_for_two_companies_in_three_states_and_every_file_agrees(tmp_path):
    shutil.copytree(ROOT / "docs/examples/group", tmp_path, dirs_exist_ok=True)
    guide = (ROOT / "docs/guides/multipliers.md").read_text()
    lines = [line for block in re.findall(r"```sh\n(.*?)```", guide, re.DOTALL) for line in block.splitlines()]
    outcomes = [command(*shlex.split(line, comments=True)[1:]) for line in lines]
    assert ([one.err for one in outcomes if one.code], len(lines)) == ([], 6)
    assert re.findall(r"```text\n(.*?)```", guide, re.DOTALL)[0] in outcomes[-2].out
    assert command("query", "from audit.findings where severity = 'warning'", "--format", "csv").frame.empty

    def stored(query):
        return command("query", query, "--format", "csv").frame

    figures = stored("from latest.multipliers join latest.company_changes using (run_id, state, company)")
    every_rate = stored("from latest.company_rates where rate is not null")
    assert len(figures) == len(list((tmp_path / "filings").glob("*/memorandum.docx"))) == 6
    for row in figures.to_dict("records"):
        folder = tmp_path / "filings" / f"{row['state']} {row['company']}".replace(" ", "-")
        form = pd.read_csv(folder / "form.csv").set_index("figure")["value"]
        assert form.to_dict() == pytest.approx({name: row[name] for name in form.index}, nan_ok=True)
        rates = every_rate[(every_rate["state"] == row["state"]) & (every_rate["company"] == row["company"])]
        expected = rates[["rate", "minimum_premium"]].to_numpy().tolist()
        for found in (pd.read_csv(folder / "rates.csv"), pd.read_excel(folder / "rates.xlsx", engine="calamine")):
            assert found[["rate", "minimum_premium"]].to_numpy().tolist() == expected
        book = openpyxl.load_workbook(folder / "exhibits.xlsx", data_only=True)
        cells = {line[0]: line[1] for name in ("Exhibit 1.1", "Exhibit 1.2") for line in book[name].values}
        assert [cells["(7) Selected multiplier"], cells["Overall rate impact"]] == pytest.approx(
            [row["multiplier"], row["rate_impact"]]
        )
        page = pd.read_excel(folder / "exhibits.xlsx", "Exhibit 3.1", header=2, engine="calamine").dropna(
            subset="Proposed rate"
        )
        assert page[["Proposed rate", "Minimum premium"]].to_numpy().tolist() == expected
        assert not {"Expenses and profit", "Indicated change"} & set(exhibits(folder))  # they would be the group's
        assert_plain_body(folder, "on-level", "link ratio", "swing", "Cape Cod", "complement")
        tables = read_word(folder)[1]
        for group, own in zip(tables["Loss ratios"][1:-1], tables["Experience by year"][1:], strict=True):
            (premium, losses), (share, mod, of_losses, *amounts) = map(number, group[1:3]), map(number, own[1:])
            assert amounts == pytest.approx([premium * share * mod, losses * of_losses], rel=1e-5)
        memorandum = docx.Document(folder / "memorandum.docx")
        told = {line.cells[0].text: line.cells[1].text for table in memorandum.tables for line in table.rows}
        assert [told["(7) Selected multiplier"], told["Overall rate impact"]] == [
            f"{row['multiplier']:.4f}",
            f"{row['rate_impact']:+.2%}",
        ]
        text = " ".join([*(one.text for one in memorandum.paragraphs), *told, *told.values()])
        assert f"multiplier of {row['multiplier']:.4f}" in text
        assert [name for name in figures["company"].unique() if name in text] == [row["company"]]

    (folder / "rates.csv").write_text("edited")
    assert f"{folder.name}/rates.csv" in command("filing", "--out", "filings").err
    with duckdb.connect("ratewright.duckdb") as connection:
        connection.execute("delete from input.experience where state = 'KY'")
    changed = {"IN": {"companies": {"Example Casualty": {"multiplier": 1.5}}}}
    flows.lcm(config="multipliers.toml", direct=True, states=changed)
    moved = flows.diff(1, 2).query("what == 'company' and name == 'multiplier' and state != 'KY'")
    assert moved[["state", "how", "before", "after"]].to_numpy().tolist() == [["IN", "Example Casualty", 1.38, 1.5]]
    flows.filing("answer", 1, against=2, state="IN")
    sides = read_word(tmp_path / "answer/IN-Example-Casualty", "reply")[1]["The two side by side"]
    assert ["Selected multiplier", "1.3800", "1.5000"] in sides
    for words in (["diff", "1", "2"], ["audit"], ["report", "--out", "lcm.html", "--out", "lcm.xlsx"]):
        assert command(*words).code == 0
    assert "Example Mutual: " in (tmp_path / "lcm.html").read_text()
