"""Each state's one set of triangles: the input's, checked and put on one scale of ages, or else its own."""

from datetime import date, timedelta

import numpy as np
import pandas as pd

from ratewright import findings
from ratewright.actuarial.arrays import floats
from ratewright.actuarial.development.ages import YEAR, age_on, at_reports
from ratewright.book.parts import by_part, holders
from ratewright.errors import InputError, listing
from ratewright.flows.engine.stage import Context, stage
from ratewright.flows.stages.claims.book import EXPERIENCE
from ratewright.flows.stages.plan import ON_TRIANGLES
from ratewright.schemas import join, keys
from ratewright.schemas.development import LossTriangles
from ratewright.schemas.fields import TOTAL
from ratewright.schemas.frames import from_records
from ratewright.schemas.inputs.indication import COUNT, LOSS_BASES, PREMIUM, REPORTED
from ratewright.settings.losses import YEAR_START, Struck

LINE = ["state", "basis", "part"]
_CELL = ["policy_year", "age"]
# Amounts that were rounded to thousands need not add up exactly.
_ROUNDING = 0.005


@stage(
    LossTriangles,
    reads=[
        *("input.triangles", "claim_basis", "claim_triangles", "loss_run_triangles", "class_years"),
        *("input.experience", EXPERIENCE, ON_TRIANGLES),
    ],
    settings=["claims.valued", "development.selected", "development.first_age", "development.struck", *YEAR_START],
)
def loss_triangles(context: Context) -> pd.DataFrame:
    cells = _triangles(context)
    reasons = pd.Series(index=cells.index, dtype="str")
    for one in context.settings.development.struck:
        reasons[is_struck(cells, one)] = one.reason
    return cells.assign(struck=reasons)


def is_struck(cells: pd.DataFrame, ratio: Struck) -> "pd.Series[bool]":
    """Which cells this link ratio develops from."""
    is_step = cells["linked"] & (cells["report"] < cells.groupby([*LINE, "policy_year"])["report"].transform("max"))
    is_own = (cells["policy_year"] == ratio.year) & (cells["age"].fillna(YEAR * cells["report"]) == ratio.age)
    is_own &= cells["part"].map(lambda part: (ratio.part or TOTAL) in holders(str(part))).astype(bool)
    is_own &= cells["basis"].isin([ratio.basis] if ratio.basis else LOSS_BASES)
    return (is_step & is_own).astype(bool)


def _triangles(context: Context) -> pd.DataFrame:
    lines = [from_records(LossTriangles, [])]
    of_claims = context.sql("claim_lines") if len(context["claim_triangles"]) else lines[0]
    if context.settings.development.selected and len(diagonals := _of_experience(context)):
        of_claims = pd.concat([diagonals, of_claims], ignore_index=True)
    if context["input.triangles"].empty:
        return of_claims
    given = _cells(context)
    for (state, basis), rows in given.groupby(["state", "basis"]):
        for part, cells in _finest(rows, str(state), str(basis)).groupby("part"):
            name = f"the {basis} triangle of {part}" + f" in state {state}" * (state != "ALL")
            lines.append(_by_report(context, cells, name).assign(state=str(state), basis=str(basis), part=str(part)))
    with_losses = given.loc[given["basis"].isin(LOSS_BASES), "state"]
    lines.append(join.without(of_claims[~of_claims["state"].isin(with_losses)], given, ["state", "basis"]))
    return pd.concat([rows for rows in lines if len(rows)] or lines[:1], ignore_index=True)


def _of_experience(context: Context) -> pd.DataFrame:
    """Where a state has nothing else, its experience is one diagonal, with the latest year at the first report. That
    is the latest of any state, or the one that `claims.valued` shows."""
    if (rows := context[EXPERIENCE]).empty:
        return rows
    rows = by_part(rows[~rows["state"].isin(context["claim_triangles"]["state"])])
    cells = rows.groupby(keys.PART_YEAR, as_index=False).agg(amount=("losses", "sum"))
    cells = cells[cells["state"].isin(context["class_years"]["state"])]
    settings, first_age = context.settings.claims, context.settings.development.first_age or YEAR
    latest, loaded = context[EXPERIENCE]["policy_year"].max(), context["input.experience"]["policy_year"].max()
    if settings.valued:
        latest = (YEAR * settings.valued.year + settings.valued.month - settings.months_to_start - first_age) // YEAR
    elif loaded > latest and len(cells):
        ends = (divmod(YEAR * year + settings.months_to_start + first_age, YEAR) for year in (latest, loaded))
        before, after = (date(year, month + 1, 1) - timedelta(1) for year, month in ends)
        context.report(findings.experience_valued(cells[["state"]], earlier=before, later=after))
    earlier = (latest - cells["policy_year"]).clip(lower=0)
    return cells.assign(
        basis=REPORTED, report=earlier + 1, age=first_age + YEAR * earlier, linked=False, interpolated=False
    )


