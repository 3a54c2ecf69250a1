"""How the losses were brought to the costs of the new policies: trend, benefits and large losses."""

from collections.abc import Iterator

import pandas as pd

from ratewright.book.changes import history_of, is_later
from ratewright.exhibits.filing.story.reasons import reasons
from ratewright.exhibits.filing.story.words import (
    YEAR,
    by_year,
    exact,
    in_words,
    input_factors,
    joined,
    part_column,
    percent,
    spelt,
)
from ratewright.exhibits.report.content import Block, Column, Section, Style, Table
from ratewright.exhibits.report.indication import trends
from ratewright.exhibits.report.stored import StoredRun
from ratewright.schemas import join, keys


def _years(run: StoredRun) -> pd.DataFrame:
    return run["rate_level_losses"] if run.has("rate_level") else run["year_factors"]


def changes(run: StoredRun, kind: str, title: str) -> list[Table]:
    """The history of this kind of change, if there is any."""
    rows = run["input.changes"].loc[lambda every: every["kind"] == kind].sort_values("date")
    rows = history_of(rows, run.settings.proposed_from)
    is_partial = kind == "benefit" and is_later(rows, run.settings.trend.effective_date).any()
    note = "A change after the effective date counts only for the new policies' accidents that it reaches." * bool(
        is_partial
    )
    rows = rows.assign(
        date=[in_words(day) for day in rows["date"]],
        part=rows["part"].map(spelt, na_action="ignore"),
        applies_to=rows["applies_to"].map({"all": "all policies", "new_policies": "new policies"}),
    )
    columns = [
        *(Column("date", "Date"), Column("part", "Part"), Column("change", "Change", Style.FINE_CHANGE)),
        *(Column("applies_to", "Applies to"), Column("description", "Description", Style.PROSE)),
    ]
    return [Table(title, rows, columns, note)] * bool(len(rows))


def _target(run: StoredRun) -> str:
    day = run.settings.trend.effective_date or next(iter(run["editions"]["effective_date"]), None)
    if day is None:
        return f"that of a year of policies that starts with {_years(run)['policy_year'].max() + 2}"
    middle = pd.Timestamp(day) + pd.DateOffset(months=round(6 + run.settings.rate_level.term / 2))
    return f"{in_words(middle)}. That is the average accident date of a year of policies from {in_words(day)}"


def _rates_of_trend(run: StoredRun) -> Iterator[str]:
    years, settings = _years(run), run.settings.trend
    annual = years[years["trend_years"] != 0].groupby("part", sort=False)["annual_trend"].last()
    if len(annual):
        by_part = joined(f"{percent(rate, True)} a year for {spelt(part)}" for part, rate in annual.items())
        rates = f"{percent(annual.iloc[0], True)} a year" if annual.nunique() == 1 else by_part
        yield f"Losses are trended at {rates}, from each year's average accident date to {_target(run)}."
        if "fitted" in (settings.annual.values() if isinstance(settings.annual, dict) else [settings.annual]):
            yield "That trend is fitted to the experience period."
        if settings.historical is not None:
            yield "Up to the latest year of the experience, the trend is the one that is selected for that time."
    if (run["premium_levels"]["annual_payroll_trend"] != 0).any() or settings.payroll:
        wages = settings.payroll or run["premium_levels"]["annual_payroll_trend"].iloc[-1]
        until = "the same date" if len(annual) else _target(run)
        yield f"Wages are trended at {percent(wages, True)} a year, to {until}."


def trend(run: StoredRun) -> Section:
    given = [*input_factors(run, "Factors for trend and wages, as they were input", "trend", "wage_level")]
    given += changes(run, "wage", "Changes in wages")
    told = " ".join(_rates_of_trend(run))
    blocks: list[Block] = [told or "No trend is applied."] if told or not given else []
    if given:
        blocks += ["The figures below were input. [To be stated by the actuary: their source.]", *given]
    if len(fits := run["trend_fits"]):
        blocks += [*trends.charts_of(run, run.states[0], ["pure_premium"]), _fits(fits)]
    if len(years := _years(run).query("trend_years != 0")):
        rows = by_year(years.drop_duplicates(["policy_year", "trend"]))
        columns = [YEAR, Column("trend_years", "Years of trend", Style.CENTS), exact("trend", "Trend factor", rows)]
        blocks.append(Table("Trend factors", rows, [*part_column(rows), *columns]))
    return Section("Trend", [*blocks, *reasons(run, "trend")])


