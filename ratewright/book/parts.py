"""Experience has columns per part, as users keep it. Stages take it with a row per part."""

from collections.abc import Collection, Mapping
from functools import partial
from typing import TypeVar

import numpy as np
import pandas as pd

from ratewright.schemas import join, keys
from ratewright.schemas.fields import ALL, TOTAL
from ratewright.schemas.inputs import part_column, parts_in

_Value = TypeVar("_Value")
_OF_INDEMNITY = ("serious", "non_serious")


def holders(part: str) -> list[str]:
    """The part, and those that it is a piece of, from the narrowest.

    >>> holders("serious"), holders("total")
    (['serious', 'indemnity', 'total'], ['total'])
    """
    return list(dict.fromkeys([part, *["indemnity"] * (part in _OF_INDEMNITY), TOTAL]))


def nearest_parts(part: str, others: Collection[str]) -> list[str]:
    """Those of another set of parts that stand for this one: the narrowest that holds it, or its pieces, or all.

    >>> nearest_parts("serious", ["indemnity", "medical"]), nearest_parts("total", ["indemnity", "medical"])
    (['indemnity'], ['indemnity', 'medical'])
    """
    wider = [holder for holder in holders(part) if holder in others]
    return wider[:1] or [other for other in others if part in holders(other)] or list(others)


def covered_parts(parts: Collection[str], others: Collection[str]) -> list[str]:
    """Those for which another set of parts has losses. Only names that are the trade's usual ones can be lacking.

    >>> covered_parts(["serious", "medical"], ["indemnity"]), covered_parts(["serious", "burial"], ["total"])
    (['serious'], ['serious', 'burial'])
    """
    usual = {*_OF_INDEMNITY, "indemnity", "medical", TOTAL}
    return [
        part
        for part in parts
        if not {part, *others} <= usual or any(one in holders(part) or part in holders(one) for one in others)
    ]


def of_part(setting: _Value | Mapping[str, _Value] | None, part: str, otherwise: _Value) -> _Value:
    """A setting that is one value or one per part. That of a wider part serves its pieces."""
    if not isinstance(setting, Mapping):
        return otherwise if setting is None else setting
    return next((setting[name] for name in holders(part) if name in setting), otherwise)


def by_part(experience: pd.DataFrame) -> pd.DataFrame:
    """One row per row of experience and part that it has, on the part's own payroll where it has one."""
    key = experience[["state", "class_code", "policy_year", "coverage"]]
    absent = pd.Series(np.nan, index=experience.index)
    frames = [
        key.assign(
            part=part,
            payroll=experience.get(f"{part}_payroll", absent).fillna(experience["payroll"]),
            losses=experience[part_column(part, "losses")],
            claims=experience.get(part_column(part, "claims"), absent),
        )
        for part in parts_in(experience)
    ]
    return pd.concat(frames, ignore_index=True).dropna(subset="losses")


def by_year(parts: pd.DataFrame) -> pd.DataFrame:
    """The reverse, for rows whose parts share their payroll and have one coverage."""
    key = ["state", "class_code", "policy_year"]
    measures = [
        parts.pivot(index=key, columns="part", values=measure).rename(columns=partial(part_column, measure=measure))
        for measure in ("losses", "claims")
    ]
    wide = pd.concat(measures, axis="columns")
    rows = parts.drop_duplicates(key)[[*key, "industry_group", "payroll"]]
    return join.inner(rows, wide.reset_index(), keys.CLASS_YEAR).assign(coverage=ALL)
