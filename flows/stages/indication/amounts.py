"""Each triangle's factors, and each year's latest amount with its factor to ultimate."""

from typing import cast

import numpy as np
import pandas as pd

from ratewright import findings
from ratewright.actuarial.arrays import floats
from ratewright.actuarial.development.chain_ladder import Steps
from ratewright.actuarial.indication.mack import standard_errors, step_variances
from ratewright.book.factor_roles import DEVELOPMENT
from ratewright.book.parts import of_part
from ratewright.errors import InputError, listing
from ratewright.flows.engine.stage import Context, stage
from ratewright.flows.stages.common_level.input_factors import factor_of
from ratewright.flows.stages.development.bases import PAYROLL, in_period, rated
from ratewright.flows.stages.development.factors import (
    DEVELOPMENT_SETTINGS,
    doubtful_tails,
    factors_of,
    from_first_report,
)
from ratewright.flows.stages.development.triangles import LINE
from ratewright.schemas import join, keys
from ratewright.schemas.fields import TOTAL
from ratewright.schemas.frames import from_records
from ratewright.schemas.indication import LatestAmounts, TriangleFactors
from ratewright.schemas.inputs.indication import COUNT, EXPENSE, LOSS_BASES, MEDICAL_ONLY
from ratewright.settings.losses import DevelopmentSettings, Selections

_RECENT = 3
_USUAL_FACTOR = 10
_STILL_GROWING = 1.03


def _known(context: Context) -> pd.DataFrame:
    cells = join.inner(context["loss_triangles"], context["rate_level_sources"], keys.STATE, "through")
    return cells[cells["policy_year"] <= cells["through"]]


@stage(
    TriangleFactors,
    reads=["loss_triangles", "rate_level_sources"],
    settings=[*DEVELOPMENT_SETTINGS, "development.other"],
)
def triangle_factors(context: Context) -> pd.DataFrame:
    settings, lines = context.settings.development, [from_records(TriangleFactors, [])]
    rated_bases = context["rate_level_sources"].set_index("state")["basis"]
    for (state, basis, part), cells in _known(context).groupby(LINE):
        ages, steps = cells.groupby("report")["age"].min(), Steps.of(cells, "amount")
        selected, tail = _selections(settings, str(basis), str(part), rated_bases[str(state)])
        selected = from_first_report(selected, settings.first_age, ages.get(1, pd.NA)) if selected else []
        rows = factors_of(steps, settings, selected, tail, least=0).rename(columns={"basis": "source"})
        squared, variances = step_variances(steps.last(settings.last))
        seen = {how: steps.average(how) for how in ("volume", "simple", "medial")}
        seen |= {"last_three": steps.last(_RECENT).average("volume")}
        rows = rows.join(pd.DataFrame(seen | {"sigma": squared**0.5, "standard_error": variances**0.5}))
        rows = rows.fillna({"sigma": 0, "standard_error": 0}).assign(age=rows["report"].map(ages))
        lines.append(rows.assign(state=str(state), basis=str(basis), part=str(part)))
    return pd.concat(lines, ignore_index=True)


def _selections(settings: DevelopmentSettings, basis: str, part: str, rated: str) -> tuple[list[float], float | str]:
    """The selected factors and the tail of one triangle."""
    others: dict[str, Selections] = {str(name): one for name, one in settings.other.items()}
    if basis == rated and basis in others:
        raise InputError(f"development.other names {basis} losses, which are the ones rated. Use [development] itself.")
    own = others.get(basis, Selections())
    usual = cast("float | str", of_part(settings.tail, part, 1.0)) if basis in LOSS_BASES else 1.0
    tail: float | str | None = of_part(own.tail, part, None)
    return (settings.selected if basis == rated else own.selected).get(part, []), usual if tail is None else tail


def relative_variances(factors: pd.DataFrame) -> pd.DataFrame:
    """One triangle's factors, with the two terms of Mack's formula."""
    return factors.assign(
        process=(factors["sigma"] / factors["age_to_age"]) ** 2 * factors["to_ultimate"],
        estimation=(factors["standard_error"] / factors["age_to_age"]) ** 2,
    )


@stage(
    LatestAmounts,
    reads=["loss_triangles", "triangle_factors", "book_years", "rate_level_sources", "rate_level_factors"],
    settings=["development.tail"],
)
def latest_amounts(context: Context) -> pd.DataFrame:
    factors, sources = context["triangle_factors"], context["rate_level_sources"]
    rows = _known(context).drop_duplicates([*LINE, "policy_year"], keep="last").rename(columns={"amount": "latest"})
    rows = _with_book(context, join.inner(rows, factors, [*LINE, "report"], "to_ultimate"))
    is_rated = rows["basis"] == rows["state"].map(sources.set_index("state")["basis"])
    given = factor_of(context, rows.assign(part=rows["part"].where(is_rated, rows["basis"])), DEVELOPMENT)
    if (rows[(rows["basis"] == EXPENSE) & given.notna()]["part"].nunique()) > 1:
        raise InputError("input.factors: one factor cannot develop the expense of several parts. Load it as a total.")
    of_triangles = rows["state"].isin(sources.loc[sources["losses_from"] == "triangles", "state"])
    context.report(findings.development_replaced(rows[given.notna() & of_triangles & (rows["to_ultimate"] != 1)]))
    rows = rows.assign(to_ultimate=given.fillna(rows["to_ultimate"]), report=rows["report"].mask(given.notna()))

    rows["standard_error"] = np.nan
    by_line = dict(list(relative_variances(factors).groupby(LINE)))
    for line, years in rows.dropna(subset="report").groupby(LINE):
        ultimates, terms = floats(years["latest"] * years["to_ultimate"]), by_line[line]
        rows.loc[years.index, "standard_error"] = standard_errors(
            ultimates, floats(years["report"] - 1), floats(terms["process"]), floats(terms["estimation"])
        )
    used = in_period(context, rows[of_triangles & (is_rated | (rows["basis"] == EXPENSE))])
    _refuse_missing_parts(context, rated(context, used))
    _doubt(context, used.dropna(subset="report"))
    return rows


