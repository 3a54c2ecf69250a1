"""The frame of every run's summary."""

import textwrap
from collections.abc import Iterable, Mapping

from ratewright.exhibits.terminal.tables import TRY_NEXT
from ratewright.settings import Settings

_WIDTH = 110


def title(noun: str, run_id: int, settings: Settings) -> str:
    """A preview has the `run_id` 0."""
    if not run_id:
        return f"{noun} previewed. Nothing was published; the same command without --preview publishes it."
    return f"{noun} published as run {run_id}" + (f' ("{settings.name}")' if settings.name else "")


def screen(heading: str, sections: Mapping[str, Iterable[str]], query: str | None) -> str:
    lines = [heading, ""]
    for label, paragraphs in sections.items():
        for i, paragraph in enumerate(paragraphs):
            lead = f"{label if i == 0 else '':<12}"
            lines += textwrap.wrap(
                paragraph, _WIDTH, initial_indent=lead, subsequent_indent=" " * 14, break_on_hyphens=False
            )
    return "\n".join(lines + [f'{TRY_NEXT:<12}ratewright query "{query}"'] * bool(query))
