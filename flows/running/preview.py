"""A run that publishes nothing, and goes only as far as what is asked of it."""

import threading
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

import pandas as pd

from ratewright.errors import Question
from ratewright.flows.engine.graph import in_order
from ratewright.flows.engine.parallel import Each, on_threads
from ratewright.flows.engine.stage import Value
from ratewright.flows.running.run import Run
from ratewright.flows.running.runner import Procedure, RunResult, current_inputs, do, outcome
from ratewright.settings import Settings
from ratewright.warehouse.connection import Warehouse


class _Tables(Mapping[str, pd.DataFrame]):
    """Each is computed when it is first asked for. What the caller does to one changes no other result."""

    def __init__(self, procedure: Procedure, run: Run) -> None:
        self._procedure, self._run, self._lock = procedure, run, threading.RLock()
        self._stages = in_order(procedure.stages)
        self._names = [n for one in self._stages if one.is_published for n in one.outputs if not isinstance(n, Value)]
        self._given: dict[str, pd.DataFrame] = {}

    def __getitem__(self, name: str) -> pd.DataFrame:
        with self._lock:
            if name in self._names and name not in self._run.tables:
                do(self._procedure, self._run, [name])
            return self._given.setdefault(name, self._run.results[name].copy(deep=False))

    def __iter__(self) -> Iterator[str]:
        with self._lock:
            do(self._procedure, self._run)
        return (name for name in self._names if name in self._run.results)

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def outcome(self, is_whole: bool) -> RunResult:
        """Of all the stages, or of those that need no request."""
        with self._lock:
            do(self._procedure, self._run, but=() if is_whole else self._procedure.on_request)
            run = self._run.fork(self._run.settings)
        run.trail.put_in_order([stage.name for stage in self._stages])
        return outcome(self._procedure, run)


class Preview(RunResult):
    """`tables` and the stages that are `on_request` are computed at first use. The `summary` and the `questions` need
    none of those stages, and the `findings` and what is unused need them all."""

    def __init__(self, procedure: Procedure, run: Run, first: Collection[str] = ()) -> None:
        """It computes the tables `first`, or else the summary."""
        tables = _Tables(procedure, run)
        vars(self).update(run_id=0, tables=tables, _tables=tables)
        if first and not run.settings.strict:
            do(procedure, run, first)
        else:
            vars(self)["_brief"] = tables.outcome(run.settings.strict)

    def __getattr__(self, name: str) -> Any:
        if name in ("summary", "findings"):
            return getattr(self._brief if name == "summary" else self._whole, name)
        raise AttributeError(name)

    @cached_property
    def _brief(self) -> RunResult:
        return self._tables.outcome(is_whole=False)  # type: ignore[no-any-return]

    @cached_property
    def _whole(self) -> RunResult:
        return self._tables.outcome(is_whole=True)  # type: ignore[no-any-return]

    @property
    def questions(self) -> Sequence[Question]:
        return self._brief.questions

    @property
    def unused_settings(self) -> Sequence[str]:
        return self._whole.unused_settings

    @property
    def unused_inputs(self) -> Sequence[str]:
        return self._whole.unused_inputs

    def __repr__(self) -> str:
        return "RunResult(run_id=0)"


def read_inputs(procedure: Procedure, warehouse: Warehouse, run: Run) -> None:
    """Not a byte of the warehouse changes."""

    def read() -> None:
        with warehouse.untouched() as connection:
            current_inputs(procedure, warehouse, connection, run)
            run.tables |= procedure.gather(connection, run.context)
        if run.workbench.answers:
            run.workbench.answers.is_kept = False

    run.is_recorded = False
    run.step("read_inputs", read)


def preview_of(procedure: Procedure, warehouse: Warehouse, settings: Settings, each: Each = on_threads) -> RunResult:
    """What the run would publish."""
    run = Run(settings, each=each)
    read_inputs(procedure, warehouse, run)
    procedure.settle(run)
    preview = Preview(procedure, run)
    run.each = on_threads  # a cluster is gone by the time that any more is asked for
    return preview
