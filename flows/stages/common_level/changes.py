"""The input `changes` as levels, for the class rates and the indication alike.

The years come as rows with `state`, `part`, `policy_year` and `is_by_accident`.
"""

from datetime import date

import numpy as np
import pandas as pd

from ratewright import findings
from ratewright.actuarial.arrays import Floats, floats
from ratewright.actuarial.development.ages import YEAR
from ratewright.actuarial.development.trend import as_year
from ratewright.actuarial.indication.on_level import History
from ratewright.book.changes import history_of, is_adopted
from ratewright.book.parts import holders
from ratewright.errors import InputError, listing
from ratewright.flows.engine.stage import Context
from ratewright.schemas.fields import TOTAL

RATE, BENEFIT, WAGE = "rate", "benefit", "wage"
_SAME_LEVEL, _WEEKS = 0.01, 0.125


def changes_of(context: Context, kind: str) -> pd.DataFrame:
    """With `at`, the date in the book's own years."""
    rows = context["input.changes"][context["input.changes"]["kind"] == kind]
    start = context.settings.claims.months_to_start / YEAR
    usual = "new_policies" if kind == RATE else "all"
    rows = rows.fillna({"part": TOTAL, "applies_to": usual})
    for row in rows[(rows["part"] != TOTAL) & (kind != BENEFIT)].itertuples():
        raise InputError(f"input.changes: the {kind} change of {row.date} has a part. Only benefits change by part.")
    rows = rows.assign(at=floats([as_year(date.fromisoformat(day)) - start for day in rows["date"]]))
    return history_of(rows, context.settings.proposed_from)


def levels(context: Context, kind: str, years: pd.DataFrame) -> Floats:
    """Today's index over each year's mean index. A change in benefits after the effective date counts only for the
    share of the new policies' accidents that it reaches. A change in wages is the growth of the year around its date,
    and counts only as far as their average accident date."""
    found, changes = np.ones(len(years)), changes_of(context, kind)
    term = context.settings.rate_level.term / YEAR
    for at in years.groupby(["state", "part"]).indices.values() if len(changes) else ():
        state, part = years.iloc[at[0]][["state", "part"]]
        history = _history(changes, state, part)
        target = _target(context, kind, history)
        starts = years.iloc[at][["policy_year", "is_by_accident"]].to_numpy()
        found[at] = (
            [target / history.mean(year, term, is_by_accident) for year, is_by_accident in starts]
            if len(history.dates)
            else 1
        )
    return found


def _history(changes: pd.DataFrame, state: str, part: str) -> History:
    own = changes[(changes["state"] == state) & changes["part"].isin(holders(part))]
    return History(floats(own["at"]), floats(own["change"]), (own["applies_to"] == "all").to_numpy())


def effective_year(context: Context) -> float | None:
    """The effective date, in the book's own years."""
    given = context.settings.trend.effective_date
    return as_year(given) - context.settings.claims.months_to_start / YEAR if given else None


def _target(context: Context, kind: str, history: History) -> float:
    """The index of the new policies."""
    term, effective = context.settings.rate_level.term / YEAR, effective_year(context)
    if kind == RATE or effective is None:
        return history.today
    if kind == BENEFIT:
        return history.mean(effective, term, by_accident=False)
    return float(np.prod((1 + history.changes) ** np.clip(effective + (1 + term) / 2 - history.dates + 0.5, 0, 1)))


def benefits_since(context: Context, changes: pd.DataFrame, state: str, part: str, since: float) -> float:
    """The factor for the benefit `changes` after that date."""
    later = changes[changes["at"] > since]
    return _target(context, BENEFIT, _history(later, state, part)) if len(later) else 1.0


def refuse_stray_benefits(context: Context, years: pd.DataFrame) -> None:
    """A change must be of a part that the losses have. Triangles that have only a wider one cannot take it."""
    changes = changes_of(context, BENEFIT)
    for state, rows in years.groupby("state") if len(changes) else ():
        own = changes[changes["state"] == state]
        level = rows[~rows["of_classes"]] if not rows["of_classes"].all() else rows
        parts, classes = (sorted(some["part"].unique()) for some in (level, rows[rows["of_classes"]]))
        shared = [part for part in classes if not any(part in holders(one) or one in holders(part) for one in parts)]
        for row in own[~own["part"].isin([one for part in (*parts, *shared) for one in holders(part)])].itertuples():
            raise InputError(
                f'input.changes: the benefit change of {row.date} is for the part "{row.part}", but the losses of '
                f"state {state} are in {listing(parts)}. Give its effect on one of those, or on all with no part."
            )
        strays = own[~own["part"].isin([one for part in classes for one in holders(part)])]
        context.report(findings.change_unused(strays[["state"]].head(len(classes))))


def with_benefit_levels(context: Context, years: pd.DataFrame) -> pd.DataFrame:
    """With the `benefit_level` of the changes. An input factor that only repeats it is set to 1."""
    years = years.assign(benefit_level=levels(context, BENEFIT, years))
    for given in ("given_benefit_level", "given_new_law"):
        for (state, part), rows in years[years[given].notna() & years["in_period"]].groupby(["state", "part"]):
            if (rows[["benefit_level", given]] == 1).all().any():
                continue
            if np.allclose(rows["benefit_level"], rows[given], rtol=_SAME_LEVEL):
                years.loc[(years["state"] == state) & (years["part"] == part), given] = 1.0
                context.report(findings.benefits_once(rows[["state", "part"]]))
            elif given == "given_benefit_level":  # a new law is in no history of changes
                kinds = context["factor_roles"].query("state == @state and role == 'benefit_level'")["kind"]
                context.report(findings.benefits_twice(rows[["state", "part"]], kind=kinds.min()))
    return years


def repeated_changes(context: Context) -> findings.Finding:
    """Under another date, or for a part and again for a wider one."""
    if len(context["input.changes"]) < 2:
        return findings.change_twice(context["input.changes"].head(0))
    rows = pd.concat(changes_of(context, kind) for kind in (RATE, BENEFIT))
    rows = rows[~is_adopted(rows) & (rows["change"].abs() > _SAME_LEVEL)].reset_index()
    pairs = rows.merge(rows, on=["state", "kind", "change"], validate="m:m", suffixes=("", "_other"))
    is_within = [wide in holders(part) for part, wide in zip(pairs["part"], pairs["part_other"], strict=True)]
    is_near = (pairs["at"] - pairs["at_other"]).abs() < _WEEKS
    return findings.change_twice(pairs[is_near & (pairs["index"] != pairs["index_other"]) & np.array(is_within, bool)])
