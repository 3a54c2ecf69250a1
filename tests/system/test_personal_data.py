"""Marked names, numbers and birth dates are planted in synthetic loss runs, and must come out nowhere."""

import csv
import io
import random
import re
import zipfile

import duckdb
import pandas as pd
import pytest
from helpers import few_of
from plain_book import COSTS, PlainBook
from servers import ratewright

from ratewright.flows.schedule import arrivals

BOOK = PlainBook()
# The name, the illness, the Social Security number with and without its dashes, and the year of birth.
MARKS = re.compile(rb"(?i)zqmark|zqitis|987-?65-?43\d\d|\b1913-0|/1913\b")
HEADERS = {
    "claim_id": "Claim Number",
    "class_code": "Class",
    "accident_date": "Date of Injury",
    "valuation_date": "Valued",
    "status": "Status",
    "incurred": "Total Incurred",
}
FAULTS = (
    "none",
    "comma",
    "every comma",
    "lost cell",
    "new line",
    "swapped",
    "no header",
    "two tables",
    "repeat",
    "quote",
)


def loss_run(seed, fault):
    """As rows of cells."""
    chance, rows = random.Random(seed), BOOK.claims.rename(columns=HEADERS).round(2).astype(str)
    number = rows["Claim Number"].str[1:].astype(int)
    name = number.map(lambda n: chance.choice(["Zqmark", "ZQMARK", "zqmark"]) + "abcdefghij"[n % 10])
    story = name + chance.choice([" fell off a ladder, has zqitis", " fell", " - zqitis"]) + number.map(" {}x".format)
    rows = rows.assign(
        Claimant=name + ", Ann",
        SSN=number.map(lambda n: f"987-65-43{n % 100:02d}".replace("-", "-" * (seed % 2))),
        DOB=chance.choice(["1913-02-17", "02/17/1913"]),
        **{chance.choice(["Cause", "Accident", "Cause of Injury", "Description"]): story},
    )
    if seed % 3 == 0:
        rows["Status"] += " - spoke to " + name
    headers = [*chance.sample(list(rows), rows.shape[1]), "Notes"]
    cells = [headers, *rows.assign(Notes="")[headers].to_numpy().tolist()]
    at, who = chance.randrange(2, len(cells) - 1), headers.index("Claimant")
    for row in {"comma": [cells[at]], "every comma": cells[1:]}.get(fault, []):
        row[who : who + 1] = row[who].split(",")
    if fault == "lost cell":
        del cells[at][chance.randrange(3)]
    elif fault == "new line":
        cells[at : at + 1] = cells[at][: who + 1], cells[at][who:]
    elif fault == "swapped":
        one, other = headers.index(chance.choice(["SSN", "DOB", "Claimant"])), headers.index("Date of Injury")
        other = chance.choice([other, headers.index("Valued"), headers.index("Total Incurred")])
        other = headers.index("Valued") if cells[at][one][:2] in ("19", "02") or cells[at][one].isdigit() else other
        cells[at][one], cells[at][other] = cells[at][other], cells[at][one]
    elif fault == "two tables":
        cells[at:at] = [["Claims of Zqmark"], headers]
    elif fault == "repeat":
        cells.append(cells[at])
    elif fault == "quote":
        cells[at][who] = "\0" + cells[at][who]
    above, below = (
        [["Prepared for Ann Zqmark"]] * (seed % 2),
        [["Zqmark has zqitis and is still away"]] * (seed % 4 // 2),
    )
    return cells[1:] if fault == "no header" else [*above, *cells, *below]


def saved(folder, name, cells, as_workbook):
    if as_workbook:
        pd.DataFrame(cells).replace("\0", "", regex=True).to_excel(
            path := folder / f"{name}.xlsx", header=False, index=False
        )
        return path
    csv.writer(text := io.StringIO()).writerows(cells)
    (path := folder / f"{name}.csv").write_text(text.getvalue().replace("\0", '"'), newline="")
    return path


def everything_in(path):
    """DuckDB compresses its text, and workbooks and documents are archives."""
    yield path.read_bytes()
    if path.suffix == ".duckdb":
        with duckdb.connect(path, read_only=True) as connection:
            for (name,) in connection.execute(
                "select schema_name || '.' || table_name from duckdb_tables()"
            ).fetchall():
                yield str(connection.execute(f"select columns(*)::varchar from {name}").fetchall()).encode()
    elif zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            yield from map(archive.read, archive.namelist())


def assert_no_mark(desk, said):
    assert not [text for text in said if MARKS.search(text.encode())]
    made = [path for path in desk.folder.rglob("*") if path.is_file() and not path.name.startswith("claims")]
    assert desk.db in made
    assert not [(path, found[0]) for path in made for data in everything_in(path) if (found := MARKS.search(data))]


def test_the_search_finds_a_mark_that_is_stored(desk):
    desk.load("classes", "class_code,description\n1,Zqmark\n")
    with pytest.raises(AssertionError):
        assert_no_mark(desk, [])


@pytest.mark.parametrize("first", few_of(range(0, 200, 20), 0))
def test_no_mark_comes_out_of_a_load_or_of_the_inbox(desk, first, monkeypatch):
    monkeypatch.setattr(arrivals, "QUIET_SECONDS", 0)
    desk.load("exposure", BOOK.exposure)
    said, codes = [], {}
    for seed in range(first, first + 20):
        fault = FAULTS[seed // 2 % len(FAULTS)]
        (inbox := desk.folder / f"in-{seed}").mkdir()
        path = saved(inbox, "claims", loss_run(seed + first // 20, fault), as_workbook=seed % 5 == 4)
        outcomes = [desk.command("load", "claims", path, "--replace", "--no-memory")]
        codes[fault] = outcomes[0].code
        if outcomes[0].code:
            outcomes += [desk.command("load", "claims", path, "--map", "claim_id=Number")]
            outcomes += [desk.command("serve", "--once", "--direct", "--inbox", inbox, "--reports", "out")]
        said += [one.out + one.err for one in outcomes]
    assert (codes["none"], codes["no header"], codes["repeat"]) == (0, 2, 2)
    assert_no_mark(desk, said)


def test_nor_of_a_report_a_filing_or_prefects_database(desk):
    desk.load("exposure", BOOK.exposure)
    (inbox := desk.folder / "in").mkdir()
    firing = ("serve", "--once", "--inbox", inbox, "--reports", "out")
    saved(inbox, "claims", loss_run(1, "swapped"), as_workbook=False)
    failed = ratewright(desk, *firing)
    saved(inbox, "claims", loss_run(3, "none"), as_workbook=False)
    outcomes = [desk.command(*firing, "--direct"), desk.command("filing", "--out", "filing"), desk.command("audit")]
    assert [failed.returncode, *(one.code for one in outcomes)] == [2, 0, 0, 0]
    rates = desk.sql("select class_code, indicated from latest.pure_premiums").set_index("class_code")["indicated"]
    assert rates.to_dict() == pytest.approx(COSTS, rel=1e-5)
    assert any(b"is before the accident" in path.read_bytes() for path in desk.folder.rglob("prefect.db*"))
    assert_no_mark(desk, [failed.stdout, failed.stderr, *(one.out + one.err for one in outcomes)])
