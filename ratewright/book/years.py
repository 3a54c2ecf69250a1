"""The kinds of year, and the cutting of dated rows into those of the book."""

import re

import pandas as pd

from ratewright.schemas.fields import key_of
from ratewright.schemas.inputs import INPUTS, traits

CALENDAR, POLICY, FISCAL = "calendar", "policy", "fiscal"
_KINDS = {
    CALENDAR: r"calendar|accident|injury|^(?:cy|ay|cal)\b",
    POLICY: r"pol|underwriting|^(?:py|uw)",
    FISCAL: r"fiscal|^s?fy",
}


def kind_of_year(header: str) -> str | None:
    """
    >>> kind_of_year("Calendar Year"), kind_of_year("PY"), kind_of_year("Year")
    ('calendar', 'policy', None)
    """
    return next((kind for kind, words in _KINDS.items() if re.search(words, header, re.IGNORECASE)), None)


def in_years(rows: pd.DataFrame, kind: str, months_to_start: int) -> pd.DataFrame:
    """With one row for each key but the date. A factor takes its mean, by the weight of the amount."""
    if rows["policy_date"].isna().all():
        return rows
    days, key = pd.to_datetime(rows["policy_date"]), key_of(INPUTS[kind])
    years = ((12 * days.dt.year + days.dt.month - 1 - months_to_start) // 12).fillna(rows["policy_year"])
    dated = rows.assign(policy_year=years.astype("int64"), policy_date=None)
    amount, factors = "payroll" if traits(kind).has_exposure else "premium", list(traits(kind).multipliers)
    dated[factors] = dated[factors].mul(dated[amount], axis="index")
    groups = dated.groupby(key, dropna=False)
    whole = groups.first().assign(**{name: groups[name].sum(min_count=1) for name in (amount, *factors)})
    whole[factors] = whole[factors].div(whole[amount], axis="index")
    return whole.reset_index()[list(rows.columns)].astype(rows.dtypes)
