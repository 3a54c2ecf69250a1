"""The wrong results that each release has corrected. docs/reference/corrections.md describes them."""

from collections.abc import Callable
from dataclasses import dataclass

from packaging.version import Version

from ratewright.flows.engine.runner import Run


@dataclass(frozen=True)
class Correction:
    """`tables` are those whose own stage now works differently; what follows from them need not be listed. `affects`
    says whether a run has the kind of data or settings that went wrong. It sees the run's inputs, and its tables up to
    and including the one that differs, as recomputed."""

    release: str
    code: str
    summary: str
    tables: tuple[str, ...]
    affects: Callable[[Run], bool]


CORRECTIONS: list[Correction] = []


def explaining(table: str, release: str, run: Run) -> list[Correction]:
    """The corrections since `release` that change this table of this run."""
    later = (one for one in CORRECTIONS if Version(one.release) > Version(release))
    return [one for one in later if table in one.tables and one.affects(run)]
