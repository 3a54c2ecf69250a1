"""A triangle's cells as they are stored: with ages in months, none past the latest valuation, and amounts to date."""

from decimal import Decimal
from itertools import pairwise

import pandas as pd

from ratewright.actuarial.development.ages import YEAR, age_on
from ratewright.errors import InputError
from ratewright.intake.forms import Sheet
from ratewright.intake.triangles import valuations
from ratewright.intake.triangles.increments import to_date
from ratewright.intake.triangles.words import AGE, VALUATION
from ratewright.intake.values.typed import NUMBER
from ratewright.schemas.fields import MONEY_LIMIT, TOTAL

_LINE = ["state", "basis", "part"]


def completed_triangle(
    cells: pd.DataFrame, starts: "pd.Series[str]", sheet: Sheet, incremental: bool | None
) -> pd.DataFrame:
    """`starts` are the days on which the rows' periods start, where the file says. Cells that hold no number are left
    as they are, for the check of values to refuse."""
    blank = pd.Series("", cells.index, dtype="str")
    cells = cells.assign(part=cells.get("part", blank).replace("", TOTAL))
    given, dates = cells.get(AGE, blank), cells.get(VALUATION, blank)
    if (ageless := (given == "") & (dates == "")).any():
        raise sheet.place.error(cells.index[ageless], "age is empty", "Fill it in")
    year, age, amount = (
        _numbers(cells["policy_year"], 1e6),
        _numbers(given, 1e4),
        _numbers(cells["amount"], MONEY_LIMIT),
    )
    if pd.concat([year, age.fillna(age_on(dates, year)), amount]).isna().any():
        return cells
    # Months are counted from the start of the year 0, and an `origin` is the month in which a period starts.
    origin = age_on(starts, year * 0).fillna(YEAR * year)
    rows = cells.reindex(columns=_LINE, fill_value="").assign(
        year=year, amount=amount, is_fiscal=cells.get("year_kind", blank) == "fiscal"
    )
    rows["origin"] = origin - valuations.months_labelled_at_end(starts, origin)
    rows["age"], is_counted = valuations.in_months(age, rows["origin"], sheet)
    rows["valued"] = (rows["origin"] + rows["age"]).fillna(age_on(dates, year * 0))
    if (early := (rows["valued"] <= rows["origin"]) & (amount != 0)).any():
        first = rows[early].iloc[0]
        cause = f"the year {first['year']:g} has an amount at the age of {first['valued'] - first['origin']:g} months"
        raise sheet.place.error(cells.index[early], cause, "Give ages in months from the start of the year")

    stated = dates[given != ""].unique().tolist()
    rows, told = valuations.valued(rows[rows["valued"] > rows["origin"]].sort_values("valued"), sheet, stated)
    cells = cells.loc[rows.index].assign(amount=lambda known: to_date(known["amount"], rows, sheet, incremental))
    if told is not None:
        rows = valuations.settled(rows.assign(amount=cells["amount"].astype(float)), told, sheet, is_counted)
    if rows.groupby("year")["origin"].nunique().max() > 1:
        cells, rows = _in_whole_years(cells, rows, sheet)
    has_age = rows["age"].notna()
    cells["age"] = rows["age"].fillna(rows["valued"] - YEAR * rows["year"]).map("{:g}".format).astype("str")
    cells[VALUATION] = dates.mask(given != "", "").where(
        has_age | (given == ""), rows["valued"].map(valuations.month_end)
    )
    if rows["is_fiscal"].any():
        cells["year_kind"] = "fiscal"
    return cells.sort_index()


def _numbers(texts: "pd.Series[str]", most: float) -> "pd.Series[float]":
    numbers = texts.where(texts.str.fullmatch(NUMBER)).astype("float64")
    return numbers.where(numbers.abs() < most)


def _in_whole_years(cells: pd.DataFrame, rows: pd.DataFrame, sheet: Sheet) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Quarters or half years, added up at each valuation that all of them have that had begun by then."""
    origins = sorted(rows["origin"].unique())
    length, cell = min(b - a for a, b in pairwise(origins)), [*_LINE, "year", "valued"]
    begun = -((YEAR * rows["year"] - rows["valued"]).clip(lower=-YEAR) // length)
    is_whole = rows.groupby(cell)["origin"].transform("nunique") == begun
    latest = rows.groupby([*_LINE, "year"])["valued"].transform("max")
    is_mature = is_whole.groupby([rows[name] for name in (*_LINE, "year")]).transform("any") & (
        rows["valued"] - rows["origin"] == (rows["valued"] - rows["origin"]).max()
    )
    lacking = rows[~is_whole & (rows["valued"] == latest) & ~is_mature]
    if YEAR % length or len(lacking) or rows.duplicated([*cell, "origin"]).any():
        raise InputError(
            f"{sheet.place.name} has periods that are shorter than a year, and they do not make whole calendar years "
            "at the same valuations. Add them up into years, by their valuation dates."
        )
    sheet.detected.append(f"the periods of {length:g} months are added up into years, at each valuation")
    rows = rows[is_whole]
    sums = cells["amount"][rows.index].map(Decimal).groupby([rows[name] for name in cell]).transform("sum")
    rows = rows.drop_duplicates(cell).assign(age=lambda kept: kept["valued"] - YEAR * kept["year"])
    return cells.loc[rows.index].assign(amount=sums.map("{:f}".format).astype("str")), rows
