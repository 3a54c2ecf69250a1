"""What one request is looking at: a book, a job and a state, under the selections that are saved."""

import json
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import nullcontext, suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar
from urllib.parse import urlencode

import pandas as pd

from ratewright import flows
from ratewright.app.desk import Desk
from ratewright.app.settings_file import version_of
from ratewright.book.states import identity
from ratewright.errors import InputError
from ratewright.exhibits.report.stored import StoredRun
from ratewright.schemas.fields import ALL
from ratewright.schemas.frames import from_records
from ratewright.schemas.inputs import BOOK_KINDS
from ratewright.schemas.results import RESULTS
from ratewright.settings import Settings, read_settings
from ratewright.settings.base import Keys
from ratewright.settings.editing import Edits, edited, value_at
from ratewright.settings.model import values_of_state
from ratewright.settings.reading import values_in
from ratewright.warehouse import inputs

JOBS = {"revision": "Revise our own rates", "lcm": "Adopt a bureau's loss costs"}
# Every link carries these on.
_KEPT = ("book", "job", "state", "scope")
_FIRST_TABLE = {"revision": "experience_sources", "indication": "experience_sources", "lcm": "editions"}
_OF_STATES = {"revision": BOOK_KINDS, "indication": ["triangles"], "lcm": ["loss_costs"]}

T = TypeVar("T")


class _once(cached_property[T]):  # noqa: N801
    """Python 3.11 gives each cached property one lock for all instances. A request that held that lock while it waited
    for the desk would stop the request that has the desk, for good. A view is one thread's, and needs no lock."""

    def __init__(self, function: Callable[[Any], T]) -> None:
        super().__init__(function)
        vars(self)["lock"] = nullcontext()


class _Results(Mapping[str, pd.DataFrame]):
    """A preview's tables. As in a stored run, one that it does not have is empty."""

    def __init__(self, tables: Mapping[str, pd.DataFrame]) -> None:
        self._tables = tables

    def __getitem__(self, name: str) -> pd.DataFrame:
        rows = self._tables.get(name)
        return from_records(RESULTS[name], []) if rows is None else rows

    def __iter__(self) -> Iterator[str]:
        return iter(RESULTS)

    def __len__(self) -> int:
        return len(RESULTS)


@dataclass
class View:
    """`query` is that of its address. With a `trial`, it is under that text of the settings instead."""

    desk: Desk
    query: Mapping[str, str]
    trial: str | None = None

    def link(self, path: str, **more: object) -> str:
        query = {name: self.query.get(name) for name in _KEPT} | more
        return f"{path}?{urlencode({name: one for name, one in query.items() if one not in (None, '')})}".rstrip("?")

    @property
    def kept(self) -> dict[str, str]:
        return {name: self.query[name] for name in _KEPT if name in self.query}

    @_once
    def text(self) -> str:
        return self.desk.settings.read() if self.trial is None else self.trial

    @property
    def version(self) -> str:
        return version_of(self.text)

    @_once
    def values(self) -> dict[str, Any]:
        return values_in(self.text, self.desk.settings.path.name)

    @_once
    def settings(self) -> Settings:
        return read_settings(None, self.values)

    @property
    def is_sound(self) -> bool:
        """Whether the settings can be read."""
        with suppress(InputError):
            return bool(self.settings)
        return False

    @_once
    def _held(self) -> tuple[set[str], dict[str, list[str]]]:
        if not self.desk.warehouse.path.exists():
            return set(), {flow: [] for flow in _OF_STATES}
        with self.desk.reading() as connection:
            states = {flow: inputs.names_in(connection, ["state"], kinds) for flow, kinds in _OF_STATES.items()}
            return inputs.filled_kinds(connection), states

    @property
    def loaded(self) -> set[str]:
        return self._held[0]

    @_once
    def job(self) -> str:
        if self.query.get("job") in JOBS:
            return self.query["job"]
        has_pages = "loss_costs" in self.loaded and not value_at(self.values, ("bureau", "complement"))
        return "lcm" if has_pages and ("companies" in self.values or "underlying" not in self.loaded) else "revision"

    @property
    def flow(self) -> str:
        """With triangles and no classes, a revision goes only as far as the overall change."""
        is_overall = self.job == "revision" and "triangles" in self.loaded and self.loaded.isdisjoint(BOOK_KINDS)
        return "indication" if is_overall else self.job

    @property
    def missing(self) -> list[str]:
        """The inputs without which the job cannot be done."""
        has_listing = "experience" not in self.loaded and self.loaded & {"exposure", "claims"}
        of_classes = ["exposure", "claims"] if has_listing else ["experience"]
        needed = {"lcm": ["loss_costs"], "indication": ["premium"]}.get(self.flow, of_classes)
        return [kind for kind in needed if kind not in self.loaded]

    @property
    def states(self) -> list[str]:
        chosen = [*map(identity, self.settings.state)]
        return sorted(state for state in self._held[1][self.flow] if identity(state) in (chosen or [identity(state)]))

    @property
    def state(self) -> str:
        return self.query["state"] if self.query.get("state") in self.states else next(iter(self.states), ALL)

    @property
    def is_for_one_state(self) -> bool:
        """Whether a selection is this state's alone."""
        return len(self._held[1][self.flow]) > 1 and self.query.get("scope") != "all"

    @property
    def own_values(self) -> dict[str, Any]:
        """As they hold in this state."""
        return values_of_state(self.values, self.state)

    def selected(self, keys: Keys) -> Any:
        """It is None if the file does not have it."""
        return value_at(self.own_values, keys)

    def in_scope(self, edits: Edits) -> Edits:
        """For this state, or else for every state, in place of any state's own."""
        own = list(self.values.get("states", {}))
        if self.is_for_one_state:
            name = next((name for name in own if identity(name) == identity(self.state)), self.state)
            return {("states", name, *keys): value for keys, value in edits.items()}
        return {("states", name, *keys): None for name in own for keys in edits} | dict(edits)

    def parts_in_scope(self, table: str, basis: str = "") -> list[str]:
        """Those that a table of the preview has in the states that a selection is for."""
        rows = self.run[table] if self.is_for_one_state else self.run.tables[table]
        return list((rows[rows["basis"] == basis] if basis else rows)["part"].unique())

    def under(self, text: str) -> "View":
        other = replace(self, query={**self.query, "job": self.job}, trial=text)
        vars(other)["_held"] = self._held
        return other

    def with_edits(self, edits: Edits) -> "View":
        return self.under(edited(self.text, edits))

    def compute(self, tables: Collection[str], **more: Any) -> flows.RunResult:
        if self.missing:
            raise InputError("There are no figures yet. Load your files on the page Data.")
        _ = self.settings  # which refuses any name that is no setting
        return self.desk.preview(self.flow, self.values, tables, **more)

    @_once
    def result(self) -> flows.RunResult:
        return self.compute([_FIRST_TABLE[self.flow]])

    @_once
    def run(self) -> StoredRun:
        """The preview, as the exhibits take a stored run. Each table is computed when it is first asked for."""
        tables, none = _Results(self.result.tables), pd.DataFrame()
        years = tables["class_years"]["policy_year"]
        plan = json.dumps({"through": int(years.max()) if len(years) else 0})
        record = {"run_id": 0, "flow": self.flow, "settings": self.settings.model_dump_json(), "plan": plan}
        return StoredRun(record, [self.state], tables, none, none, none, none, none)
