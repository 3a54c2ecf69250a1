"""What the flows of `rate` share: their states, the stored results that they build on, and each risk's premium."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from ratewright.errors import InputError, listing, suggest
from ratewright.flows.engine.stage import Context, Stage, stage
from ratewright.flows.running.runner import Run
from ratewright.schemas.fields import key_of
from ratewright.schemas.frames import from_records
from ratewright.schemas.inputs import INPUTS
from ratewright.schemas.rating.risks import ClassRates, RiskPremiums
from ratewright.schemas.results import RESULTS
from ratewright.sql import Connection
from ratewright.warehouse import runs

# These must come from the same run as another table, which is gathered before them.
_GOES_WITH = {"class_list": "rates", "experience_constants": "experience_modifications"}


def choose_states(run: Run, rows: pd.DataFrame, *needed: str) -> None:
    """The states that have `rows`, once each kind of input that is `needed` is seen to be there."""
    for kind in needed:
        if run.tables[f"input.{kind}"].empty:
            raise InputError(f"input.{kind} is empty. Fill it with `ratewright load {kind} FILE`.")
    known, asked = sorted(rows["state"].unique()), sorted(set(run.plan.settings.state))
    for state in asked:
        if state not in known:
            raise InputError(f'There is nothing to rate in the state "{state}". {suggest(state, known)}')
    run.plan = replace(run.plan, states=asked or known)


def chosen(context: Context, name: str) -> pd.DataFrame:
    """A table's rows in the run's states."""
    return context[name][context[name]["state"].isin(context.plan.states)]


def refuse(rows: pd.DataFrame, kind: str, named_by: Sequence[str], cause: str, cure: str) -> None:
    if len(rows):
        names = (" ".join(f"{name} {row[name]}" for name in named_by) for row in rows.to_dict("records"))
        raise InputError(f"input.{kind}: {cause} ({listing(dict.fromkeys(names), 5)}). {cure}.")


def gather_stored(names: Sequence[str], connection: Connection, run: Run) -> None:
    """Each of these result tables as stored_<name>, from the runs that `latest` shows. The plan records which those
    were, and a plan that has such a record is followed."""
    sources = dict(run.plan.sources)
    for name in names:
        if name not in sources:
            sources[name] = sources[_GOES_WITH[name]] if name in _GOES_WITH else runs.newest_by_state(connection, name)
        tables = [from_records(RESULTS[name], []).assign(source_run_id=0)]
        for run_id in sorted(set(sources[name].values())):
            rows = runs.read_result(connection, run_id, name)
            tables.append(rows[rows["state"].map(sources[name]) == run_id].assign(source_run_id=run_id))
        run.tables[f"stored_{name}"] = pd.concat(tables, ignore_index=True)
    run.plan = replace(run.plan, sources=sources)


def follow_mergers(run: Run) -> None:
    """Put risks, causes, exposure and claims in the classes that the revision rated them as."""
    merged = run.tables["stored_class_list"].query("rated_as != class_code")[["state", "class_code", "rated_as"]]
    if merged.empty:
        return
    tables = {}
    for kind in ("risks", "causes", "exposure", "claims"):
        rows = run.tables[f"input.{kind}"].merge(merged, how="left")
        tables[kind] = rows.assign(class_code=rows["rated_as"].fillna(rows["class_code"])).drop(columns="rated_as")
    plants = tables["risks"].assign(susceptibility=lambda rows: rows["susceptibility"].fillna(1) * rows["employees"])
    plants = plants.groupby(key_of(INPUTS["risks"]), as_index=False).sum()
    tables["risks"] = plants.assign(susceptibility=plants["susceptibility"] / plants["employees"])
    for kind, how in (
        ("causes", {"losses": "sum", "ratable": "any", "catastrophe": "any"}),
        ("exposure", {"payroll": "sum"}),
    ):
        tables[kind] = tables[kind].groupby(key_of(INPUTS[kind]), as_index=False, dropna=False).agg(how)
    run.tables |= {f"input.{kind}": rows for kind, rows in tables.items()}


@stage(ClassRates, reads=["stored_rates", "stored_class_list"])
def class_rates(context: Context) -> pd.DataFrame:
    if context["stored_rates"].empty:
        raise InputError("No revision has published class rates. Make them with `ratewright run`.")
    return context.sql("class_rates")


def refuse_unrated(context: Context, rows: pd.DataFrame, kind: str) -> None:
    unrated = rows.merge(context["class_rates"][["state", "class_code"]], how="left_anti")
    cure = "Correct the code or the state, or load the class's experience and run the revision again"
    refuse(unrated, kind, ["state", "class_code", "risk_id"], "a class has no rate", cure)


def risk_premiums(scheduled: str, modified: str) -> Stage:
    """The stage that multiplies the factors in the tables of these two names."""

    def compute(context: Context) -> pd.DataFrame:
        factors = {"scheduled": context[scheduled], "modified": context[modified]}
        return context.sql("risk_premiums", factors, states=context.plan.states)

    reads = ["input.risks", "input.exposure", "class_rates", scheduled, modified]
    return Stage("risk_premiums", reads, [RiskPremiums], (), compute)