def _with_book(context: Context, rows: pd.DataFrame) -> pd.DataFrame:
    """Where the classes give the losses, they have the very development of the class rates. Their counts serve unless a
    triangle has those of every year."""
    sources = context["rate_level_sources"].query("losses_from == 'classes'")[["state", "premium_from"]]
    book = join.inner(context["book_years"], sources, keys.STATE)
    if book.empty:
        return rows
    latest = book["priced_losses"].where(book["premium_from"] == PAYROLL, book["losses"])
    losses = join.left(book.assign(latest=latest, to_ultimate=book["development"]), rows, [*LINE, "policy_year"], "age")
    counts = claims_by_year(book.rename(columns={"claims": "latest"}), "latest").assign(
        basis=COUNT, part=TOTAL, to_ultimate=1.0
    )
    lacking = join.without(book[keys.YEAR], rows.loc[rows["basis"] == COUNT, keys.YEAR], keys.YEAR)["state"]
    ours = pd.concat([losses, counts[counts["state"].isin(lacking)]])
    others = join.without(rows, ours, ["state", "basis"])
    names = [*LINE, "policy_year", "age", "report", "latest", "to_ultimate"]
    return pd.concat([ours[names], others[names]], ignore_index=True).astype({"report": "Int64"})


def claims_by_year(counts: pd.DataFrame, name: str) -> pd.DataFrame:
    """A claim counts in several parts, so a year has as many as its widest part, or as its other parts together.
    Medical-only claims are no part of those with indemnity, and are added to them."""
    counts = counts.dropna(subset=name)
    group = counts["part"].where(counts["part"].isin([TOTAL, "medical", "indemnity"]), "others")
    counts = pd.concat([counts.assign(group=group), counts[counts["part"] == MEDICAL_ONLY].assign(group="indemnity")])
    return counts.groupby([*keys.YEAR, "group"])[[name]].sum().groupby(keys.YEAR).max().reset_index()


def _refuse_missing_parts(context: Context, years: pd.DataFrame) -> None:
    for state, rows in years.groupby("state"):
        wide = rows.pivot(index="policy_year", columns="part", values="latest")
        for year, missing in wide[wide.isna().any(axis=1)].isna().iterrows():
            raise InputError(
                f"input.triangles: state {state} has no {listing(wide.columns[missing])} losses for {year}, but has "
                "that year's other parts. Add them, with 0 if there are none."
            )
        parts = set(wide.columns)
        is_half = parts == {"medical"} or parts <= {"indemnity", "serious", "non_serious"}
        context.report(findings.part_missing(rows[["state"]].head(int(is_half)), parts=listing(sorted(parts))))


def _doubt(context: Context, years: pd.DataFrame) -> None:
    """`years` are those that the change rests on, and that a triangle develops."""
    youngest = years.groupby(LINE, as_index=False)[["report"]].min().rename(columns={"report": "youngest"})
    factors = join.inner(context["triangle_factors"], youngest, LINE)
    where, by_line = keys.PART, [factors[name] for name in LINE]
    is_lone = ((factors["years"] == 0) & (factors["source"] != "selected")).groupby(by_line).transform("all")
    context.report(findings.single_valuation(factors.loc[is_lone, where]))
    factors = factors[~is_lone]
    is_unknown = (factors["source"] == "unknown") & (factors["report"] >= factors["youngest"])
    context.report(findings.triangle_development_unknown(factors.loc[is_unknown, where]))
    losses = factors[factors["basis"].isin(LOSS_BASES)]
    context.report(*doubtful_tails(losses.assign(basis=losses["source"]), context.settings.development))
    before = losses.groupby(LINE)["age_to_age"].shift()
    is_cut = (losses["source"] == "tail") & (losses["age_to_age"] == 1) & (before > _STILL_GROWING)
    seen = [f"Its last factor is {factor:.3f}" for factor in before[is_cut]]
    context.report(findings.no_tail(losses.loc[is_cut, where].assign(seen=seen)))
    context.report(
        findings.development_large(years.loc[years["to_ultimate"] > _USUAL_FACTOR, keys.YEAR], most=_USUAL_FACTOR)
    )
