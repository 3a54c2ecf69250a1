"""What the actuarial memorandum says. Its figures come from the run, and every opinion is left to the actuary."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from pathlib import PureWindowsPath

import pandas as pd

from ratewright.book.states import identity
from ratewright.errors import listing
from ratewright.exhibits.filing import selections
from ratewright.exhibits.filing.figures import form_figures, indicates_rates, overall_steps
from ratewright.exhibits.filing.numbered import contents
from ratewright.exhibits.report import impact, loss_run, peters
from ratewright.exhibits.report.content import Block, Column, Points, Section, Style, Table
from ratewright.exhibits.report.statement import statement
from ratewright.exhibits.report.stored import StoredRun
from ratewright.exhibits.terminal import summary
from ratewright.exhibits.terminal.ranking import ranking, tested_text
from ratewright.schemas import join, keys
from ratewright.schemas.fields import ALL
from ratewright.schemas.inputs import INPUTS, traits
from ratewright.schemas.inputs.exposure_bases import COUNTED, ON_PAYROLL, PER_UNIT, UNITS

_CREDIBILITY = {
    "classical": "Credibility follows Peters (1941), in steps, by each class's expected losses against a standard.",
    "classical-underlying": "Credibility follows Peters (1941), in steps, by expected losses against a standard.",
    "three-way": "Credibility is a power of a class's expected losses over a standard.",
    "limited-fluctuation": "Credibility is the square root of a class's expected losses over a standard that follows "
    "Mowbray (1914).",
    "bailey": "Credibility is E / (E + K) for expected losses E, with K estimated from the classes (Bailey 1942).",
    "buhlmann-straub": "Credibility follows Buhlmann and Straub (1970), with its variances estimated from the classes. "
    "The complement is the mean of all classes.",
    "hierarchical": "Credibility is hierarchical, with its variances estimated from the classes. The complement is "
    "that of the class's industry group.",
    "adaptive": "Credibility comes from a mixed model that is fitted to this book. A class's complement draws on its "
    "groups, its size and any input rates, each as far as the experience bears it out.",
}
_COMPLEMENTS = {
    "national": "the national pure premium",
    "underlying": "the current pure premium",
    "average": "an average of the classes",
    "prospective": "a prospective pure premium",
}
_APART = (
    "A class with another exposure base than most is not pooled with the others. Its experience is weighed against its "
    "own current loss cost where it has one, and it is left out of the test."
)
WHO_SUPPLIED = "[To be stated by the actuary: who supplied the data, and how they were reconciled to the accounts.]"
STATEMENT = Section(
    "The actuary's statement",
    [
        "This memorandum was drafted by Ratewright from a stored run. The draft gives no opinion on the rates, "
        "and does not say that they meet any law or standard of practice.",
        "[To be written by the actuary: your qualifications, your opinion, and any statement that the state requires.]",
        *(f"{label}: {'_' * 40}" for label in ("Name", "Signature", "Date")),
    ],
)


def in_words(day: date) -> str:
    return f"{day:%B} {day.day}, {day.year}"


def memorandum(run: StoredRun, numbered: dict[str, list[Table]], verified: str) -> list[Section]:
    """`verified` says how the run was checked."""
    methods, limitations = (block for block in statement(run).blocks if isinstance(block, Points))
    return [
        _summary(run),
        _data(run, verified),
        _methods(run, methods),
        selections.selections(run),
        selections.warnings(run),
        _accuracy(run),
        _impact(run),
        Section("Limitations", [replace(limitations, title="")]),
        Section("Exhibits", ["The exhibits are in the workbook exhibits.xlsx.", *contents(numbered)]),
        STATEMENT,
    ]


def _summary(run: StoredRun) -> Section:
    day, figures = run.settings.trend.effective_date, form_figures(run)
    effective = in_words(day) if day else "[To be stated by the actuary: the effective date]"
    classes = f"{len(run['rates']):,} {'class' if len(run['rates']) == 1 else 'classes'}"
    if merged := len(run["rate_table"].query("rated_as != class_code").dropna(subset="rate")):
        classes += f", and of {merged:,} more that {'is' if merged == 1 else 'are'} merged"
    text = f"This memorandum describes the proposed rates of {classes}, to take effect on {effective}."
    [row] = figures.rows.to_dict("records")
    show = Style.FINE_CHANGE.show
    if pd.isna(row["proposed_change"]):
        text += " No current loss costs were input, so no change is shown."
    else:
        text += (
            f" The indicated change in {'rates' if indicates_rates(run) else 'loss costs'} is "
            f"{show(row['indicated_change'])}, and the proposed change in loss costs is {show(row['proposed_change'])}."
        )
    if pd.notna(row["premium_change"]):
        text += f" On the policies that were priced, premium changes by {show(row['premium_change'])}."
    steps = [overall_steps(run)] * bool(pd.notna(row["proposed_change"]))
    return Section("Summary", [text, replace(figures, columns=figures.filled()), *steps])


def _data(run: StoredRun, verified: str) -> Section:
    book = summary.book_text({name: run[name] for name in summary.BOOK_TABLES})
    rated_as = [f"The claims are rated as {text}." for text in summary.basis_text(run["claim_basis"])]
    parts = sorted(run["pure_premiums"]["part"].unique())
    in_parts = [f"The losses are rated in these parts: {listing(parts, 20)}."] * (len(parts) > 1)
    period = f"The experience period is {book.partition(';')[0]}."
    blocks: list[Block] = [" ".join([period, *in_parts, *rated_as]), files_read(run), _years(run)]
    if len(run["claim_reconciliation"]):
        steps = loss_run.reconciliation(run)
        blocks.append(replace(steps, turned=True, note="Each year's figures add up to its rated losses."))
    return Section("The data and their reconciliation", [*blocks, verified, WHO_SUPPLIED])


def files_read(run: StoredRun, is_lcm: bool = False) -> Table:
    read = [kind for kind in INPUTS if not traits(kind).for_rating and not traits(kind).keeps_history]
    read = [
        kind
        for kind in read
        if kind not in run.plan.get("unused_inputs", ()) or not (is_lcm or traits(kind).for_multipliers)
    ]
    loads = run.loads[run.loads["kind"].isin(read)]
    loads = loads.loc[[_bears_on(*load, run.states) for load in zip(loads["kind"], loads["states"], strict=True)]]
    rows = loads.assign(
        file_name=[PureWindowsPath(name).name for name in loads["file_name"]], file_hash=loads["file_hash"].str[:12]
    )
    columns = [
        *(Column("kind", "Input"), Column("file_name", "File", Style.PROSE)),
        *(Column("rows_loaded", "Rows", Style.AMOUNT), Column("file_hash", "Start of its SHA-256")),
    ]
    note = "A later file replaces the rows that it covers, such as those of one year."
    return Table("Files that were read", rows, columns, note, "No file was read, as the inputs were filled by SQL.")


def _bears_on(kind: str, loaded: Sequence[str], states: Sequence[str]) -> bool:
    """Every state's book feeds the others' complements. An old load may not say which states it had."""
    return (
        traits(kind).is_book
        or not loaded
        or ALL in states
        or not {*map(identity, [ALL, *states])}.isdisjoint(map(identity, loaded))
    )


def _years(run: StoredRun) -> Table:
    years = join.inner(run["levelled_experience"], run["class_list"], keys.CLASS, "exposure_base")
    years = years.fillna({"exposure_base": ON_PAYROLL})
    exposure = years.groupby(["policy_year", "exposure_base", "class_code"])[["loaded_payroll", "payroll"]].max()
    exposure = exposure.groupby(["policy_year", "exposure_base"]).sum()
    bases = exposure["loaded_payroll"].unstack().reindex(columns=list(UNITS))
    rows = years.groupby("policy_year")[["loaded_losses", "losses"]].sum()
    rows = rows.join(bases.assign(**{base: bases[base] / PER_UNIT for base in COUNTED}))
    rows["levelled"] = exposure["payroll"].unstack().reindex(columns=[ON_PAYROLL])[ON_PAYROLL]
    rows = pd.concat([rows.rename(index=str), rows.sum(min_count=1).to_frame("All years").T])
    columns = [
        Column("year", "Year"),
        *(Column(base, f"Input {base}", Style.AMOUNT) for base in UNITS),
        Column("levelled", "Payroll on the common level", Style.AMOUNT),
        Column("loaded_losses", "Input losses", Style.AMOUNT),
        Column("losses", "Losses on the common level", Style.AMOUNT),
    ]
    note = "On the common level, the years are limited, developed and trended as the selections say."
    return Table("The experience period", rows.rename_axis("year").reset_index(), columns, note)


def _methods(run: StoredRun, general: Points) -> Section:
    method = run["pure_premiums"]["method"].iloc[0]
    chosen = run.findings.loc[run.findings["code"] == "method", "message"].str.replace(", as asked", "")
    lines = [f"The credibility method is {next(iter(chosen), f'{method}.')} {_CREDIBILITY.get(method, '')}".strip()]
    lines += _complements(run)
    merged = run["rate_table"].query("rated_as != class_code")
    mergers = listing(merged["class_code"] + " into " + merged["rated_as"], len(merged))
    lines += [f"These classes are merged, and take the rate of their new class: {mergers}."] * bool(len(merged))
    lines += [_APART] * bool(run["class_list"]["rated_apart"].any())
    return Section("Methods", [Points("", [*general.lines[:2], *lines, *general.lines[2:], *_level(run)])])


def _complements(run: StoredRun) -> list[str]:
    sources = run["pure_premiums"]["complement_source"].value_counts()
    told = [f"{_COMPLEMENTS.get(str(source), source)} for {number:,}" for source, number in sources.items()]
    is_plain = (
        bool(sources.index.isin(list(_COMPLEMENTS)).any()) and run["pure_premiums"]["method"].iloc[0] != "adaptive"
    )
    return [
        f"Of the {sources.sum():,} pure premiums by class and part, the complement is from {listing(told)}."
    ] * is_plain


def _level(run: StoredRun) -> list[str]:
    show = Style.FINE_CHANGE.show
    lines = [
        f"The experience alone shows a change of {show(row['experience_change'])}. It has a credibility of "
        f"{row['credibility']:.2f}, and the rest of the weight goes to the {show(row['complement'])} that today's "
        "rates need for trend, benefits and provisions."
        for row in run["rate_level"].query("credibility < 1").to_dict("records")
    ]
    for row in run["expected_excess"].head(1).to_dict("records"):
        source = "the input excess ratios" if row["source"] == "input" else "an estimate from the claims' sizes"
        lines.append(f"Losses above {row['loss_limit']:,.0f} are replaced by their expected amount, by {source}.")
    return lines


def _accuracy(run: StoredRun) -> Section:
    how = (
        "The method is fitted again without the latest year, and its rates are set against that year's losses. "
        "Deviance measures how far the losses lie from the rates, so less is better."
    )
    blocks: list[Block] = [how] * bool(len(run["comparison_report"]))
    blocks += [replace(block, title="") for block in peters.answer(run) if isinstance(block, Points)]
    if run.backtest is not None:
        tested = tested_text(run.backtest.tables, run.backtest.settings)
        columns = [
            *(
                Column("rank", "Rank", Style.WHOLE),
                Column("method", "Method"),
                Column("deviance", "Deviance", Style.FINE),
            ),
            *(Column("p_value", "p", Style.PROBABILITY), Column("verdict", "Against the reference")),
        ]
        note = f"Run {run.backtest.record['run_id']} tested {tested}."
        blocks.append(
            Table("Back-test of the methods", ranking(run.backtest.tables).dropna(subset="rank"), columns, note)
        )
    return Section("The test of accuracy", blocks)


def _impact(run: StoredRun) -> Section:
    if not impact.impact(run).blocks:
        why = (
            "No policy has both a current and a proposed premium"
            if impact.has_policies(run)
            else "No policies were input for this state"
        )
        return Section("Impact on policyholders", [f"{why}, so the impact is not shown."])
    text = "Exhibit 4 also has the change by size and by industry group, and the largest rises and falls."
    return Section("Impact on policyholders", [impact.by_band(run, "change"), impact.steps(run), text])
