"""A run in progress: its stages in their order, what they have written, and what they have used."""

import copy
import json
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import asdict
from functools import partial
from typing import Any

import pandas as pd

from ratewright.book.align import align, as_same_class, book_states
from ratewright.book.states import identity
from ratewright.book.years import in_years
from ratewright.errors import InputError, suggest
from ratewright.findings.definition import Finding
from ratewright.flows.engine.declared import covers
from ratewright.flows.engine.graph import in_order
from ratewright.flows.engine.memo import Memo
from ratewright.flows.engine.parallel import Each, on_threads
from ratewright.flows.engine.stage import Context, Stage, Tables, Value
from ratewright.flows.running import claim_listing, progress
from ratewright.flows.running.audit_trail import Trail
from ratewright.flows.running.bureau_complement import as_national
from ratewright.flows.running.companies import POOLED, of_company, pooled
from ratewright.flows.running.coverages import coverages_apart
from ratewright.flows.stages.plan import DECISIONS, Plan
from ratewright.machine import stopping
from ratewright.schemas.inputs import INPUTS, kinds_where
from ratewright.settings import Settings
from ratewright.warehouse import runs
from ratewright.warehouse.workbench import LISTING, Workbench

# Runs a named piece of work: directly, or as a Prefect task.
Executor = Callable[[str, Callable[[], None]], None]
# These concern the run as a whole, and no one stage.
_OF_THE_RUN = (
    "name",
    "strict",
    "accepted",
    "reasons",
    "experience.same_class",
    "experience.pool_coverages",
    "company",
    "bureau.complement",
)

# All that `align_inputs` depends on, besides which states have settings of their own.
ALIGNED_BY = ("company", "coverage", "experience", "claims", "chance.default_cv", "bureau.complement")


def directly(name: str, work: Callable[[], None]) -> None:
    work()


