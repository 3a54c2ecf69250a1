"""The most that the reader takes on. Each is far above real use, and a file past one is refused before it is read."""

from ratewright.errors import InputError

FILE_BYTES = 2 * 1024**3
UNPACKED_BYTES = 1024**3
COLUMNS = 1000
FIELD_LENGTH = 32_767  # what a cell of Excel holds
CELLS = 500_000_000
SHEET_CELLS = 50_000_000
HEADER_SEARCH_ROWS = 100
# A claim listing up to these sizes is read whole. A larger one is sifted, which gives the same rows sooner.
WHOLE_BYTES = 1024**2
WHOLE_ROWS = 65_536
SAMPLE_ROWS = 1000  # the first rows, whose decimals say how far a total may be out


def refuse_above(limit: int, found: int, name: str, what: str, cure: str) -> None:
    if found > limit:
        raise InputError(f"{name} has {found:,} {what}, and the limit is {limit:,}. {cure}.")
