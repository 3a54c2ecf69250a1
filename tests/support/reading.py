"""Short ways to write a file and see how it is read."""

import openpyxl

from ratewright.intake.reader import read_input


def read(desk, content, kind="experience", **flags):
    """`content` is a path, or else text in which a space and a slash stand for a line's end."""
    path = desk.write("in.csv", content.replace(" / ", "\n")) if isinstance(content, str) else content
    return read_input(kind, path, **flags)


def values(delivery, *names):
    """The rows in the order of these columns, with amounts as numbers."""
    rows = delivery.rows[list(names)]
    amounts = [name for name in names if name.endswith(("losses", "payroll", "claims"))]
    rows = rows.astype(dict.fromkeys(amounts, float)).sort_values(list(names))
    return [
        row[0] if len(names) == 1 else tuple(row) for row in rows.astype(object).where(rows.notna(), None).to_numpy()
    ]


def doubts(delivery):
    return [doubt.code for doubt in delivery.doubts]


def workbook(desk, sheets, change=lambda book: None):
    """A cell may be a pair of its value and its format."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for i, row in enumerate(rows, 1):
            for j, cell in enumerate(row, 1):
                value, shown = cell if isinstance(cell, tuple) else (cell, None)
                written = sheet.cell(i, j, value)
                written.number_format = shown or written.number_format
    change(book)
    book.save(desk.folder / "in.xlsx")
    return desk.folder / "in.xlsx"
