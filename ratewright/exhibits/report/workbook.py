"""A report as an Excel workbook: a summary, and a sheet for each table."""

import io

import xlsxwriter

from ratewright.exhibits.report.content import Points, Table
from ratewright.exhibits.report.live_sheets import live_sheets
from ratewright.exhibits.report.outline import heading, opening, outline_of
from ratewright.exhibits.report.review_sheet import review_sheet
from ratewright.exhibits.report.sheets import Writer, without_empty_text
from ratewright.exhibits.report.stored import StoredRun


def as_workbook(run: StoredRun) -> bytes:
    outline, (title, subtitle) = outline_of(run), heading(run)
    blocks = [b for exhibit in (*outline.before, *outline.by_state, *outline.after) for b in exhibit(run).blocks]
    tables = [block for block in blocks if isinstance(block, Table) and not block.opens_classes]
    if any(isinstance(block, Table) and block.opens_classes for block in blocks):
        tables = [review_sheet(run), *live_sheets(run), *tables]
    tables = [without_empty_text(table) for table in tables]

    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        book.set_properties({"title": title, "created": run.record["started_at"]})
        writer = Writer(book, tables, f"Run {run.record['run_id']}")
        writer.summary(title, [subtitle, *opening(run).blocks, *(b for b in blocks if isinstance(b, Points))])
        writer.sheets()
    return file.getvalue()
