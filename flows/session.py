"""Many tries on one reading of a warehouse. Each recomputes only the stages that its changes reach."""

import threading
import time
from collections.abc import Collection, Hashable, Iterable, Mapping
from pathlib import Path
from typing import Any, Self

import pandas as pd

from ratewright.book.align import book_states
from ratewright.book.names import code_identity, plain_name
from ratewright.errors import InputError, listing, suggest
from ratewright.flows.engine.memo import Memo
from ratewright.flows.engine.stage import Value
from ratewright.flows.indication import INDICATION
from ratewright.flows.inputs.review_round import beside_standing
from ratewright.flows.multipliers.start import LCM
from ratewright.flows.revision import REVISION
from ratewright.flows.running import claim_listing
from ratewright.flows.running.preview import Preview, read_inputs
from ratewright.flows.running.run import ALIGNED_BY, Run
from ratewright.flows.running.runner import RunResult
from ratewright.flows.stages.credibility.carried import USES
from ratewright.flows.stages.credibility.choice import refuse_unknown_methods
from ratewright.intake.places import Place
from ratewright.intake.values.typed import typed_rows
from ratewright.schemas.fields import ALL, TOTAL, columns, key_of
from ratewright.schemas.inputs import BOOK_KINDS
from ratewright.schemas.inputs.revision import Overrides
from ratewright.settings import Settings, read_settings
from ratewright.settings.reading import with_flags
from ratewright.warehouse.connection import DEFAULT_WAIT, open_warehouse

Trials = Mapping[Any, float | None] | Iterable[Mapping[str, Any]] | pd.DataFrame
_FLOWS = {procedure.name: procedure for procedure in (REVISION, INDICATION, LCM)}
# These shape the inputs as they are read, so a change in one reads them again.
_READ_BY = (*claim_listing.BY_STATE, "company", "accepted")
# A disk may keep times no finer than this, in seconds, so a file that is so new could change again unseen.
_TICK = 2


