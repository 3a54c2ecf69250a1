"""Tables as the sheets of an Excel workbook. Each formula carries its stored value."""

import math
import re
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import accumulate, chain, count
from typing import Any

import pandas as pd
from xlsxwriter.utility import xl_col_to_name

from ratewright.errors import InputError
from ratewright.exhibits.excel_text import write_text
from ratewright.exhibits.report.content import CLASS, Block, Chart, Column, Figures, Points, Style, Table
from ratewright.exhibits.report.drawing import as_png

_HEADER_ROW = 2  # from 0, under a title and a note
_MOST_ROWS = 1_048_576 - _HEADER_ROW - 1
_LONGEST_NAME, _WIDEST, _LINE_HEIGHT = 31, 66, 15
_PORTRAIT_WIDTH, _LANDSCAPE_WIDTH = 125, 215  # in characters, once shrunk to fit
_TO_WRITE_IN, _USUAL_KEY = 36, 3
_UPRIGHT_WIDTH, _UPRIGHT_COLUMNS = 17, 6
_CHARTS, _POINTS, _PAGE_ROWS = "Charts", 72, 52
_SUMMARY_WIDTHS = (22, 17, 30, 16, 12, 12, 10, 9)
_TITLE = {"bold": True, "font_size": 14}
_HEADER = {"bold": True, "font_color": "white", "bg_color": "#1f3a56", "text_wrap": True, "valign": "vcenter"}


def without_empty_text(table: Table) -> Table:
    """An empty column of numbers stays, as a formula may read it, and so does one that is to be filled in."""
    kept = [c for c in table.columns if c.style.is_number or c.is_input or table.rows[c.name].notna().any()]
    return replace(table, columns=kept)


def _sheet_names(tables: Sequence[Table]) -> Iterator[str]:
    """As Excel allows them: short, distinct in any case, and without some characters. A part may have any name."""
    taken = {"summary", "history", _CHARTS.casefold()}
    for table in tables:
        title = table.title.partition(". ")[0]
        stem = re.sub(r"[\[\]:*?/\\'\x00-\x1f]", "", title)[:_LONGEST_NAME].strip() or "Part"
        names = chain([stem], (f"{stem[: _LONGEST_NAME - 5]} {number}" for number in count(2)))
        name = next(name for name in names if name.casefold() not in taken)
        taken.add(name.casefold())
        yield name


