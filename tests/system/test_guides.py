"""The commands of the guides run as they are printed."""

import re
import shlex
import shutil

import pandas as pd
import pytest
from helpers import ROOT, command, few_of

FIRST = ["quick-start.md", "calculators.md", "indication.md", "from-workbooks.md"]
FURTHER = [
    "loss-runs.md",
    "overrides.md",
    "backtest.md",
    "year-by-year.md",
    "prospective.md",
    "risk-rating.md",
    "reports.md",
    "safekeeping.md",
    "monitoring.md",
]


@pytest.mark.parametrize("page", few_of(FIRST + FURTHER, *FIRST))
@pytest.mark.one_in(2)
def test_the_examples_run(page, tmp_path):
    shutil.copytree(ROOT / "docs/examples", tmp_path, dirs_exist_ok=True)
    blocks = re.findall(r"```(sh|python|sql)\n(.*?)```", (ROOT / "docs/guides" / page).read_text(), re.DOTALL)
    assert blocks
    for language, text in blocks:
        if language == "python":
            exec(text, {})
        elif language == "sql":
            queries = text.strip().split("\n\n")
            assert len(queries) == 10
            assert [query for query in queries if command("query", query, "--format", "csv").frame.empty] == []
        else:
            for line in text.splitlines():
                outcome = command(*shlex.split(line, comments=True)[1:])
                assert outcome.code == 0, outcome.err
    if page == "from-workbooks.md":
        rates = outcome.frame
        assert (len(rates), rates["class_code"].min(), rates["capped"].any()) == (24, 5, True)
        assert "\n0005," in outcome.out
    if page == "overrides.md":
        assert (
            command("query", "select loss_cost from latest.rates where final", "--format", "csv").out
            == "loss_cost\n4.0\n"
        )
    if page == "indication.md":
        [shown] = re.findall(r"```text\n(.*?)```", (ROOT / "docs/guides" / page).read_text(), re.DOTALL)
        assert shown in command("indicate", "--config", "overall/indication.toml", "--preview").out
        assert command("query", "from audit.findings where severity = 'warning'", "--format", "csv").frame.empty
    if page == "loss-runs.md":
        latest = pd.read_csv(tmp_path / "loss_runs/loss-run-2025.csv", skiprows=3)["Total Incurred"].iloc[-1]
        rated = command("query", "select sum(loaded_losses) from latest.levelled_experience", "--format", "csv")
        assert (f"${rated.frame.iloc[0, 0]:,.2f}", len(outcome.frame)) == (latest, 5)
        assert command("query", "from audit.findings where severity = 'warning'", "--format", "csv").frame.empty
