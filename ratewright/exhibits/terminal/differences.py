"""Where two versions of a table differ, by more than the last digits that machines disagree on."""

import numpy as np
import pandas as pd

_RELATIVE = 1e-8
# A difference of near-equal numbers has only absolute accuracy: this share of its column's usual size, or the floor.
_OF_USUAL_SIZE, _FLOOR = 1e-9, 1e-13
_MOST_SHOWN = 5


def changed_rows(first: pd.DataFrame, second: pd.DataFrame, key: list[str]) -> pd.DataFrame:
    """The key of each row that differs, with its `column`, `first` and `second` values where it first does. `column` is
    "(only in the first)" or "(only in the second)" for a row that the other lacks."""
    if first.empty and second.empty:  # pandas cannot make an outer merge of two empty frames of text
        return pd.DataFrame(columns=[*key, "column", "first", "second"])
    names = [name for name in dict.fromkeys([*second.columns, *first.columns]) if name not in key]
    sides = [
        side.reindex(columns=[*key, *names]).assign(_copy=side.groupby(key, dropna=False).cumcount())
        for side in (first, second)
    ]
    both = sides[0].merge(
        sides[1], how="outer", on=[*key, "_copy"], validate="1:1", suffixes=("", ".second"), indicator=True
    )
    found = both[key].assign(column=None, first=None, second=None)
    for name in reversed(names):
        one, other = both[name], both[f"{name}.second"]
        differs = ~_same(one, other)
        found.loc[differs, "column"] = name
        found.loc[differs, "first"], found.loc[differs, "second"] = (v[differs].astype(object) for v in (one, other))
    for side, word in (("left_only", "first"), ("right_only", "second")):
        found.loc[both["_merge"] == side, ["column", "first", "second"]] = [f"(only in the {word})", None, None]
    return found[found["column"].notna()]


def _same(one: "pd.Series[float]", other: "pd.Series[float]") -> "pd.Series[bool]":
    missing = one.isna() | other.isna()
    same = one.isna() & other.isna()
    one, other = one[~missing], other[~missing]
    if pd.api.types.is_float_dtype(other) and len(other):
        usual = np.nan_to_num(other[other != 0].abs().median() if other.any() else 0.0)
        same[~missing] = (one - other).abs() <= _RELATIVE * other.abs() + _OF_USUAL_SIZE * usual + _FLOOR
    else:
        same[~missing] = one.to_numpy(dtype=object) == other.to_numpy(dtype=object)
    return same


def describe_rows(stored: pd.DataFrame, recomputed: pd.DataFrame, key: list[str]) -> str | None:
    """The first rows that differ, in words; None if none does."""
    found = changed_rows(stored, recomputed, key)
    if found.empty:
        return None
    lines = [f"{len(found):,} row{'s' * (len(found) > 1)}:"]
    for row in found.head(_MOST_SHOWN).to_dict("records"):
        what = {"(only in the first)": "stored, but not recomputed", "(only in the second)": "not stored"}.get(
            row["column"], f"{row['column']} is stored as {row['first']}, and recomputes as {row['second']}"
        )
        lines.append(f"  {', '.join(f'{name} {row[name]}' for name in key if pd.notna(row[name]))}: {what}")
    return "\n".join(lines)
