"""The files of a filing that programs read: the rate table, and the figures for a form."""

from decimal import Decimal

import pandas as pd

from ratewright.exhibits.exports import as_sheet
from ratewright.exhibits.filing.figures import form_figures
from ratewright.exhibits.report.stored import StoredRun
from ratewright.exhibits.terminal.tables import Rows, as_csv, cells_of


def data_files(run: StoredRun) -> dict[str, bytes]:
    rates = run["rate_table"].dropna(subset="rate").reset_index(drop=True)
    rates["effective_date"] = pd.Series([run.settings.trend.effective_date] * len(rates), dtype=object)
    rates = rates[["state", "class_code", "description", "exposure_base", "rate", "effective_date", "rated_as"]]
    rates = rates.assign(coverage=run.settings.coverage) if run.settings.coverage else rates
    decimals = rates["exposure_base"].map(run.settings.rates.decimals_of)
    written = [f"{rate:.{places}f}" for rate, places in zip(rates["rate"], decimals, strict=True)]

    form = form_figures(run)
    [figures] = cells_of(form.rows[[column.name for column in form.columns]])[1]
    lines = [
        (c.name, c.label, _plain(value)) for c, value in zip(form.columns, figures, strict=True) if c.style.is_number
    ]
    return {
        "form.csv": _as_file(["figure", "description", "value"], lines),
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
