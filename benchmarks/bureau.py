"""Synthetic files at a bureau's scale. As a program, it writes them all: bureau.py FOLDER."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

from ratewright.actuarial.synthetic.books import synthetic_book
from ratewright.actuarial.synthetic.claims import synthetic_listing
from ratewright.actuarial.synthetic.loss_run import synthetic_loss_run
from ratewright.sql import in_memory

STATES = 50
CLASSES = 800


def write_book(folder: Path, states: int = 1, classes: int = CLASSES) -> None:
    """Experience in three parts over six years, and underlying pure premiums. Each state has losses of its own."""
    book = synthetic_book(1, [f"S{number:02d}" for number in range(states)], classes)
    files = {kind: folder / f"{kind}-{states}-{classes}.csv" for kind in ("experience", "underlying")}
    book.experience.to_csv(files["experience"], index=False)
    book.underlying.to_csv(files["underlying"], index=False)


def write_policies(folder: Path, count: int) -> None:
    """For the book of one state. Each has one to three classes, and every other one a modification."""
    random, codes = np.random.default_rng(1), synthetic_book(1, ["S00"], CLASSES).experience["class_code"].unique()
    mods = np.where(np.arange(count) % 2, random.uniform(0.6, 1.6, count).round(2), np.nan)
    policies = pd.DataFrame({"risk_id": [f"WC{number:07d}" for number in range(count)], "modification": mods})
    lines = policies.loc[policies.index.repeat(random.integers(1, 4, count))]
    lines = lines.assign(class_code=random.choice(codes, len(lines)), payroll=random.lognormal(12, 1.5, len(lines)))
    lines.drop_duplicates(["risk_id", "class_code"]).round(2).to_csv(folder / f"policies-{count}.csv", index=False)


def write_pivot_table(folder: Path, classes: int) -> None:
    """A workbook of payroll in thousands and losses in three parts, with the years across the top and with totals."""
    book = synthetic_book(1, ["ALL"], classes).experience
    book = book.assign(payroll=book["payroll"] / 1000).rename(columns={"payroll": "Payroll ($000)"})
    amounts = ["Payroll ($000)", *(name for name in book if name.endswith("losses"))]
    table = book.pivot_table(amounts, ["industry_group", "class_code"], "policy_year", "sum", margins=True)
    table.round(5).to_excel(folder / f"pivot-{classes}.xlsx", engine="xlsxwriter")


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


def write_loss_run(folder: Path, rows: int) -> None:
    """Exactly so many rows, in an administrator's words, with American dates and formatted money."""
    counts = {f"{code + 1:04d}": 8 for code in range(CLASSES)}
    one = synthetic_loss_run(1, counts, range(2019, 2025), [f"{year}-12-31" for year in range(2019, 2025)])
    amounts = {"Paid": "paid_indemnity + paid_medical", "Outstanding": "reserve_indemnity + reserve_medical"}
    amounts["Total Incurred"] = " + ".join(amounts.values())
    dates = {"Date of Injury": "accident_date", "As Of": "valuation_date"}
    cells = [
        *("claim_id || '-' || number as \"Claim No\"", 'class_code as "Class"', 'status as "Status"'),
        *(f"strftime({name}::date, '%m/%d/%Y') as \"{header}\"" for header, name in dates.items()),
        *(f"format('${{:,.2f}}', {total}) as \"{header}\"" for header, total in amounts.items()),
    ]
    with in_memory() as connection:
        connection.register("one", one)
        copies = f"one, range({rows // len(one) + 1}) as copies (number) order by number limit {rows}"
        connection.sql(f"select {', '.join(cells)} from {copies}").write_csv(str(folder / f"loss-run-{rows}.csv"))


def write_usual_files(folder: Path) -> None:
    """A bureau's page, and extracts and triangles of a usual size and of ten times that."""
    page = pd.read_csv(folder / f"underlying-1-{CLASSES}.csv", dtype={"class_code": str})
    page.groupby("class_code")[["pure_premium"]].sum().round(2).to_csv(folder / f"page-{CLASSES}.csv")
    policies = pd.read_csv(folder / "policies-100000.csv", dtype={"class_code": str})
    for rows in (10_000, 100_000):
        policies.head(rows).to_excel(folder / f"extract-{rows}.xlsx", index=False, engine="xlsxwriter")
    for states in (5, 50):
        cells = [
            {"State": f"S{state}", "Year": year} | {age: 1000 * age for age in range(3, 12 * (2026 - year) + 1, 3)}
            for state in range(states)
            for year in range(2006, 2026)
        ]
        text = pd.DataFrame(cells).to_csv(index=False, float_format="%.0f")
        (folder / f"triangles-{states}.csv").write_text(f"Paid losses as of 12/31/2025\n{text}")


if __name__ == "__main__":
    write_loss_run(Path(sys.argv[1]), 5_000_000)
    for size in ((1, CLASSES), (10, CLASSES), (STATES, CLASSES), (1, 10 * CLASSES)):
        write_book(Path(sys.argv[1]), *size)
    write_policies(Path(sys.argv[1]), 100_000)
    write_usual_files(Path(sys.argv[1]))
    for classes in (CLASSES, 10 * CLASSES):
        write_pivot_table(Path(sys.argv[1]), classes)
    for count in (1_000_000, 5_000_000, 10_000_000):
        write_listing(Path(sys.argv[1]), count)
