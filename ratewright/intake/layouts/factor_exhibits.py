"""An exhibit of factors shows its working too: ages, shares reported, rival estimates and the product of them all."""

import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from ratewright import findings
from ratewright.book.factor_roles import UNKNOWN, role_of
from ratewright.errors import InputError, listing
from ratewright.intake.forms import Sheet, ignoring
from ratewright.intake.headers.measures import words_of
from ratewright.intake.values.histories import is_yearly_trend

_PRODUCT = re.compile(r"(?:combined|total|composite|overall|product)(?: adjustment)?(?: factor)?")
_NO_FACTOR = re.compile(
    r"^(?:age|report|maturity|payroll|losses|claims|weights?|notes?)$|\b(?:months?|years|period|premiums?|counts?)\b"
)
_SHARE = re.compile(r"(?i)^\s*(?:%|pct|per ?cent)\s*(?:of\b|reported|paid|developed|incurred|unreported|complete)")
_ONE_STEP = re.compile(r"\b(?:annual|yearly|age to age|ata|link|incremental)\b")
_LEAVE_OUT = "Leave out a column with --ignore, or delete a row"
_ROUNDING = 0.006


def is_named_a_product(name: str) -> bool:
    return bool(_PRODUCT.fullmatch(words_of(name)))


def multipliers_among(
    sheet: Sheet, kinds: "pd.Series[str]", factors: "pd.Series[str]", keys: pd.DataFrame, part_of: Callable[[str], str]
) -> list[str]:
    """The kinds that are to be applied. `keys` say which year each factor is of."""
    named = kinds.unique().tolist()
    shares = [kind for kind in named if _SHARE.match(kind)]
    kept = [kind for kind in named if kind not in shares and not _NO_FACTOR.search(words_of(kind))]
    year = keys.groupby(list(keys.columns)).ngroup()
    values = pd.to_numeric(factors, errors="coerce").groupby([year, kinds]).first().unstack()
    for kind in list(kept):
        if len(kept) > 1 and _is_product(sheet, values, kind, [other for other in kept if other != kind]):
            kept.remove(kind)
    roles = {kind: role_of(kind, part_of(kind)) for kind in kept}
    if shares and not any("development" in role for role in roles.values()):
        raise InputError(
            f'{sheet.place.name}: "{shares[0]}" is no multiplier. Give its reciprocal, the factor to ultimate.'
        )
    if left := [f'"{kind}"' for kind in named if kind not in kept]:
        sheet.detected.append(f"{listing(left)} is no further factor of the losses or the payroll, and is left out")
    for kind in kept:
        rivals = [f'"{one}"' for one in kept if (roles[one], part_of(one)) == (roles[kind], part_of(kind))]
        if len(rivals) > 1 and roles[kind] != UNKNOWN:
            raise InputError(
                f"{sheet.place.name}: {listing(rivals)} are all factors of {roles[kind].replace('_', ' ')}, and only "
                f"one should be applied: the one that takes these losses the whole way. {_LEAVE_OUT}."
            )
    if unclear := [
        kind
        for kind in kept
        if roles[kind] == UNKNOWN or (_ONE_STEP.search(words_of(kind)) and not is_yearly_trend(kind, part_of(kind)))
    ]:
        columns = listing(f'"{kind}"' for kind in unclear)
        sheet.doubts.append(findings.unclear_factor(columns=columns, ignore=ignoring(unclear)))
    return kept


def _is_product(sheet: Sheet, values: pd.DataFrame, kind: str, others: list[str]) -> bool:
    """One that is named as a product must be one, or it would be applied on top of its own factors."""
    product = values[others].prod(axis=1)
    agrees = np.allclose(values[kind], product, rtol=0, atol=_ROUNDING)
    if not is_named_a_product(kind):
        return bool(agrees and ((values[others] != 1).sum(axis=1) > 1).any() and (product - 1).abs().max() > 0.05)
    if not agrees:
        raise InputError(
            f'{sheet.place.name}: "{kind}" seems to combine the other factors, but is not their product. '
            f"Keep either it or them. {_LEAVE_OUT}."
        )
    return True
