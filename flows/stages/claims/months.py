"""Losses and exposure must cover the same months."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ratewright import findings
from ratewright.actuarial.arrays import floats
from ratewright.actuarial.development.ages import YEAR
from ratewright.actuarial.development.coverage import is_short, missing_share
from ratewright.book.years import CALENDAR, FISCAL, POLICY
from ratewright.flows.engine.stage import Context, Value, stage
from ratewright.flows.stages.claims.ages import CLAIMS, JUDGED
from ratewright.flows.stages.claims.basis import TRAITS
from ratewright.flows.stages.claims.origins import ORIGINS, kinds_of_year, origins_of
from ratewright.schemas import join, keys

# The first and last years that only one side covers in full, each with what was `seen`.
SHORT_YEARS: Value[pd.DataFrame] = Value("short_years", pd.DataFrame(columns=[*keys.YEAR, "seen"]))
# Of the usual number of claims: a start that is short, an end that is, and a whole year's for its payroll.
_THIN_START, _THIN_END, _THIN_YEAR = 0.5, 0.05, 2 / 3
_LAG, _MATERIAL = 3, 0.02


@stage(SHORT_YEARS, reads=[*CLAIMS, "input.exposure", JUDGED], idle_without="input.claims")
def short_years(context: Context) -> pd.DataFrame:
    months, reports = context.sql("accident_months"), context[JUDGED]
    payroll = context["input.exposure"].groupby(keys.YEAR)["payroll"].sum().loc[lambda amounts: amounts > 0]
    ages = reports["report"].where(reports["is_dated"]).groupby([reports[name] for name in keys.YEAR]).max()
    years = months.groupby(keys.YEAR)[["claims", "carried"]].sum().assign(payroll=payroll, age=ages)
    found = [
        (state, year, seen)
        for state, rows in years.dropna(subset="payroll").groupby("state")
        if len(rows) > 1
        for year, seen in _short(rows.droplevel("state"), months[months["state"] == state])
    ]
    return pd.DataFrame(found, columns=SHORT_YEARS.default.columns)


def _short(years: pd.DataFrame, months: pd.DataFrame) -> Iterator[tuple[int, str]]:
    """Of one state. A year whose payroll is as short as its claims is that of a book that began or ended in it."""
    dated = months.query("0 <= accident_month < 24")
    by_month = np.zeros((len(years), 24))
    dated = dated[dated["policy_year"].isin(years.index)]
    by_month[years.index.get_indexer(pd.Index(dated["policy_year"])), dated["accident_month"].astype(int)] = dated[
        "claims"
    ]
    claims, carried, payroll = (floats(years[name]) for name in ("claims", "carried", "payroll"))
    # The last year has been seen only as far as its valuation, less the time that a claim takes to be reported.
    seen = max(int(np.nan_to_num(floats(years["age"].astype(float))[-1], nan=YEAR)) - _LAG, 0)
    whole = by_month[1:-1].sum(axis=0) if len(years) > 2 else by_month[1, :seen]
    start = missing_share(by_month[0, : len(whole)], whole, _THIN_START)
    by_policy = np.column_stack([carried, claims - carried])
    start = max(start, missing_share(by_policy[0], by_policy[1], _THIN_END))
    end = missing_share(by_month[-1, :seen][::-1], by_month[:-1, :seen].sum(axis=0)[::-1], _THIN_END)
    for at, near, lacking in ((0, 1, start), (-1, -2, end)):
        size = payroll[at] / payroll[near]
        if lacking:
            if size > 1 - lacking / 2:
                yield years.index[at], "Its claims lack some months, as their dates show, and its payroll does not"
        elif (size < _THIN_YEAR and is_short(claims[near], claims[at], 1 / size, _THIN_YEAR)) or (
            at == 0 and is_short(claims[at], claims[near], size, _THIN_YEAR) and size > _THIN_YEAR
        ):
            share = claims[at] / claims[near]
            yield (
                years.index[at],
                f"It has {size:.0%} of the payroll of the year beside it, and {share:.0%} of the claims",
            )


@stage(
    reads=["claim_basis", "input.exposure", TRAITS, ORIGINS],
    settings=["claims.year_start", "claims.year_basis", "rate_level.basis"],
    idle_without="claim_basis",
)
def mismatched_years(context: Context) -> None:
    """Payroll that is not of the same twelve months as the claims, where the claims lack the dates to be cut anew."""
    settings, payroll = context.settings, context["input.exposure"].groupby(keys.YEAR)["payroll"].sum()
    rows = join.inner(context["claim_basis"], context[TRAITS], keys.STATE, "by_accident")
    # Years that the claims name themselves, and that hold all of their accidents, are those of the payroll.
    rows = rows[(rows["year_basis"] == "policy") | (rows["by_accident"] > 0)]
    for state, basis in rows[["state", "year_basis"]].to_numpy():
        headers = {one.headers.get("policy_year") for one in origins_of(context[ORIGINS], "exposure", state)}
        kinds, where = kinds_of_year(context[ORIGINS], "exposure", state), pd.DataFrame({"state": [state]})
        if basis == "accident" and FISCAL in kinds and not settings.claims.year_start:
            context.report(findings.fiscal_payroll(where))
        if kinds & {POLICY if basis == "accident" else CALENDAR} and not (
            settings.claims.year_basis or settings.rate_level.basis
        ):
            # A policy year lies half a year after its calendar year. Our own column's name says nothing of the kind.
            shift = np.nan_to_num(payroll[state].pct_change().median()) / 2
            other = "policy" if basis == "accident" else "calendar"
            told = findings.years_differ(where, claims=basis, payroll=other, shift=abs(shift))
            if abs(shift) > _MATERIAL and headers != {"policy_year"}:
                context.report(told)
            elif basis == "accident" or abs(shift) > _MATERIAL / 2:
                context.report(told.as_warning())
