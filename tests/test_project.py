"""The docs and the layout stay true to the code."""

import ast
import re
import shlex
import shutil

import pytest
from helpers import ROOT, command

from ratewright.exhibits.reference import pages

# What each package may import of the project, besides itself.
_SHARED = {"errors", "settings", "rating_settings", "sections", "schemas", "sql"}
ALLOWED = {
    "ratewright/actuarial": set(),
    "schemas": set(),
    "sql": set(),
    "data": {"actuarial"},
    "ratewright/intake": _SHARED,
    "ratewright/warehouse": _SHARED,
    "ratewright/exhibits": {*_SHARED, "data"},
    "flows": {*_SHARED, "actuarial", "data", "exhibits", "intake", "warehouse"},
    "ratewright/cli": {*_SHARED, "actuarial", "exhibits", "flows", "intake", "warehouse"},
}


@pytest.mark.parametrize("folder", ALLOWED)
def test_imports_run_one_way(folder):
    paths = list((ROOT / folder).rglob("*.py"))
    assert paths
    for path in paths:
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("ratewright"):
                package = f"{node.module}.{node.names[0].name}".split(".")[1]
                assert package in {*ALLOWED[folder], folder.split("/")[-1]}, path


def test_the_generated_pages_are_current():
    for name, text in pages().items():
        assert (ROOT / "docs" / name).read_text() == text, "run `make docs`"


def test_every_finding_is_explained():
    sources = "".join(path.read_text() for folder in ("flows", "ratewright") for path in (ROOT / folder).rglob("*.py"))
    raised = set(re.findall(r'(?:Finding|warn|note)\(\s*"(\w+)"', sources))
    assert len(raised) > 20
    assert raised <= set(re.findall(r"`(\w+)`", (ROOT / "docs/findings.md").read_text()))


def test_links_between_pages_resolve():
    for page in (ROOT / "README.md", *(ROOT / "docs").glob("*.md")):
        for target in re.findall(r"\]\(([^)#:]+)(?:#[^)]*)?\)", page.read_text()):
            assert (page.parent / target).exists(), f"{page.name} links to {target}"


@pytest.mark.parametrize(
    "page",
    [
        "quick-start.md",
        "calculators.md",
        "backtest.md",
        "from-workbooks.md",
        "year-by-year.md",
        "prospective.md",
        "risk-rating.md",
        "reports.md",
    ],
)
def test_the_examples_run(page, tmp_path):
    shutil.copytree(ROOT / "docs/examples", tmp_path, dirs_exist_ok=True)
    blocks = re.findall(r"```(sh|python|sql)\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL)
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


def test_the_map_of_the_papers_names_real_code_and_tests():
    rows = [line.split("|")[3:5] for line in (ROOT / "docs/papers.md").read_text().splitlines() if line.count("|") > 4]
    sources = [path for folder in ("flows", "ratewright", "tests") for path in (ROOT / folder).rglob("*.py")]
    defined = set(re.findall(r"(?:def|class) (\w+)", "".join(path.read_text() for path in sources)))
    defined |= {path.name for path in (ROOT / "sql").glob("*.sql")}
    named = set(re.findall(r"`([\w.]+)`", "".join(cell for row in rows for cell in row)))
    assert len(named) > 80
    assert named <= defined
