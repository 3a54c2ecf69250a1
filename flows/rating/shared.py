"""What the flows of `rate` share: their states, the stored results that they build on, and each risk's premium."""

from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd

from ratewright.errors import InputError, listing, suggest
from ratewright.flows.engine.stage import Context, Stage, Tables, Value, stage
from ratewright.flows.stages.plan import PLAN, SOURCES, Plan
from ratewright.schemas import join, keys
from ratewright.schemas.fields import key_of
from ratewright.schemas.frames import from_records
from ratewright.schemas.inputs import INPUTS
from ratewright.schemas.rating.risks import ClassRates, RiskPremiums
from ratewright.schemas.results import RESULTS
from ratewright.sql import Connection
from ratewright.warehouse import runs

# These must come from the same run as another table, which is gathered before them.
_GOES_WITH = {"class_list": "rates", "experience_constants": "experience_modifications"}


def choose_states(context: Context, rows: pd.DataFrame, *needed: str) -> Plan:
    """The states that have `rows`, once each kind of input that is `needed` is seen to be there."""
    for kind in needed:
        if context[f"input.{kind}"].empty:
            raise InputError(f"input.{kind} is empty. Fill it with `ratewright load {kind} FILE`.")
    known, asked = sorted(rows["state"].unique()), sorted(set(context.settings.state))
    for state in asked:
        if state not in known:
            raise InputError(f'There is nothing to rate in the state "{state}". {suggest(state, known)}')
    return Plan(asked or known)


def plan_on(kind: str, *needed: str) -> Stage:
    """The stage that chooses the states with this kind of input."""
    reads = [f"input.{one}" for one in needed]
    return Stage(
        "plan", lambda context: choose_states(context, context[f"input.{kind}"], *needed), [PLAN], reads, ["state"]
    )


def chosen(context: Context, name: str) -> pd.DataFrame:
    """A table's rows in the run's states."""
    return context[name][context[name]["state"].isin(context[PLAN].states)]


def refuse(rows: pd.DataFrame, kind: str, named_by: Sequence[str], cause: str, cure: str) -> None:
    if len(rows):
        names = (" ".join(f"{name} {row[name]}" for name in named_by) for row in rows.to_dict("records"))
        raise InputError(f"input.{kind}: {cause} ({listing(dict.fromkeys(names), 5)}). {cure}.")


def gather_stored(names: Sequence[str], connection: Connection, context: Context) -> dict[str, Any]:
    """Each of these result tables as stored_<name>, from the runs that `latest` shows. SOURCES records which those
    were. A recomputation is given that record, and follows it."""
    sources, stored = dict(context.tables.get(SOURCES, {})), {}
    for name in names:
        if name not in sources:
            sources[name] = sources[_GOES_WITH[name]] if name in _GOES_WITH else runs.newest_by_state(connection, name)
        tables = [from_records(RESULTS[name], []).assign(source_run_id=0)]
        for run_id in sorted(set(sources[name].values())):
            rows = runs.read_result(connection, run_id, name)
            tables.append(rows[rows["state"].map(sources[name]) == run_id].assign(source_run_id=run_id))
        stored[f"stored_{name}"] = pd.concat(tables, ignore_index=True)
    return {**stored, SOURCES: sources}


def _merging(kind: str, add_up: Callable[[pd.DataFrame, list[str]], pd.DataFrame]) -> Stage:
    """The stage that writes merged_<kind>: the input, in the classes that the revision rated it as."""

    def compute(context: Context) -> pd.DataFrame:
        rows, key = context[f"input.{kind}"], keys.CLASS
        merged = context["stored_class_list"].query("rated_as != class_code")[[*key, "rated_as"]]
        if merged.empty:
            return rows
        rows = join.left(rows, merged, key)
        return add_up(rows.assign(class_code=rows.pop("rated_as").fillna(rows["class_code"])), key_of(INPUTS[kind]))

    return Stage(f"merged_{kind}", compute, [Value(f"merged_{kind}")], [f"input.{kind}", "stored_class_list"])


def _plants(rows: pd.DataFrame, key: list[str]) -> pd.DataFrame:
    plants = rows.assign(susceptibility=rows["susceptibility"].fillna(1) * rows["employees"])
    plants = plants.groupby(key, as_index=False).sum()
    return plants.assign(susceptibility=plants["susceptibility"] / plants["employees"])


def _summed(**how: str) -> Callable[[pd.DataFrame, list[str]], pd.DataFrame]:
    return lambda rows, key: rows.groupby(key, as_index=False, dropna=False).agg(how)


MERGERS = (
    _merging("risks", _plants),
    _merging("causes", _summed(losses="sum", ratable="any", catastrophe="any")),
    _merging("exposure", _summed(payroll="sum")),
    _merging("claims", lambda rows, key: rows),
)


def on_claims(context: Context, name: str, extra: Tables | None = None, **parameters: object) -> pd.DataFrame:
    """The rows of SQL that reads the listing, with each claim in the class that it was rated as."""
    return context.sql(name, {"input.claims": context["merged_claims"], **(extra or {})}, **parameters)


@stage(ClassRates, reads=["stored_rates", "stored_class_list"])
def class_rates(context: Context) -> pd.DataFrame:
    if context["stored_rates"].empty:
        raise InputError("No revision has published class rates. Make them with `ratewright run`.")
    return context.sql("class_rates")


def refuse_unrated(context: Context, rows: pd.DataFrame, kind: str) -> None:
    unrated = join.without(rows, context["class_rates"], keys.CLASS)
    cure = "Correct the code or the state, or load the class's experience and run the revision again"
    refuse(unrated, kind, ["state", "class_code", "risk_id"], "a class has no rate", cure)


def risk_premiums(scheduled: str, modified: str) -> Stage:
    """The stage that multiplies the factors in the tables of these two names."""

    def compute(context: Context) -> pd.DataFrame:
        factors = {"scheduled": context[scheduled], "modified": context[modified]}
        return context.sql("risk_premiums", factors, states=context[PLAN].states)

    reads = ["merged_risks", "merged_exposure", "class_rates", scheduled, modified, PLAN]
    return Stage("risk_premiums", compute, [RiskPremiums], reads)
