"""The files of a filing that programs read: the rate table, and the figures for a form."""

from collections.abc import Sequence
from decimal import Decimal

import pandas as pd

from ratewright.exhibits.exports import as_sheet
from ratewright.exhibits.filing.figures import form_figures
from ratewright.exhibits.report.content import Table
from ratewright.exhibits.report.stored import StoredRun
from ratewright.exhibits.terminal.tables import Rows, as_csv, cells_of


def data_files(run: StoredRun) -> dict[str, bytes]:
    rates = run["rate_table"]
    rates["effective_date"] = pd.Series([run.settings.trend.effective_date] * len(rates), dtype=object)
    names = ["state", "class_code", "description", "exposure_base", "rate", "effective_date", "rated_as"]
    rates = rates[names + ["minimum_premium"] * bool(run.settings.premium.minimum_multiplier)]
    rates = rates.assign(coverage=run.settings.coverage) if run.settings.coverage else rates
    return {"form.csv": form_file([form_figures(run)]), **rate_files(run, rates)}


def form_file(tables: Sequence[Table]) -> bytes:
    """Each table has one row."""
    lines = [
        (column.name, column.label, _plain(value))
        for table in tables
        for column, value in zip(
            table.columns, cells_of(table.rows[[c.name for c in table.columns]])[1][0], strict=True
        )
        if column.style.is_number
    ]
    return _as_file(["figure", "description", "value"], lines)


def rate_files(run: StoredRun, rates: pd.DataFrame) -> dict[str, bytes]:
    """Of the classes that have a rate."""
    rates = rates.dropna(subset="rate").reset_index(drop=True)
    decimals = rates["exposure_base"].map(run.settings.rates.decimals_of)
    written = [f"{rate:.{places}f}" for rate, places in zip(rates["rate"], decimals, strict=True)]
    if "minimum_premium" in rates:
        rates["minimum_premium"] = pd.Series(list(map(_plain, rates["minimum_premium"].tolist())), dtype=object)
    return {
        "rates.csv": _as_file(*cells_of(rates.assign(rate=written))),
        "rates.xlsx": as_sheet(
            "Rates", *cells_of(rates.assign(rate=pd.Series(written).map(Decimal))), show_places=True
        ),
    }


def _plain(value: object) -> object:
    """A count, or any other whole number, is written without a decimal point."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _as_file(names: list[str], rows: Rows) -> bytes:
    """Excel needs the mark of UTF-8 only for letters beyond ASCII, and some programs stumble on it."""
    text = as_csv(names, rows)
    return text.encode("ascii" if text.isascii() else "utf-8-sig")
