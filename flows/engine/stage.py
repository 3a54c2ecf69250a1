"""A stage: a named step with declared input and output tables."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace

import pandas as pd
from pandera.errors import SchemaError

from ratewright.errors import CheckError
from ratewright.findings.definition import Finding
from ratewright.flows.engine.parallel import Each
from ratewright.flows.engine.plan import Plan
from ratewright.schemas.fields import Table, name_of
from ratewright.schemas.frames import conform
from ratewright.warehouse.workbench import Workbench

Tables = dict[str, pd.DataFrame]


@dataclass(frozen=True)
class Context:
    """What a stage works with: the tables that it declared, and no others. It adds to `findings`, and names in
    `checks` any of its own that it has passed."""

    tables: Tables
    plan: Plan
    workbench: Workbench
    each: Each
    findings: list[Finding] = field(default_factory=list)
    checks: list[str] = field(default_factory=list)

    def __getitem__(self, name: str) -> pd.DataFrame:
        return self.tables[name]

    def sql(self, name: str, extra: Tables | None = None, /, **parameters: object) -> pd.DataFrame:
        return self.workbench.run(name, self.tables | (extra or {}), **parameters)

    def through(self, stages: Iterable["Stage"]) -> Tables:
        """These tables, and those of stages that run within this one and are not published."""
        tables = dict(self.tables)
        for inner in stages:
            written, done = inner.apply(replace(self, tables=tables))
            tables |= written
            self.findings.extend(done.findings)
        return tables

    def warn(self, code: str, message: str, rows: pd.DataFrame | None = None, advice: str = "") -> None:
        self.findings.append(Finding(code, message, rows, advice=advice))

    def note(self, code: str, message: str, rows: pd.DataFrame | None = None) -> None:
        self.findings.append(Finding(code, message, rows, "note"))


Compute = Callable[[Context], pd.DataFrame | tuple[pd.DataFrame, ...]]


@dataclass(frozen=True)
class Stage:
    """`keeps` names the columns whose totals must be the same in the first table read and the first written."""

    name: str
    reads: Sequence[str]
    writes: Sequence[type[Table]]
    keeps: Sequence[str]
    compute: Compute

    def apply(self, given: Context) -> tuple[Tables, Context]:
        """The stage's validated output tables, and its own context, which has its findings and its checks."""
        tables = {name: given[name] for name in self.reads}
        context = Context(tables, given.plan, given.workbench, given.each)
        computed = self.compute(context)
        frames = computed if isinstance(computed, tuple) else (computed,)
        try:
            written = {name_of(m): conform(m, frame) for m, frame in zip(self.writes, frames, strict=True)}
        except SchemaError as error:
            raise CheckError(f"The stage {self.name} gave an invalid table: {str(error)[:400]}") from None
        for column in self.keeps:
            before, after = tables[self.reads[0]][column], next(iter(written.values()))[column]
            if not math.isclose(before.sum(), after.sum(), abs_tol=1e-9 * before.abs().sum()):
                raise CheckError(f"The stage {self.name} turned {column} of {before.sum()} into {after.sum()}.")
            context.checks.append(f"keeps total {column}")
        return written, context


def stage(*writes: type[Table], reads: Sequence[str], keeps: Sequence[str] = ()) -> Callable[[Compute], Stage]:
    """Make a function a stage of the same name."""
    return lambda compute: Stage(compute.__name__, reads, writes, keeps, compute)
