"""A report as one HTML file, which fetches nothing. Jinja escapes users' text, and the script sets it only as text."""

import base64
import gzip
import hashlib
import json
import re
from importlib.resources import files
from itertools import count

from jinja2 import Environment, StrictUndefined
from markupsafe import Markup

from ratewright.exhibits.report.class_sheets import class_sheets
from ratewright.exhibits.report.content import Chart, Section
from ratewright.exhibits.report.drawing import as_svg
from ratewright.exhibits.report.outline import heading, opening, outline_of
from ratewright.exhibits.report.stored import StoredRun
from ratewright.log import log


def _asset(name: str) -> str:
    return files(__package__).joinpath("assets", name).read_text(encoding="utf-8")


def as_page(run: StoredRun) -> bytes:
    outline, numbers = outline_of(run), count(1)
    # Each chapter is a state or None, and its sections.
    chapters: list[tuple[str | None, list[Section]]] = [
        (None, [opening(run), *(exhibit(run) for exhibit in outline.before)]),
        *(
            (state, [section for exhibit in outline.by_state if (section := exhibit(run.of(state))).blocks])
            for state in run.states
            if outline.by_state
        ),
        (None, [exhibit(run) for exhibit in outline.after]),
    ]

    def svg(chart: Chart) -> Markup:
        return Markup(as_svg(chart, str(next(numbers))))

    def sheets(state: str) -> str:
        """Packed, as they are most of the page."""
        log.info("writing the class sheets of %s", state)
        text = json.dumps(class_sheets(run.of(state)), separators=(",", ":"))
        return base64.b64encode(gzip.compress(text.encode(), 6, mtime=0)).decode()

    script = _asset("page.js")
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    environment.filters |= {"svg": svg, "sheets": sheets, "prose": _prose, "kind": lambda block: type(block).__name__}
    title, subtitle = heading(run)
    page = environment.from_string(_asset("page.html")).render(
        title=title,
        subtitle=subtitle,
        chapters=chapters,
        several=len(run.states) > 1,
        style=Markup(_asset("page.css")),
        script=Markup(script),
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
    return page.encode()


def _prose(text: str) -> Markup:
    """With each `ratewright ...` set as code."""
    pieces = re.split(r"`(ratewright [^`]*)`", text)
    return Markup().join(Markup("<code>{}</code>").format(piece) if i % 2 else piece for i, piece in enumerate(pieces))
