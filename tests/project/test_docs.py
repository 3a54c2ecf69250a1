"""The docs stay true to the code."""

import re

import pytest
from helpers import ROOT, by_class

from ratewright.actuarial.credibility.methods import METHODS
from ratewright.exhibits.reference import pages
from ratewright.flows.running.run import Run
from ratewright.settings import Settings


@pytest.mark.slow
def test_the_guide_to_extending_works(desk, monkeypatch):
    made = {"__name__": __name__}
    for text in re.findall(r"```python\n(.*?)```", (ROOT / "docs/development/extending.md").read_text(), re.DOTALL):
        exec(text, made)
    monkeypatch.setitem(METHODS, "half", made["HALF"])
    rows = [f"{code},{year},1000,{losses}" for code, losses in (("A", 10), ("B", 30)) for year in (2021, 2022, 2023)]
    desk.load("experience", "\n".join(["class_code,policy_year,payroll,losses", *rows]))
    result = desk.revise(method="half")
    assert by_class(result) == pytest.approx({"A": (1 + 2) / 2, "B": (3 + 2) / 2})
    assert "half" in desk.backtest(methods=["half", "flat"]).summary
    assert "under half" in desk.command("explain", "A", "--arithmetic", "--run", result.run_id).out
    assert desk.command("report", result.run_id, "--out", "half.html", "--out", "half.xlsx").code == 0

    run = Run(Settings())
    run.tables = dict(result.tables)
    run.do([made["part_totals"]])
    assert run.tables["part_totals"][["payroll", "losses"]].to_numpy().tolist() == [[6000, 120]]


def test_the_generated_pages_are_current():
    for name, text in pages().items():
        assert (ROOT / "docs/reference" / name).read_text() == text, "run `make docs`"


def test_links_between_pages_resolve():
    for page in (*ROOT.glob("*.md"), *(ROOT / "docs").rglob("*.md")):
        for target in re.findall(r"\]\(([^)#:]+)(?:#[^)]*)?\)", page.read_text()):
            assert (page.parent / target).exists(), f"{page.name} links to {target}"


def test_the_map_of_the_papers_names_real_code_and_tests():
    rows = [
        line.split("|")[3:5]
        for line in (ROOT / "docs/methods/papers.md").read_text().splitlines()
        if line.count("|") > 4
    ]
    sources = [path for folder in ("flows", "ratewright", "tests") for path in (ROOT / folder).rglob("*.py")]
    defined = set(re.findall(r"(?:def|class) (\w+)", "".join(path.read_text() for path in sources)))
    defined |= {path.name for path in (ROOT / "sql").rglob("*.sql")}
    named = set(re.findall(r"`([\w.]+)`", "".join(cell for row in rows for cell in row)))
    assert len(named) > 80
    assert named <= defined


def test_the_readme_lists_every_page():
    listed = (ROOT / "README.md").read_text() + (ROOT / "docs/methods/README.md").read_text()
    assert [page.name for page in (ROOT / "docs").rglob("*.md") if f"{page.name})" not in listed] == []
