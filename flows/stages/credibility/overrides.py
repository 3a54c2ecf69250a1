"""What a run says of the overrides: which it used, which have gone stale, and which are not filed as they were set."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ratewright import findings
from ratewright.schemas import join, keys
from ratewright.schemas.fields import TOTAL

STALE_MOVE = 0.15
# A smaller difference hardly shows in a rate of three digits.
FILED_AS_SET = 0.001


def _in_use(overrides: pd.DataFrame, premiums: pd.DataFrame) -> pd.DataFrame:
    """Each override that replaces a formula pure premium, beside that and its losses."""
    parts = premiums[[*keys.CLASS, "part", "formula", "losses"]]
    whole = parts[parts["part"] != TOTAL].groupby(keys.CLASS, as_index=False)[["formula", "losses"]].sum()
    return join.inner(overrides, pd.concat([parts, whole.assign(part=TOTAL)]), keys.CLASS_PART)


def review_overrides(overrides: pd.DataFrame, premiums: pd.DataFrame) -> Iterator[findings.Finding]:
    if overrides.empty:
        return
    applied = premiums[premiums["override_reason"].notna()]
    yield findings.overridden(applied)
    key, used = keys.CLASS_PART, _in_use(overrides, premiums)
    idle = join.without(overrides[key], used, key)
    yield findings.unused_override(idle)

    stale = used[(used["formula"] - used["formula_when_set"]).abs() > STALE_MOVE * used["formula_when_set"]]
    yield findings.override_stale(stale.assign(money=stale["losses"]))


def held_amounts(overrides: pd.DataFrame, premiums: pd.DataFrame) -> pd.DataFrame:
    """By class, the part of its selected pure premium that is `held`, and so filed as it was set."""
    if overrides.empty:
        return overrides[keys.CLASS].assign(held=0.0)
    used = _in_use(overrides[overrides["final"].fillna(True).astype(bool)], premiums)
    whole = used[used["final"].notna() | (used["part"] == TOTAL)]
    parts = pd.concat([join.among(premiums, whole, keys.CLASS), join.among(premiums, used, keys.CLASS_PART)])
    return parts.drop_duplicates(keys.CLASS_PART).groupby(keys.CLASS, as_index=False).agg(held=("selected", "sum"))


def not_filed_as_set(rates: pd.DataFrame, premiums: pd.DataFrame) -> findings.Finding:
    overridden = join.among(rates[~rates["final"]], premiums[premiums["override_reason"].notna()], keys.CLASS)
    moved = overridden[~np.isclose(overridden["loss_cost"], overridden["selected"], FILED_AS_SET, 0)]
    shifted = moved["proposed_weight"] * (moved["selected"] - moved["loss_cost"]) / 100
    seen = [
        f"Class {row.class_code} is selected at {row.selected:.4g} and filed at {row.loss_cost:.4g}, which shifts "
        f"{abs(money):,.0f} {'to' if money >= 0 else 'from'} the other classes"
        for row, money in zip(moved.itertuples(), shifted, strict=True)
    ]
    return findings.override_not_filed(moved[keys.CLASS].assign(money=shifted.abs(), seen=seen))
