"""One class of a stored revision: its bridge from the current rate, and the arithmetic of its new one."""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from ratewright.book.names import code_identity
from ratewright.errors import InputError, suggest
from ratewright.exhibits.terminal.bridge import with_words
from ratewright.exhibits.terminal.explanation import EXPLAINED_FROM, explanation
from ratewright.flows.engine.stage import Tables
from ratewright.flows.stored_runs.later_tables import later_tables
from ratewright.settings import Settings, stored_settings
from ratewright.warehouse import runs
from ratewright.warehouse.connection import DEFAULT_WAIT, Warehouse, open_warehouse

_CODES = ["class_code", "rated_as"]


def _classes(
    class_code: str | int, warehouse: Warehouse, run: str | int | None, state: str | None
) -> Iterator[tuple[int, Tables, Settings, str, str, str]]:
    """In each state that has the class: the run, its tables, the state's settings, the state, the class's own code,
    and the code that it is rated as."""
    with warehouse.reading() as connection:
        wanted = None if run is None else runs.require_run(connection, run, "revision")["run_id"]
        newest = runs.newest_by_state(connection, "rates", wanted)
        if not newest:
            raise InputError("No revision has published rates. Make one with `ratewright run`.")
        if state is not None and state not in newest:
            raise InputError(f'No rates are published for the state "{state}". {suggest(state, newest)}')
        chosen = {one: run_id for one, run_id in newest.items() if state in (None, one)}
        records = {run_id: runs.require_run(connection, run_id) for run_id in chosen.values()}
        stored = {i: {name: runs.read_result(connection, i, name) for name in EXPLAINED_FROM} for i in records}
        stored = {i: stored[i] | later_tables(connection, records[i]) for i in records}

    identity = code_identity(pd.Series([str(class_code).strip()], dtype="str"))[0]
    known, is_found = set(), False
    for one, run_id in chosen.items():
        classes = stored[run_id]["rate_table"].dropna(subset="rate")
        classes = classes[classes["state"] == one]
        known |= set(classes["class_code"])
        for code, rated_as in classes.loc[code_identity(classes["class_code"]) == identity, _CODES].to_numpy():
            is_found = True
            yield (
                run_id,
                stored[run_id],
                stored_settings(records[run_id]["settings"]).of_state(one),
                one,
                code,
                rated_as,
            )
    if not is_found:
        raise InputError(f'The class "{class_code}" has no rate. {suggest(str(class_code), sorted(known))}')


def explain(
    class_code: str | int,
    db: str | Path | None = None,
    *,
    run: str | int | None = None,
    state: str | None = None,
    wait: float = DEFAULT_WAIT,
) -> pd.DataFrame:
    """The arithmetic of a class's rate in each state that has it, as `ratewright explain --arithmetic` prints it.
    Without `run`, each state's is from the run that `latest` shows. A merged class is explained by the one that it is
    rated as."""
    found = [
        explanation(tables, settings, one, rated_as).assign(run_id=run_id)
        for run_id, tables, settings, one, _, rated_as in _classes(class_code, open_warehouse(db, wait), run, state)
    ]
    return pd.concat(found, ignore_index=True)


def bridge(
    class_code: str | int,
    db: str | Path | None = None,
    *,
    run: str | int | None = None,
    state: str | None = None,
    wait: float = DEFAULT_WAIT,
) -> pd.DataFrame:
    """The class's rows of class_bridge, each with its `label` and its cause in `words`, as `ratewright explain` prints
    them. The other arguments are those of `explain`."""
    found = [
        with_words(tables, settings, one, [code]).assign(run_id=run_id)
        for run_id, tables, settings, one, code, _ in _classes(class_code, open_warehouse(db, wait), run, state)
    ]
    return pd.concat(found, ignore_index=True)
