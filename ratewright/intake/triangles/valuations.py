"""Each cell's valuation, from a triangle's ages, its periods and its title together. Months are counted from the start
of the year 0, so that 31 December 2025 is 12 x 2026."""

import re
from collections.abc import Sequence
from datetime import date

import pandas as pd

from ratewright.actuarial.development.ages import YEAR, age_on
from ratewright.errors import InputError
from ratewright.intake.forms import Sheet
from ratewright.intake.loss_runs.titles import titled_valuations
from ratewright.intake.triangles.words import IN_QUARTERS
from ratewright.intake.values.dates import ORDERS, date_of
from ratewright.intake.values.years import CALENDAR

_MONTH = re.compile(
    r"(?i)\b(?:\d{1,4}[-/.]\d\d?[-/.]\d{2,4}|\d\d?/\d{4}|q[1-4][ -]?\d{4}|\d{4}[ -]?q[1-4]"
    r"|(?:\d\d? )?(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?(?: \d\d?,?)? \d{4})\b"
)
_OF_NO_VALUATION = re.compile(
    r"(?i)\b(?:eff\w*|(?<!loss )run|print\w*|creat\w*|prepar\w*|from|since|begin\w*|start\w*)\b\D*$"
)
_PERIOD = ["state", "basis", "part", "origin"]
_QUARTER, _CLEARLY_LESS, _ABOUT_AS_MUCH = 3, 0.8, 0.9


def month_end(month: float) -> str:
    year, within = divmod(int(month) - 1, YEAR)
    return f"{pd.Period(year=year, month=within + 1, freq='M').end_time:%Y-%m-%d}" if year in CALENDAR else ""


def months_labelled_at_end(starts: "pd.Series[str]", origin: "pd.Series[float]") -> float:
    """The length of the periods if each is named by its last day, and otherwise 0."""
    if not pd.to_datetime(starts, errors="coerce").dt.is_month_end.all():
        return 0
    return min(origin.drop_duplicates().sort_values().diff().min(), YEAR) if origin.nunique() > 1 else YEAR


def in_months(age: "pd.Series[float]", origin: "pd.Series[float]", sheet: Sheet) -> tuple["pd.Series[float]", bool]:
    """The ages, and whether they only counted valuations. Those of 1, 2, 3 are as far apart as the latest diagonal
    shows: if each year has four more than the next, they are quarters."""
    distinct, oldest = sorted(age.dropna().unique()), age.groupby(origin).max()
    steps = (oldest.index.to_series().diff() / -oldest.diff()).loc[lambda step: step.between(1, YEAR)]
    is_counted = bool(distinct) and distinct[0] <= 1 and distinct == [distinct[0] + i for i in range(len(distinct))]
    is_counted |= len(distinct) > 2 and len(oldest) > 2 and bool((oldest.diff().dropna() == -1).all())
    is_counted |= IN_QUARTERS in sheet.titles and len(steps) > 0 and bool((steps == _QUARTER).all())
    step = steps.mode().min() if len(steps) else _QUARTER if IN_QUARTERS in sheet.titles else YEAR
    if not is_counted or step == 1:
        return age, False
    if YEAR % step or (IN_QUARTERS in sheet.titles and step != _QUARTER):
        raise InputError(f"{sheet.place.name}: it is not clear how far apart its ages are. Write them in months.")
    unit = "years" if step == YEAR else f"periods of {step:g} months"
    sheet.detected.append(f"the ages count {unit}, so that {distinct[0]:g} is {step * max(distinct[0], 1):g} months")
    return step * (age + int(distinct[0] == 0)), step == YEAR


def valued(rows: pd.DataFrame, sheet: Sheet, stated: Sequence[str]) -> tuple[pd.DataFrame, float | None]:
    """The rows that were valued, in order of time, and the valuation that the file tells of. `stated` are any dates
    that stand beside the ages, or that --set gives."""
    rows = _without_fillers(rows, sheet)
    told = _valuation(sheet, stated)
    if rows.empty or not rows["year"].isin(CALENDAR).all():
        return rows, None
    told = told or _earlier_day(sheet, rows["valued"].max())
    if told is None:
        if rows["valued"].max() > YEAR * (date.today().year + 2) and rows["year"].max() <= date.today().year:
            raise InputError(
                f"{sheet.place.name} has cells that would be valued on {month_end(rows['valued'].max())}, which is "
                "still to come. Check the ages, or give the true date with --set valuation_date=DATE."
            )
        return rows, None
    return _without_later(rows, told, sheet), told


def settled(rows: pd.DataFrame, told: float, sheet: Sheet, is_counted: bool) -> pd.DataFrame:
    """Amounts to date, with their last diagonal on the day that the file tells of. A row whose `age` is empty is known
    only by when it was `valued`."""
    gap = told - rows["valued"].max()
    is_dated = rows["age"].isna().all() or (rows["origin"] % YEAR).any()
    if abs(gap) < _QUARTER or gap >= YEAR or (gap > 0 and is_dated):
        return rows
    if gap < 0 and not rows["age"].isna().all():
        return _short_or_early(rows, told, sheet, is_counted)
    if gap < 0:
        raise _contradiction(rows, told, sheet)
    if is_counted:
        return _shifted(rows, gap, sheet)
    return rows.assign(is_fiscal=True)  # only years that start later can have these ages on that date