class Run:
    """`tables` has the inputs as input.<kind>, and all that the stages hand on. `results` are the tables to publish,
    and `plan` is the last that a stage made."""

    def __init__(self, settings: Settings, executor: Executor = directly, each: Each = on_threads) -> None:
        self.run_id, self.current, self.settings, self.plan = 0, "", settings, Plan()
        self.tables: dict[str, Any] = {LISTING: None}
        self.results: Tables = {}
        self.trail, self.workbench = Trail(), Workbench()
        self.is_recorded = True  # if not, its tables need no hashes or control totals
        self.kinds_used: set[str] = set()
        self._kinds_loaded: list[str] = []
        self._settings_used: set[str] = {*_OF_THE_RUN}
        # For each table that is not published, the inputs and the published tables that it was made from.
        self._behind: dict[str, list[str]] = {LISTING: ["input.claims"]}
        self._behind |= {f"company.{kind}": [f"input.{kind}"] for kind in POOLED}
        self._done: set[Stage] = set()
        self._executor, self.each = executor, each
        self.memo: Memo | None = None

    @property
    def context(self) -> Context:
        return Context(self.tables, self.settings, self.workbench, self.each, memo=self.memo)

    @property
    def unused_settings(self) -> list[str]:
        """Those that differ from their defaults."""
        return [name for name in self.settings.changed() if not covers(self._settings_used, name)]

    @property
    def unused_inputs(self) -> list[str]:
        return [kind for kind in self._kinds_loaded if kind not in self.kinds_used]

    def decisions(self) -> str:
        decided = {name: self.tables.get(name, name.default) for name in DECISIONS}
        unused = {"unused_settings": self.unused_settings, "unused_inputs": self.unused_inputs}
        return json.dumps(asdict(self.plan) | decided | unused)

    def align_inputs(self, is_by_book: bool = True) -> None:
        """Make the inputs, and the tables that were gathered beside them, agree with each other."""
        frames, settings = [name for name, rows in self.tables.items() if isinstance(rows, pd.DataFrame)], self.settings
        given = {name.removeprefix("input."): self.tables[name] for name in frames}
        self._kinds_loaded = [kind for kind in INPUTS if len(given[kind])]
        given |= of_company(given, settings.company)
        for kind in kinds_where(lambda kind: kind.is_dated):
            given[kind] = in_years(given[kind], kind, lambda state: settings.of_state(state).claims.months_to_start)
        aligned = align(as_same_class(given, settings.experience.same_class), is_by_book)
        self._refuse_unknown_states(aligned)
        self.tables |= {f"company.{kind}": aligned[kind] for kind in POOLED}
        aligned |= pooled(aligned)
        apart, told = coverages_apart(aligned, settings)
        complements = as_national(aligned, book_states(aligned), settings)
        aligned |= apart | complements
        self.kinds_used |= {"loss_costs"} if complements else set()
        self.report("read_inputs", told)
        self.tables |= {name: aligned[name.removeprefix("input.")] for name in frames}

    def _refuse_unknown_states(self, inputs: Tables) -> None:
        known = book_states(inputs, list(INPUTS)) if self.settings.states else []
        for state in (state for state in self.settings.states if identity(state) not in map(identity, known)):
            raise InputError(f'[states.{state}]: no input has the state "{state}". {suggest(state, known)}')

    def do(self, stages: Sequence[Stage], until: Collection[str] = ()) -> None:
        """All the stages, or only those that the tables `until` need. None is done twice."""
        wanted = [stage for stage in in_order(stages, until) if stage not in self._done]
        for place, stage in enumerate(wanted):
            self.tables = {name: name.default for name in stage.reads if isinstance(name, Value)} | self.tables
            if stage.only_if and self.tables[stage.only_if] is None:
                self.tables |= stage.nothing()
                self._behind |= {name: [] for name in stage.outputs}
            elif stage.is_idle(self.context):  # it needs no task, and nobody need hear of it
                self.current = stage.name
                self._apply(stage)
            else:
                progress.tell(stage.step, place / len(wanted))
                self._carry_out(stage.name, partial(self._apply, stage))
            self._done.add(stage)

    def step(self, name: str, work: Callable[[], None]) -> None:
        progress.tell(name)
        self._carry_out(name, work)

    def _carry_out(self, name: str, work: Callable[[], None]) -> None:
        stopping.check()
        self.current = name
        self._executor(name, work)

    def fork(self, settings: Settings) -> "Run":
        """Another run on the same inputs, as far as this one has got with them. It shares the workbench."""
        other = copy.copy(self)
        other.settings, other.trail = settings, self.trail.copy()
        for name in ("tables", "results", "kinds_used", "_settings_used", "_behind", "_done"):
            setattr(other, name, copy.copy(getattr(self, name)))
        return other

    def report(self, stage: str, findings: Iterable[Finding]) -> None:
        self.trail.add_findings(stage, findings, self.plan.states or self.settings.state)

    def _apply(self, stage: Stage) -> None:
        started_at = runs.now()
        written, done = stage.apply(self.context)
        self.tables |= written
        self.plan = next((one for one in written.values() if isinstance(one, Plan)), self.plan)
        self.report(stage.name, done.findings)

        behind = [source for name in stage.reads for source in self._behind.get(name, [name])]
        read = {name: self.tables[name] for name in behind if isinstance(self.tables[name], pd.DataFrame)}
        results = {name: rows for name, rows in written.items() if stage.is_published and not isinstance(name, Value)}
        self._behind |= {n: [*read] * isinstance(rows, pd.DataFrame) for n, rows in written.items() if n not in results}
        if written and not stage.is_idle(done):
            has_listing = LISTING in stage.reads and len(self.tables["input.claims"]) > 0
            self._settings_used |= {*stage.settings, *claim_listing.SETTINGS * has_listing}
            self.kinds_used |= {name.removeprefix("input.") for name in read if results and name.startswith("input.")}
        if self.is_recorded and results:
            self.trail.add_stage(stage.name, read, results, done.checks, started_at)
        self.accept(stage.name, results)

    def accept(self, stage: str, results: Tables) -> None:
        self.results |= results
