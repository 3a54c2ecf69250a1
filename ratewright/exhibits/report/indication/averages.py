"""The averages of a triangle's link ratios, as formulas on its sheets, and which of them is selected."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from ratewright.actuarial.development.chain_ladder import Average, Steps
from ratewright.exhibits.report.indication.lookups import OF_LINE, matching
from ratewright.settings.losses import DevelopmentSettings

# The columns of triangle_factors that are always printed: each one's label, average and number of years.
PRINTED: dict[str, tuple[str, Average, int | None]] = {
    "volume": ("By volume", "volume", None),
    "simple": ("Simple", "simple", None),
    "medial": ("Less highest and lowest", "medial", None),
    "last_three": ("Last three", "volume", 3),
}
_OTHER_SOURCES = {"selected": "Judgment", "tail": "Tail", "unknown": "None observed", "unfitted": "No tail"}


def chosen_average(settings: DevelopmentSettings) -> tuple[str, str]:
    """The column that has the selected average, and its label. One that is not always printed is `chosen`."""
    for name, (label, *way) in PRINTED.items():
        if way == [settings.average, settings.last]:
            return name, label
    return "chosen", f"{PRINTED[settings.average][0]}, last {settings.last}"


def sources(factors: pd.DataFrame, settings: DevelopmentSettings) -> "pd.Series[str]":
    return factors["source"].map(_OTHER_SOURCES).fillna(chosen_average(settings)[1]).astype("str")


def _among(key: str, years: Sequence[int]) -> str:
    year = f"{{{key}!policy_year}}"
    gaps = "".join(f"*({year}<>{one})" for one in range(min(years), max(years)) if one not in years)
    return f"{matching(key, ('state', 'part'))}*({year}>={min(years)})*({year}<={max(years)}){gaps}"


def _formula(how: Average, cells: pd.DataFrame, sheets: Sequence[str]) -> str | None:
    """Over these cells of one line and report. `sheets` are the keys of the tables that have the line's amounts."""
    cells = cells if how == "volume" else cells[cells["amount"] > 0]
    if len(cells[["name", "name_next"]].drop_duplicates()) != 1:
        return None
    years, (basis, name, later) = cells["policy_year"].tolist(), cells[["basis", "name", "name_next"]].iloc[0]
    if how == "volume":
        sums = (
            "+".join(f"SUMPRODUCT({_among(key, years)}*{{{key}!{one}}})" for key in sheets) for one in (later, name)
        )
        return "=({})/({})".format(*sums)
    counts, ratios = f"({_among(f'{basis}_links', years)})", f"{{{basis}_links!{name}_{later}}}"
    whole = f"SUMPRODUCT({counts}*{ratios})"
    if how == "simple" or len(years) < 3:
        return f"={whole}/{len(years)}"
    ends = "".join(
        f"-SUMPRODUCT({end}({counts}*{ratios}{sign}(1-{counts})*1E+99))" for end, sign in (("MAX", "-"), ("MIN", "+"))
    )
    return f"=({whole}{ends})/{len(years) - 2}"


def formulas(cells: pd.DataFrame, settings: DevelopmentSettings, sheets: Sequence[str]) -> Iterator[dict[str, object]]:
    """For each report of one line, its key and an `of_` column for each average."""
    every, years = Steps.of(cells, "amount"), np.unique(cells["policy_year"])
    ways = {name: (how, last) for name, (_, how, last) in PRINTED.items()}
    ways["chosen"] = (settings.average, settings.last)
    for report, rows in cells.groupby("report"):
        found: dict[str, object] = {name: rows[name].iloc[0] for name in (*OF_LINE, "report")}
        for name, (how, last) in ways.items():
            counted = years[~np.isnan(every.last(last).earlier[:, int(str(report)) - 1])]
            found[f"of_{name}"] = _formula(how, rows[rows["policy_year"].isin(counted)], sheets)
        yield found
