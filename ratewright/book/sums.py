"""An input's rows, added up over one of its keys."""

import pandas as pd

from ratewright.schemas.fields import columns, key_of
from ratewright.schemas.inputs import INPUTS, traits


def added_up(rows: pd.DataFrame, kind: str, over: str) -> pd.DataFrame:
    """A sum is unknown if any of its terms is. A premium has its modification in it, so their mean is weighted by the
    premium without it."""
    key, factors = key_of(INPUTS[kind]), list(traits(kind).multipliers)
    amounts = [c.name for c in columns(INPUTS[kind], rows.columns) if c.type in ("money", "number")]
    terms = rows.assign(**{over: None})
    for name in (name for name in amounts if name.endswith("_payroll")):
        terms[name] = terms[name].fillna(
            terms["payroll"].where(terms[name].notna().groupby(terms["state"]).transform("any"))
        )
    terms = terms.assign(**{name: terms["premium"] / terms[name] for name in factors})
    groups = terms.groupby(key, dropna=False)
    whole = groups.first().assign(**{name: groups[name].sum(skipna=False) for name in amounts})
    whole = whole.assign(**{name: whole["premium"] / whole[name] for name in factors})
    return whole.reset_index()[list(rows.columns)].astype(rows.dtypes)
