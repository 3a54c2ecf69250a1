"""A triangle's cells as they are stored: with ages in months, none past the latest valuation, and amounts to date."""

from decimal import Decimal
from itertools import accumulate

import pandas as pd

from ratewright import findings
from ratewright.actuarial.development.ages import YEAR, age_on
from ratewright.errors import InputError
from ratewright.intake.forms import Sheet
from ratewright.intake.triangles.words import AGE, VALUATION, has_word
from ratewright.intake.values.typed import NUMBER
from ratewright.schemas.fields import TOTAL

# In increments, the latest cells are far below the largest. Reported losses to date do fall, but not so far.
_FALLEN = {"reported": 0.5, "premium": 0.5}
_FALLEN_OTHERWISE = 0.75


def completed_triangle(cells: pd.DataFrame, sheet: Sheet, incremental: bool | None) -> pd.DataFrame:
    """Cells that hold no number are left as they are, for the check of values to refuse."""
    blank = pd.Series("", cells.index, dtype="str")
    cells = cells.assign(part=cells.get("part", blank).replace("", TOTAL))
    given, dates = cells.get(AGE, blank), cells.get(VALUATION, blank)
    if (ageless := (given == "") & (dates == "")).any():
        raise sheet.place.error(cells.index[ageless], "age is empty", "Fill it in")
    year, age, amount = (_numbers(texts) for texts in (cells["policy_year"], given, cells["amount"]))
    line = [cells.get("state", blank), cells["basis"], cells["part"]]
    age = _in_months(age, year, sheet).fillna(age_on(dates, year))
    if pd.concat([year, age, amount]).isna().any():
        return cells
    cells = cells.assign(age=age.map("{:g}".format).astype("str"), valuation_date=dates.where(given == "", ""))
    if (early := (age <= 0) & (amount != 0)).any():
        cause = f"the year {year[early].iloc[0]:g} has an amount at the age of {age[early].iloc[0]:g} months"
        raise sheet.place.error(cells.index[early], cause, "Give ages in months from the start of the year")

    valuation = YEAR * year + age
    is_seen = (amount != 0) | (age == age.groupby([*line, year]).transform("min"))
    is_future = valuation > valuation.where(is_seen).groupby(line[0]).transform("max")
    if is_future.any():
        sheet.detected.append("the zeros below the latest diagonal are left out")
    known = pd.DataFrame({"year": year, "age": age, "amount": amount})[~is_future & (age > 0)].sort_values("age")
    cells = cells.loc[known.index].copy()
    for (_, basis, _), rows in known.groupby([labels[known.index] for labels in line]):
        if _is_incremental(rows, str(basis), sheet) if incremental is None else incremental:
            cells.loc[rows.index, "amount"] = _to_date(cells["amount"], rows, sheet)
    return cells.sort_index()


def _numbers(texts: "pd.Series[str]") -> "pd.Series[float]":
    return texts.where(texts.str.fullmatch(NUMBER)).astype("float64")


def _in_months(age: "pd.Series[float]", year: "pd.Series[float]", sheet: Sheet) -> "pd.Series[float]":
    """Ages of 1, 2, 3 count years, unless each year is twelve of them older than the next."""
    distinct, oldest = sorted(age.dropna().unique()), age.groupby(year).max()
    is_counted = bool(distinct) and distinct[0] <= 1 and distinct == [distinct[0] + i for i in range(len(distinct))]
    is_counted |= len(distinct) > 2 and bool((oldest.diff().dropna() == -1).all()) and len(oldest) > 2
    if not is_counted or (oldest.diff() == -YEAR).any():
        return age
    sheet.detected.append(f"the ages count years, so that {distinct[0]:g} is {YEAR * max(distinct[0], 1):g} months")
    return YEAR * (age + int(distinct[0] == 0))


def _is_incremental(rows: pd.DataFrame, basis: str, sheet: Sheet) -> bool:
    words = " ".join([*sheet.titles, sheet.tab])
    said = [word for word in ("incremental", "cumulative") if has_word(word, words)]
    if len(said) == 1:
        sheet.detected.append(f"the amounts are {said[0]}, as the file says (--incremental, --cumulative)")
        return said == ["incremental"]
    amounts = rows.groupby("year")["amount"]
    years = amounts.agg(["last", "max", "size"]).query("size > 1")
    moves = amounts.diff().dropna()
    has_fallen = years["last"].sum() < _FALLEN.get(basis, _FALLEN_OTHERWISE) * years["max"].sum()
    if is_incremental := has_fallen and (moves < 0).sum() > (moves > 0).sum():
        sheet.doubts.append(findings.taken_as_incremental(basis=basis))
    return bool(is_incremental)


def _to_date(texts: "pd.Series[str]", rows: pd.DataFrame, sheet: Sheet) -> "pd.Series[str]":
    first = rows.groupby("year")["age"].min()
    for year, age in first[first >= first.min() + YEAR].items():
        raise InputError(
            f"{sheet.place.name}: the increments of {year:g} start at {age:g} months, so its amounts to date are not "
            "known. Add its earlier ones, or give a cumulative triangle."
        )
    return (
        texts[rows.index]
        .groupby(rows["year"])
        .transform(lambda own: [f"{one:f}" for one in accumulate(map(Decimal, own))])
    )