def _cells(context: Context) -> pd.DataFrame:
    """Those of the run's states and valuations, each with its age from the start of the book's own year."""
    rows, settings = context["input.triangles"], context.settings.claims
    rows = rows[rows["state"].isin([*context["class_years"]["state"].unique(), *context[ON_TRIANGLES]])]
    age = (age_on(rows["valuation_date"], rows["policy_year"]) - settings.months_to_start).fillna(
        rows["age"].astype(float)
    )
    for row in rows[~(age > 0) | rows.assign(age=age).duplicated([*LINE, *_CELL])].itertuples():
        raise InputError(
            f"input.triangles: a {row.basis} amount of {row.policy_year} has no age, is valued before its year starts, "
            "or has the age of another. Correct it, or say when a year starts with claims.year_start."
        )
    rows = rows.assign(age=age.astype("int64"))
    if settings.valued and len(rows):
        days, years = pd.Series(settings.valued.isoformat(), rows.index), rows["policy_year"]
        rows = rows[rows["age"] <= age_on(days, years) - settings.months_to_start]
        if rows.empty:
            raise InputError(f"claims.valued is {settings.valued}, before any valuation in input.triangles.")
    return rows.sort_values([*LINE, *_CELL])


def _finest(rows: pd.DataFrame, state: str, basis: str) -> pd.DataFrame:
    """A total beside its parts must be their sum, and is left out. Premium has no parts, and counts need not add up."""
    if basis == PREMIUM:
        totals = rows[rows["part"] == TOTAL]
        return (
            totals
            if len(totals)
            else rows.groupby(["state", *_CELL], as_index=False)[["amount"]].sum().assign(part=TOTAL)
        )
    for wider in () if basis == COUNT else ("indemnity", TOTAL):
        is_piece = rows["part"].isin([part for part in rows["part"].unique() if wider in holders(part)[1:]])
        whole, pieces = rows[rows["part"] == wider].set_index(_CELL)["amount"], rows[is_piece]
        if len(whole) and len(pieces):
            gap = whole.sub(pieces.groupby(_CELL)["amount"].sum(), fill_value=0).abs()
            for year, age in gap.index[gap > _ROUNDING * whole.abs().max()]:
                raise InputError(
                    f"input.triangles: in state {state}, the {basis} triangle of {wider} is not the sum of "
                    f"{listing(pieces['part'].unique())} in {year} at {age} months. Load the other parts, or unload "
                    "one."
                )
            rows = rows[rows["part"] != wider]
    return rows


def _by_report(context: Context, cells: pd.DataFrame, name: str) -> pd.DataFrame:
    _doubt(context, cells, name)
    ages, years = np.unique(cells["age"]), cells["policy_year"]
    if years.is_unique and not ((ages - ages[0]) % YEAR).any():  # a year may be missing from a single valuation
        ages = np.arange(ages[0], ages[-1] + 1, YEAR)
    rows = cells[[*_CELL, "amount"]].assign(report=np.searchsorted(ages, cells["age"]) + 1, interpolated=False)
    if (rows.groupby("policy_year")["report"].diff() > 1).any():
        rows = _in_step(context, cells, name)
    return rows.assign(linked=True)


def _in_step(context: Context, cells: pd.DataFrame, name: str) -> pd.DataFrame:
    """Where years pass over ages that others have, either a cell is missing, or the valuations are in several months.
    The ages of the latest valuation are then used, as for a loss run."""
    valuation = YEAR * cells["policy_year"] + cells["age"]
    held, first_age = np.unique(valuation), int((valuation.max() - 1) % YEAR + 1)
    found = []
    for year, rows in cells.groupby("policy_year"):
        ages, start = rows["age"].to_numpy(), YEAR * int(str(year))
        wanted = held - start if ((held - held[0]) % YEAR).any() else np.arange(ages[0], ages[-1], YEAR)
        for age in np.setdiff1d(wanted[(wanted > ages[0]) & (wanted < ages[-1])], ages):
            raise InputError(
                f"input.triangles: {name} has a hole: the year {year} has no amount at {age} months, but has earlier "
                "and later ones. Fill in that cell, and load the triangle again."
            )
        if (ages[-1] - first_age) % YEAR and ages[-1] < cells["age"].max():
            raise InputError(
                f"input.triangles: in {name}, the year {year} lacks the latest valuation, which is in another month "
                "than its own last. Add that cell, or choose an earlier valuation with claims.valued."
            )
        found += [(year, *point) for point in at_reports(floats(ages), floats(rows["amount"]), first_age)]
    rows = pd.DataFrame(found, columns=[*_CELL, "amount", "interpolated"])
    context.report(findings.triangle_interpolated(cells[["state"]].head(int(rows["interpolated"].any()))))
    return rows.assign(report=(rows["age"] - first_age) // YEAR + 1)


def _doubt(context: Context, cells: pd.DataFrame, name: str) -> None:
    where, name = ["state", "policy_year"], name.partition(" in state")[0]
    context.report(findings.triangle_not_positive(cells.loc[cells["amount"] <= 0, where], name=name))
    ends = cells.groupby(where, as_index=False)["age"].agg(["min", "max"])
    valuation = YEAR * ends["policy_year"] + ends["max"]
    is_stale = (valuation < valuation.max()) & (ends["max"] < ends["max"].max())
    context.report(findings.stale_year(ends.loc[is_stale, where], name=name))
    context.report(findings.late_start(ends.loc[ends["min"] >= ends["min"].cummin() + YEAR, where], name=name))
