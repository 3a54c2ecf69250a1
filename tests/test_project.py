"""The docs and the layout stay true to the code."""

import ast
import re
import shlex
import shutil
import tomllib

import pytest
import typer
from helpers import ROOT, by_class, command

from ratewright.actuarial.methods import METHODS
from ratewright.cli.main import app
from ratewright.exhibits.reference import pages
from ratewright.flows.engine.runner import Run
from ratewright.settings import Settings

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


def test_the_layout_is_that_of_the_architecture_page():
    table = re.findall(
        r"^\| `([\w/]+)/` \|(.*)\|(.*)\|$", (ROOT / "docs/development/architecture.md").read_text(), re.MULTILINE
    )
    told = {folder for folder, *_ in table}
    told |= {f"{folder}/{inner}" for folder, _, holds in table for inner in re.findall(r"`(\w+)/`", holds)}
    assert [folder for folder in told if not (ROOT / folder).is_dir()] == []

    packaging = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]
    places = {name.strip(" `"): folder for folder, name, _ in table if name.strip()}
    assert places | {"ratewright": "ratewright"} == packaging["package-dir"]
    found = {path.parent for top in packaging["package-dir"].values() for path in (ROOT / top).rglob("*.py")}
    folders = {folder.relative_to(ROOT).as_posix() for folder in found}
    assert folders - told == {"ratewright"}
    installed = {".".join(["ratewright", *folder.removeprefix("ratewright").split("/")]) for folder in folders}
    assert {name.replace("..", ".").rstrip(".") for name in installed} == set(packaging["packages"])
    assert {folder for folder in folders if not folder.startswith(tuple(ALLOWED))} == {"ratewright"}


def commands(group, path=()):
    for name, member in group.commands.items():
        yield from commands(member, (*path, name)) if hasattr(member, "commands") else [((*path, name), member)]


def test_every_command_has_an_example_that_parses():
    every = dict(commands(typer.main.get_command(app)))
    assert len(every) > 25
    for path, member in every.items():
        shown = " ".join(command(*path, "--help").out.split())
        example = shlex.split(re.search(r"Example: ratewright (.*?) (?:Arguments|Options):", shown)[1])
        assert tuple(example[: len(path)]) == path
        member.make_context(path[-1], example[len(path) :])


def test_the_help_names_every_method():
    shown = " ".join(command("run", "--help").out.split()).replace("- ", "-")
    assert re.split(", | or ", re.search(r"Options:.*--method \S+ (.*?)\. Default", shown)[1]) == list(METHODS)


def test_the_command_to_try_next_works_as_printed():
    command("load", "experience", ROOT / "docs/examples/years/experience-to-2023.csv", "--db", "my book.duckdb")
    hint = command("run", "--direct", "--db", "my book.duckdb").out.rpartition("Try next")[2]
    assert "loss_cost" in command(*shlex.split(hint)[1:]).out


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
    assert "under half" in desk.command("explain", "A", "--run", result.run_id).out
    assert desk.command("report", result.run_id, "--out", "half.html", "--out", "half.xlsx").code == 0

    run = Run(Settings())
    run.tables = dict(result.tables)
    run.do(made["part_totals"])
    assert run.tables["part_totals"][["payroll", "losses"]].to_numpy().tolist() == [[6000, 120]]


def test_the_generated_pages_are_current():
    for name, text in pages().items():
        assert (ROOT / "docs" / name).read_text() == text, "run `make docs`"


def test_every_finding_is_explained():
    sources = "".join(path.read_text() for folder in ("flows", "ratewright") for path in (ROOT / folder).rglob("*.py"))
    raised = set(re.findall(r'(?:Finding|warn|note)\(\s*"(\w+)"', sources))
    assert len(raised) > 20
    assert raised <= set(re.findall(r"`(\w+)`", (ROOT / "docs/reference/findings.md").read_text()))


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