def _valuation(sheet: Sheet, stated: Sequence[str]) -> float | None:
    """The latest that the file gives. Of two readings of a date, that at the turn of a month is meant."""
    days = []
    for text in [*filter(None, stated)] or titled_valuations(sheet):
        readings = [day for order in ORDERS if (day := date_of(text, order, or_period=True))]
        days += sorted(readings, key=lambda day: 1 < day.day < 28)[:1]
    return float(age_on(pd.Series([max(days).isoformat()]), pd.Series([0])).iloc[0]) if days else None


def _earlier_day(sheet: Sheet, latest: float) -> float | None:
    """A title's last month or quarter is its valuation, whatever it is called, if it lies within the last diagonal."""
    texts = [
        found[0]
        for title in [*sheet.titles, sheet.tab]
        for found in _MONTH.finditer(title)
        if not _OF_NO_VALUATION.search(title[: found.start()])
    ]
    told = _valuation(sheet, texts) if texts else None
    return told if told and latest - YEAR < told < latest else None


def _repeats(rows: pd.DataFrame) -> "pd.Series[bool]":
    return rows.groupby(_PERIOD)["amount"].diff() == 0


def _without_fillers(rows: pd.DataFrame, sheet: Sheet) -> pd.DataFrame:
    """Below the latest diagonal there may be zeros, or a running total's repeats of each year's last amount."""
    is_first = ~rows.duplicated(_PERIOD)
    is_seen = is_first | (rows["amount"] != 0)
    is_future = rows["valued"] > rows["valued"].where(is_seen).groupby(rows["state"]).transform("max")
    is_later = rows["valued"] > rows["valued"].where(is_first | (is_seen & ~_repeats(rows))).max()
    is_square = (
        rows[is_later].groupby("origin").size().max() > 1 and is_later[rows["origin"] == rows["origin"].max()].any()
    )
    if (
        is_square
        and not is_future.any()
        and rows["valued"][~is_later].max() <= rows["valued"][is_first].max() + YEAR / 2
    ):
        sheet.detected.append("the cells below the latest diagonal only repeat it, and are left out")
        return rows.drop(index=rows.index[is_later])
    sheet.detected.extend(["the zeros below the latest diagonal are left out"] * bool(is_future.any()))
    return rows.drop(index=rows.index[is_future])


def _without_later(rows: pd.DataFrame, told: float, sheet: Sheet) -> pd.DataFrame:
    """Projections fill a square. A later diagonal by itself may be real, under a title that is out of date."""
    step = rows.groupby(_PERIOD)["valued"].diff().min()
    is_later = rows["valued"] >= told + (step if step < YEAR else YEAR)
    if not is_later.any():
        return rows
    oldest = (rows["valued"] - rows["origin"]).groupby([rows[name] for name in _PERIOD]).max()
    if (rows["origin"] >= told).any() or not (oldest.nunique() == 1 or _repeats(rows)[is_later].all()):
        raise _contradiction(rows, told, sheet)
    sheet.detected.append(f"the cells after {month_end(told)} are left out (--set valuation_date)")
    return rows.drop(index=rows.index[is_later])


def _short_or_early(rows: pd.DataFrame, told: float, sheet: Sheet, is_counted: bool) -> pd.DataFrame:
    """The ages say December and the title an earlier month. Either the last diagonal is short, and has grown less than
    the others did, or every diagonal is of that month."""
    is_last = rows["valued"] == rows["valued"].max()
    before = rows.groupby(_PERIOD)["amount"].shift()
    step = [rows[name] for name in ("state", "basis", "part", "age")]
    growth = (rows["amount"] - before).abs()
    usual = growth.where(~is_last).groupby(step).transform("sum") / before.where(~is_last).groupby(step).transform(
        "sum"
    )
    due = (usual * before).where(is_last & (usual < float("inf")))
    first = rows["amount"].where(before.isna())
    newest, earlier = (first[rows["origin"] == rows["origin"].max() - back].sum() for back in (0, YEAR))
    shares = [seen / whole for seen, whole in ((growth[due.notna()].sum(), due.sum()), (newest, earlier)) if whole > 0]
    if len(shares) == 2 and max(shares) < _CLEARLY_LESS:
        sheet.detected.append(
            f"the last diagonal is short, as it is valued on {month_end(told)} (--set valuation_date)"
        )
        return rows.assign(
            valued=rows["valued"].mask(is_last, told), age=rows["age"].mask(is_last, told - rows["origin"])
        )
    if is_counted and shares and min(shares) > _ABOUT_AS_MUCH:
        return _shifted(rows, told - rows["valued"].max(), sheet)
    if rows["is_fiscal"].any() and not (shares and max(shares) < _CLEARLY_LESS):
        return rows
    raise InputError(
        f"{sheet.place.name} is valued on {month_end(told)}, but by its ages its last diagonal is of "
        f"{month_end(rows['valued'].max())}. If its years end in that earlier month, give --set year_kind=fiscal. If "
        "not, write the true ages or the valuation dates across the top."
    )


def _shifted(rows: pd.DataFrame, months: float, sheet: Sheet) -> pd.DataFrame:
    sheet.detected.append(f"the latest report of each year is valued on {month_end(rows['valued'].max() + months)}")
    return rows.assign(valued=rows["valued"] + months, age=float("nan"))


def _contradiction(rows: pd.DataFrame, told: float, sheet: Sheet) -> InputError:
    return InputError(
        f"{sheet.place.name} says that it is valued on {month_end(told)}, but has cells up to "
        f"{month_end(rows['valued'].max())}. Clear any that are projections, or correct that date."
    )
