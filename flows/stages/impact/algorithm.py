"""The premium algorithm, from a table of rates to what each policy pays. A revision and `lcm` both use it."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from ratewright import findings
from ratewright.actuarial.arrays import floats, ratio
from ratewright.actuarial.rating.premium import charged, class_minimum
from ratewright.errors import InputError, cut, listing
from ratewright.flows.engine.stage import Context
from ratewright.schemas.inputs.exposure_bases import ON_PAYROLL
from ratewright.settings.premium import PremiumSettings

SIDES = ("current", "proposed")
# Each column of the policies, with its table in the settings, and whether that charges or credits.
_OPTIONS = {"limits": ("increased_limits", 1), "waiver": ("waivers", 1), "deductible": ("deductible_credits", -1)}
_NONE = ("", "0", "no", "n", "false", "none", "n/a", "na", "standard", "statutory", "100/500/100", "100/100/500")


def with_minimums(classes: pd.DataFrame, settings: PremiumSettings) -> pd.DataFrame:
    """A rate per person is a whole year's, and is not multiplied. One per hour gives no minimum of its own."""
    for side, rate, name in (("current", "current_rate", "current_minimum"), ("proposed", "rate", "minimum_premium")):
        rules = settings.rules(side)
        times = {ON_PAYROLL: rules.minimum_multiplier, "persons": min(rules.minimum_multiplier, 1), "hours": 0}
        terms = floats(classes["exposure_base"].map(times)), rules.expense_constant, rules.minimum_cap, rules.minimum
        classes = classes.assign(**{name: class_minimum(floats(classes[rate]), *terms)})
    return classes


def priced(context: Context, settings: PremiumSettings) -> pd.DataFrame:
    """The rows of `impact`, for the context's input.policies at its rate_table."""
    policies = context.sql("standard_premiums", {"options": _options(context, settings)})
    for side in SIDES:
        rules, standard = settings.rules(side), floats(policies[f"{side}_standard"])
        charges = floats(policies["payroll_units"]) * (rules.terrorism + rules.catastrophe) + 0 * standard
        layers = [(layer.above, layer.share) for layer in rules.discount]
        found = charged(standard, layers, rules.expense_constant, floats(policies[f"{side}_minimum"]), charges)
        policies = policies.assign(
            **{f"{side}_{name}": one for name, one in (vars(found) | {"charges": charges}).items()}
        )
    return policies.assign(change=ratio(policies["proposed_premium"], policies["current_premium"]) - 1)


def _plain(label: str) -> str:
    """
    >>> [_plain(one) for one in ("$1,000.00", "1,000,000 / 1,000,000 / 1,000,000", "1M/1M/1M", "500k/500k/500k", "Y")]
    ['1000', '1000/1000/1000', '1000/1000/1000', '500/500/500', 'yes']
    """
    text = re.sub(r"[\s$,\"]|\.0+\b|^[-\u2013\u2014]+$", "", label.lower())
    text = re.sub(r"(\d+)(k|mm?)\b", lambda one: one[1] + ("000" if one[2] == "k" else "000000"), text)
    text = re.sub(r"(?<=\d{3})000\b", "", text) if "/" in text else text
    return "yes" if text in ("y", "true", "x", "1") else text


def _options(context: Context, settings: PremiumSettings) -> pd.DataFrame:
    lines = context["input.policies"]
    found = (
        context.sql("policy_options") if lines[list(_OPTIONS)].notna().any(axis=None) else lines[list(_OPTIONS)].head(1)
    )
    factors = {side: np.ones(len(found)) for side in SIDES}
    for column, (name, sign) in _OPTIONS.items():
        labels = found[column].fillna("").map(_plain)
        tables = {side: getattr(settings.rules(side), name) for side in SIDES}
        for side in (side for side in SIDES if tables[side]):
            factors[side] += sign * _shares(
                labels,
                tables[side],
                column,
                f"premium.{'current.' * (side == 'current')}{name}"
                if tables["current"] != tables["proposed"]
                else f"premium.{name}",
            )
        if not any(tables.values()) and not labels.isin(_NONE).all():
            context.report(findings.option_not_priced(lines[["state"]].drop_duplicates(), column=column, setting=name))
    return found.assign(**{f"{side}_factor": factors[side] for side in SIDES})


def _shares(labels: "pd.Series[str]", table: Mapping[str, float], column: str, setting: str) -> np.ndarray:
    shares = dict.fromkeys(_NONE, 0.0) | {_plain(label): share for label, share in table.items()}
    if unknown := sorted({*labels} - shares.keys()):
        raise InputError(
            f"input.policies has the {column} {listing(map(cut, unknown))}, and {setting} has only {listing(table)}. "
            "Add each there, with 0 if it changes no premium."
        )
    return floats(labels.map(shares))
