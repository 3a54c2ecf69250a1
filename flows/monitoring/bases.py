"""The later exposure of a class whose exposure base has been changed since the filing."""

import pandas as pd

from ratewright.errors import InputError
from ratewright.flows.engine.stage import Context
from ratewright.schemas import join
from ratewright.schemas.inputs.exposure_bases import COUNTED, PER_UNIT

_CLASS = ["state", "loaded_class"]
# A person has far more hours than this, and is paid far more dollars.
_TIMES_THE_FILED = 10


def to_filed_base(context: Context, cells: pd.DataFrame) -> "pd.Series[float]":
    """The factor for each cell's payroll, which was counted by today's class list. The filed rates are on the filed
    base, and so is the exposure if it is like that of the filed years."""
    rows = cells[[*_CLASS, "payroll"]]
    for name, table in (("base", "class_list"), ("filed_base", "filed_costs")):
        bases = context[table].rename(columns={"class_code": "loaded_class", "exposure_base": name})
        rows = join.left(rows, bases, _CLASS, name)
    now, filed = (rows[name].isin(COUNTED).map({True: PER_UNIT, False: 1}) for name in ("base", "filed_base"))
    earlier = context["stored_class_years"].groupby(_CLASS, as_index=False).agg(earlier=("payroll", "max"))
    times = rows["payroll"] * filed / now / join.left(rows, earlier, _CLASS)["earlier"]
    is_alike = times.between(1 / _TIMES_THE_FILED, _TIMES_THE_FILED) | (rows["payroll"] == 0)
    for row in rows[(rows["base"] != rows["filed_base"]) & ~is_alike].to_dict("records"):
        raise InputError(
            f"Class {row['loaded_class']} of state {row['state']} was filed on {row['filed_base']} and is now rated on "
            f"{row['base']}, and its later exposure is unlike that of the filed years. Which is it in? The filed rate "
            f"needs {row['filed_base']}: load it so, with that as the class's exposure_base in the input `classes`."
        )
    return (filed / now).set_axis(cells.index)
