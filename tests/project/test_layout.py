"""The folders, and which may import which."""

import ast
import re
import tomllib

import pytest
from helpers import ROOT

from ratewright import flows

# What each package may import of the project, besides itself.
_SHARED = {"errors", "machine", "settings", "schemas", "sql"}
ALLOWED = {
    "ratewright/actuarial": set(),
    "schemas": set(),
    "sql": set(),
    "data": {"actuarial"},
    "ratewright/settings": {"errors"},
    "ratewright/machine": {"errors"},
    "ratewright/intake": {*_SHARED, "actuarial"},
    "ratewright/warehouse": _SHARED,
    "ratewright/exhibits": {*_SHARED, "actuarial", "data"},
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
    told |= {f"{folder}/{inner}" for folder, _, holds in table for inner in re.findall(r"`([\w/]+)/`", holds)}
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


def test_the_engine_knows_no_ratemaking():
    paths = list((ROOT / "flows/engine").glob("*.py"))
    imported = set(re.findall(r"from (ratewright\.(?:flows|actuarial)\S*)", "".join(p.read_text() for p in paths)))
    assert {name for name in imported if not name.startswith("ratewright.flows.engine")} == {
        "ratewright.findings.definition"
    }


def test_a_step_has_one_name_everywhere():
    steps = re.findall(r"\d\. ([a-z_]+)[:,]", (ROOT / "flows/revision.py").read_text())
    assert len(steps) == 9
    assert {path.stem for path in (ROOT / "flows/stages").glob("[a-z]*")} == {
        *steps,
        "input_checks",
        "exposure_bases",
        "review",
    }
    assert {path.name for path in (ROOT / "sql").glob("[a-z]*")} == {*steps, "rating", "warehouse", "migrations"}
    for step in steps:
        assert (ROOT / f"tests/steps/test_{step}.py").exists()
        assert (ROOT / f"docs/methods/{step}.md").exists()


def test_no_two_files_of_sql_have_one_name():
    names = [path.name for path in (ROOT / "sql").rglob("*.sql")]
    assert len(names) == len(set(names)) > 50


def test_no_module_of_flows_hides_one_of_its_functions():
    assert not {path.stem for path in (ROOT / "flows").iterdir()} & set(flows.__all__)
