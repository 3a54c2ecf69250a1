"""A copy that stalled at the end of a line looks whole. It shows only in having much less than the rows before it."""

import math
from collections.abc import Iterator

import pandas as pd

from ratewright.flows.inputs.storing import LoadResult
from ratewright.schemas import join
from ratewright.schemas.inputs import part_column, slice_of, traits
from ratewright.sql import Connection, frame_of, quoted

# The least share that passes. Losses may rightly fall further than payroll, and those of a new year say nothing.
_OF_REPLACED = {"rows": 0.85, "payroll": 0.85, "losses": 0.5, "incurred": 0.5, "premium": 0.85}
_OF_YEAR_BEFORE = 0.75
_OF_LOSSES_BEFORE = 0.003  # a young year has more, unless it is in thousands
_CHANCE = 3  # standard deviations, in a number of claims


def shortfalls(connection: Connection, load: LoadResult) -> Iterator[str]:
    """A clause for each way in which what has just been stored falls far short."""
    key = [name for name in slice_of(load.kind) if name in load.totals]
    if len(load.replaced):
        old = load.replaced.query("rows > 0").reindex(columns=list(dict.fromkeys([*key, *load.replaced.columns])))
        both = load.totals.merge(old.astype(load.totals[key].dtypes), on=key, validate="m:1", suffixes=("", "_before"))
        for name in old.columns.intersection(load.totals.columns):
            if least := _OF_REPLACED.get(name.rpartition("_")[2]):
                yield from _below(
                    both, key, name, least * both[f"{name}_before"].astype(float), "that it would replace"
                )
    if traits(load.kind).is_book:
        yield from _against_year_before(connection, load)
    if load.parts and load.kind == "experience":
        yield from _in_other_units(connection, load)


def _in_other_units(connection: Connection, load: LoadResult) -> Iterator[str]:
    """A year with no losses at all is left to the run's own review."""
    key = ["state", "policy_year"]
    total = f"sum({' + '.join(quoted(part_column(part, 'losses')) + '::double' for part in load.parts)})"
    before = f"lag({total}) over (partition by state order by policy_year)"
    query = f"select state, policy_year, {total} as losses, {before} as losses_before from input.experience"
    totals = frame_of(connection.sql(f"{query} group by state, policy_year")).query("losses > 0")
    totals = join.among(totals, load.totals, key)
    least = _OF_LOSSES_BEFORE * totals["losses_before"]
    yield from _below(totals, key, "losses", least, "of the year before, as if they were in thousands")


def _against_year_before(connection: Connection, load: LoadResult) -> Iterator[str]:
    """A dated loss run is set against the valuation before, all years together, as a stalled one lacks whole years."""
    is_listing, before = traits(load.kind).is_loss_run, "of the year before"
    key, steps, where = ["state", "policy_year"], "policy_year", "true"
    if is_listing and "valuation_date" in load.totals:
        key, steps, where = ["state", "valuation_date"], "valuation_date", "valuation_date is not null"
        before = "of the valuation before"
    elif is_listing:
        key, where = ["state", "report", "policy_year"], "valuation_date is null"
    amounts = {"rows": "count(*)"} | ({} if is_listing else {"payroll": "sum(payroll::double)"})
    window = f"over (partition by {', '.join(key[:-1])} order by {steps})"
    sums = ", ".join(f"{total} as {name}, lag({total}) {window} as {name}_before" for name, total in amounts.items())
    names = ", ".join(f"{name}::varchar as {name}" for name in key)
    totals = frame_of(
        connection.sql(f"select {names}, {sums} from input.{load.kind} where {where} group by {', '.join(key)}")
    )
    totals = join.inner(totals, load.totals[key].drop_duplicates().astype("str"), key)
    for name in amounts:
        earlier = totals[f"{name}_before"].astype(float)
        least = _OF_YEAR_BEFORE * earlier
        least = least.clip(upper=earlier - _CHANCE * math.sqrt(2) * earlier**0.5) if is_listing else least
        yield from _below(totals, key, name, least, before)


def _below(rows: pd.DataFrame, key: list[str], name: str, least: "pd.Series[float]", whose: str) -> Iterator[str]:
    for row in rows[(rows[name].astype(float) < least) & (least > 0)].head(1).to_dict("records"):
        place = ", ".join(f"{column} {row[column]}" for column in key if pd.notna(row[column]))
        yield f"{name} of {float(row[name]):,.0f} for {place}, against the {float(row[f'{name}_before']):,.0f} {whose}"
