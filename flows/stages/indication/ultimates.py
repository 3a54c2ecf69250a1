"""Ultimate losses by each method, and the one that each year and part uses."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ratewright.actuarial.indication.change import with_loss_level
from ratewright.actuarial.indication.ultimates import CHAIN_LADDER, JUDGMENT, estimates
from ratewright.errors import InputError
from ratewright.flows.engine.stage import Context, stage
from ratewright.flows.stages.development.bases import BASES, its, rated
from ratewright.flows.stages.plan import INDICATED
from ratewright.schemas import join, keys
from ratewright.schemas.indication import Ultimates
from ratewright.schemas.inputs.indication import LOSS_BASES
from ratewright.settings.rate_level import Selection

EVIDENCE = ["latest_amounts", "premium_levels", "loss_levels", BASES]


def evidence(context: Context) -> pd.DataFrame:
    """Each year's latest losses, with all that `estimates` needs."""
    amounts, levels = context["latest_amounts"], with_loss_level(context["loss_levels"])
    premium = context["premium_levels"][["state", "policy_year", "projected_premium"]]
    rows = join.left(join.left(amounts[amounts["basis"].isin(LOSS_BASES)], levels, keys.PART_YEAR), premium, keys.YEAR)
    given = context.settings.rate_level.expected_loss_ratio
    if given is None or isinstance(given, Mapping):
        return rows.assign(expected_loss_ratio=rows["part"].map(dict(given or {})).astype(float))
    # One ratio for all parts is shared among them as the chain ladder's losses are.
    own = rated(context, rows).dropna(subset="projected_premium")
    own = own.assign(losses=own["latest"] * own["to_ultimate"] * own["level"])
    parts = own.groupby(keys.PART)["losses"].sum().clip(lower=0)
    ratios = given * parts / parts.groupby("state").transform("sum")
    return join.left(rows, ratios.rename("expected_loss_ratio").reset_index(), keys.PART)


@stage(
    Ultimates,
    reads=EVIDENCE,
    settings=["state", "rate_level.expected_loss_ratio", "rate_level.method", "rate_level.selections"],
)
def ultimates(context: Context) -> pd.DataFrame:
    settings, rows = context.settings.rate_level, estimates(evidence(context))
    rows["standard_error"] = rows["standard_error"].where(rows["method"] == CHAIN_LADDER)
    rows["is_rated"] = rows["basis"] == its(context, rows, "basis")
    # A year before the period may have no premium, and then has only the chain ladder.
    method = np.where(rows["projected_premium"].isna(), CHAIN_LADDER, settings.method)
    rows = rows.assign(selected=rows["is_rated"] & (rows["method"] == method), reason=None)
    for selection in settings.selections:
        if selection.state in (None, *context[INDICATED]) or not context.settings.state:
            rows = _selecting(rows, selection, settings.method)
    return rows


def _selecting(rows: pd.DataFrame, selection: Selection, usual_method: str) -> pd.DataFrame:
    is_meant = rows["policy_year"] == selection.year
    for name, value in (("state", selection.state), ("part", selection.part)):
        is_meant &= value is None or rows[name] == value
    now = rows[is_meant & rows["selected"]]
    place = " ".join(str(one) for one in (selection.state, selection.part, selection.year) if one is not None)
    if now.empty:
        raise InputError(f"rate_level.selections: there are no losses of {place}. Correct its year, part or state.")
    if now["reason"].notna().any():
        raise InputError(f"rate_level.selections: {place} is selected twice. Keep one selection for it.")
    rows = rows.assign(selected=rows["selected"] & ~is_meant)
    if selection.ultimate is not None:
        if len(now) > 1:
            raise InputError(f"rate_level.selections: the ultimate of {place} fits several states or parts. Name one.")
        given: dict[str, Any] = {
            "method": JUDGMENT,
            "ultimate": selection.ultimate,
            "expected": np.nan,
            "standard_error": np.nan,
        }
        return pd.concat([rows, now.assign(**given, reason=selection.reason)], ignore_index=True)
    method = selection.method or usual_method
    is_chosen = is_meant & (rows["method"] == method) & rows["level"].notna()
    is_chosen &= rows["is_rated"] if selection.basis is None else rows["basis"] == selection.basis
    if is_chosen.sum() != len(now):
        raise InputError(
            f"rate_level.selections: {place} has no {method} estimate on {selection.basis or 'the rated'} losses in "
            "each part. Load that triangle by the same parts, and that year's premium, or select another."
        )
    return rows.assign(selected=rows["selected"] | is_chosen, reason=rows["reason"].mask(is_chosen, selection.reason))
