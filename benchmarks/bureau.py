"""Synthetic files at a bureau's scale. As a program, it writes them all: bureau.py FOLDER."""

import sys
from pathlib import Path

import pandas as pd

from ratewright.actuarial.synthetic import synthetic_book
from ratewright.actuarial.synthetic_claims import synthetic_listing
from ratewright.sql import in_memory

STATES = 50
CLASSES = 800


def write_book(folder: Path, states: int = 1, classes: int = CLASSES) -> None:
    """Experience in three parts over six years, and underlying pure premiums. Each state has losses of its own."""
    book = synthetic_book(1, [f"S{number:02d}" for number in range(states)], classes)
    files = {kind: folder / f"{kind}-{states}-{classes}.csv" for kind in ("experience", "underlying")}
    book.experience.to_csv(files["experience"], index=False)
    book.underlying.to_csv(files["underlying"], index=False)


def write_listing(folder: Path, rows: int) -> None:
    """Exposure and exactly so many rows of claims. Every state has the same listing, under claim ids of its own."""
    each = rows // STATES
    classes = pd.DataFrame({"class_code": [f"{code + 1:04d}" for code in range(CLASSES)], "hazard": each / 50_000})
    listing = synthetic_listing(1, classes.assign(industry_group="other"), range(2019, 2025))
    files = {kind: folder / f"{kind}-{rows}.csv" for kind in ("exposure", "claims")}
    state = f"printf('S%02d', number) as state from one, range({STATES}) as states (number) order by number"
    with in_memory() as connection:
        connection.register("one", listing.exposure.drop(columns="state"))
        connection.sql(f"select one.*, {state}").write_csv(str(files["exposure"]))
        connection.register("one", listing.claims.drop(columns="state").sample(each, random_state=1).sort_index())
        connection.sql(f"select one.* replace (claim_id || '-' || number as claim_id), {state}").write_csv(
            str(files["claims"])
        )


if __name__ == "__main__":
    for size in ((1, CLASSES), (10, CLASSES), (STATES, CLASSES), (1, 10 * CLASSES)):
        write_book(Path(sys.argv[1]), *size)
    for count in (1_000_000, 10_000_000):
        write_listing(Path(sys.argv[1]), count)
