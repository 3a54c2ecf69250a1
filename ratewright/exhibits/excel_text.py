"""A user's text in a cell of a workbook."""

from typing import Any


def write_text(sheet: Any, row: int, column: int, text: str, look: Any) -> None:
    """As typed: never as a formula, a link or a number."""
    if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take it for its own XML
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], look)
    else:
        sheet.write_string(row, column, text, look)
