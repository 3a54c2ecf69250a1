"""Overrides, one at a time. Each change is a load, which `loads` lists and `unload` undoes."""

import math
from dataclasses import replace
from pathlib import Path

import pandas as pd

from ratewright.book.names import code_identity, plain_name
from ratewright.errors import InputError, listing, suggest
from ratewright.flows.inputs.override_history import KEY, standing_overrides
from ratewright.flows.inputs.review_round import beside_standing
from ratewright.flows.inputs.storing import store
from ratewright.intake.deliveries import Delivery
from ratewright.log import log
from ratewright.schemas import join
from ratewright.schemas.fields import ALL, TOTAL
from ratewright.schemas.frames import conform, content_hash
from ratewright.schemas.inputs import BOOK_KINDS
from ratewright.schemas.inputs.revision import Overrides
from ratewright.sql import Connection, frame_of
from ratewright.warehouse import inputs
from ratewright.warehouse.connection import DEFAULT_WAIT, open_warehouse


def set_override(
    class_code: str | int,
    pure_premium: float,
    reason: str,
    db: str | Path | None = None,
    *,
    part: str | None = None,
    state: str | None = None,
    final: bool | None = None,
    author: str | None = None,
    wait: float = DEFAULT_WAIT,
) -> pd.DataFrame:
    """Set one override, as `ratewright override set` does, and give its row of `list_overrides`. Without `part`, it is
    of the class's total."""
    if not (math.isfinite(pure_premium) and pure_premium >= 0):
        raise InputError(f"--pure-premium {pure_premium} must be a number of 0 or more, per 100 of payroll.")
    if not any(letter.isalnum() for letter in reason):
        raise InputError("An override needs a reason, in words. Give --reason.")
    with open_warehouse(db, wait).writing() as connection:
        where, name = _state(connection, state), plain_name(part or TOTAL)
        code, held = _known_class(connection, class_code), standing_overrides(connection)
        formula = _formula(connection, where, code, name)
        key = {"state": where, "class_code": code, "part": name}
        row = key | {
            "pure_premium": pure_premium,
            "reason": reason.strip(),
            "final": final,
            "formula_when_set": formula,
        }
        rows = beside_standing(pd.DataFrame([row]), held)
        _store(connection, rows, [where], f"override set {code}", author, pd.DataFrame([key]))
        own = held.loc[_is_class(held["class_code"], code) & (held["part"] == name) & (held["state"] != ALL), "state"]
        if where == ALL and len(own):
            log.warning("Class %s keeps its own override in %s. To replace that, name the state", code, listing(own))
        return join.inner(_listed(connection), pd.DataFrame([key]), KEY)


def clear_override(
    class_code: str | int,
    db: str | Path | None = None,
    *,
    part: str | None = None,
    state: str | None = None,
    author: str | None = None,
    wait: float = DEFAULT_WAIT,
) -> pd.DataFrame:
    """Clear a class's overrides, or that of one part, as `ratewright override clear` does, and give their rows."""
    with open_warehouse(db, wait).writing() as connection:
        held, code = standing_overrides(connection), str(class_code).strip()
        found = held[_is_class(held["class_code"], code)]
        found = found if part is None else found[found["part"] == plain_name(part)]
        found = found if state is None else found[found["state"].str.casefold() == state.strip().casefold()]
        if found.empty:
            raise InputError(f"Class {code} has no such override. `ratewright override list` shows them all.")
        if len(states := sorted(set(found["state"]))) > 1:
            raise InputError(f"Class {code} is overridden in the states {listing(states)}. Choose one with --state.")
        cleared = join.among(_listed(connection), found, KEY)
        _store(connection, held[held["state"].isin(states)].drop(found.index), states, f"override clear {code}", author)
        return cleared


def list_overrides(db: str | Path | None = None, *, wait: float = DEFAULT_WAIT) -> pd.DataFrame:
    """The overrides that stand, each with its author and its time, as `ratewright override list` prints them."""
    with open_warehouse(db, wait).reading() as connection:
        return _listed(connection)


def _listed(connection: Connection) -> pd.DataFrame:
    query = """
        select state, class_code, part, arg_max(author, load_id) as author, max(changed_at) as set_at
        from audit.override_history join audit.loads using (load_id)
        where action = 'set' and unloaded_at is null group by all"""
    history = frame_of(connection.sql(query)).astype(dict.fromkeys(KEY, "str"))
    return join.left(standing_overrides(connection), history, KEY)


def _store(
    connection: Connection,
    rows: pd.DataFrame,
    states: list[str],
    what: str,
    author: str | None,
    renewed: pd.DataFrame | None = None,
) -> None:
    rows, emptied = conform(Overrides, rows), pd.DataFrame({"state": states}, dtype="str")
    delivery = Delivery("overrides", rows, what, content_hash(rows), {}, [], [], emptied=emptied, author=author)
    store(connection, replace(delivery, renewed=renewed))


def _is_class(codes: "pd.Series[str]", code: str) -> "pd.Series[bool]":
    return code_identity(codes) == code_identity(pd.Series([code], dtype="str"))[0]


def _state(connection: Connection, state: str | None) -> str:
    states = inputs.names_in(connection, ["state"], BOOK_KINDS)
    if state is None and len(states) > 1:
        raise InputError(f"The book has the states {listing(states)}. Choose one with --state, or give --state {ALL}.")
    if state is None:
        return states[0] if states else ALL
    known = {name.casefold(): name for name in (ALL, *states)}
    if state.strip().casefold() not in known:
        raise InputError(f'The book has no state "{state}". {suggest(state, states)}')
    return known[state.strip().casefold()]


def _known_class(connection: Connection, class_code: str | int) -> str:
    """In the book's longest spelling."""
    known = [*inputs.names_in(connection, ["class_code"], BOOK_KINDS), *inputs.names_in(connection, ["merged_into"])]
    codes = pd.Series(known, dtype="str")
    alike = codes[_is_class(codes, str(class_code).strip())]
    if alike.empty:
        raise InputError(f'The book has no class "{class_code}". {suggest(str(class_code), known)}')
    return str(max(alike, key=len))


def _formula(connection: Connection, state: str, code: str, part: str) -> float:
    """That of the latest revision, or NaN where it has not one for this class in just one state."""
    query = "select state, class_code, part, formula from latest.pure_premiums where ? in (state, ?)"
    rows = frame_of(connection.sql(query, params=[state, ALL]))
    if len(rows) and part not in (TOTAL, *rows["part"]):
        raise InputError(f'The latest revision has no part "{part}". {suggest(part, rows["part"].unique())}')
    rows = rows[_is_class(rows["class_code"].astype("str"), code) & ((rows["part"] == part) | (part == TOTAL))]
    return float(rows["formula"].sum()) if rows["state"].nunique() == 1 else math.nan
