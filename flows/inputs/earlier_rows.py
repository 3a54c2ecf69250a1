"""A file beside the rows that were there before it: does it replace them or add to them, and is its unit theirs?"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from ratewright import findings
from ratewright.errors import listing
from ratewright.findings.definition import Finding
from ratewright.intake.deliveries import Delivery
from ratewright.intake.headers.synonyms import column_for
from ratewright.intake.values.typed import identities_in_sql
from ratewright.schemas import join, keys
from ratewright.schemas.inputs import slice_of, traits
from ratewright.schemas.inputs.kinds import COMPANY
from ratewright.sql import Connection, define_macros, frame_of
from ratewright.warehouse.inputs import in_slices, rows_of_slices

# A correction keeps most of what it replaces, and another part of the book has little of it.
_MOST_LOST = 0.2
# The payroll of a book does not move this far in a year, but that in hundreds or thousands does.
_OTHER_UNIT = 50


def with_rows_of_any_company(connection: Connection, delivery: Delivery, beside: pd.DataFrame | None) -> Delivery:
    """Rows that name no company may be those of every company, so they do not stay beside rows that name one. `beside`
    has the slices of the other files of the same load."""
    names, own = slice_of(delivery.kind), delivery.slices
    key = [name for name in names if name != COMPANY]
    held = frame_of(
        connection.sql(f"select distinct {', '.join(f'{n}::varchar as {n}' for n in names)} from input.{delivery.kind}")
    )
    held = held.astype(own.dtypes)
    if beside is not None:
        held = join.without(held, beside.reindex(columns=names).astype(own.dtypes), names)
    unnamed, named = (own[own[COMPANY].isna() == is_unnamed] for is_unnamed in (True, False))
    others = pd.concat(
        [join.among(held[held[COMPANY].notna()], unnamed, key), join.among(held[held[COMPANY].isna()], named, key)]
    )
    if traits(delivery.kind).for_multipliers or (others := join.without(others, own, names)).empty:
        return delivery
    is_clear = delivery.replaces or (others[COMPANY].isna().all() and named[COMPANY].nunique() > 1)
    told = findings.companies_replaced(earlier=listing(others[COMPANY].fillna("no company").unique()))
    return replace(delivery, emptied=others, doubts=[*delivery.doubts, *[told] * (not is_clear)])


def vanished(connection: Connection, kind: str, cleared: pd.DataFrame, kept_as: str) -> Iterator[Finding]:
    """What the replaced rows had and the new ones lack, as when a second administrator's file replaces the first's."""
    if traits(kind).is_dated:
        yield from _other_months(connection, kind, cleared, kept_as)
    if not traits(kind).is_book:
        return
    define_macros(connection)
    name, weight = ("claim_id", "1") if traits(kind).is_loss_run else ("class_code", "try_cast(payroll as double)")
    before = f"(from replaced.{kept_as} as held where {in_slices(connection, kind, cleared)})"
    alike = f"select state, {identities_in_sql([name])} as identity, class_code::varchar as code, {weight} as weight"
    gone = f"({alike} from {before}) anti join ({alike} from {rows_of_slices(connection, kind, cleared)})"
    [(lost, classes, had)] = connection.execute(
        f"select coalesce(sum(weight), 0), list(distinct code order by code), (select sum({weight}) from {before}) "
        f"from {gone} using (state, identity)"
    ).fetchall()
    is_many = lost > _MOST_LOST * (had or 0)
    if classes and not traits(kind).is_loss_run:
        yield findings.classes_vanished(classes=listing(classes)).asked_if(is_many)
    elif is_many:
        yield findings.claims_replaced(lost=lost, had=had)


def of_another_company(delivery: Delivery) -> Iterator[Finding]:
    """For a kind that names no company, and so cannot tell whose rows a file replaces."""
    columns = (column_for("premium", header) for header in delivery.ignored)
    if any(column and column[0] == COMPANY for column in columns):
        yield findings.company_not_kept(kind=delivery.kind)


def _other_months(connection: Connection, kind: str, cleared: pd.DataFrame, kept_as: str) -> Iterator[Finding]:
    """A file for a year from July shares a calendar year with the one before it."""
    new = rows_of_slices(connection, kind, cleared)
    [(months,)] = connection.execute(
        f"select list(distinct strftime(policy_date, '%Y-%m')) from replaced.{kept_as} as held "
        f"where {in_slices(connection, kind, cleared)} and policy_date not between "
        f"(select min(policy_date) from {new}) and (select max(policy_date) from {new})"
    ).fetchall()
    if months:
        yield findings.months_replaced(months=listing(sorted(months)))


def other_unit(
    connection: Connection, delivery: Delivery, totals: pd.DataFrame, replaced: pd.DataFrame
) -> Iterator[Finding]:
    """Of the file's payroll, against the years that it replaces and the state's others. A --scale says the unit."""
    is_stated = "payroll" in delivery.form.scale and "payroll" not in delivery.form.remembered_scales
    if not traits(delivery.kind).is_book or "payroll" not in totals or is_stated or delivery.replaces:
        return
    query = "select state, try_cast(policy_year as bigint) as policy_year, sum(try_cast(payroll as double)) as payroll"
    own = "where company is null or list_contains(?, company)"  # another company may be of any size
    companies = delivery.slices[COMPANY].fillna("").tolist()
    years = frame_of(
        connection.sql(f"{query} from input.{delivery.kind} {own} group by 1, 2, company", params=[companies])
    )
    earlier = pd.concat([join.without(years, totals, keys.YEAR), replaced]).astype({"payroll": float})
    now, before = (
        rows[rows["payroll"] > 0].groupby("state")["payroll"].median()
        for rows in (totals.astype({"payroll": float}), earlier)
    )
    for state, times in (before / now).loc[lambda times: np.abs(np.log(times)) > np.log(_OTHER_UNIT)].items():
        where = pd.DataFrame({"state": [state]})
        yield findings.other_unit(where, times=1 / times, scale=f"{10.0 ** round(np.log10(times)):.10g}")
