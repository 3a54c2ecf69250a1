"""The impact in all and by band, and the way to it from the change in loss costs."""

from itertools import pairwise

import numpy as np
import pandas as pd

from ratewright.actuarial.arrays import floats, ratio
from ratewright.exhibits.terminal.summary import collected
from ratewright.flows.engine.stage import Context, stage
from ratewright.flows.stages.impact.algorithm import SIDES
from ratewright.schemas.impact import ImpactSteps, ImpactSummary
from ratewright.settings.model import EXPENSES

_CHANGES = (0, 0.05, 0.10, 0.15, 0.25)
_SIZES = (1_000, 5_000, 25_000, 100_000, 500_000)
_MOVES = [
    f"up to {_CHANGES[1]:.0%}",
    *(f"over {low:.0%}, up to {high:.0%}" for low, high in pairwise(_CHANGES[1:])),
    f"over {_CHANGES[-1]:.0%}",
]
_BANDS = {
    "all": ["All policyholders"],
    "change": [*(f"Fall of {move}" for move in _MOVES[::-1]), "No change", *(f"Rise of {move}" for move in _MOVES)],
    "size": [
        f"Under {_SIZES[0]:,}",
        *(f"{low:,} to under {high:,}" for low, high in pairwise(_SIZES)),
        f"{_SIZES[-1]:,} or more",
    ],
}


@stage(
    ImpactSummary,
    ImpactSteps,
    reads=["impact", "rates"],
    settings=["premium", "rate_level.current_multiplier", *EXPENSES],
    idle_without="impact",
    per="impact",
)
def impact_totals(context: Context) -> tuple[pd.DataFrame, pd.DataFrame]:
    policies = context["impact"]
    return summary_of(context, policies), _steps(context, policies[policies["unrated_class"].isna()])


def summary_of(context: Context, policies: pd.DataFrame) -> pd.DataFrame:
    is_compared = policies["unrated_class"].isna()
    counts = policies[~is_compared].groupby("state").size().reset_index(name="policyholders")
    left_out = counts.assign(breakdown="not_compared", position=0, band="In a class that lacks a rate")
    return pd.concat([_by_band(context, policies[is_compared]), left_out], ignore_index=True)


def _by_band(context: Context, policies: pd.DataFrame) -> pd.DataFrame:
    change = np.nan_to_num(floats(policies["change"])).round(12)  # so that 1,100 over 1,000 is not over 10%
    group_band, groups = pd.factorize(policies["industry_group"], sort=True)
    compared = policies[["state", "current_premium", "proposed_premium", "change"]].assign(
        change_band=len(_MOVES) + np.sign(change).astype(int) * np.searchsorted(_CHANGES, np.abs(change)),
        size_band=np.searchsorted(_SIZES, floats(policies["current_premium"]), side="right"),
        group_band=group_band,
    )
    rows, names = context.sql("impact_summary", {"compared": compared}), _BANDS | {"industry_group": list(groups)}
    return rows.assign(
        band=[names[breakdown][at] for breakdown, at in zip(rows["breakdown"], rows["position"], strict=True)],
        difference=(rows["proposed_premium"] - rows["current_premium"]).round(2),
        change=ratio(rows["proposed_premium"], rows["current_premium"]) - 1,
    )


def _steps(context: Context, policies: pd.DataFrame) -> pd.DataFrame:
    """Each step totals the current and the proposed side. One with no current total is left out."""
    settings = context.settings

    def both(name: str) -> pd.DataFrame:
        return policies[[f"{side}_{name}" for side in SIDES]].set_axis(list(SIDES), axis="columns")

    costs, discounted = both("cost"), both("standard") - both("discount")
    loaded = both("manual").assign(proposed=costs["proposed"] / (1 - settings.expense_ratio))
    by_policy = {
        "policy_mix": costs.dropna(),
        **(
            {"current_rates": loaded}
            if settings.premium.current_rates or settings.rate_level.current_multiplier
            else {}
        ),
        "manual": both("manual"),
        **({} if both("subject").equals(both("manual")) else {"subject": both("subject")}),
        "standard": both("standard"),
        "discount": discounted,
        "expense_constant": discounted + [settings.premium.rules(side).expense_constant for side in SIDES],
        "minimum": both("premium") - both("charges"),
        **({"charges": both("premium")} if both("charges").any(axis=None) else {}),
    }
    overall = collected(context["rates"]).rename(columns={"loss_cost": "proposed"}).groupby("state").sum()
    totals = {"loss_costs": overall[overall.index.isin(policies["state"].unique())]}
    totals |= {step: rows.groupby(policies["state"]).sum() for step, rows in by_policy.items()}
    steps = pd.concat(totals, names=["step", "state"]).reset_index().query("current > 0")
    steps["position"], steps["change"] = steps.groupby("state").cumcount() + 1, steps.eval("proposed / current - 1")
    steps["effect"] = steps["change"] - steps.groupby("state")["change"].shift()
    return steps
