"""`--sum`: rows with the same key, added together exactly."""

from decimal import Decimal, localcontext

import pandas as pd

from ratewright.errors import InputError
from ratewright.intake.places import Place
from ratewright.intake.values.typed import identities, typed_columns
from ratewright.schemas.fields import Table, columns, key_of, name_of
from ratewright.schemas.inputs import kind_of


def summed(model: type[Table], cells: pd.DataFrame, place: Place) -> pd.DataFrame:
    """One row of cells for each key, under the line of its first. What is not an amount must agree."""
    if not kind_of(model).can_be_summed:
        raise InputError(f"--sum: the rows of {name_of(model)} cannot be added together. Keep one row for each.")
    rows = typed_columns(model, cells, place)
    if kind_of(model).for_pricing and kind_of(model).has_exposure:
        cells, rows = (one[~_cancel_out(model, rows)] for one in (cells, rows))
        if cells.empty:
            raise InputError(f"{place.name}: all of its rows cancel out.")
    group = identities(rows[key_of(model)]).groupby(key_of(model), dropna=False, sort=False).ngroup()
    result = cells[~group.duplicated()].copy()
    group = group[group.duplicated(keep=False)]
    line = group.index.to_series().groupby(group).transform("first")
    for column in columns(model, cells.columns):
        if column.name not in cells:
            continue
        texts, values = cells[column.name][line.index], rows[column.name][line.index]
        is_amount = column.type in ("money", "number") and column.name not in kind_of(model).multipliers
        if is_amount:
            differs = values.isna() != values.isna().groupby(line).transform("first")
        else:
            differs = values.notna() & (values != values.groupby(line).transform("first")).fillna(False)
        if differs.any() and column.name not in key_of(model):
            other = place.at(line[differs].iloc[0], line.index[differs][0])
            value = place.shown(texts[differs].iloc[0])
            cause = f"{column.name} {value} does not go with that of {other}, which has the same key"
            raise place.error(line.index[differs], cause, "Make them agree before --sum adds them")

        found: dict[int, Decimal | str] = {}
        with localcontext(prec=80):
            for first, text in zip(line[values.notna()], texts[values.notna()], strict=True):
                if is_amount:
                    found[first] = Decimal(found.get(first, 0)) + Decimal(text)
                else:
                    found[first] = max(str(found.get(first, "")), text, key=len)  # the longest spelling of a code
        result.loc[list(found), column.name] = [str(value) for value in found.values()]
    return result


def _cancel_out(model: type[Table], rows: pd.DataFrame) -> "pd.Series[bool]":
    """The rows that an endorsement or a flat cancellation has reversed: at the same factors, or else altogether."""
    keys = identities(rows[key_of(model)])
    marks = pd.Series(False, rows.index)
    for by in (keys.join(rows[list(kind_of(model).multipliers)]), keys):
        payrolls = rows["payroll"].groupby([by[name] for name in by], dropna=False)
        marks |= (payrolls.transform("sum").abs() < 0.005) & (payrolls.transform("min") < 0)
    return marks
