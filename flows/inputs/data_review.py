"""The data review after a load: control totals, and what looks wrong in the inputs as they now stand."""

import re
from collections.abc import Iterator

import pandas as pd

from ratewright import findings
from ratewright.book.align import for_each_state
from ratewright.book.factor_roles import CONVERSION, role_of
from ratewright.book.injuries import treatment
from ratewright.book.look_alikes import look_alikes
from ratewright.book.names import code_identity
from ratewright.book.parts import by_part
from ratewright.errors import listing
from ratewright.findings.definition import Finding
from ratewright.flows.inputs.review_round import doubt_review
from ratewright.flows.stages.impact.doubts import odd_factors
from ratewright.flows.stages.review.factors import out_of_range
from ratewright.flows.stages.review.units import unbelievable_years
from ratewright.intake.deliveries import Delivery
from ratewright.intake.forms import flag_name, ignoring, typed
from ratewright.intake.values.typed import identities
from ratewright.machine.shell import shell_word
from ratewright.schemas import join, keys
from ratewright.schemas.fields import ALL
from ratewright.schemas.inputs import BOOK_KINDS, WITH_CLASSES, part_column, parts_in, traits
from ratewright.schemas.inputs.multipliers import LINES
from ratewright.settings.losses import INJURY_TYPES
from ratewright.sql import Connection, define_macros, frame_of, quoted, statement
from ratewright.warehouse.inputs import filled_kinds, names_in, pull, rows_of_slices

_LIKE_A_FACTOR = re.compile(r"(?i)(?<![a-z])[ex]?mod(?![a-z])|modif|sched|credit|debit|irpm")
_BEARS_ON_PRICE = re.compile(
    r"(?i)status|cancel|coverage|year|\bterm\b|person|capita|head ?count|hours|effective|expir|inception"
)
_NO_EXPENSE = re.compile(r"(?i)total|%|ratio|note|comment|source|remark|losses")
_USUAL_CHANGE, _USUAL_EXPENSES = 0.5, (0.005, 0.9)
_OF_THE_FILE = (
    findings.large_change.code,
    findings.factor_not_loaded.code,
    findings.hidden_by_state.code,
    findings.odd_expenses.code,
)
_OF_THE_BOOK = {
    "payroll_jump": findings.payroll_jump,
    "total_payroll_moved": findings.total_payroll_moved,
    "missing_year": findings.year_not_loaded,
    "claims_without_exposure": findings.exposure_not_loaded,
    "claims_without_payroll": findings.claims_without_payroll,
}


def review(connection: Connection, delivery: Delivery) -> Iterator[Finding]:
    """What the other inputs or a setting may yet answer is a warning here, and is left for a run to ask."""
    for finding in _reviews(connection, delivery):
        yield finding.asked_if(finding.code in _OF_THE_FILE)


def _reviews(connection: Connection, delivery: Delivery) -> Iterator[Finding]:
    """Those that the kind's model names, and those of its states and its codes."""
    for name in traits(delivery.kind).reviews:
        yield from _REVIEWS[name](connection, delivery)
    if not traits(delivery.kind).own_state:
        yield from _hidden_by_state(connection, delivery)
    if "class_code" in delivery.rows:
        codes = {
            kind: names_in(connection, ["class_code"], [kind]) for kind in filled_kinds(connection) & set(WITH_CLASSES)
        }
        kinds = codes.keys() if traits(delivery.kind).is_book else {delivery.kind, *BOOK_KINDS}
        yield from look_alikes({kind: codes.get(kind, ()) for kind in sorted(kinds)})


def _hidden_by_state(connection: Connection, delivery: Delivery) -> Iterator[Finding]:
    """Rows for ALL that a state's earlier ones keep out of use. A file that has both kinds of row means it so."""
    given = set(delivery.rows["state"])
    others = sorted(set(names_in(connection, ["state"], [delivery.kind])) - given) if ALL in given else []
    if not others:
        return
    held = pull(connection, delivery.kind)
    general = join.inner(held[held["state"] == ALL], delivery.slices, list(delivery.slices.columns))
    rows = pd.concat([general.assign(is_general=True), held[held["state"].isin(others)].assign(is_general=False)])
    served = for_each_state(identities(rows), others, delivery.kind).groupby("state")["is_general"].sum()
    if states := listing(served.index[served < len(general)]):
        is_alone = len({*others, *names_in(connection, ["state"], BOOK_KINDS)}) == 1
        yield findings.hidden_by_state(states=states, state=shell_word(others[0])).asked_if(is_alone)


def _book(connection: Connection, delivery: Delivery) -> Iterator[Finding]:
    define_macros(connection)
    found = frame_of(connection.sql(statement("data_review")))
    between_kinds = found["code"].str.contains("claims")
    for (code, kind), places in found[(found["kind"] == delivery.kind) | between_kinds].groupby(["code", "kind"]):
        yield _OF_THE_BOOK[str(code)](places.dropna(axis="columns"), kind=kind)


