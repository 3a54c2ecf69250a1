"""The fit of the method `adaptive`, as tables."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy.special import ndtri, stdtrit

from ratewright import findings
from ratewright.actuarial.arrays import PART, Floats
from ratewright.actuarial.credibility.adaptive.outlook import BASE
from ratewright.actuarial.credibility.adaptive.parts import PartFit
from ratewright.actuarial.credibility.methods.interface import (
    Book,
    Fit,
    blend,
    constants,
    exposed_experience,
    rebalance,
)
from ratewright.schemas import join, keys

INTERVAL = 0.9
USUAL_BALANCE = 0.8, 1.25


def source_rows(
    book: Book,
    rows: pd.DataFrame,
    fits: Mapping[str, PartFit],
    groups: Mapping[str, "pd.Series[str]"],
    rates: Mapping[tuple[str, str], Floats],
) -> pd.DataFrame | None:
    """Rows of complement_sources. A source that moves no complement of a part is left out."""
    found = []
    for part, fit in fits.items():
        moving = {name: f for name, f in fit.makeup.items() if name == BASE or not np.allclose(f, 1, 0, 1e-10)}
        so_far = 100 * fit.panel.mean
        for step, (source, factor) in enumerate(moving.items(), 1):
            so_far = so_far * factor
            line = rows[keys.CLASS].assign(part=part, step=step, source=source, pure_premium=so_far)
            line["factor"] = np.nan if source == BASE else factor
            found.append(line.assign(group_name=groups.get(source), input_rate=rates.get((source, part), np.nan)))
    return join.among(pd.concat(found), book.classes, keys.CLASS_PART) if found else None


def as_tables(book: Book, rows: pd.DataFrame, years: pd.DataFrame, fits: dict[str, PartFit]) -> Fit:
    by_class, by_year, estimated = [], [], []
    rated = rows["state"].isin(book.classes["state"].unique()).to_numpy()
    for part, fit in fits.items():
        own, unit = fit.own, 100 * fit.panel.mean
        figures = {"weighted": own.weighted, "limited": own.limited, "own_experience": own.value}
        found = rows[keys.CLASS].assign(part=part, z=fit.credibility, doubt=fit.doubt, counted=fit.counted)
        # The complement's error has heavier tails than the error of a class's own experience.
        normal, student = ndtri(0.5 + INTERVAL / 2), stdtrit(fit.freedom, 0.5 + INTERVAL / 2)
        found["deviations"] = normal + (1 - fit.credibility) * (student - normal)
        by_class.append(found.assign(borrowed=unit * fit.complement, **{n: unit * v for n, v in figures.items()}))
        estimated.append(constants(found.loc[rated, list(PART)], {n: v[rated] for n, v in fit.constants.items()}))

        cells = years[(years["part"] == part) & (years["payroll"] > 0) & rated[years["row"]]]
        at = cells["row"].to_numpy(), cells["column"].to_numpy()
        by_year.append(
            cells.assign(
                level=fit.panel.level[at],
                levelled=unit[at[0]] * fit.panel.relativity[at],
                year_limit=unit[at[0]] * own.limits[at],
                weight=own.weights[at],
            )
        )

    classes = join.left(exposed_experience(book)[0], pd.concat(by_class), keys.CLASS_PART)
    source = np.where(classes["counted"], "borrowed, with own claim counts", "borrowed")
    premiums, _ = rebalance(blend(classes, classes["z"], classes["borrowed"], source), np.ones(len(classes)))
    reach, centre = premiums["deviations"] * np.sqrt(premiums["doubt"]), -premiums["doubt"] / 2
    premiums["lower"], premiums["upper"] = (premiums["formula"] * np.exp(centre + end) for end in (-reach, reach))

    given = years[years["claims"] > 0][list(PART)].drop_duplicates()
    unused = findings.counts_unused(join.inner(classes.loc[~classes["counted"], list(PART)], given, keys.PART))
    factor = premiums["balance_factor"]
    strained = findings.far_from_balance(premiums.loc[(factor > 0) & ~factor.between(*USUAL_BALANCE), list(PART)])
    return Fit(premiums, pd.concat(estimated).dropna(subset="value"), [unused, strained], years=pd.concat(by_year))
