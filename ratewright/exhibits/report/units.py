"""The unit of each class's exposure and rate, for the exhibits that list classes."""

from dataclasses import replace

import pandas as pd

from ratewright.exhibits.report.content import PAYROLL, Column, Style
from ratewright.exhibits.report.stored import StoredRun
from ratewright.schemas.inputs.exposure_bases import COUNTED, PER_UNIT, UNITS

UNIT = Column("unit", "Rate is per")


def has_counts(run: StoredRun) -> bool:
    return bool(run["class_list"]["exposure_base"].isin(COUNTED).any())


def with_units(run: StoredRun, rows: pd.DataFrame) -> pd.DataFrame:
    """Rows of `rates` or `rate_table`, with each class's `unit`, its rate's `decimals`, and `exposure`: its payroll,
    hours or persons."""
    bases = rows["exposure_base"]
    return rows.assign(
        unit=bases.map(UNITS),
        decimals=[
            one.decimals_of(base) for one, base in zip(run.setting(rows, lambda own: own.rates), bases, strict=True)
        ],
        exposure=rows["payroll"].mask(bases.isin(COUNTED), rows["payroll"] / PER_UNIT),
    )


def exposure_columns(run: StoredRun) -> list[Column]:
    """Of the rows of `with_units`."""
    return [replace(PAYROLL, name="exposure", label="Exposure"), UNIT] if has_counts(run) else [PAYROLL]


def rate_style(run: StoredRun) -> Style:
    bases = {*run["class_list"]["exposure_base"].unique(), *run["bureau_costs"]["exposure_base"].unique()}
    return Style.with_decimals(max(run.every(lambda own: max(map(own.rates.decimals_of, bases)))))


def per_unit(run: StoredRun) -> str:
    return "per 100 of payroll" + ", per hour or per person" * has_counts(run)


def counted_as_payroll(run: StoredRun) -> str:
    """For a table whose arithmetic needs the column `payroll`."""
    return " An hour or a person stands as 100 of payroll." * has_counts(run)
