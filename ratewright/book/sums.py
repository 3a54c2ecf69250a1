"""An input's rows, added up over one of its keys."""

import pandas as pd

from ratewright.schemas.fields import columns, key_of
from ratewright.schemas.inputs import INPUTS, traits


def added_up(rows: pd.DataFrame, kind: str, over: str) -> pd.DataFrame:
    """A sum is unknown if any of its terms is. A factor takes its mean, by the weight of the amount."""
    key, factors = key_of(INPUTS[kind]), list(traits(kind).multipliers)
    amounts = [c.name for c in columns(INPUTS[kind], rows.columns) if c.type in ("money", "number")]
    weight, terms = "payroll" if traits(kind).has_exposure else "premium", rows.assign(**{over: None})
    for name in (name for name in amounts if name.endswith("_payroll")):
        terms[name] = terms[name].fillna(
            terms["payroll"].where(terms[name].notna().groupby(terms["state"]).transform("any"))
        )
    terms[factors] = terms[factors].mul(terms[weight], axis="index")
    groups = terms.groupby(key, dropna=False)
    whole = groups.first().assign(**{name: groups[name].sum(skipna=False) for name in amounts})
    whole[factors] = whole[factors].div(whole[weight], axis="index")
    return whole.reset_index()[list(rows.columns)].astype(rows.dtypes)