class Writer:
    def __init__(self, book: Any, tables: Sequence[Table], footer: str) -> None:
        self._book, self._tables, self._footer = book, tables, footer
        self._formats: dict[str, Any] = {}
        self._names = list(_sheet_names(tables))
        self._ranges = {
            f"{table.key}!{column.name}": f"'{name}'!${letter}${_HEADER_ROW + 2}:${letter}${last}"
            for name, table in zip(self._names, tables, strict=True)
            for last in [_HEADER_ROW + 1 + len(table.rows)]
            for letter, column in _lettered(table)
        }

    def summary(self, title: str, blocks: Sequence[Block]) -> None:
        sheet, row, last = self._page("Summary", title), 1, len(_SUMMARY_WIDTHS) - 1
        for i, width in enumerate(_SUMMARY_WIDTHS):
            sheet.set_column(i, i, width)

        def paragraph(text: str, **look: Any) -> None:
            nonlocal row
            wrapped = self._format(text_wrap=True, valign="top", **look)
            sheet.merge_range(row, 0, row, last, "", wrapped)
            sheet.set_row(row, _LINE_HEIGHT * _lines(text, sum(_SUMMARY_WIDTHS)) + 2)
            write_text(sheet, row, 0, text, wrapped)
            row += 1

        for block in blocks:
            if isinstance(block, str):
                paragraph(block)
            elif isinstance(block, Figures):
                for label, value in block.values.items():
                    paragraph(f"{label}: {value}", bold=True)
            elif isinstance(block, Points | Table):
                row += 1
                paragraph(block.title, bold=True, font_size=12, font_color="#1f3a56")
                for line in block.lines if isinstance(block, Points) else [block.if_empty] * block.rows.empty:
                    paragraph(line)
                if isinstance(block, Table) and len(block.rows):
                    row = self._cells(sheet, row, block, _SUMMARY_WIDTHS)
        sheet.hide_gridlines(2)
        sheet.print_area(0, 0, row, last)

    def sheets(self) -> None:
        for name, table in zip(self._names, self._tables, strict=True):
            self._sheet(name, table)
            if table.pictures:
                self._pictures(_CHARTS, table.pictures)

    def _sheet(self, name: str, table: Table) -> None:
        if len(table.rows) > _MOST_ROWS:
            raise InputError(f"{table.title} has {len(table.rows):,} rows, too many for Excel. Choose with --state.")
        sheet, last = self._page(name, table.title), len(table.columns) - 1
        if table.rows.empty or table.upright:
            write_text(sheet, 1, 0, table.note if len(table.rows) else table.if_empty, self._format(italic=True))
            if len(table.rows):
                self._upright(sheet, table)
            return
        widths = [_width(column, table.rows[column.name]) for column in table.columns]
        for i, width in enumerate(widths):
            sheet.set_column(i, i, width)
        pages = -(-sum(widths) // _LANDSCAPE_WIDTH)
        # The columns that say what a row is about stay in view, and are on every printed page.
        kept = table.columns.index(CLASS) + 1 if CLASS in table.columns else _USUAL_KEY * (pages > 1)
        if sum(widths) > _PORTRAIT_WIDTH:
            sheet.set_landscape()
            sheet.fit_to_pages(pages, 0)
        if pages > 1 and kept > 1:  # the later pages would cut a title that ran past those columns
            look = self._format(**_TITLE, shrink=True)
            sheet.merge_range(0, 0, 0, kept - 1, "", look)
            write_text(sheet, 0, 0, table.title, look)
        self._note(sheet, table.note, widths, kept if pages > 1 else 0, sum(widths) // pages)
        end = self._cells(sheet, _HEADER_ROW, table, widths) - 1
        sheet.freeze_panes(_HEADER_ROW + 1, kept)
        sheet.autofilter(_HEADER_ROW, 0, end, last)
        sheet.print_area(0, 0, end, last)
        sheet.repeat_rows(_HEADER_ROW)
        if kept:
            sheet.repeat_columns(0, kept - 1)
        sheet.ignore_errors({"number_stored_as_text": f"A1:{xl_col_to_name(last)}{end + 1}"})

    def _note(self, sheet: Any, text: str, widths: Sequence[int], first: int, page_width: int) -> None:
        """Wrapped within the first printed page, and clear of the columns that the later pages repeat."""
        last = max(sum(edge <= page_width for edge in accumulate(widths)) - 1, first)
        look = self._format(italic=True, text_wrap=True, valign="top")
        if text and last > first:
            sheet.merge_range(1, first, 1, last, "", look)
        write_text(sheet, 1, first, text, look)
        sheet.set_row(1, _LINE_HEIGHT * _lines(text, sum(widths[first : last + 1]) - 4) + 2)

    def _page(self, name: str, title: str) -> Any:
        sheet = self._book.add_worksheet(name)
        write_text(sheet, 0, 0, title, self._format(**_TITLE))
        sheet.fit_to_pages(1, 0)
        sheet.set_margins(0.5, 0.5, 0.6, 0.7)
        sheet.set_footer(f"&L{self._footer}, &A&RPage &P of &N")
        return sheet

    def _cells(self, sheet: Any, top: int, table: Table, widths: Sequence[int]) -> int:
        """Write the header and the rows, and give the row after them."""
        places = self._ranges | {column.name: f"{letter}\0" for letter, column in _lettered(table)}
        lines = {top: 2}
        for i, column in enumerate(table.columns):
            write_text(sheet, top, i, column.label, self._format(**_HEADER, align="center"))
            look = self._look(column)
            for row, (value, formula) in enumerate(_contents(table, column, places), top + 1):
                _write(sheet, (row, i), value, formula and formula.replace("\0", str(row + 1)), column.style, look)
                if column.style is Style.PROSE and pd.notna(value) and len(value) > widths[i] - 2:
                    lines[row] = max(lines.get(row, 1), _lines(value, widths[i] - 2))
        for row, number in lines.items():  # not every viewer fits a row to its text
            sheet.set_row(row, _LINE_HEIGHT * number + 2)
        return top + 1 + len(table.rows)

    def _pictures(self, name: str, charts: Sequence[Chart]) -> None:
        """One under another, on pages that cut none."""
        sheet, row, breaks = self._page(name, name), 2, [0]
        for chart in charts:
            tall = math.ceil(chart.height * _POINTS / _LINE_HEIGHT) + 2
            breaks += [row] * (row + tall - breaks[-1] > _PAGE_ROWS)
            write_text(sheet, row, 0, chart.title, self._format(bold=True))
            sheet.insert_image(row + 1, 0, "chart.png", {"image_data": as_png(chart), "description": chart.title})
            row += tall
        sheet.set_h_pagebreaks(breaks[1:])
        sheet.hide_gridlines(2)

    def _upright(self, sheet: Any, table: Table) -> None:
        """With a line for each column, under the first as a header."""
        places = self._ranges | {column.name: f"\0{row}" for row, column in enumerate(table.columns, _HEADER_ROW + 1)}
        sheet.set_column(0, 0, max(len(column.label) for column in table.columns) + 2)
        sheet.set_column(1, len(table.rows), _UPRIGHT_WIDTH)
        for row, column in enumerate(table.columns, _HEADER_ROW):
            is_header = row == _HEADER_ROW
            write_text(sheet, row, 0, column.label, self._format(**_HEADER if is_header else {}))
            look = self._format(**_HEADER, align="right") if is_header else self._look(column)
            for i, (value, formula) in enumerate(_contents(table, column, places), 1):
                _write(sheet, (row, i), value, formula and formula.replace("\0", xl_col_to_name(i)), column.style, look)
        sheet.set_landscape()
        sheet.fit_to_pages(-(-len(table.rows) // _UPRIGHT_COLUMNS), 1)
        sheet.freeze_panes(_HEADER_ROW + 1, 1)
        sheet.repeat_columns(0)

    def _look(self, column: Column) -> Any:
        style = column.style
        align = {"align": "right"} if style.is_number else {"align": "left", "indent": 1}
        return self._format(
            num_format=style.value[1],
            valign="top",
            text_wrap=style is Style.PROSE,
            **align | ({"font_color": "#0033cc", "bg_color": "#f0f6fc"} if column.is_input else {}),
        )

    def _format(self, **look: Any) -> Any:
        if str(look) not in self._formats:
            self._formats[str(look)] = self._book.add_format(look)
        return self._formats[str(look)]


def _lettered(table: Table) -> Iterator[tuple[str, Column]]:
    return ((xl_col_to_name(i), column) for i, column in enumerate(table.columns))


def _contents(table: Table, column: Column, places: Mapping[str, str]) -> Iterator[tuple[Any, str | None]]:
    """Each cell's value and formula."""
    values = table.rows[column.name].tolist()
    formulas = table.rows[column.formulas].tolist() if column.formulas else [column.formula] * len(values)
    placed = {
        one: re.sub(r"\{([\w!]+)\}", lambda found: places[found[1]], one)
        for one in set(formulas)
        if isinstance(one, str)
    }
    return zip(values, (placed.get(str(one)) for one in formulas), strict=True)


def _write(sheet: Any, at: tuple[int, int], value: Any, formula: str | None, style: Style, look: Any) -> None:
    if pd.isna(value):
        sheet.write_blank(*at, None, look)
    elif formula:
        sheet.write_formula(*at, formula, look, value)
    elif style.is_number:
        sheet.write_number(*at, value, look)
    else:
        write_text(sheet, *at, style.show(value), look)


def _lines(text: str, width: int) -> int:
    return min(max(len(textwrap.wrap(text, width)), 1), 27)  # Excel's tallest row


def _width(column: Column, values: "pd.Series[Any]") -> int:
    """Enough for the longest value, and for the label on two lines beside a filter's arrow."""
    extremes = [values.min(), values.max()] if column.style.is_number else values.dropna().unique()
    longest = max((len(column.style.show(value)) for value in extremes), default=0)
    longest = max(longest, _TO_WRITE_IN) if column.is_input and column.style is Style.PROSE else longest
    label = max(*map(len, column.label.split() or [""]), len(column.label) // 2 + 1)
    return min(max(longest + 3 + longest // 10, label + 5), _WIDEST + 8 * (column.style is Style.TEXT))
