"""The sheet on which an actuary goes through the classes, and writes down selections.

It holds values alone, and each row names its own state, class and run, so that it may be sorted and filtered at will.
"""

from dataclasses import replace
from statistics import NormalDist

import numpy as np
import pandas as pd

from ratewright.actuarial.arrays import ratio
from ratewright.exhibits.report.content import CLASS, DESCRIPTION, LOSSES, STATE, Column, Style, Table
from ratewright.exhibits.report.revision import CHANGE, CURRENT, LOSS_COST
from ratewright.exhibits.report.stored import StoredRun
from ratewright.exhibits.report.units import exposure_columns, per_unit, with_units
from ratewright.exhibits.terminal.summary import collected
from ratewright.schemas import join, keys
from ratewright.schemas.inputs.review_sheet import HEADERS, NAME, RUN

_LARGE_MOVE, _LARGE_SHARE, _LOW_CREDIBILITY = 0.15, 0.05, 0.25
# Most classes of a thin book have low credibility, so that counts for less.
_WEIGHTS = {"large move": 2, "large money": 2, "experience disagrees": 2, "low credibility": 1}


def review_sheet(run: StoredRun) -> Table:
    classes = _evidence(run)
    signs = _signs(run, classes)
    classes = classes.assign(
        weight=signs.mul(pd.Series(_WEIGHTS)).sum(axis="columns"),
        why=pd.Series(["; ".join(signs.columns[row]) or None for row in signs.to_numpy()], dtype="str"),
        stake=classes["moved"].abs().fillna(classes["expected"]),
    ).sort_values(["weight", "stake"], ascending=False, kind="stable")
    rows = classes.assign(
        rank=range(1, len(classes) + 1),
        run=run.record["run_id"],
        **dict.fromkeys(("pure_premium", "reason", "exactly"), np.nan),
    )
    columns = [
        *(Column("rank", "Rank", Style.WHOLE), STATE, CLASS, DESCRIPTION, Column("why", "Why look", Style.PROSE)),
        *exposure_columns(run),
        *(LOSSES, Column("to_expected", "Actual / expected", Style.CENTS), Column("credibility", "Z", Style.CENTS)),
        *(Column("indicated", "Indicated", Style.FINE), Column("formula", HEADERS["formula_when_set"], Style.FINE)),
        *(Column("selected", "Selected", Style.FINE), CURRENT, LOSS_COST, CHANGE),
        *(Column("moved", "Money moved", Style.AMOUNT), Column("standing", "Override that stands", Style.PROSE)),
        Column("pure_premium", HEADERS["pure_premium"], Style.FINE, is_input=True),
        Column("reason", HEADERS["reason"], Style.PROSE, is_input=True),
        Column("exactly", HEADERS["final"], is_input=True),
        Column("run", RUN, Style.WHOLE),
    ]
    note = (
        "To override a class, fill in its selection and your reason. A selection is a total pure premium, "
        f"{per_unit(run)} and before expenses, and it is filed as you set it. To let the overall change and the "
        "swing limits move it, say no under File exactly. Save the workbook, load it with `ratewright load "
        "overrides FILE`, and run again."
    )
    return Table(
        NAME, rows, [replace(column, label=HEADERS.get(column.name, column.label)) for column in columns], note
    )


def _evidence(run: StoredRun) -> pd.DataFrame:
    """`expected` is the losses at the proposed loss cost, on the experience's own level, and `error` their standard
    deviation by chance. The parts share their claims, so their deviations are added."""
    parts = join.left(run["pure_premiums"], run["chance_variances"], keys.PART, "chance_variance")
    selected = parts["payroll"] * parts["selected"] / 100
    parts = parts.assign(
        expected=selected,
        error=np.sqrt(parts["chance_variance"] * selected),
        credible=parts["credibility"] * parts["formula"],
    )
    by_class = parts.groupby(keys.CLASS)
    whole = by_class[["losses", "indicated", "formula", "expected", "error", "credible"]].sum(min_count=1)
    whole["standing"] = by_class["override_reason"].first()
    rows = join.inner(with_units(run, run.described(run["rates"])), whole.reset_index(), keys.CLASS)
    held = ratio(rows["loss_cost"], rows["selected"] * rows["level_factor"], 1.0)
    rows = rows.assign(expected=rows["expected"] * held, error=rows["error"] * np.sqrt(held))
    money = collected(rows)
    totals = money.groupby("state")[["current", "loss_cost"]].sum()
    return rows.assign(
        credibility=ratio(rows["credible"], rows["formula"], 0.0),
        to_expected=ratio(rows["losses"], rows["expected"]),
        moved=money["loss_cost"] - money["current"],
        overall=rows["state"].map(totals["loss_cost"] / totals["current"]).astype(float),
        standing=rows["standing"].mask(rows["final"].eq(True), rows["standing"] + " (filed exactly)"),
    )


def _signs(run: StoredRun, classes: pd.DataFrame) -> pd.DataFrame:
    errors = NormalDist().inv_cdf(1 - run.settings.test.level / 2)
    tested = run["class_significance"]
    beyond = tested.loc[tested["significant"].eq(True), keys.CLASS].drop_duplicates().assign(is_beyond=True)
    is_beyond = join.left(classes[keys.CLASS], beyond, keys.CLASS)["is_beyond"].notna()
    # Losses are skewed, so one large claim lies further out than a normal curve would allow.
    error = classes["error"] * np.sqrt(classes["to_expected"].clip(lower=1))
    return pd.DataFrame(
        {
            "large move": (((1 + classes["change"]) / classes["overall"] - 1).abs() > _LARGE_MOVE) | classes["capped"],
            "large money": classes["expected"] > _LARGE_SHARE * classes.groupby("state")["expected"].transform("sum"),
            "experience disagrees": ((classes["losses"] - classes["expected"]).abs() > errors * error) | is_beyond,
            "low credibility": classes["credibility"] < _LOW_CREDIBILITY,
        }
    )
