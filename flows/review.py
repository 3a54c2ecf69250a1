"""The data review after a load: control totals, and what looks wrong in the inputs as they now stand."""

from collections.abc import Iterator

from ratewright.actuarial.findings import Finding
from ratewright.actuarial.injuries import treatment
from ratewright.errors import listing
from ratewright.intake.reader import Delivery
from ratewright.schemas.fields import ALL
from ratewright.schemas.inputs import BOOK_KINDS, part_column, parts_in
from ratewright.settings import INJURY_TYPES
from ratewright.sql import frame_of, statement
from ratewright.warehouse.connection import Connection

_MESSAGES = {
    "payroll_jump": "In {kind}, payroll jumps tenfold or more from the year before",
    "payroll_drop": "In {kind}, payroll drops to a tenth or less of the year before",
    "total_payroll_moved": "In {kind}, the whole payroll doubles or halves from the year before. Check its unit",
    "missing_year": "In {kind}, a policy year is missing between others",
    "claims_without_exposure": "Claims have no exposure for their year, and cannot be rated until it is loaded",
    "claims_without_payroll": "There are claims in a class with no payroll",
    "experience_and_claims": "Both experience and claims are loaded. Runs use the experience by default",
}


def review(connection: Connection, delivery: Delivery) -> Iterator[Finding]:
    if delivery.kind == "underlying" and (delivery.rows["state"] == ALL).any():
        own = connection.execute("select distinct state from input.underlying where state <> ? order by 1", [ALL])
        if states := listing(state for (state,) in own.fetchall()):
            message = (
                f"{states} has rows of its own, loaded or adopted, which come first. To replace them, name the state"
            )
            yield Finding("hidden_by_state", message)
    if delivery.kind not in BOOK_KINDS:
        return
    rows = delivery.rows
    found = frame_of(connection.sql(statement("data_review")))
    between_kinds = found["code"].str.contains("claims")
    for (code, kind), places in found[(found["kind"] == delivery.kind) | between_kinds].groupby(["code", "kind"]):
        yield Finding(str(code), _MESSAGES[str(code)].format(kind=kind), places.dropna(axis="columns"))

    names = (
        ["indemnity", "medical"] if delivery.kind == "claims" else [part_column(p, "losses") for p in parts_in(rows)]
    )
    losses = rows[names].astype(float)
    yield Finding("negative_losses", "Some losses are negative", rows[(losses < 0).any(axis=1)])
    if delivery.kind == "experience":
        unexposed = (rows["payroll"].astype(float) == 0) & (losses != 0).any(axis=1)
        yield Finding("losses_without_payroll", "There are losses in a class with no payroll", rows[unexposed])
    if delivery.kind == "claims":
        unknown = sorted(name for name in rows["injury_type"].unique() if not treatment(name, INJURY_TYPES))
        message = f"A run will refuse the injury type {listing(unknown)}, unless [claims.injury_types] maps it"
        yield Finding("unknown_injury_type", message, rows.loc[rows["injury_type"].isin(unknown), ["state"]])
