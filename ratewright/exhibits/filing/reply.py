"""An answer to an objection: a filed run beside an alternative one, as a draft reply and as exhibits."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from ratewright.errors import InputError
from ratewright.exhibits.filing.figures import form_figures, title_of
from ratewright.exhibits.filing.memorandum import SIGNATURE
from ratewright.exhibits.filing.numbered import as_exhibits, with_numbers
from ratewright.exhibits.filing.story.appendix import review
from ratewright.exhibits.filing.story.reasons import WITH_OWN_REASONS, every_selection
from ratewright.exhibits.filing.story.words import in_words, joined, only_row, spelt
from ratewright.exhibits.filing.word import as_word
from ratewright.exhibits.report import multipliers
from ratewright.exhibits.report.content import CLASS, DESCRIPTION, Block, Column, Section, Style, Table
from ratewright.exhibits.report.stored import StoredRun
from ratewright.exhibits.report.units import rate_style
from ratewright.exhibits.terminal.verdicts import years_text
from ratewright.schemas.fields import TOTAL

CAUSES = {
    "new_experience": "New or corrected experience",
    "period": "The length of the experience period",
    "development": "Development and the tail",
    "trend": "Trend",
    "benefits": "Benefits and other factors",
    "large_losses": "Large losses",
    "rate_changes": "The current rate level",
    "expenses": "Expenses and profit",
    "credibility": "Credibility",
}
_INPUTS = {"underlying": "current loss costs", "exposure": "payroll", "changes": "history of changes"}
_DATES = {
    "bureau.current": "current_edition",
    "bureau.proposed": "proposed_edition",
    "trend.effective_date": "effective_date",
}
_SIDES = ("filed", "alternative")
_MOST_CLASSES = 20


@dataclass(frozen=True)
class Pair:
    """Two runs of one state, and for `lcm` of one `company`. `lines` are their rows of `diff`."""

    filed: StoredRun
    alternative: StoredRun
    lines: pd.DataFrame
    company: str | None = None

    @property
    def runs(self) -> tuple[StoredRun, StoredRun]:
        return self.filed, self.alternative

    def of(self, what: str) -> pd.DataFrame:
        rows = self.lines[self.lines["what"] == what]
        return rows[rows["state"].isna() | rows["state"].isin(self.filed.states)]


def documents(pair: Pair, verified: tuple[str, str]) -> dict[str, bytes]:
    _refuse_other_current_rates(pair)
    changed, figures = _changed(pair), _figures(pair)
    causes, classes, bands = (
        [table for table in [make(pair)] if len(table.rows)] for make in (_causes, _classes, _bands)
    )
    first, second = (run.record["run_id"] for run in pair.runs)
    title = title_of(pair.filed) + f", {pair.company}" * bool(pair.company)
    sections = [
        Section("The objection", ["[To be stated by the actuary: the objection, with its number and its date.]"]),
        Section("The answer", [" ".join(_answer(changed, figures)), figures]),
        Section("What was changed", [replace(changed, title="Differences between the two")]),
        *(Section("Why the indication moves", [table]) for table in causes),
        *(Section("The classes", _largest(table)) for table in classes),
        *(Section("Impact on policyholders", [table]) for table in bands),
        Section(
            "The actuary's position",
            ["[To be written by the actuary: whether the filing stands or is amended, and why.]", *SIGNATURE],
        ),
    ]
    appendix = [
        replace(review(run, told), title=f"The {side} run")
        for side, run, told in zip(_SIDES, pair.runs, verified, strict=True)
    ]
    headings = ("Answer to an objection", title, f"Run {first}, as filed, beside the alternative of run {second}")
    groups = {"The two runs": [figures, changed, *causes], "The classes": classes, "Impact on policyholders": bands}
    return {
        "reply.docx": as_word(headings, sections, appendix, pair.alternative.record["started_at"]),
        "exhibits.xlsx": as_exhibits(pair.alternative, f"{title}, {headings[2].lower()}", [], with_numbers(groups)),
    }


def _refuse_other_current_rates(pair: Pair) -> None:
    if not all(run.has("multipliers" if pair.company else "rates") for run in pair.runs):
        return
    filed, other = map(_current_rates, pair.runs)
    if filed != other and filed and other:
        first, second = (run.record["run_id"] for run in pair.runs)
        raise InputError(
            f"Run {second} does not start from the same current rates as run {first}, so their changes cannot be "
            "compared. A run that is not told today's rates takes them to have its own expenses in them. Make the "
            f"alternative again with the filed run's:\n    {filed}"
        )


def _current_rates(run: StoredRun) -> str:
    """The settings that would give another run the same ones. It is empty if there are none."""
    if run.has("multipliers"):
        row = only_row(run, "multipliers") | only_row(run, "editions")
        state, company = (json.dumps(row[name], ensure_ascii=False) for name in ("state", "company"))
        return (
            f"states.{state}.bureau.current = {row['current_edition']}\n    "
            f"states.{state}.companies.{company}.current_multiplier = {row['current_multiplier']:.10g}"
        ) * bool(pd.notna(row["current_multiplier"]))
    if run["rate_table"]["current_rate"].isna().all():
        return ""
    if name := run.settings.premium.current_rates:
        return f"premium.current_rates = {json.dumps(name, ensure_ascii=False)}"
    return f"rate_level.current_multiplier = {run.settings.current_multiplier:.10g}"


def _answer(changed: Table, figures: Table) -> Iterator[str]:
    labels = [label[0].lower() + label[1:] for label in changed.rows["label"]]
    yield (
        f"The filing has been worked again, with these changed: {joined(labels)}."
        if labels
        else "The two runs have the same data and selections."
    )
    for column in figures.filled()[1:]:
        before, after = (column.style.show(value) for value in figures.rows[column.name])
        if column.name in ("indicated_change", "proposed_change", "premium_change", "rate_impact") and before and after:
            moved = f"stays at {before}" if before == after else f"goes from {before} to {after}"
            yield f"The {column.label.lower()} {moved}."


def _changed(pair: Pair) -> Table:
    def selections(run: StoredRun) -> dict[str, tuple[str, str, str | None]]:
        """What a run chose for itself counts as its selection."""
        found = {one.name: (one.label, one.shown, one.reason) for one in every_selection(run.settings, pair.company)}
        years = [*run["rate_level_years"]["policy_year"]] or [*run["year_factors"]["policy_year"]]
        reasons = " ".join(filter(None, (found.pop(name)[2] for name in ("through", "years"))))
        found["period"] = ("Experience period", years_text(years).partition(" ")[2] if years else "", reasons)
        found["method"] = (found["method"][0], spelt(run.record["method"]), found["method"][2])
        for name, column in _DATES.items() if pair.company else ():
            day = only_row(run, "editions")[column]
            found[name] = (found[name][0], in_words(day) if pd.notna(day) else "none", found[name][2])
        told = (run["ultimates"].query("selected")["reason"], run["loss_triangles"]["struck"])
        for name, own in zip(WITH_OWN_REASONS, told, strict=True):
            found[name] = (*found[name][:2], " ".join(own.dropna().unique()))
        for row in run["input.overrides"].to_dict("records"):
            label = f"Pure premium of class {row['class_code']}" + f", {spelt(row['part'])}" * (row["part"] != TOTAL)
            found[label] = (label, Style.FINE.show(row["pure_premium"]) + _how_filed(row), row["reason"])
        return found

    before, after = map(selections, pair.runs)
    has_classes = all(run.has("rates") for run in pair.runs)
    rows = [
        (new[0], old[1], new[1], new[2] if new[2] != old[2] else None)
        for name in before | after
        for absent in [((before | after)[name][0], "by formula", None)]
        for old, new in [(before.get(name, absent), after.get(name, absent))]
        if old[1] != new[1] and (has_classes or (name != "method" and name in before and name in after))
    ]
    rows += [
        (
            f"Data: {_INPUTS.get(row['name'], spelt(row['name']))}",
            f"{row['before']:,} rows",
            f"{row['after']:,} rows",
            None,
        )
        for row in pair.of("input").fillna({"before": 0, "after": 0}).to_dict("records")
        if row["name"] != "overrides"
    ]
    labels = {
        "label": "Selection",
        "filed": "Filed",
        "alternative": "Alternative",
        "reason": "Reason for the alternative",
    }
    table = pd.DataFrame(rows, columns=list(labels), dtype="str")
    table["reason"] = table["reason"].mask(table["reason"] == "")
    return Table("What was changed", table, [Column(name, label, Style.PROSE) for name, label in labels.items()])


def _how_filed(override: Mapping[Any, Any]) -> str:
    if pd.isna(override["final"]):
        return ""
    if not override["final"]:
        return ", before the overall change and any limit"
    return ", with the other parts filed exactly too" if override["part"] != TOTAL else ""


def _figures(pair: Pair) -> Table:
    tables = [multipliers.rate_information(run) if pair.company else form_figures(run) for run in pair.runs]
    rows = pd.concat([table.rows for table in tables], ignore_index=True).assign(heading=["Filed", "Alternative"])
    columns = [Column("heading", "Figure"), *tables[0].columns[1:]]
    for name, added in (
        ("multipliers", [Column("multiplier", "Selected multiplier", Style.FINE)]),
        (
            "rate_level",
            [Column("loss_ratio", "Loss ratio", Style.FINE_SHARE), Column("credibility", "Credibility", Style.RATIO)],
        ),
    ):
        if all(run.has(name) for run in pair.runs) and (name == "multipliers") == bool(pair.company):
            rows = rows.assign(**{c.name: [run[name][c.name].iloc[0] for run in pair.runs] for c in added})
            columns += added
    shown = [column for column in columns if rows[column.name].notna().all()]
    return Table("The two side by side", rows, shown, turned=True, upright=True)


def _causes(pair: Pair) -> Table:
    pieces, whole = (
        pair.of("movement").loc[lambda rows: rows["change"].astype(float).abs() >= 5e-5],
        pair.of("indication"),
    )
    name = "All companies' losses against the loss costs" if pair.company else "Indicated change"
    rows = [(f"{name}, as filed", value) for value in whole["before"]]
    labels = CAUSES | ({"rate_changes": "The level of the loss costs that are adopted"} if pair.company else {})
    rows += [(labels[cause], change) for cause, change in pieces[["name", "change"]].to_numpy()]
    rows += [(f"{name}, under the alternative", value) for value in whole["after"]]
    columns = [Column("cause", "Cause", Style.PROSE), Column("change", "Change", Style.FINE_CHANGE)]
    note = (
        "The causes are taken in this order, and add up but for rounding. Benefits, large losses and credibility can "
        "move though their selections are the same, as they depend on the level and the mix of the losses."
    )
    return Table(
        "Movement by cause", pd.DataFrame(rows * bool(len(pieces)), columns=["cause", "change"]), columns, note
    )


def _classes(pair: Pair) -> Table:
    filed, other = (run["rate_table"].dropna(subset="rate").set_index("class_code") for run in pair.runs)
    rows = filed.combine_first(other)[["description", "current_rate"]].assign(
        filed=filed["rate"], alternative=other["rate"]
    )
    rows["other_current"] = other["current_rate"]
    is_corrected = not rows["current_rate"].reindex(other.index).equals(other["current_rate"])
    bases = {"filed": "current_rate", "alternative": "other_current" if is_corrected else "current_rate"}
    rows = rows.head(len(rows) * bool(len(filed) and len(other))).reset_index()
    rows = rows.assign(
        **{f"{side}_change": rows[side] / rows[base] - 1 for side, base in bases.items()},
        difference=rows["alternative"] / rows["filed"].where(rows["filed"] > 0) - 1,
    )
    style = rate_style(pair.filed) if len(rows) else Style.CENTS
    columns = [
        *(CLASS, DESCRIPTION, Column("current_rate", "Current rate", style)),
        *[Column("other_current", "Current rate in the alternative", style)] * is_corrected,
        *(Column(side, f"{side.capitalize()} rate", style) for side in _SIDES),
        *(
            Column(f"{s}_change", f"{s.capitalize()} change", Style.CHANGE, f"={{{s}}}/{{{base}}}-1")
            for s, base in bases.items()
        ),
        Column("difference", "Alternative over filed", Style.CHANGE, "={alternative}/{filed}-1"),
    ]
    return Table("Rates", rows, columns)


def _largest(table: Table) -> list[Block]:
    moved = table.rows[table.rows["filed"] != table.rows["alternative"]]
    text = f"The rates of {len(moved):,} of the {len(table.rows):,} classes differ."
    text += f" These {_MOST_CLASSES} differ most, and the exhibits have them all." * (len(moved) > _MOST_CLASSES)
    shown = moved.sort_values("difference", key=abs, ascending=False, kind="stable").head(_MOST_CLASSES)
    columns = [column for column in table.columns if column is not DESCRIPTION]
    return [text, *[replace(table, title="Rates that differ", rows=shown, columns=columns)] * bool(len(shown))]


def _bands(pair: Pair) -> Table:
    key = ["breakdown", "position", "band"]
    filed, other = (run["impact_summary"].query("breakdown in ('change', 'all')").set_index(key) for run in pair.runs)
    rows = (
        filed[["policyholders"]]
        .join(other[["policyholders"]].add_suffix("_other"), how="outer")
        .fillna(0)
        .reset_index()
    )
    rows = rows.sort_values(["breakdown", "position"], ascending=[False, True]).head(
        len(rows) * bool(len(filed) and len(other))
    )
    columns = [
        *(Column("band", "Change in premium", Style.PROSE), Column("policyholders", "As filed", Style.AMOUNT)),
        Column("policyholders_other", "Under the alternative", Style.AMOUNT),
    ]
    return Table("Number of policyholders", rows, columns)
