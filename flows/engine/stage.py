"""A stage: a named piece of work that declares the tables it reads, the tables it writes and the settings it uses."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Generic, Self, TypeVar, overload

import pandas as pd
from pandera.errors import SchemaError

from ratewright.errors import CheckError, InputError, UndeclaredError, listing
from ratewright.findings.definition import Finding
from ratewright.flows.engine.by_state import joined, narrowed, own_findings, states_in
from ratewright.flows.engine.declared import only, whole_of
from ratewright.flows.engine.memo import Memo, Result
from ratewright.flows.engine.parallel import Each
from ratewright.schemas.fields import Table, name_of
from ratewright.schemas.frames import canonical, conform, from_records
from ratewright.settings import Settings
from ratewright.warehouse.workbench import LISTING, Workbench

T = TypeVar("T")
Tables = dict[str, pd.DataFrame]


class Value(str, Generic[T]):
    """The name of something that a stage hands on and that is not published: a decision, or a working table. It is
    its `default` in a run where no stage writes it."""

    default: T

    def __new__(cls, name: str, default: Any = None) -> Self:
        value = super().__new__(cls, name)
        value.default = default
        return value


class States(Value[list[str]]):
    """A decision that names states. They may have no rows in any table that a stage reads."""


@dataclass(frozen=True)
class Context:
    """What a stage works with: the tables and the settings that it declared, and no others. It names in `checks` any
    checks of its own that it has passed."""

    tables: Mapping[str, Any]
    settings: Settings
    workbench: Workbench
    each: Each
    findings: list[Finding] = field(default_factory=list)
    checks: list[str] = field(default_factory=list)
    memo: Memo | None = None
    validates: bool = True

    @overload
    def __getitem__(self, name: Value[T]) -> T: ...  # type: ignore[overload-overlap]
    @overload
    def __getitem__(self, name: str) -> pd.DataFrame: ...
    def __getitem__(self, name: str) -> Any:
        if name not in self.tables:
            raise UndeclaredError(f"the table {name}")
        return self.tables[name]

    def having(self, tables: Mapping[Any, Any]) -> "Context":
        return replace(self, tables={**self.tables, **tables})

    def sql(self, name: str, extra: Tables | None = None, /, **parameters: object) -> pd.DataFrame:
        return self.workbench.run(name, {**self.tables, **(extra or {})}, **parameters)

    def rows(self, query: str, *parameters: object) -> pd.DataFrame:
        return self.workbench.rows(query, self.tables, list(parameters))

    def through(self, stages: Iterable["Stage"]) -> "Context":
        """With the tables of stages that run within this one. They are neither published nor validated."""
        context = replace(self, validates=False)
        for inner in stages:
            written, done = inner.apply(context)
            context = context.having(written)
            self.report(*done.findings)
        return context

    def report(self, *findings: Finding) -> None:
        self.findings.extend(findings)


Output = type[Table] | Value[Any]


@dataclass(frozen=True, eq=False)
class Stage:
    """One that writes nothing is a check. `settings` has names such as `trend.annual`, or whole sections.
    `inner_settings` are those of stages that it runs again within itself, and they do not count as used by it.

    `keeps` names the columns whose totals must be the same in the first table read and the first written. If the table
    `idle_without` is empty, so are the stage's own. If the value `only_if` is None, the stage is left out.

    Where its settings differ by state, it runs once for each group of states that agree, and sees only their rows. One
    that needs every state's names in `across` the settings by which its own work differs. The states are those of the
    value `per`, or else all that it reads."""

    name: str
    compute: Callable[[Context], Any]
    writes: Sequence[Output] = ()
    reads: Sequence[str] = ()
    settings: Sequence[str] = ()
    inner_settings: Sequence[str] = ()
    keeps: Sequence[str] = ()
    idle_without: str | None = None
    only_if: str | None = None
    is_published: bool = True
    across: Sequence[str] | None = None
    per: str | None = None

    @property
    def outputs(self) -> list[str]:
        return [one if isinstance(one, Value) else name_of(one) for one in self.writes]

    def nothing(self) -> dict[str, Any]:
        empty = [one.default if isinstance(one, Value) else from_records(one, []) for one in self.writes]
        return dict(zip(self.outputs, empty, strict=True))

    def is_idle(self, given: Context) -> bool:
        return self.idle_without is not None and given[self.idle_without].empty

    @property
    def step(self) -> str:
        """The folder or the module that it is in, among the stages or the flows."""
        function = getattr(self.compute, "func", self.compute)
        return str(function.__module__).removeprefix("ratewright.flows.").removeprefix("stages.").partition(".")[0]

    def apply(self, given: Context) -> tuple[dict[str, Any], Context]:
        """What the stage wrote, validated, and its own context, which has its findings and its checks."""
        tables = {name: given[name] for name in self.reads}
        if given.memo is None:
            return self._applied(given, tables)

        def work() -> Result:
            written, done = self._applied(given, tables)
            return Result(tables, written, done.findings, done.checks)

        chosen = whole_of(given.settings).values_of([*self.settings, *self.inner_settings])
        result = given.memo.recall(
            (self, chosen, given.validates, given.workbench.identity * (LISTING in tables)), tables, work
        )
        return result.written, replace(given, tables=tables, findings=[*result.findings], checks=[*result.checks])

    def _applied(self, given: Context, tables: Mapping[str, Any]) -> tuple[dict[str, Any], Context]:
        first, *others = groups = self._groups(tables, whole_of(given.settings))
        context = self._context(given, tables, first)
        if self.is_idle(context):
            return self.nothing(), context
        values = self._by_group(given, context, groups) if others else self._computed(context)
        try:
            shaped = conform if given.validates else canonical
            valid = [v if isinstance(m, Value) else shaped(m, v) for m, v in zip(self.writes, values, strict=True)]
        except SchemaError as error:
            raise CheckError(f"The stage {self.name} gave an invalid table: {str(error)[:400]}") from None
        for column in self.keeps:
            before, after = tables[self.reads[0]][column], valid[0][column]
            if not math.isclose(before.sum(), after.sum(), abs_tol=1e-9 * before.abs().sum()):
                raise CheckError(f"The stage {self.name} turned {column} of {before.sum()} into {after.sum()}.")
            context.checks.append(f"keeps total {column}")
        return dict(zip(self.outputs, valid, strict=True)), context

    def _context(self, given: Context, tables: Mapping[str, Any], states: Sequence[str]) -> Context:
        settings = only([*self.settings, *self.inner_settings], given.settings, next(iter(states), None))
        return Context(tables, settings, given.workbench, given.each, memo=given.memo, validates=given.validates)

    def _computed(self, context: Context) -> Sequence[Any]:
        if self.is_idle(context):
            return list(self.nothing().values())
        computed = self.compute(context)
        return computed if isinstance(computed, tuple) else () if not self.writes else (computed,)

    def _groups(self, tables: Mapping[str, Any], settings: Settings) -> list[list[str]]:
        names = self.settings if self.across is None else self.across
        if not settings.may_differ(names):
            return [[]]
        chosen = tables.get(self.per or self.only_if or "")
        named = {state for name in self.reads if isinstance(name, States) for state in tables[name] or ()}
        every = states_in([chosen]) if self.per else sorted(named.union(states_in(tables.values())))
        states = chosen if isinstance(chosen, list) else every
        return settings.alike(names, states) or [[]]

    def _by_group(self, given: Context, whole: Context, groups: list[list[str]]) -> list[Any]:
        every, pieces = {*states_in(whole.tables.values())}.union(*groups), []
        for states in groups:
            context = self._context(given, whole.tables, states)
            if self.across is None:
                tables = {name: narrowed(value, states, every) for name, value in whole.tables.items()}
                context = replace(context, tables=tables, workbench=given.workbench.of_states(states))
            try:
                pieces.append([narrowed(value, states, every) for value in self._computed(context)])
            except InputError as error:
                raise InputError(f"State {listing(states)}: {error}") from None
            whole.report(*own_findings(context.findings, states, whole.findings))
            whole.checks.extend(check for check in context.checks if check not in whole.checks)
        return [joined(name, own) for name, *own in zip(self.outputs, *pieces, strict=True)]


def stage(*writes: Output, **declared: Any) -> Callable[[Callable[[Context], Any]], Stage]:
    """Make a function a stage of the same name. The keywords are fields of `Stage`."""
    return lambda compute: Stage(compute.__name__, compute, writes, **declared)