def _fits(fits: pd.DataFrame) -> Table:
    is_alone = fits.groupby("measure")["part"].transform("nunique") == 1
    names = fits["measure"].map(spelt).str.capitalize() + (", " + fits["part"].map(spelt)).mask(is_alone, "")
    wide = fits.assign(name=names).pivot(index="name", columns="years", values="annual").add_prefix("Last ")
    columns = [Column("name", "Measure"), *(Column(one, f"{one} years", Style.CHANGE) for one in wide.columns)]
    note = "Losses are at their ultimate and at the new benefits, and exposure is at the wages of the new policies."
    return Table("Annual trend in the experience", wide.reset_index(), columns, note)


def benefits(run: StoredRun) -> Section:
    history = changes(run, "benefit", "Changes in benefits")
    given = input_factors(run, "Factors for benefits, as they were input", "benefit_level", "new_law")
    others = input_factors(run, "Other factors, as they were input", "other")
    blocks: list[Block] = []
    if (_years(run)["benefit_level"].fillna(1) != 1).any() or given:
        text = "Each year's losses are brought to the benefits of the new policies."
        text += " A year's factor is the new level over the year's average level, by the changes below." * bool(history)
        rows = by_year(_years(run).drop_duplicates(["policy_year", "benefit_level"]))
        factors = Table("Benefit factors", rows, [*part_column(rows), YEAR, exact("benefit_level", "Factor", rows)])
        blocks += [f"{text} [To be stated by the actuary: the source of these figures.]", *history, *given]
        blocks += [factors] * bool(history)
    else:
        blocks.append("No adjustment is made for benefits.")
    if others:
        blocks += ["These other factors are applied too. [To be stated by the actuary: what they are for.]", *others]
    return Section("Benefits and other adjustments" if others else "Benefits", blocks)


def large_losses(run: StoredRun) -> Section:
    settings, classes = run.settings.claims, run["expected_excess"]
    if not settings.limit:
        return Section("Large losses", ["Every loss counts in full."])
    limits = {"claim": settings.claim_limit, "accident": settings.accident_limit}
    text = (
        joined(f"each {name} is limited to {limit:,.0f}" for name, limit in limits.items() if limit).capitalize() + "."
    )
    blocks: list[Block] = []
    if len(classes):
        whole = classes["limited_losses"] / (1 - classes["excess_ratio"])
        source = (
            "The excess ratios that were input give"
            if (classes["source"] == "input").all()
            else "The sizes of the book's own claims give"
        )
        text += f" The losses above the limit are replaced by their expected amount. {source} that amount as "
        text += (
            f"{1 - classes['limited_losses'].sum() / whole.sum():.1%} of all losses, at ultimate and at the new costs."
        )
        blocks.append(_above_the_limit(run))
    return Section("Large losses", [text, *blocks, *reasons(run, "large losses")])


def _above_the_limit(run: StoredRun) -> Table:
    years = join.among(run["class_years"], run["year_factors"], keys.YEAR)
    rows = years.groupby("policy_year")[["losses", "excess_losses"]].sum()
    rows["limited"] = rows["losses"] - rows["excess_losses"]
    rows["spread"] = run["levelled_experience"].groupby("policy_year")["spread_losses"].sum()
    columns = [
        *(
            YEAR,
            Column("losses", "Losses to date", Style.AMOUNT),
            Column("excess_losses", "Above the limit", Style.AMOUNT),
        ),
        *(
            Column("limited", "Within the limit", Style.AMOUNT),
            Column("spread", "Expected excess put back", Style.AMOUNT),
        ),
    ]
    note = "What is put back is less any amount that development and trend would carry over the limit."
    return Table(
        "Losses above the limit", by_year(rows.reset_index(), *rows), columns, note * run.has("levelled_experience")
    )
