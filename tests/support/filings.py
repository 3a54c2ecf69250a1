"""A filing's files, as a reader sees them."""

import re
import zipfile

import docx
import openpyxl

from ratewright.settings.model import setting_names


def memorandum(folder, name="memorandum", until=None):
    """Its paragraphs as one text, and each table's rows by the heading above it. Tables under the same heading are
    put together. `until` is the start of a heading at which to stop."""
    paragraphs, tables = [], {}
    for block in docx.Document(folder / f"{name}.docx").iter_inner_content():
        if hasattr(block, "rows"):
            rows = [[cell.text for cell in row.cells] for row in block.rows]
            tables.setdefault(paragraphs[-1], rows[:1]).extend(rows[1:])
        elif until and block.text.startswith(until):
            break
        else:
            paragraphs.append(block.text)
    return "\n".join(paragraphs), tables


def exhibits(folder):
    """Each sheet's header and rows, by its title without the number."""
    book = openpyxl.load_workbook(folder / "exhibits.xlsx", data_only=True)
    return {
        re.sub(r"^Exhibit [\d.]+ ", "", sheet["A1"].value): [list(row) for row in sheet.iter_rows(3, values_only=True)]
        for sheet in book
    }


def every_letter(folder):
    """All that the folder holds, with its workbooks and documents unpacked."""
    contents = []
    for path in folder.iterdir():
        if zipfile.is_zipfile(path):
            with zipfile.ZipFile(path) as packed:
                contents += [packed.read(name) for name in packed.namelist() if name.endswith(".xml")]
        else:
            contents.append(path.read_bytes())
    return b" ".join(contents).decode()


def as_shown(value, text):
    """Whether a number, once rounded to the places that the text shows, is the text."""
    digits = text.replace(",", "").removesuffix("%")
    places = len(digits.partition(".")[2])
    return abs(value * (100 if text.endswith("%") else 1) - float(digits)) <= 0.5000001 * 10**-places


def number(text):
    return float(text.replace(",", "").removesuffix("%")) / (100 if text.endswith("%") else 1)


def assert_plain_body(folder, *unused):
    """The memorandum's body has no hash, no name of a setting, no year with decimals, and none of these words."""
    text, tables = memorandum(folder, until="Appendix")
    body = " ".join([text, *(cell for rows in tables.values() for row in rows for cell in row)])
    assert re.findall(r"\b[0-9a-f]{12,}\b|[a-z]+_[a-z]+|\b(?:19|20)\d\d\.0\b|\bnan\b|<NA>", body) == []
    assert [name for name in setting_names() if "." in name and name in body] == []
    assert [word for word in ("setting", *unused) if word.lower() in body.lower()] == []
    return text, tables
