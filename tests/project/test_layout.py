"""The folders, and which may import which."""

import ast
import re
import tomllib

import pytest
from helpers import ROOT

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
