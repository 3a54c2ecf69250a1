"""Sections as a Word document, in Word's own styles so that it is easy to edit."""

import io
import re
from collections.abc import Sequence
from datetime import datetime
from string import ascii_uppercase
from typing import cast

import docx
from docx.document import Document
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_COLOR_INDEX
from docx.oxml.ns import qn
from docx.oxml.parser import OxmlElement
from docx.shared import Inches, Pt, RGBColor
from docx.table import _Row
from docx.text.paragraph import Paragraph

from ratewright.exhibits.report.content import Block, Chart, Points, Section, Style, Table
from ratewright.exhibits.report.drawing import as_png

_WIDTH = 6.5  # inches, between the margins of a letter page
_INK = RGBColor(0x1F, 0x3A, 0x56)
_LETTER, _PADDING, _NARROWEST_PROSE = 0.078, 0.2, 1.0  # inches, at the size of a table's type
_MOST_ACROSS, _LONGEST_LINE, _SQUEEZE = 5, 80, 1.06
_KEPT_WHOLE = 900  # letters; a longer table may run over a page
_TO_FILL_IN = re.compile(r"(\[To be [^\]]*\])")
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff`]")


def as_word(
    headings: Sequence[str], sections: Sequence[Section], appendix: Sequence[Section], created: datetime
) -> bytes:
    """The `headings` are the kind of document, its subject, and a line on the run. The last section is to be signed."""
    document = _blank(headings, created)
    for number, section in enumerate(sections, 1):
        _section(document, f"{number}. {section.title}", section.blocks)
    for paragraph in document.paragraphs[-len(sections[-1].blocks) : -1]:  # a signature needs its statement
        paragraph.paragraph_format.keep_with_next = True
    for letter, section in zip(ascii_uppercase, appendix, strict=False):
        heading = _section(document, f"Appendix {letter}. {section.title}", section.blocks)
        heading.paragraph_format.page_break_before = letter == "A"
    file = io.BytesIO()
    document.save(file)
    return file.getvalue()


def _section(document: Document, title: str, blocks: Sequence[Block]) -> Paragraph:
    _write(heading := document.add_heading(level=1), title)
    for block in blocks:
        if isinstance(block, Table):
            _table(document, block)
        elif isinstance(block, Chart):
            _write(document.add_heading(level=2), block.title)
            picture = document.add_picture(as_png(block), Inches(_WIDTH))
            picture._inline.docPr.set("descr", _NOT_XML.sub("", block.title))
        elif isinstance(block, Points):
            if block.title:
                _write(document.add_heading(level=2), block.title)
            for line in block.lines:
                _write(document.add_paragraph(style="List Bullet"), line)
        elif isinstance(block, str):
            _write(document.add_paragraph(), block)
        else:
            raise TypeError(f"A Word document cannot show {type(block).__name__}.")
    return cast(Paragraph, heading)


def _blank(headings: Sequence[str], created: datetime) -> Document:
    document, (kind, title, subtitle) = docx.Document(), headings
    about = document.core_properties
    about.title, about.author, about.comments, about.created, about.modified = (
        _NOT_XML.sub("", title)[:255],
        "",
        "",
        created,
        created,
    )
    [page] = document.sections
    page.left_margin = page.right_margin = Inches(1)
    for name, size in (("Normal", 10), ("Title", 22), ("Subtitle", 11), ("Heading 1", 14), ("Heading 2", 11)):
        style = document.styles[name]
        style.font.name, style.font.size = "Arial", Pt(size)
        if name != "Normal":
            style.font.color.rgb = _INK
    document.styles["Normal"].paragraph_format.space_after = Pt(6)
    cells = document.styles.add_style("Table Text", document.styles["Normal"].type)
    cells.base_style, cells.font.size = document.styles["Normal"], Pt(9)
    cells.paragraph_format.space_before = cells.paragraph_format.space_after = Pt(1.5)
    cells.paragraph_format.line_spacing = 1
    _write(document.add_heading(level=0), kind)
    for line in (title, subtitle):
        _write(document.add_paragraph(style="Subtitle"), line)
    footer = page.footer.paragraphs[0]
    _write(footer, f"{title}, page ")
    footer._p.append(OxmlElement("w:fldSimple", {qn("w:instr"): "PAGE"}))
    return document


def _write(paragraph: Paragraph, text: str) -> None:
    """What the actuary has still to fill in is highlighted."""
    for piece in filter(None, _TO_FILL_IN.split(_NOT_XML.sub("", text))):
        written = paragraph.add_run(piece)
        if _TO_FILL_IN.fullmatch(piece):
            written.font.highlight_color = WD_COLOR_INDEX.YELLOW


def _table(document: Document, table: Table) -> None:
    _write(document.add_heading(level=2), table.title)
    if table.rows.empty:
        _write(document.add_paragraph(), table.if_empty)
        return
    columns = table.filled()
    cells = [[column.label for column in columns], *table.shown(columns)]
    if table.turned:
        for start in range(1, len(cells), _MOST_ACROSS):
            across = [cells[0], *cells[start : start + _MOST_ACROSS]]
            _grid(document, list(zip(*across, strict=True)), [Style.PROSE, *[Style.AMOUNT] * (len(across) - 1)])
    else:
        styles = [column.style for column in columns]
        for places in _fitting(_needs(cells, styles)):
            rows = [[row[i] for i in places] for row in cells if len(places) == 1 or any(row[i] for i in places[1:])]
            _grid(document, rows, [styles[i] for i in places])
    _write(note := document.paragraphs[-1], table.note)
    note.paragraph_format.space_after = Pt(8)
    for piece in note.runs:
        piece.italic = True


def _fitting(needs: Sequence[float]) -> list[list[int]]:
    """The columns in groups that fit across the page. Each group starts with the first column."""
    groups = [[0]]
    for place in range(1, len(needs)):
        if sum(needs[i] for i in groups[-1]) + needs[place] > _WIDTH * _SQUEEZE:
            groups.append([0])
        groups[-1].append(place)
    return groups


def _grid(document: Document, cells: Sequence[Sequence[str]], styles: Sequence[Style]) -> None:
    """The first row is the header. An empty paragraph follows, so that two tables do not run together."""
    grid = document.add_table(0, len(styles), "Light List Accent 1")
    grid.autofit = False
    widths, is_short = _widths(cells, styles), sum(len(text) for row in cells for text in row) <= _KEPT_WHOLE
    for column, width in zip(grid.columns, widths, strict=True):
        column.width = Inches(width)
    for number, texts in enumerate(cells):
        row = grid.add_row()
        _mark(row, "w:cantSplit", *["w:tblHeader"] * (number == 0))
        for cell, text, style in zip(row.cells, texts, styles, strict=True):
            [paragraph] = cell.paragraphs
            paragraph._p.style = "TableText"  # by its id, as python-docx is slow to find a style by its name
            paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT if style.is_number else WD_ALIGN_PARAGRAPH.LEFT
            paragraph.paragraph_format.keep_with_next = number == 0 or is_short
            _write(paragraph, text)
            for piece in paragraph.runs:
                piece.bold = number == 0
    document.add_paragraph(style="Table Text")


def _mark(row: _Row, *tags: str) -> None:
    for tag in tags:
        row._tr.get_or_add_trPr().append(OxmlElement(tag))


def _needs(cells: Sequence[Sequence[str]], styles: Sequence[Style]) -> list[float]:
    """A figure, a code or a word of a heading is not broken."""
    return [
        _NARROWEST_PROSE if style is Style.PROSE else _PADDING + _LETTER * max(map(len, [*label.split(), *texts]))
        for style, (label, *texts) in zip(styles, zip(*cells, strict=True), strict=True)
    ]


def _widths(cells: Sequence[Sequence[str]], styles: Sequence[Style]) -> list[float]:
    """Figures and codes get the room that they need, and what is left goes to the columns that would wrap."""
    needs = _needs(cells, styles)
    wants = [
        max(_PADDING + _LETTER * min(max(map(len, texts)), _LONGEST_LINE) - need, 0.1)
        for need, texts in zip(needs, zip(*cells, strict=True), strict=True)
    ]
    spare = _WIDTH - sum(needs)
    shares = wants if spare > 0 else needs
    return [need + spare * share / sum(shares) for need, share in zip(needs, shares, strict=True)]
