"""The import paths of earlier releases, which keep working though their code has moved."""

import sys
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

_FLOWS = "ratewright.flows"

# Each released module of ratewright.flows that has moved or been split, and the modules that now hold its names.
ALIASES = {
    "adoption": [".inputs.adoption"],
    "auditing": [".stored_runs.auditing"],
    "book": [".stages.claims.book"],
    "choices": [".stages.input_checks", ".stages.credibility.choice"],
    "cluster": [".engine.dask_cluster"],
    "launch": [".engine.launch"],
    "loading": [".inputs.loading"],
    "orchestration": [".engine.prefect_flow"],
    "plan": [".engine.plan", ".stages.experience", ".stages.credibility.choice"],
    "pulling": [".engine.input_snapshots"],
    "rating.experience": [".rating.experience_rating"],
    "rating.schedule": [".rating.schedule_rating"],
    "reporting": [".stored_runs.reporting"],
    "review": [".inputs.data_review"],
    "runner": [".engine.runner"],
    "spreading": [".engine.parallel"],
    "stage": [".engine.stage"],
    "stages.backtest": [".stages.out_of_time.backtest"],
    "stages.chance": [".stages.credibility.chance"],
    "stages.claims": [".stages.claims", ".stages.claims.book", ".stages.claims.basis", ".stages.claims.losses"],
    "stages.complements": [".stages.complements", ".stages.credibility.premiums"],
    "stages.experience": [".stages.experience", ".stages.common_level.levelled"],
    "stages.grouping": ["..actuarial.grouping"],
    "stages.levels": [
        ".stages.common_level.development",
        ".stages.common_level.factors",
        ".stages.common_level.levelled",
    ],
    "stages.peters_test": [".stages.out_of_time.peters_test"],
    "stages.premiums": [".stages.credibility.premiums", ".stages.out_of_time.refits"],
    "stages.refits": [".stages.out_of_time.refits"],
    "stages.significance": [".stages.out_of_time.significance"],
    "stages.verdicts": [".stages.out_of_time.verdicts"],
    "starting": [".inputs.demo", ".inputs.templates"],
    "trail": [".engine.audit_trail"],
    "verification": [".stored_runs.verification"],
}


def install() -> None:
    """Call once the flows are imported."""
    sys.meta_path.append(_Finder())
    for old in ALIASES:
        package = import_module(f"{_FLOWS}.{old}".rpartition(".")[0])
        vars(package)["__getattr__"] = partial(_submodule, package.__name__)
        if f".{old}" in ALIASES[old]:  # it is still there, but some of its names are not
            _gather(import_module(f".{old}", _FLOWS), ALIASES[old])


def _homes(name: str) -> list[str]:
    return ALIASES.get(name.removeprefix(f"{_FLOWS}."), []) if name.startswith(f"{_FLOWS}.") else []


def _gather(module: ModuleType, homes: Sequence[str]) -> None:
    for home in homes:
        for name, member in list(vars(import_module(home, _FLOWS)).items()):
            if not name.startswith("_"):
                vars(module).setdefault(name, member)


def _submodule(package: str, name: str) -> ModuleType:
    """A program may have reached a module as an attribute of its package, without importing it."""
    if not _homes(f"{package}.{name}"):
        raise AttributeError(f"module {package!r} has no attribute {name!r}")
    return import_module(f"{package}.{name}")


class _Finder(MetaPathFinder, Loader):
    """A module that moved whole is the very same object under both of its paths."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if _homes(name) else None

    def exec_module(self, module: ModuleType) -> None:
        homes = _homes(module.__name__)
        if len(homes) == 1:
            sys.modules[module.__name__] = import_module(homes[0], _FLOWS)
        else:
            _gather(module, homes)
