"""How the memorandum writes dates, figures and lists."""

from collections.abc import Iterable, Mapping
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from ratewright.exhibits.report.content import Column, Style, Table
from ratewright.exhibits.report.stored import StoredRun

YEAR = Column("policy_year", "Year")  # as text, so that a total can stand under it
_BY_PLACES = {
    Style.RATIO: ((3, Style.RATIO), (4, Style.FINE), (None, Style.TINY)),
    Style.SHARE: ((4, Style.FINE_SHARE), (None, Style.EXACT_SHARE)),
    Style.CHANGE: ((4, Style.FINE_CHANGE), (None, Style.EXACT_CHANGE)),
}


def in_words(given: date | str) -> str:
    day = pd.Timestamp(given)
    return f"{day:%B} {day.day}, {day.year}"


def joined(words: Iterable[object]) -> str:
    """
    >>> joined(["a", "b", "c"]), joined([2024])
    ('a, b and c', '2024')
    """
    *others, last = map(str, words)
    return f"{', '.join(others)} and {last}" if others else last


def spelt(name: object) -> str:
    return str(name).replace("non_serious", "non-serious").replace("_", " ")


def percent(share: float, signed: bool = False) -> str:
    """
    >>> percent(0.045), percent(0.02, signed=True)
    ('4.5%', '+2%')
    """
    return f"{round(100 * share, 2):{'+' * signed}zg}%"


def exact(name: str, label: str, rows: pd.DataFrame, kind: Style = Style.RATIO) -> Column:
    """A factor, a share or a change, with enough places for a reader to carry on the arithmetic."""
    values = rows[name].dropna().to_numpy(float)
    return next(
        Column(name, label, style)
        for places, style in _BY_PLACES[kind]
        if places is None or np.allclose(values.round(places), values, 0, 1e-12)
    )


def by_year(rows: pd.DataFrame, *summed: str) -> pd.DataFrame:
    """With the years and any parts as text, and with a last row of totals if any column is to be `summed`."""
    rows = rows.assign(policy_year=rows["policy_year"].astype(str))
    rows = rows.assign(part=rows["part"].map(spelt).str.capitalize()) if "part" in rows else rows
    total = rows[list(summed)].sum(min_count=1).to_frame().T.assign(policy_year="All years")
    return pd.concat([rows, total], ignore_index=True) if summed and len(rows) > 1 else rows


def part_column(rows: pd.DataFrame) -> list[Column]:
    return [Column("part", "Part")] * (rows["part"].nunique() > 1)


def lines(title: str, row: Mapping[Any, Any], columns: Iterable[Column], note: str = "") -> Table:
    """One row's figures, a line to each."""
    rows = pd.DataFrame([row]).assign(heading="Value")
    return Table(title, rows, [Column("heading", "Figure"), *columns], note, turned=True, upright=True)


def only_row(run: StoredRun, name: str) -> dict[Any, Any]:
    """Of a table by state. It is empty if the run has none."""
    return next(iter(run[name].to_dict("records")), {})


def to_date(run: StoredRun) -> Column:
    """The indication's `latest` losses. Those of the classes are within any limit."""
    claims, source = run.settings.claims, only_row(run, "rate_level_sources").get("losses_from")
    is_limited = bool(claims.claim_limit or claims.accident_limit) and source == "classes"
    return Column("latest", "Losses to date" + ", within the limit" * is_limited, Style.AMOUNT)


def input_factors(run: StoredRun, title: str, *roles: str) -> list[Table]:
    """The factors of these roles that were input for the experience period, if there are any."""
    rows = run["rate_level_factors"].loc[lambda factors: factors["role"].isin(roles)]
    rows = rows[
        rows["policy_year"].isin([*run["year_factors"]["policy_year"], *run["rate_level_years"]["policy_year"]])
    ]
    if not (rows["factor"] != 1).any():
        return []
    labels = rows["part"].map(spelt).str.capitalize() + (
        ", " + rows["role"].map(spelt) if rows["role"].nunique() > 1 else ""
    )
    wide = rows.assign(label=labels).pivot(index="policy_year", columns="label", values="factor").reset_index()
    return [Table(title, by_year(wide), [YEAR, *(exact(label, label, wide) for label in labels.unique())])]
