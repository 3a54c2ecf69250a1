"""The method `adaptive`: the book laid out for its model, and the model's fit as tables."""

import numpy as np
import pandas as pd
from scipy.special import ndtri

from ratewright.actuarial.adaptive.model import Layout, PartData, PartFit, fit_adaptive
from ratewright.actuarial.arrays import PART, Floats, floats, labels
from ratewright.actuarial.findings import Finding
from ratewright.actuarial.methods.interface import Book, Fit, Method, blend, constants, exposed_experience, rebalance

INTERVAL = 0.9
USUAL_BALANCE = 0.8, 1.25
_CLASS = ["state", "class_code"]


def _fit(book: Book) -> Fit:
    years = book.years.assign(row=labels(book.years, tuple(_CLASS)), column=labels(book.years, ("policy_year",)))
    rows = years.drop_duplicates("row").sort_values("row", ignore_index=True)[[*_CLASS, "industry_group", "row"]]
    code = labels(rows, ("class_code",))
    usual_group = rows.groupby([code, "industry_group"]).size().groupby(level=0).idxmax().str[1]
    policy_years = np.unique(years["policy_year"])
    layout = Layout(
        labels(rows, ("state",)), code, pd.factorize(usual_group)[0], floats(policy_years - policy_years[0])
    )

    def spread(cells: pd.DataFrame, name: str) -> Floats:
        values = np.zeros((len(rows), len(policy_years)))
        values[cells["row"], cells["column"]] = cells[name]
        return values

    parts = {
        str(part): PartData(*(spread(cells, name) for name in ("payroll", "losses", "claims")))
        for part, cells in years[years["payroll"] > 0].groupby("part")
    }
    payroll = np.max([data.payroll for data in parts.values()], axis=0)
    hints = [payroll.sum(axis=1) / np.maximum((payroll > 0).sum(axis=1), 1)]
    if book.loaded is not None:
        for _, loaded in book.loaded.groupby(["source", "part"]):
            hints.append(floats(rows[_CLASS].merge(loaded, how="left")["pure_premium"]))
    fits = fit_adaptive(layout, parts, hints)
    return _as_tables(book, rows, years, fits)


def _as_tables(book: Book, rows: pd.DataFrame, years: pd.DataFrame, fits: dict[str, PartFit]) -> Fit:
    by_class, by_year, estimated = [], [], []
    rated = rows["state"].isin(book.classes["state"].unique()).to_numpy()
    for part, fit in fits.items():
        own, unit = fit.own, 100 * fit.panel.mean
        figures = {"weighted": own.weighted, "limited": own.limited, "own_experience": own.value}
        found = rows[_CLASS].assign(part=part, z=fit.credibility, doubt=fit.doubt, counted=fit.counted)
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

    classes = exposed_experience(book)[0].merge(pd.concat(by_class), how="left")
    source = np.where(classes["counted"], "borrowed, with own claim counts", "borrowed")
    premiums, _ = rebalance(blend(classes, classes["z"], classes["borrowed"], source), np.ones(len(classes)))
    reach, centre = ndtri(0.5 + INTERVAL / 2) * np.sqrt(premiums["doubt"]), -premiums["doubt"] / 2
    premiums["lower"], premiums["upper"] = (premiums["formula"] * np.exp(centre + end) for end in (-reach, reach))

    given = years[years["claims"] > 0][list(PART)].drop_duplicates()
    message = "Claim counts are missing in some years, or leave losses without claims, so adaptive does not use them"
    unused = Finding("counts_unused", message, classes.loc[~classes["counted"], list(PART)].merge(given))
    factor = premiums["balance_factor"]
    message = "adaptive needed a large balance_factor, so its model may not suit this part. Back-test it before use"
    strained = Finding(
        "far_from_balance", message, premiums.loc[(factor > 0) & ~factor.between(*USUAL_BALANCE), list(PART)]
    )
    return Fit(premiums, pd.concat(estimated).dropna(subset="value"), [unused, strained], years=pd.concat(by_year))


ADAPTIVE = Method("adaptive", _fit, PART)
