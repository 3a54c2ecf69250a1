"""The reports or valuations of each year: which of them are full, and how old the year is at the last."""

import pandas as pd

from ratewright import findings
from ratewright.actuarial.development.ages import YEAR, report_at
from ratewright.actuarial.development.valuations import partial_reports, partial_valuations, thin_reports
from ratewright.errors import InputError
from ratewright.exhibits.terminal.verdicts import count
from ratewright.flows.engine.stage import Context, Value, stage
from ratewright.schemas import join, keys
from ratewright.settings.losses import YEAR_START
from ratewright.warehouse.workbench import LISTING

CLAIMS = ("input.claims", LISTING)
_AGES = {"state": "str", "is_rated": "bool"} | dict.fromkeys(
    ["policy_year", "report", "age", "claims", "partial_report"], "Int64"
)
_MATERIAL = 0.02


JUDGED: Value[pd.DataFrame] = Value("judged_reports", pd.DataFrame())
KNOWN_BEFORE: Value[dict[str, int]] = Value("known_before", {})
VALUATIONS: Value[pd.DataFrame] = Value("valuations", pd.DataFrame())
REPORT_AGES: Value[pd.DataFrame] = Value("report_ages", pd.DataFrame(columns=list(_AGES)).astype(_AGES))


@stage(VALUATIONS, reads=["input.claims", JUDGED, KNOWN_BEFORE], settings=YEAR_START, idle_without="input.claims")
def valuations(context: Context) -> pd.DataFrame:
    """In a refit, those from the start of the test year on are set aside too."""
    reports = context[JUDGED]
    start = YEAR * reports["state"].map(context[KNOWN_BEFORE]).astype(float)
    is_unknown = reports["valuation"] > start + context.settings.claims.months_to_start
    return reports.assign(
        is_partial=reports["is_partial"] | is_unknown, is_set_aside=reports["is_set_aside"] | is_unknown
    )


@stage(JUDGED, reads=[*CLAIMS, "input.exposure"], settings=["claims.amounts"], idle_without="input.claims")
def judged_reports(context: Context) -> pd.DataFrame:
    """The rows of report_counts.sql, with whether each `is_partial` and `is_set_aside`. In a dated loss run, `report`
    is the age, and `first_age` is that of the state's first yearly report."""
    reports = context.sql("report_counts")
    reports["is_dated"] = reports["valuation_date"].notna()
    for row in reports[reports["report"] < 0].head(1).itertuples():
        raise InputError(
            f"input.claims: the year {row.policy_year} is valued on {row.valuation_date}, before it starts. Correct "
            'the claims, or say when a year starts with claims.year_start and claims.year_named_by = "end".'
        )
    is_partial = pd.Series(False, reports.index)
    are_movements = context.settings.claims.amounts == "movements"
    for (_, is_dated), rows in reports.groupby(["state", "is_dated"]):
        if not (is_dated and are_movements):  # few claims move in a month, so none can be missed
            is_partial[rows.index] = partial_valuations(rows) if is_dated else partial_reports(rows)
    # Where the listing has each claim only once, no earlier amounts could stand in for those of a partial report.
    is_set_aside = is_partial & (reports["claims"] > reports["new"]).groupby(reports["state"]).transform("any")
    is_partial &= is_set_aside | (~is_partial).groupby([reports[name] for name in keys.YEAR]).transform("any")
    reports = _with_quiet_valuations(reports.assign(is_partial=is_partial, is_set_aside=is_set_aside), are_movements)
    first_ages = {
        state: _first_age(rows) for state, rows in reports.query("is_dated and not is_partial").groupby("state")
    }
    return reports.assign(first_age=reports["state"].map(first_ages).astype("Int64"))


