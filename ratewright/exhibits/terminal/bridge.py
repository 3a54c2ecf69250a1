"""A class's bridge, in words that could be sent to a policyholder."""

import textwrap
from collections.abc import Collection, Mapping
from typing import Any

import pandas as pd

from ratewright.exhibits.terminal.summary import Tables
from ratewright.schemas import join, keys
from ratewright.schemas.fields import ALL
from ratewright.schemas.inputs.exposure_bases import UNITS
from ratewright.settings import Settings

LABELS = {
    "current": "Current rate",
    "new_class": "Starting rate",
    "merger": "Merger",
    "overall_change": "Overall change",
    "industry_group": "Industry group",
    "own_experience": "Own experience",
    "complement": "Wider experience",
    "selection": "Middle value",
    "override": "Actuary's judgment",
    "swing_limit": "Swing limit",
    "off_balance": "Other classes' limits",
    "expenses": "Expenses",
    "rounding": "Rounding",
}
_WIDTH, _INDENT = 110, 44


def _words(row: Mapping[Any, Any], settings: Settings, has_overrides: bool) -> str:
    def way(up: str, down: str) -> str:
        return up if row["amount"] > 0 else down

    swing, share = 100 * (settings.rates.swing or 0), row["credibility"]
    group = "the classes that are rated with it" if row["industry_group"] == ALL else row["industry_group"]
    others = "classes that are merged into it" if row["rated_as"] == row["class_code"] else f"class {row['rated_as']}"
    moved = abs(row["amount"]) / (row["rate"] - row["amount"]) if row["rate"] != row["amount"] else 0
    of_group = f"The costs of its industry group, {group}, moved {way('above', 'below')} the average."
    if has_overrides:
        of_group = (
            f"The change for its industry group, {group}, is {way('above', 'below')} the average. It comes from the "
            "group's costs, and from making up for rates that the actuary set by judgment."
        )
    of_class = f"Against their current rates, this class's claims were {way('worse', 'better')} than its group's."
    if pd.isna(row["change"]):
        of_class = f"This class's claims cost {way('more', 'less')} than those of similar classes."
    return {
        "current": "",
        "new_class": "The class has no current rate, so it starts from what similar classes cost.",
        "merger": f"The class shares one rate with {others}, which starts from their average. Each step is shown as a "
        "share of this class's own current rate.",
        "overall_change": f"Over all classes, the allowance for claims is {way('raised', 'lowered')} by {moved:.1%}.",
        "industry_group": of_group,
        "own_experience": f"{of_class} For the amount of experience that it has, they are given {share:.0%} of the "
        "weight.",
        "complement": f"The rest of the weight goes to wider experience, which points to a {way('higher', 'lower')} "
        "rate than the group's change would give.",
        "selection": "The middle one is taken of the class's own cost, the weighted cost and the current cost.",
        "override": f"The actuary selected a {way('higher', 'lower')} cost, for this reason: {row['reason']}",
        "swing_limit": f"No class may move more than {swing:g} points away from the change of its industry group.",
        "off_balance": "Some classes of its industry group are held at a limit, and the others make up the difference.",
        "expenses": f"The allowance for expenses and profit is {way('higher', 'lower')} than in the current rate.",
        "rounding": "",
    }[row["step"]]


def with_words(tables: Tables, settings: Settings, state: str, codes: Collection[str]) -> pd.DataFrame:
    """These classes' steps, each with its `label` and `words`, and with the class's `description`, `exposure_base`
    and `decimals`. `settings` are the state's own."""
    steps, premiums = (
        tables[name].loc[lambda rows: rows["state"] == state] for name in ("class_bridge", "pure_premiums")
    )
    described = ("rated_as", "description", "industry_group", "exposure_base")
    steps = join.inner(steps[steps["class_code"].isin(codes)], tables["rate_table"], keys.CLASS, *described)
    reasons = premiums.dropna(subset="override_reason").groupby("class_code")["override_reason"].unique()
    rows = steps.assign(reason=steps["rated_as"].map(reasons.map(" ".join))).to_dict("records")
    return steps.assign(
        label=steps["step"].map(LABELS),
        words=pd.array([_words(row, settings, bool(len(reasons))) for row in rows], "str"),
        decimals=steps["exposure_base"].map(settings.rates.decimals_of),
    )


def opening(steps: pd.DataFrame) -> str:
    """Of one class's rows of `with_words`."""
    first, last = steps.iloc[0], steps.iloc[-1]
    old, new = (f"{row['rate']:,.{first['decimals']}f}" for row in (first, last))
    unit = f"per {UNITS[first['exposure_base']]}"
    if first["step"] != "current":
        return f"The rate is {new} {unit}. It is a new one."
    if old == new:
        return f"The rate stays at {new} {unit}."
    change = last["rate"] / first["rate"] - 1
    return f"The rate {'rises' if change > 0 else 'falls'} from {old} to {new} {unit}, which is {change:+.1%}."


def shown_amounts(steps: pd.DataFrame) -> list[str]:
    """With two more places than the rate. They are differences of rounded rates, so that they add up as printed."""
    places = int(steps["decimals"].iloc[0]) + 2
    first, *moves = steps["rate"].round(places).diff().fillna(steps["rate"].round(places))
    return [
        f"{first:,.{places}f}",
        *(f"{move:+z,.{places}f}" for move in moves),
        f"{steps['rate'].iloc[-1]:,.{places}f}",
    ]


def bridge_text(bridges: pd.DataFrame) -> str:
    text = []
    for (state, code, run_id), steps in bridges.groupby(["state", "class_code", "run_id"], sort=False):
        description = steps["description"].iloc[0]
        named = f"Class {code}" + f", {description}" * bool(pd.notna(description)) + f", state {state}" * (state != ALL)
        text += [f"{named} (run {run_id})", "", opening(steps), ""]
        *amounts, proposed = shown_amounts(steps)
        for row, amount in zip(steps.to_dict("records"), amounts, strict=True):
            change = f"{row['change']:+z.1%}" if row["position"] > 1 and pd.notna(row["change"]) else ""
            lead = f"  {row['label']:<22}{amount:>10}{change:>8}".ljust(_INDENT)
            text += textwrap.wrap(row["words"], _WIDTH, initial_indent=lead, subsequent_indent=" " * _INDENT) or [
                lead.rstrip()
            ]
        text += [f"  {'Proposed rate':<22}{proposed:>10}", ""]
    return "\n".join(text).rstrip()
