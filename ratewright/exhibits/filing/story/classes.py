"""How the overall change is shared among the classes, and what that does to policyholders."""

from collections.abc import Iterator

import pandas as pd

from ratewright.exhibits.filing.figures import bridges, overall_steps
from ratewright.exhibits.filing.story.reasons import REASON, reasons
from ratewright.exhibits.filing.story.words import joined, percent
from ratewright.exhibits.report import impact
from ratewright.exhibits.report.content import CLASS, GROUP, Block, Column, Section, Style, Table
from ratewright.exhibits.report.revision import LOSS_COST
from ratewright.exhibits.report.stored import StoredRun
from ratewright.exhibits.terminal import summary
from ratewright.exhibits.terminal.verdicts import years_text
from ratewright.schemas import join, keys

_WEIGHED = "A class's pure premium is a weighted average of its own experience and a complement. "
_METHODS = {
    "classical": _WEIGHED + "Credibility follows Peters (1941), in steps, by expected losses against a standard.",
    "three-way": _WEIGHED + "Credibility is a power of a class's expected losses over a standard.",
    "limited-fluctuation": _WEIGHED + "Credibility is the square root of a class's expected losses over a standard "
    "that follows Mowbray (1914).",
    "bailey": _WEIGHED + "Credibility is E / (E + K) for expected losses E, with K estimated from the classes (Bailey "
    "1942).",
    "buhlmann-straub": _WEIGHED + "Credibility follows Buhlmann and Straub (1970), with its variances estimated from "
    "the classes. The complement is the mean of all classes.",
    "hierarchical": _WEIGHED + "Credibility is hierarchical, with its variances estimated from the classes. The "
    "complement is that of the class's industry group.",
    "adaptive": _WEIGHED + "The weights come from a mixed model of this book. The complement draws on the class's "
    "groups, its size and any current or national loss cost, each as far as the experience bears it out.",
    "indicated": "Each class's pure premium is that of its own experience.",
    "underlying": "The classes keep their current relativities.",
    "flat": "All classes share one pure premium, which is the state's average.",
}
_METHODS["classical-underlying"] = _METHODS["classical"]
_COMPLEMENTS = {
    "national": "the national pure premium",
    "underlying": "the current pure premium",
    "average": "an average of the classes",
    "prospective": "a prospective pure premium",
}
_CHALLENGERS = {"underlying": "the current loss costs", "flat": "one rate for all classes"}
_MAIN_STEPS = {"overall_change": "Overall change", "industry_group": "Industry group", "own_experience": "The class"}
_LARGEST_MOVES = 12


def classes(run: StoredRun) -> Section:
    blocks: list[Block] = [" ".join(_method(run)), " ".join(_to_rates(run))]
    if pd.notna(summary.overall_change(run["rates"])):
        blocks += [overall_steps(run), _groups(run), _moves(run)]
    blocks += [table for table in [overrides(run)] if len(table.rows)]
    return Section("The classes", [*blocks, *_test(run), *reasons(run, "classes")])


def _method(run: StoredRun) -> Iterator[str]:
    premiums = run["pure_premiums"]
    method, sources = premiums["method"].iloc[0], premiums["complement_source"].value_counts()
    yield _METHODS.get(method, f"{_WEIGHED}The method is {method}.")
    if method != "adaptive" and _WEIGHED in _METHODS.get(method, "") and sources.index.isin(list(_COMPLEMENTS)).any():
        told = [f"{_COMPLEMENTS.get(str(source), source)} for {number:,}" for source, number in sources.items()]
        yield f"Of the {sources.sum():,} pure premiums by class and part, the complement is from {joined(told)}."
    if _WEIGHED in _METHODS.get(method, _WEIGHED):
        z = premiums["credibility"]
        yield f"The weight of a class's own experience runs from {z.min():.0%} to {z.max():.0%}."
    if run.settings.selection == "middle":
        yield "The middle one of the indicated, the formula and the current pure premium is selected."
    if run["class_list"]["rated_apart"].any():
        yield "A class that is rated on another exposure than most is weighed against its own current loss cost alone."
    if len(merged := run["rate_table"].query("rated_as != class_code")):
        mergers = joined(merged["class_code"] + " into " + merged["rated_as"])
        yield f"These classes are merged, and take the rate of their new class: {mergers}."


def _to_rates(run: StoredRun) -> Iterator[str]:
    rates, settings = run["rates"], run.settings
    if (rates["level_factor"] != 1).any():
        is_balanced = pd.notna(summary.overall_change(rates)) and settings.rates.change != "classes"
        yield f"One factor brings the pure premiums to the proposed {'overall change' if is_balanced else 'level'}."
    if settings.rates.swing is not None:
        held = int(rates["capped"].sum())
        yield f"No class may move more than {100 * settings.rates.swing:g} points from its industry group's change."
        if rates["final"].any():
            yield "A class whose pure premium is filed by judgment is exempt, and has no part in that change."
        yield (
            f"That holds {held:,} of them, and the others make up the difference."
            if held
            else "None reaches that limit."
        )
    loaded = f"divided by 1 less {percent(settings.expense_ratio)}, and " * bool(settings.expense_ratio)
    yield f"A rate is the loss cost, {loaded}rounded."