def _classes_where(connection: Connection, delivery: Delivery, of_losses: str) -> pd.DataFrame:
    """The classes and years just loaded in which a column of losses, written as {}, meets this condition."""
    names = [*traits(delivery.kind).losses, *(part_column(part, "losses") for part in parts_in(delivery.rows))]
    condition = " or ".join(f"({of_losses.format(quoted(name))})" for name in names)
    loaded = rows_of_slices(connection, delivery.kind, delivery.slices)
    return frame_of(connection.sql(f"select distinct state, class_code, policy_year from {loaded} where {condition}"))


def _negative_losses(connection: Connection, delivery: Delivery) -> Iterator[Finding]:
    yield findings.negative_losses(_classes_where(connection, delivery, "{} < 0"))


def _losses_without_payroll(connection: Connection, delivery: Delivery) -> Iterator[Finding]:
    yield findings.losses_without_payroll(
        _classes_where(connection, delivery, "payroll = 0 and {} <> 0"), kind=delivery.kind
    )


def _injury_types(connection: Connection, delivery: Delivery) -> Iterator[Finding]:
    loaded = rows_of_slices(connection, delivery.kind, delivery.slices)
    types = frame_of(
        connection.sql(
            f"select distinct state, injury_type::varchar as injury_type from {loaded} "
            "where injury_type is not null and indemnity::double <> 0"
        )
    )
    unknown = sorted(name for name in types["injury_type"].unique() if not treatment(name, INJURY_TYPES))
    yield findings.unknown_injury_type(types.loc[types["injury_type"].isin(unknown), ["state"]], types=listing(unknown))


def _units(connection: Connection, delivery: Delivery) -> Iterator[Finding]:
    amounts = [name for name in delivery.rows.columns if name.endswith(("payroll", "losses"))]
    query = "select class_code from input.classes where exposure_base <> 'payroll'"
    counted = code_identity(frame_of(connection.sql(query))["class_code"].astype("str"))
    rows = delivery.rows[~code_identity(delivery.rows["class_code"]).isin(counted)]
    yield from unbelievable_years(by_part(rows.astype(dict.fromkeys(amounts, float))))


def _factors(connection: Connection, delivery: Delivery) -> Iterator[Finding]:
    roles = [role_of(kind, part) for kind, part in zip(delivery.rows["kind"], delivery.rows["part"], strict=True)]
    yield out_of_range(delivery.rows.assign(role=roles).loc[[role != CONVERSION for role in roles]])


def _changes(connection: Connection, delivery: Delivery) -> Iterator[Finding]:
    large = delivery.rows[delivery.rows["change"].abs() >= _USUAL_CHANGE]
    seen = [f"That of {day} is {change:+.0%}" for day, change in zip(large["date"], large["change"], strict=True)]
    yield findings.large_change(large[["state"]].assign(seen=seen))


def _unread(delivery: Delivery) -> list[str]:
    """The headers that were left out, and not by a flag."""
    left_out = {flag_name(header) for header in delivery.form.ignore}
    return [header for header in delivery.ignored if flag_name(header) not in left_out]


def _expenses(connection: Connection, delivery: Delivery) -> Iterator[Finding]:
    if unread := [one for one in _unread(delivery) if not _NO_EXPENSE.search(one)]:
        yield findings.expense_not_loaded(columns=listing(unread), ignore=ignoring(unread))
    shares = delivery.rows[list(LINES)].astype(float).sum(axis=1) / delivery.rows["premium"].astype(float)
    yield findings.odd_expenses(
        delivery.rows.assign(share=shares)[~shares.between(*_USUAL_EXPENSES)][[*keys.YEAR, "share"]]
    )


def _policy_factors(connection: Connection, delivery: Delivery) -> Iterator[Finding]:
    yield from odd_factors(delivery.rows)
    named = delivery.rows[["state", "risk_id"]].drop_duplicates()
    alike = named[named.assign(risk_id=named["risk_id"].str.upper()).duplicated(keep=False)]
    numbers = listing(sorted(alike["risk_id"]), 6)
    yield findings.policies_look_alike(alike[["state"]], numbers=numbers)
    ignored = _unread(delivery)
    if unread := [one for one in ignored if _BEARS_ON_PRICE.search(one) and not _LIKE_A_FACTOR.search(one)]:
        yield findings.every_row_priced(columns=listing(unread))
    if unread := [one for one in ignored if _LIKE_A_FACTOR.search(one)]:
        mod, schedule = (shell_word(f"{name}={typed(unread[0])}") for name in ("modification", "schedule_factor"))
        yield findings.factor_not_loaded(
            columns=listing(unread), as_modification=mod, as_schedule=schedule, ignore=ignoring(unread)
        )


_REVIEWS = {
    "review_sheet": doubt_review,
    "policy_factors": _policy_factors,
    "changes": _changes,
    "expenses": _expenses,
    "units": _units,
    "factors": _factors,
    "book": _book,
    "negative_losses": _negative_losses,
    "losses_without_payroll": _losses_without_payroll,
    "injury_types": _injury_types,
}