class Session:
    """Reads a warehouse's inputs once, and does not hold the file. `flow` is revision, indication or lcm. Keywords
    override the settings in `config`, and that file is read anew for each try."""

    def __init__(
        self,
        db: str | Path | None = None,
        *,
        config: str | Path | None = None,
        flow: str = "revision",
        wait: float = DEFAULT_WAIT,
        **settings: Any,
    ) -> None:
        if flow not in _FLOWS:
            raise InputError(f'A session has no flow "{flow}". {suggest(flow, _FLOWS)}')
        self._procedure, self._warehouse = _FLOWS[flow], open_warehouse(db, wait)
        self._config, self._flags, self._lock = config, settings, threading.RLock()
        self.close()
        self._read(read_settings(config, settings))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Forget all that was read and computed. The results that were given stay good."""
        self._memo = Memo()
        self._as_read: tuple[Hashable, Settings, Run] | None = None
        self._as_aligned: tuple[Hashable, Run] | None = None

    def what_if(self, *, overrides: Trials = (), tables: Collection[str] = (), **settings: Any) -> RunResult:
        """A preview, with these settings laid over the session's, and with trial `overrides` over those that stand.
        It computes the summary at once, or else only the `tables` that are named. The rest follows on request."""
        chosen = read_settings(self._config, with_flags(self._flags, settings))
        refuse_unknown_methods(chosen.method, chosen.against)
        wanted = [tables] if isinstance(tables, str) else list(tables)
        known = [name for stage in self._procedure.stages for name in stage.outputs if not isinstance(name, Value)]
        for name in (name for name in wanted if name not in known):
            raise InputError(f'A {self._procedure.name} has no table "{name}". {suggest(name, known)}')
        with self._lock:
            return Preview(self._procedure, self._aligned(chosen, _as_rows(overrides)), wanted)

    def _read(self, settings: Settings) -> Run:
        """A run that has its inputs, under these settings and what the claims themselves have shown."""
        self._warehouse.require()
        files = [path.stat() for path in (self._warehouse.path, Path(f"{self._warehouse.path}.wal")) if path.exists()]
        is_settled = all(abs(time.time() - file.st_mtime) > _TICK for file in files)
        key = (*((file.st_ino, file.st_size, file.st_mtime_ns) for file in files), settings.values_of(_READ_BY))
        if self._as_read is None or self._as_read[0] != key:
            self._as_read = self._as_aligned = None
            read_inputs(self._procedure, self._warehouse, run := Run(settings))
            run.memo = self._memo
            self._as_read = (key if is_settled else None, settings, run)
        _, given, run = self._as_read
        shown = {name: value for name, value in run.settings.claims if value != getattr(given.claims, name)}
        return run.fork(settings.model_copy(update={"claims": settings.claims.model_copy(update=shown)}))

    def _aligned(self, settings: Settings, trials: list[dict[Any, Any]]) -> Run:
        run = self._read(settings)
        key = (settings.values_of(ALIGNED_BY), *settings.states, repr(trials))
        if self._as_aligned and self._as_aligned[0] == key:
            return self._as_aligned[1].fork(run.settings)
        run.tables |= _with_trials(run.tables, trials) if trials else {}
        self._procedure.settle(run)
        run.tables = self._memo.as_before(run.tables)
        # `lcm` settles its settings too, and so does that each time.
        self._as_aligned = None if self._procedure is LCM else (key, run.fork(run.settings))
        return run


def _as_rows(trials: Trials) -> list[dict[Any, Any]]:
    if isinstance(trials, pd.DataFrame):
        return [{name: cell for name, cell in row.items() if pd.notna(cell)} for row in trials.to_dict("records")]
    if isinstance(trials, Mapping):
        return [{"class_code": code, "pure_premium": amount} for code, amount in trials.items()]
    return [dict(row) for row in trials]


def _with_trials(tables: Mapping[str, Any], trials: list[dict[Any, Any]]) -> dict[str, pd.DataFrame]:
    """The tables that change. A trial with no pure premium takes the class's override away."""
    names = [column.name for column in columns(Overrides)]
    for name in sorted({name for row in trials for name in row} - {*names}):
        raise InputError(f'An override has no column "{name}". {suggest(name, names)}')
    states = book_states({kind: tables[f"input.{kind}"] for kind in BOOK_KINDS})
    if len(states) > 1 and not all("state" in row for row in trials):
        raise InputError(f"The book has the states {listing(states)}. Give each override its `state`, or {ALL}.")
    usual = {"state": min(states, default=ALL), "part": TOTAL, "reason": "A trial"}
    rows = pd.DataFrame([usual | row for row in trials]).reindex(columns=names)
    rows = rows.assign(class_code=rows["class_code"].astype("str"), part=rows["part"].map(plain_name))

    def without(table: pd.DataFrame, some: pd.DataFrame) -> pd.DataFrame:
        is_met, codes = pd.Series(False, table.index), code_identity(table["class_code"].astype("str"))
        for state, code in zip(some["state"], code_identity(some["class_code"]), strict=True):
            is_met |= (codes == code) & (table["state"].isin([state, ALL]) | (state == ALL))
        return table[~is_met]

    is_set = rows["pure_premium"].notna()
    held = without(tables["input.overrides"], rows[~is_set])
    cells = rows[is_set].assign(final=rows["final"].map({True: "true", False: "false"}).astype("str"))
    new = typed_rows(
        Overrides, cells.astype({"pure_premium": float, "formula_when_set": float}), Place("overrides", "row")
    )
    every = pd.concat([beside_standing(new, held), held[~held["state"].isin(new["state"])]]) if len(new) else held
    changed = {"input.overrides": every.sort_values(key_of(Overrides), ignore_index=True)}
    return changed | ({USES: without(tables[USES], rows)} if USES in tables else {})
