"""The numbered exhibits of a filing, and their workbook."""

import io
from dataclasses import replace

import xlsxwriter

from ratewright.errors import listing
from ratewright.exhibits.filing.figures import bridges, overall_steps
from ratewright.exhibits.report import impact
from ratewright.exhibits.report.content import CLASS, DESCRIPTION, GROUP, STATE, Block, Column, Points, Style, Table
from ratewright.exhibits.report.indication.expenses import provisions
from ratewright.exhibits.report.live_sheets import OVERRIDE_REASON, live_sheets
from ratewright.exhibits.report.outline import INDICATION, heading
from ratewright.exhibits.report.revision import CURRENT, LOSS_COST
from ratewright.exhibits.report.sheets import Writer, without_empty_text
from ratewright.exhibits.report.stored import StoredRun
from ratewright.exhibits.report.units import counted_as_payroll, exposure_columns, per_unit, rate_style, with_units
from ratewright.exhibits.terminal.summary import overall_change
from ratewright.schemas import join, keys

SUBJECTS = ("The indication", "Class pure premiums", "Current and proposed rates", "Impact on policyholders")


def exhibits(run: StoredRun, identify: bool) -> dict[str, list[Table]]:
    """By subject, each with its number in its title. Policies are named only if `identify`."""
    indication = [overall_steps(run)] if overall_change(run["rates"]) > -1 else []
    if run.has("rate_level"):
        *support, result = INDICATION
        indication += [block for part in (result, *support) for block in part(run).blocks if isinstance(block, Table)]
    if not run.has("rates"):
        return with_numbers({SUBJECTS[0]: indication})
    indication += [provisions(run)] * (not run.has("rate_level"))
    left_out = (STATE, *[impact.POLICY] * (not identify))
    of_policies = [without(block, left_out) for block in impact.impact(run).blocks if isinstance(block, Table)]
    groups = (
        indication,
        _pure_premiums(run),
        [_rates(run), *filter(lambda table: len(table.rows), [bridges(run)])],
        of_policies,
    )
    return with_numbers(dict(zip(SUBJECTS, groups, strict=True)))


def with_numbers(groups: dict[str, list[Table]]) -> dict[str, list[Table]]:
    return {
        subject: [replace(table, title=f"Exhibit {number}.{i}. {table.title}") for i, table in enumerate(tables, 1)]
        for number, (subject, tables) in enumerate(groups.items(), 1)
    }


def contents(numbered: dict[str, list[Table]]) -> list[Block]:
    return [Points(subject, [table.title for table in tables]) for subject, tables in numbered.items() if tables]


def as_exhibits(run: StoredRun, subject: str, first: list[Table], numbered: dict[str, list[Table]]) -> bytes:
    tables = [*first, *(without_empty_text(table) for group in numbered.values() for table in group)]
    tables = [replace(table, columns=[replace(c, is_input=False) for c in table.columns]) for table in tables]
    file, title = io.BytesIO(), f"{subject}: exhibits"
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        book.set_properties({"title": title, "created": run.record["started_at"]})
        writer = Writer(book, tables, f"Run {run.record['run_id']}")
        writer.summary(title, [heading(run)[1], *contents(numbered)])
        writer.sheets()
    return file.getvalue()


def without(table: Table, columns: tuple[Column, ...]) -> Table:
    return replace(table, columns=[column for column in table.columns if column not in columns])


def _pure_premiums(run: StoredRun) -> list[Table]:
    rates, *parts, years = (without(table, (STATE, GROUP, OVERRIDE_REASON)) for table in live_sheets(run))
    note = f"Pure premiums are {per_unit(run)}, on the common level.{counted_as_payroll(run)}"
    loaded = f"Loss cost = selected x level factor x swing factor, within any swing limits.{counted_as_payroll(run)}"
    return [
        years,
        *(replace(part, title=f"Pure premiums: {part.title}", note=note) for part in parts),
        replace(without(rates, (DESCRIPTION,)), title="From pure premiums to rates", note=loaded),
    ]


def _rates(run: StoredRun) -> Table:
    rows = join.left(run["rate_table"], run["rates"], keys.CLASS, "payroll")
    rows = with_units(run, rows[rows["rate"].notna() | rows["current_rate"].notna()].reset_index(drop=True))
    remark = ("Merged into " + rows["rated_as"]).where(rows["rated_as"] != rows["class_code"])
    members = rows[remark.notna()].groupby("rated_as")["class_code"].agg(listing)
    remark = remark.fillna("Takes in " + rows["class_code"].map(members).astype("str"))
    remark = remark.mask(rows["current_rate"].isna() & remark.isna(), "New").mask(rows["rate"].isna(), "Not rated")
    columns = [
        *(CLASS, DESCRIPTION, *exposure_columns(run), replace(CURRENT, name="current_cost"), LOSS_COST),
        *(Column("current_rate", "Current rate", rate_style(run)), Column("rate", "Proposed rate", rate_style(run))),
        *(
            Column("change", "Change in rate", Style.FINE_CHANGE, "={rate}/{current_rate}-1"),
            *[Column("minimum_premium", "Minimum premium", Style.AMOUNT)]
            * bool(run.settings.premium.minimum_multiplier),
            Column("remark", "Remark"),
        ),
    ]
    named = run.settings.premium.current_rates
    source = (
        f'those of the set "{named}"' if named else "the current loss costs, with the proposed expenses and rounding"
    )
    note = f"Loss costs and rates are {per_unit(run)}. The current rates are {source}."
    note += " The exposure is that of the whole experience period, on the common level."
    return Table("Current and proposed rates", rows.assign(remark=remark), columns, note)