def _groups(run: StoredRun) -> Table:
    rates = run["rates"]
    money = summary.collected(rates).drop(columns="state").join(rates["industry_group"])
    rows = money.groupby("industry_group").sum().assign(classes=rates.groupby("industry_group").size()).reset_index()
    columns = [
        *(
            GROUP,
            Column("classes", "Classes", Style.AMOUNT),
            Column("current", "At the current loss costs", Style.AMOUNT),
        ),
        *(Column("loss_cost", "At the proposed", Style.AMOUNT), Column("change", "Change", Style.FINE_CHANGE)),
    ]
    note = "These include the classes that are filed by judgment. The group's step in each rate leaves them out."
    rows["change"] = rows["loss_cost"] / rows["current"] - 1
    return Table("Change in loss costs by industry group", rows, columns, note * bool(rates["final"].any()))


def _moves(run: StoredRun) -> Table:
    """The bridges, with their lesser steps together so that they fit across a page."""
    moves = bridges(run)
    rows = moves.rows.sort_values("change", key=abs, ascending=False, kind="stable").head(_LARGEST_MOVES)
    rows = rows.assign(**{name: rows.get(name, 0.0) for name in (*_MAIN_STEPS, "complement")})
    rows["own_experience"] += rows["complement"]
    rows["others"] = rows["change"] - rows[list(_MAIN_STEPS)].sum(axis=1)
    steps = _MAIN_STEPS | {"others": "Other steps", "change": "Change"}
    columns = [*moves.columns[:2], *(Column(*step, Style.CHANGE) for step in steps.items()), moves.columns[-1]]
    note = "The class's part is that of its own experience and its complement. The other steps are any merger, "
    note += "judgment, limit or change in expenses, and rounding. The exhibits have each step of every class."
    is_all = len(rows) == len(moves.rows)
    return Table("The change in each rate" if is_all else "The largest changes in a rate", rows, columns, note)


def overrides(run: StoredRun) -> Table:
    premiums = run["pure_premiums"]
    parts = premiums["part"].nunique()
    told = {
        code: rows["override_reason"].iloc[0]
        if len(rows) == parts and rows["override_reason"].nunique() == 1
        else " ".join(
            rows["part"]
            + ", at "
            + rows["selected"].map(Style.FINE.show)
            + ": "
            + rows["override_reason"].str.removesuffix(".")
            + "."
        )
        for code, rows in premiums.dropna(subset="override_reason").groupby("class_code")
    }
    rows = run["rates"][run["rates"]["class_code"].isin(told)]
    rows = join.left(rows, premiums.groupby(keys.CLASS, as_index=False)[["formula"]].sum(), keys.CLASS)
    is_partly = rows["final"] & ((rows["level_factor"] - 1).abs() > 1e-9)
    rows["final"] &= ~is_partly
    columns = [
        *(CLASS, Column("formula", "Formula", Style.FINE), Column("selected", "Selected", Style.FINE), LOSS_COST),
        *(Column("final", "Filed exactly", Style.FLAG), REASON),
    ]
    note = "Unless it is filed exactly, a selected pure premium takes the same steps as the others." * (
        not (rows["final"] | is_partly).all()
    )
    if is_partly.any():
        note += f" For class {joined(rows['class_code'][is_partly])}, the figures are for all parts. The part that is "
        note += "named is filed exactly, and the others take the overall change."
    return Table(
        "Pure premiums selected by judgment", rows.assign(reason=rows["class_code"].map(told)), columns, note.strip()
    )


def _test(run: StoredRun) -> list[str]:
    if (report := run["comparison_report"]).empty or report["caveat"].notna().any():
        return []
    row = report.iloc[0]
    other = _CHALLENGERS.get(row["rate_set_2"], "the method that it was compared with")
    verdict = {
        row["rate_set_1"]: f"It predicted them better than {other}",
        row["rate_set_2"]: f"It predicted them less well than {other}",
    }.get(row["overall_better"], f"Its accuracy did not differ from that of {other}")
    years = years_text(run.plan["test_years"][run.states[0]])
    return [
        f"As a test, the method was applied to the earlier years alone, and set against the losses of {years} (Peters "
        f"1941). {verdict} by more than chance. The appendix has the details."
    ]


def impact_on_policies(run: StoredRun) -> Section:
    if not impact.impact(run).blocks:
        why = "No policy has both premiums" if impact.has_policies(run) else "No policies were input for this state"
        return Section("Impact on policyholders", [f"{why}, so the impact is not shown."])
    text = (
        "Each policy is priced at the current and at the proposed rates, with its exposure, its modification and its "
        "schedule factor held as they are. The exhibits also have the change by size, and the largest rises and falls."
    )
    steps = [impact.steps(run)] * run.has("impact_steps")
    return Section("Impact on policyholders", [text, impact.by_band(run, "change"), *steps, *reasons(run, "impact")])
