"""How the losses were taken to their ultimate."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from ratewright.exhibits.filing.story.reasons import REASON, reasons
from ratewright.exhibits.filing.story.words import (
    YEAR,
    by_year,
    exact,
    input_factors,
    only_row,
    part_column,
    spelt,
    to_date,
)
from ratewright.exhibits.report.content import Block, Column, Section, Style, Table
from ratewright.exhibits.report.indication import averages, triangles
from ratewright.exhibits.report.stored import StoredRun
from ratewright.schemas import join, keys

_AVERAGES = {
    "volume": "the average, weighted by volume,",
    "simple": "the simple average",
    "medial": "the average, less the highest and the lowest,",
}
_METHODS = {
    "chain_ladder": ("chain ladder", "By the chain ladder, the ultimate is the losses to date times the factor."),
    "bornhuetter_ferguson": (
        "Bornhuetter-Ferguson",
        "By the Bornhuetter-Ferguson method, it is the losses to date + expected losses x (1 - 1 / the factor).",
    ),
    "cape_cod": (
        "Cape Cod",
        "By the Cape Cod method, it is the losses to date + expected losses x (1 - 1 / the factor), where the expected "
        "losses are at the loss ratio of all years' losses to date.",
    ),
    "judgment": ("judgment", ""),
}
_NEWEST_YEARS = 10


def development(run: StoredRun) -> Section:
    chosen = join.among(run["ultimates"].loc[lambda rows: rows["selected"]], run["rate_level_years"], keys.YEAR)
    used = join.among(run["latest_amounts"].dropna(subset="report"), chosen, ["state", "basis", "policy_year"])
    factors = join.among(run["triangle_factors"], used, ["state", "basis"])
    if factors.empty and (run["year_factors"]["development"] != 1).any():
        factors = join.among(run["triangle_factors"], run["development_factors"], [*keys.PART, "report", "to_ultimate"])
        factors = factors[factors["basis"] == factors["basis"].max()]
    given = input_factors(run, "Factors to ultimate, as they were input", "development")
    blocks: list[Block] = [*_from_triangles(run, factors)] if len(factors) else []
    if given:
        blocks += ["Losses are developed by the factors below. [To be stated by the actuary: their source.]", *given]
    if not blocks:
        blocks = ["The losses are taken to be at their ultimate already, and are not developed."]
    elif len(chosen):
        blocks.append(_ultimates(run, chosen))
    elif len(factors):
        rows = by_year(run["year_factors"])
        columns = [*part_column(rows), YEAR, exact("development", "Factor to ultimate", rows)]
        blocks.append(Table("Factors to ultimate", rows, columns))
    return Section("Development and the tail", [*blocks, *reasons(run, "development")])


def _from_triangles(run: StoredRun, factors: pd.DataFrame) -> Iterator[Block]:
    settings, sources = run.settings.development, set(factors["source"])
    cells = join.among(triangles.cells_of(run), factors, ["state", "basis", "part"])
    years = f"the latest {settings.last} years'" if settings.last else "all years'"
    told = [f"Each age-to-age factor is {_AVERAGES[settings.average]} of {years} link ratios"] * ("observed" in sources)
    if "selected" in sources:
        told.append("unless it is marked as judgment" if told else "The age-to-age factors are selected by judgment")
    text = ", ".join(told) + "." * bool(told)
    is_limited = run.settings.claims.limit and only_row(run, "rate_level_sources").get("losses_from") != "triangles"
    text += " They are measured on losses within the limit." * bool(is_limited and "observed" in sources)
    text += " Some amounts are interpolated between two valuations." * bool(cells["interpolated"].any())
    yield f"{text} The exhibits have the triangles.".strip() if "observed" in sources else text.strip()
    for (basis, part), own in factors.groupby(["basis", "part"], sort=False):
        line = cells[(cells["basis"] == basis) & (cells["part"] == part)]
        named = f"{basis} {spelt(part)} losses".replace(" total", "")
        yield _ratios(run, f"Development of {named}", line.dropna(subset="link"), own)
    if len(struck := cells.dropna(subset=["struck", "link"])):
        rows = by_year(struck.assign(step=triangles.step_labels(struck), reason=struck["struck"]))
        columns = [*part_column(rows), YEAR, Column("step", "Ages"), Column("link", "Link ratio", Style.RATIO), REASON]
        yield Table("Link ratios that are struck out", rows, columns)
    tails = triangles.tails(run)
    rows = join.among(tails.rows, factors, ["state", "basis", "part"])
    rows["part"] = rows["part"].map(spelt).str.capitalize()
    left_out = [
        "state",
        *["report"] * bool(rows["age"].notna().all()),
        *(n for n in ("basis", "part") if rows[n].nunique() == 1),
    ]
    yield replace(tails, rows=rows, columns=[column for column in tails.columns if column.name not in left_out])


def _ratios(run: StoredRun, title: str, steps: pd.DataFrame, factors: pd.DataFrame) -> Table:
    """Each year's link ratios, with the averages and the selection beneath them."""
    settings, factors = run.settings.development, factors.set_index("report")
    years = sorted(set(steps["policy_year"]))[-_NEWEST_YEARS:]
    shown = steps["link"].map(Style.RATIO.show).astype("str")
    shown = shown.mask(steps["struck"].notna(), "(" + shown + ")")
    rows = {
        str(year): shown[is_own].set_axis(steps["report"][is_own])
        for year in years
        for is_own in [steps["policy_year"] == year]
    }
    figures = {label: factors[name] for name, (label, *_) in averages.PRINTED.items()}
    figures.setdefault(
        averages.chosen_average(settings)[1], factors["age_to_age"].where(factors["source"] == "observed")
    )
    figures |= {"Selected": factors["age_to_age"], "To ultimate": factors["to_ultimate"]}
    rows |= {label: values.map(Style.FINE.show) for label, values in figures.items() if values.notna().any()}
    rows["Selected"] = rows["Selected"].mask(factors["source"] == "selected", rows["Selected"] + " J")
    places = factors["age"].fillna(factors.index.to_series()).astype(str)
    labels = places + " to " + places.shift(-1).fillna("ult.")
    wide = pd.DataFrame(rows, factors.index).T.fillna("").set_axis(list(labels), axis="columns")
    columns = [Column("row", "Months" if factors["age"].notna().all() else "Reports", Style.PROSE)]
    columns += [Column(label, label, Style.FIGURE) for label in labels]
    notes = ["J marks a factor that is selected by judgment."] * bool((factors["source"] == "selected").any())
    notes += ["A ratio in brackets is struck out."] * bool(steps["struck"].notna().any())
    notes += ["The exhibits have the earlier years too."] * (steps["policy_year"].nunique() > len(years))
    return Table(title, wide.rename_axis("row").reset_index(), columns, " ".join(notes))


def _ultimates(run: StoredRun, chosen: pd.DataFrame) -> Table:
    methods = [method for method in _METHODS if method in set(chosen["method"])]
    named = chosen["method"].map({method: name for method, (name, _) in _METHODS.items()})
    named = named + (", " + chosen["basis"] if chosen["basis"].nunique() > 1 else "")
    rows = chosen.assign(named=named, expected=chosen["expected"].where(chosen["method"] != "judgment"))
    rows = by_year(rows, "latest", "ultimate")
    columns = [
        *(*part_column(rows), YEAR, Column("age", "Age in months", Style.WHOLE)),
        *(to_date(run), exact("to_ultimate", "Factor to ultimate", rows)),
        *(Column("expected", "Expected losses", Style.AMOUNT), Column("ultimate", "Ultimate losses", Style.AMOUNT)),
        *[Column("named", "Method", Style.PROSE)] * (named.nunique() > 1),
    ]
    told = chosen.dropna(subset="reason").drop_duplicates(["policy_year", "reason"])
    why = [f"The reason for the selection in {one['policy_year']}: {one['reason']}" for one in told.to_dict("records")]
    return Table("Ultimate losses", rows, columns, " ".join(filter(None, [*(_METHODS[m][1] for m in methods), *why])))
