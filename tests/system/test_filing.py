"""The guide to a filing, with LibreOffice in the place of Excel and Word."""

import re
import shlex
import shutil

import pandas as pd
import pytest
from filings import every_letter, exhibits, memorandum
from helpers import ROOT, command, read
from viewers import assert_recalculates, fill_in_review, printed_pages, saved_as

GUIDE = (ROOT / "docs/guides/filing.md").read_text()


@pytest.mark.long
def test_from_a_carriers_files_to_the_filing_in_ten_commands(tmp_path):
    shutil.copytree(ROOT / "docs/examples/carrier", tmp_path, dirs_exist_ok=True)
    lines = [line for block in re.findall(r"```sh\n(.*?)```", GUIDE, re.DOTALL) for line in block.splitlines()]
    assert len(lines) <= 10
    review, folder = tmp_path / "review.xlsx", tmp_path / "filing"
    for line in lines:
        if "load overrides" in line:
            selections = ("5551", "=2*1.3", "Falls from height", "yes"), ("0913", 170, "Longer hours", "Y")
            shutil.copy(*saved_as("xlsx", fill_in_review(review, *selections), folder=tmp_path), review)
        outcome = command(*shlex.split(line)[1:])
        assert (outcome.code, "Review, in" in outcome.out) == (0, False), outcome.out + outcome.err
    [shown] = re.findall(r"```text\n(.*?)```", GUIDE, re.DOTALL)
    assert outcome.out == shown

    rates = read(folder / "rates.csv").set_index("class_code")
    assert (len(rates), rates.loc["5551", "rate"], set(rates["effective_date"])) == (12, 3.71, {"2027-01-01"})
    form = pd.read_csv(folder / "form.csv").set_index("figure")["value"]
    assert form["proposed_change"] == pytest.approx(form["indicated_change"])
    policies = pd.read_csv(tmp_path / "policies.csv", dtype={"Class Code": str}).join(rates, on="Class Code")
    manual = policies["Payroll"] * policies["rate"] / policies["exposure_base"].map({"payroll": 100, "persons": 1})
    standard = (manual * policies[["Mod", "Schedule Factor"]].prod(axis=1)).groupby(policies["Policy Number"]).sum()
    discount = 0.054 * (standard - 5000).clip(0) + (0.109 - 0.054) * (standard - 100_000).clip(0)
    total = (standard - discount + 200).clip(750).sum()
    assert form["current_premium"] + form["premium_difference"] == pytest.approx(total, abs=0.005 * len(standard))
    assert [row[0] for row in memorandum(folder)[1]["Pure premiums selected by judgment"][1:]] == ["0913", "5551"]
    assert "on the losses of accident year 2025" in every_letter(folder)
    assert not re.search(r"\b20\d\d\.0\b", " ".join(map(str, exhibits(folder).values())))
    assert not re.search(r"policyholders,\d+\.0", (folder / "form.csv").read_text())
    assert not re.search(r"WC-?\d{5}", every_letter(folder))

    assert_recalculates(folder / "exhibits.xlsx", folder=tmp_path)
    told, *workbooks = printed_pages(folder / "memorandum.docx", folder / "exhibits.xlsx", review, folder=tmp_path)
    assert "Falls from height" in "".join(told)
    assert all(f"page {number}" in page for number, page in enumerate(told, 1))
    by_class = [
        page for pages in workbooks for page in pages if re.search(r"Run \d, (Review|Rates|medical|Exhibit [23])", page)
    ]
    assert sum("Run 1, Rates" in page for page in by_class) > 1
    assert [page for page in by_class if "8810" not in page] == []
    assert [page for pages in workbooks for page in pages if "###" in page] == []
    assert ["Which set is more accurate?" in page for page in workbooks[1] if "Run 1, Table B" in page] == [True] * 2
