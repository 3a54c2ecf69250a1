"""The input `changes` as levels, for the class rates and the indication alike.

The years come as rows with `state`, `part`, `policy_year` and `is_by_accident`.
"""

from collections.abc import Collection
from datetime import date

import numpy as np
import pandas as pd

from ratewright import findings
from ratewright.actuarial.arrays import Floats, floats
from ratewright.actuarial.development.ages import YEAR
from ratewright.actuarial.development.trend import as_year
from ratewright.actuarial.indication.on_level import History
from ratewright.book.parts import holders
from ratewright.errors import InputError, listing
from ratewright.flows.engine.stage import Context, stage
from ratewright.schemas.fields import TOTAL
from ratewright.settings.losses import YEAR_START

RATE, BENEFIT, WAGE = "rate", "benefit", "wage"


def changes_of(context: Context, kind: str) -> pd.DataFrame:
    """With `at`, the date in the book's own years."""
    rows = context["input.changes"][context["input.changes"]["kind"] == kind]
    start = context.settings.claims.months_to_start / YEAR
    usual = "new_policies" if kind == RATE else "all"
    rows = rows.fillna({"part": TOTAL, "applies_to": usual})
    for row in rows[(rows["part"] != TOTAL) & (kind != BENEFIT)].itertuples():
        raise InputError(f"input.changes: the {kind} change of {row.date} has a part. Only benefits change by part.")
    return rows.assign(at=floats([as_year(date.fromisoformat(day)) - start for day in rows["date"]]))


def levels(context: Context, kind: str, years: pd.DataFrame) -> Floats:
    """Today's index over each year's mean index. A change in benefits after the effective date counts only for the
    share of the new policies' accidents that it reaches. A change in wages is the growth of the year around its date,
    and counts only as far as their average accident date."""
    found, changes = np.ones(len(years)), changes_of(context, kind)
    settings = context.settings
    term, effective = settings.rate_level.term / YEAR, settings.trend.effective_date
    for at in years.groupby(["state", "part"]).indices.values() if len(changes) else ():
        state, part = years.iloc[at[0]][["state", "part"]]
        own = changes[(changes["state"] == state) & changes["part"].isin(holders(part))]
        history = History(floats(own["at"]), floats(own["change"]), (own["applies_to"] == "all").to_numpy())
        target = history.today
        if kind == BENEFIT and effective:
            target = history.mean(as_year(effective) - settings.claims.months_to_start / YEAR, term, by_accident=False)
        if kind == WAGE and effective:
            middle = as_year(effective) - settings.claims.months_to_start / YEAR + (1 + term) / 2
            target = float(np.prod((1 + history.changes) ** np.clip(middle - history.dates + 0.5, 0, 1)))
        starts = years.iloc[at][["policy_year", "is_by_accident"]].to_numpy()
        found[at] = (
            [target / history.mean(year, term, is_by_accident) for year, is_by_accident in starts] if len(own) else 1
        )
    return found


def refuse_stray_benefits(context: Context, years: pd.DataFrame, elsewhere: Collection[str] = ()) -> None:
    """A change of a part that the years lack is refused, unless that part is rated `elsewhere`."""
    changes = changes_of(context, BENEFIT)
    for state, rows in years.groupby("state") if len(changes) else ():
        parts = sorted(rows["part"].unique())
        known = {holder for part in parts for holder in holders(part)}
        strays = changes[(changes["state"] == state) & ~changes["part"].isin(known)]
        for row in strays[~strays["part"].isin(elsewhere)].itertuples():
            raise InputError(
                f'input.changes: the benefit change of {row.date} is for the part "{row.part}", but the losses of '
                f"state {state} are in {listing(parts)}. Give its effect on one of those, or on all with no part."
            )
        context.report(findings.change_unused(strays[["state"]]))


@stage(reads=["class_years", "input.changes", "input.triangles"], settings=YEAR_START, idle_without="input.changes")
def benefits_match(context: Context) -> None:
    refuse_stray_benefits(context, context["class_years"], set(context["input.triangles"]["part"]))


def benefit_levels(context: Context, years: pd.DataFrame) -> Floats:
    """`years` has `has_benefit_factor` too."""
    found = levels(context, BENEFIT, years)
    context.report(findings.benefits_twice(years.loc[years["has_benefit_factor"] & (found != 1), ["state", "part"]]))
    return found
