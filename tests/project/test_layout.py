"""The folders, and which may import which."""

import ast
import re
import tomllib

import pytest
from helpers import ROOT

from ratewright import findings, flows

# What each package may import of the project, besides itself.
_SHARED = {"book", "errors", "findings", "log", "machine", "settings", "schemas", "sql"}
ALLOWED = {
    "schemas": set(),
    "sql": set(),
    "ratewright/findings": set(),
    "ratewright/book": {"errors", "findings", "schemas"},
    "ratewright/actuarial": {"findings", "schemas"},
    "data": {"actuarial", "schemas"},
    "ratewright/settings": {"book", "errors", "findings", "machine"},
    "ratewright/machine": {"errors"},
    "ratewright/intake": {*_SHARED, "actuarial"},
    "ratewright/warehouse": _SHARED,
    "ratewright/exhibits": {*_SHARED, "actuarial", "data"},
    "flows": {*_SHARED, "actuarial", "data", "exhibits", "intake", "warehouse"},
    "flows/stages": {*_SHARED, "actuarial", "data", "exhibits", "flows", "warehouse"},
    "ratewright/app": {*_SHARED, "actuarial", "data", "exhibits", "flows", "intake", "warehouse"},
    "ratewright/cli": {*_SHARED, "actuarial", "app", "exhibits", "flows", "intake", "warehouse"},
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
    assert {name.split(".")[2] for name in imported} == {"engine"}


def test_a_step_has_one_name_everywhere():
    steps = re.findall(r"\d\. ([a-z_]+)[:,]", (ROOT / "flows/revision.py").read_text())
    assert len(steps) == 11
    assert {path.stem for path in (ROOT / "flows/stages").glob("[a-z]*")} == {*steps, "plan"}
    # The review writes no table.
    others = {"monitoring", "multipliers", "rating", "warehouse", "migrations"}
    assert {path.name for path in (ROOT / "sql").glob("[a-z]*")} == {*steps, *others}
    assert {*steps} - {path.stem for path in (ROOT / "schemas").iterdir()} == {"review"}
    for step in steps:
        assert (ROOT / f"tests/steps/test_{step}.py").exists()
        assert (ROOT / f"docs/methods/{step}.md").exists()


def test_no_two_files_of_sql_have_one_name():
    names = [path.name for path in (ROOT / "sql").rglob("*.sql")]
    assert len(names) == len(set(names)) > 50


def test_no_module_of_flows_hides_one_of_its_functions():
    assert not {path.stem for path in (ROOT / "flows").iterdir()} & set(flows.__all__)


def calls_of(*names):
    """Each call in the source of a function or a method with one of these names, with its place."""
    for path in (path for folder in ("flows", "ratewright", "data") for path in (ROOT / folder).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Call) and getattr(node.func, "attr", getattr(node.func, "id", "")) in names:
                yield f"{path.relative_to(ROOT).as_posix()}:{node.lineno}", node


def test_every_merge_names_its_keys_and_says_where_they_are_unique():
    merges = {place: {k.arg: ast.unparse(k.value) for k in call.keywords} for place, call in calls_of("merge")}
    keyed = {place: given for place, given in merges.items() if given.get("how") != "'cross'"}
    assert len(keyed) > 5
    assert [place for place, given in keyed.items() if "on" not in given] == []
    assert [place for place, given in keyed.items() if "validate" not in given] == []


def test_a_finding_comes_only_from_its_definition_and_every_definition_is_raised():
    assert {place.partition(":")[0] for place, _ in calls_of("Finding")} == {"ratewright/findings/definition.py"}
    source = "".join(path.read_text() for folder in ("flows", "ratewright") for path in (ROOT / folder).rglob("*.py"))
    defined = [name for named in findings.BY_TOPIC.values() for name in named]
    assert len(defined) == len(set(defined)) > 200
    assert set(defined) - set(re.findall(r"\bfindings\.(\w+)", source)) == set()


def test_every_finding_is_raised_with_the_terms_of_its_message():
    defined = {name: one for named in findings.BY_TOPIC.values() for name, one in named.items()}
    calls = [(place, call) for place, call in calls_of(*defined) if ast.unparse(call.func).startswith("findings.")]
    assert len(calls) > 200
    assert len(findings.CODES) <= 150
    for place, call in calls:
        one = defined[call.func.attr]
        assert {k.arg for k in call.keywords} == set(re.findall(r"{(\w+)", one.message + one.advice + one.answers)), (
            place
        )
