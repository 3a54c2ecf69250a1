"""The method `adaptive`: the book laid out for its model."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from ratewright import findings
from ratewright.actuarial.arrays import PART, Floats, Labels, floats, labels
from ratewright.actuarial.credibility.adaptive.measures import Layout, PartData
from ratewright.actuarial.credibility.adaptive.mixed import LOCAL
from ratewright.actuarial.credibility.adaptive.model import BookFit, fit_adaptive
from ratewright.actuarial.credibility.methods.adaptive_tables import as_tables, source_rows
from ratewright.actuarial.credibility.methods.interface import Book, Fit, Method
from ratewright.schemas import join, keys


def _fit(book: Book) -> Fit:
    years = book.years.assign(row=labels(book.years, tuple(keys.CLASS)), column=labels(book.years, ("policy_year",)))
    rows = years.drop_duplicates("row").sort_values("row", ignore_index=True)[[*keys.CLASS, "industry_group", "row"]]
    code = labels(rows, ("class_code",))
    policy_years = np.unique(years["policy_year"])
    layout = Layout(labels(rows, ("state",)), code, floats(policy_years - policy_years[0]))

    def spread(cells: pd.DataFrame, name: str) -> Floats:
        values = np.zeros((len(rows), len(policy_years)))
        values[cells["row"], cells["column"]] = cells[name]
        return values

    parts = {
        str(part): PartData(*(spread(cells, name) for name in ("payroll", "losses", "claims")))
        for part, cells in years[years["payroll"] > 0].groupby("part")
    }
    payroll = np.max([data.payroll for data in parts.values()], axis=0)
    size = payroll.sum(axis=1) / np.maximum((payroll > 0).sum(axis=1), 1)
    rates = {
        (str(source), str(part)): floats(join.left(rows[keys.CLASS], loaded, keys.CLASS)["pure_premium"])
        for (source, part), loaded in (() if book.loaded is None else book.loaded.groupby(["source", "part"]))
    }

    names = {"industry_group": rows["industry_group"]}
    for grouping, members in () if book.groups is None else book.groups.groupby("grouping"):
        names[str(grouping)] = join.left(rows[keys.CLASS], members, keys.CLASS)["group_name"]
    names = {grouping: _usual_names(code, found) for grouping, found in names.items()}
    fitted = fit_adaptive(layout, parts, {g: _numbered(found) for g, found in names.items()}, size, rates)
    fit = as_tables(book, rows, years, fitted.parts)
    names = {grouping: found.iloc[code].reset_index(drop=True) for grouping, found in names.items()}
    used = {key: np.where(fitted.slips.get(key[0], False), np.nan, values) for key, values in rates.items()}
    sources = source_rows(book, rows, fitted.parts, names | {LOCAL: names["industry_group"]}, used)
    return replace(fit, findings=[*fit.findings, *_on_input_rates(fitted, rows)], sources=sources)


def _on_input_rates(fitted: BookFit, rows: pd.DataFrame) -> Iterator[findings.Finding]:
    for source in fitted.overlapping:
        yield findings.input_rates_overlap(source=source)
    for source, slipped in fitted.slips.items():
        yield findings.input_rate_contradicted(rows.loc[slipped, keys.CLASS], source=source)


def _usual_names(code: Labels, names: "pd.Series[str]") -> "pd.Series[str]":
    """By class, the group that it has in most states, or of several the first in order."""
    counts = pd.DataFrame({"code": code, "name": names}).groupby(["code", "name"], as_index=False).size()
    usual = counts.sort_values("size", ascending=False, kind="stable").drop_duplicates("code")
    return usual.set_index("code")["name"].reindex(range(code.max() + 1))


def _numbered(names: "pd.Series[str]") -> Labels:
    """A class with no group is a group of its own."""
    numbers = pd.factorize(names)[0]
    return np.where(numbers < 0, numbers.max() + np.cumsum(numbers < 0), numbers)


ADAPTIVE = Method("adaptive", _fit, PART)
