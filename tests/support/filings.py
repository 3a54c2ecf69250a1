"""A filing's files, as a reader sees them."""

import re
import zipfile

import docx
import openpyxl


def memorandum(folder):
    """Its paragraphs as one text, and each table's rows by the heading above it."""
    paragraphs, tables = [], {}
    for block in docx.Document(folder / "memorandum.docx").iter_inner_content():
        if hasattr(block, "rows"):
            tables[paragraphs[-1]] = [[cell.text for cell in row.cells] for row in block.rows]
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