def _with_quiet_valuations(reports: pd.DataFrame, are_movements: bool) -> pd.DataFrame:
    """A year has reached a valuation that has no row of it, if rows are only movements or all its claims are closed."""
    full = reports[~reports["is_partial"]]
    own = full.groupby(keys.YEAR).head(1) if are_movements else full.groupby(keys.YEAR).tail(1)
    own = own if are_movements else own.query("is_dated and closed_claims == claims")
    if own.empty:
        return reports.assign(is_quiet=False)
    held = full.groupby(["state", "valuation"], as_index=False)[["valuation_date"]].max()
    quiet = own[[*keys.YEAR, "report", "valuation", "is_dated"]].merge(
        held, on=keys.STATE, validate="m:m", suffixes=("_own", "")
    )
    months = quiet["valuation"] - quiet.pop("valuation_own")
    quiet = quiet.assign(report=quiet["report"] + months.where(quiet["is_dated"], months // YEAR))[months > 0]
    quiet = join.without(quiet, reports, [*keys.YEAR, "report"]).assign(is_partial=False, is_set_aside=False)
    both = pd.concat([reports.assign(is_quiet=False), quiet.assign(is_quiet=True)])
    return both.sort_values([*keys.YEAR, "report"], ignore_index=True)


def _first_age(reports: pd.DataFrame) -> int:
    """The youngest in the month of the latest valuation, or whole years less if a year's last valuation is younger."""
    in_step = reports[((reports["valuation"].max() - reports["valuation"]) % YEAR == 0) & (reports["report"] > 0)]
    first = int(in_step["report"].min()) if len(in_step) else YEAR
    youngest = reports.groupby("policy_year")["report"].max().clip(lower=YEAR).min()
    return next(age for age in range(first, 0, -YEAR) if age <= youngest)


@stage(REPORT_AGES, reads=["input.claims", VALUATIONS, KNOWN_BEFORE], settings=["through"], idle_without="input.claims")
def report_ages(context: Context) -> pd.DataFrame:
    """Each state's and policy year's last full `report`, with its `age` and most `claims` in a dated loss run, whether
    the year `is_rated`, and the `partial_report` from which on rows are set aside."""
    reports = context[VALUATIONS]
    _doubt_partial_reports(context, reports)
    number = reports["report"].astype("Int64")
    ages = reports.assign(
        report=number.mask(reports["is_partial"]),
        partial_report=number.where(reports["is_set_aside"]),
        claims=reports["claims"].where(reports["is_dated"]),
    )
    kept = {"report": "max", "partial_report": "min", "claims": "max", "first_age": "max", "is_dated": "max"}
    ages = ages.groupby(keys.YEAR, as_index=False).agg(kept)
    ages["age"] = ages["report"].where(ages["is_dated"])
    ages["report"] = report_at(ages["age"], ages["first_age"]).where(ages["is_dated"], ages["report"])

    is_young = (ages["age"] < YEAR).fillna(False)
    through = None if context[KNOWN_BEFORE] else context.settings.through
    is_named = is_young & (ages["policy_year"] == through) & (ages["age"] > 0).fillna(False)
    context.report(findings.young_year(ages.loc[is_young & ~is_named, keys.YEAR]))
    context.report(findings.young_year_rated(ages.loc[is_named, keys.YEAR]))
    return ages.assign(is_rated=ages["report"].notna() & (~is_young | is_named))


def _doubt_partial_reports(context: Context, reports: pd.DataFrame) -> None:
    found = reports[reports["is_partial"] & ~reports["is_quiet"]]
    names = ("The valuation of " + found["valuation_date"] + " for").fillna(
        "Report " + found["report"].astype("str") + " of"
    )
    seen = [
        f"{name} {year} has only {count(int(claims), 'claim')}"
        for name, year, claims in zip(names, found["policy_year"], found["claims"], strict=True)
    ]
    context.report(findings.partial_report(found[keys.YEAR].assign(money=found["losses"], seen=seen)))
    _doubt_thin_reports(context, reports.query("not (is_partial or is_dated or is_quiet)"))


def _doubt_thin_reports(context: Context, reports: pd.DataFrame) -> None:
    """A later report adds less to its year's losses, and so less is at stake in it."""
    shares = [thin_reports(rows) for _, rows in reports.groupby("state")]
    thin = reports.join(pd.concat(shares).rename("share"), how="inner") if shares else reports.assign(share=1.0)
    thin = thin.assign(money=thin["losses"] * (1 / thin["share"].clip(lower=0.1) - 1) / thin["report"])
    whole = reports.groupby(keys.YEAR)["losses"].max().groupby("state").sum()
    for state, rows in thin.groupby("state"):
        context.report(findings.thin_report(rows).asked_if(rows["money"].sum() > _MATERIAL * whole[state]))


AGE_STAGES = (judged_reports, valuations, report_ages)
