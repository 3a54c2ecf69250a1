"""Every kind of input, as it stands in the `input` schema. A model here that has a name is one."""

from collections.abc import Callable
from itertools import dropwhile

import pandas as pd

from ratewright.schemas.fields import TOTAL, Table, columns, tables_in
from ratewright.schemas.inputs import indication, multipliers, rating, revision
from ratewright.schemas.inputs.kinds import ClassInput, Input, Kind

INPUTS = tables_in(revision, rating, indication, multipliers)


def kind_of(model: type[Table]) -> Kind:
    assert issubclass(model, Input)
    return model._kind


def traits(kind: str) -> Kind:
    return kind_of(INPUTS[kind])


def kinds_where(test: Callable[[Kind], bool]) -> list[str]:
    return [kind for kind in INPUTS if test(traits(kind))]


# The columns of claims from valuation_date on, which a plain claim listing does not have.
LOSS_RUN_COLUMNS = list(
    dropwhile(lambda name: name != "valuation_date", (column.name for column in columns(revision.Claims)))
)


BOOK_KINDS = kinds_where(lambda kind: kind.is_book)


WITH_CLASSES = [kind for kind, model in INPUTS.items() if issubclass(model, ClassInput)]


def slice_of(kind: str) -> list[str]:
    return list(traits(kind).slice)


def part_of(column: str) -> str:
    """The part that a column of experience such as `medical_losses` belongs to."""
    return column.rpartition("_")[0] or TOTAL


def part_column(part: str, measure: str) -> str:
    """The column of experience that holds a part's losses, claims or payroll."""
    return measure if part == TOTAL else f"{part}_{measure}"


def parts_in(experience: pd.DataFrame) -> list[str]:
    return [part_of(name) for name in experience.columns if name.rpartition("_")[2] == "losses"]
