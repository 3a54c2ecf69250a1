"""Writes the synthetic data of the guides beside this file."""

from datetime import datetime
from pathlib import Path

import numpy as np
import pandas as pd
import xlsxwriter

from ratewright.actuarial.synthetic.books import synthetic_book
from ratewright.actuarial.synthetic.claims import synthetic_listing
from ratewright.actuarial.synthetic.loss_run import synthetic_loss_run
from ratewright.data.carrier import CARRIER_SETTINGS, carrier_tables

FOLDER = Path(__file__).parent
WORDS = {1: "Death", 2: "Permanent Total", 3: "Major Partial", 4: "Minor Partial", 5: "Temporary", 6: "Medical Only"}


def write(name: str, sheets: dict[str, list[list[object]]]) -> None:
    with xlsxwriter.Workbook(FOLDER / name) as book:
        book.set_properties({"created": datetime(2026, 1, 1)})
        for title, rows in sheets.items():
            sheet = book.add_worksheet(title)
            sheet.set_column(1, 9, 16)
            for number, row in enumerate(rows):
                sheet.write_row(number, 1, row)


def pivot_table(exposure: pd.DataFrame) -> list[list[object]]:
    """Payroll in thousands, with the years across the top, and with totals by group, by class and of all."""
    table = exposure.pivot_table("payroll", ["industry_group", "class_code"], "policy_year", "sum") / 1000
    table["Total"] = table.sum(axis=1)
    header = ["Industry Group", "Class", *(year if year == "Total" else f"PY {year}" for year in table)]
    rows: list[list[object]] = [["Synthetic payroll by class"], ["Payroll in thousands of dollars"], [], [*header]]
    for group, block in table.groupby("industry_group"):
        for number, ((_, code), amounts) in enumerate(block.iterrows()):
            rows.append(["" if number else group, code, *amounts.round(5)])
        rows.append([f"{group} Total", "", *block.sum().round(5)])
    return [*rows, ["Grand Total", "", *table.sum().round(5)]]


def untidy_workbooks() -> None:
    random = np.random.default_rng(5)
    codes = [f"{code:04d}" for code in (5, 42, 106, *sorted(random.choice(range(2000, 9000), 21, replace=False)))]
    groups = ["contracting"] * 8 + ["manufacturing"] * 8 + ["other"] * 8
    hazard = np.repeat([1.6, 1.0, 0.5], 8) * random.lognormal(0, 0.4, 24)
    classes = pd.DataFrame({"class_code": codes, "industry_group": groups, "hazard": hazard})
    listing = synthetic_listing(5, classes, range(2021, 2026), median_payroll=8e6)

    write("payroll.xlsx", {"Payroll": pivot_table(listing.exposure)})

    header = ["Claim No.", "Class Code", "Policy Year", "Report", "Injury", " Indemnity ", "Medical", "Accident"]
    claims = [
        [
            *(row.claim_id, int(row.class_code), row.policy_year, row.report, WORDS[row.injury_type]),
            *(row.indemnity or "-", row.medical, row.accident_id),
        ]
        for row in listing.claims.fillna({"accident_id": ""}).itertuples()
    ]
    notes = [["This listing is synthetic."]]
    write("claims.xlsx", {"Notes": notes, "Listing": [["Synthetic claim listing"], [], header, *claims]})

    current = classes.assign(pure_premium=(1.9 * hazard * random.lognormal(0, 0.2, 24)).round(2))
    current[["class_code", "pure_premium"]].iloc[:-1].to_csv(FOLDER / "current.csv", index=False)


def three_years() -> None:
    book = synthetic_book(6, states=["ALL"], classes=40, years=range(2019, 2026))
    first = {book.experience["class_code"].min(): "0005"}
    experience, underlying = (
        rows.drop(columns="state").replace({"class_code": first}) for rows in (book.experience, book.underlying)
    )
    restated = experience.query("policy_year >= 2024")
    files = {
        "underlying": underlying,
        "experience-to-2023": experience.query("policy_year <= 2023"),
        "experience-2024": restated.query("policy_year == 2024").eval("serious_losses = serious_losses * 0.9").round(2),
        "experience-2024-2025": restated,
    }
    for name, rows in files.items():
        rows.to_csv(FOLDER / "years" / f"{name}.csv", index=False)


def loss_run() -> None:
    """As an administrator sends it: a file for each valuation, with a title, its own words, and a total."""
    payrolls = {"5403": 9e6, "7219": 14e6, "8017": 22e6, "8810": 60e6, "9015": 8e6}
    years = range(2021, 2026)
    audit = [(code, year, round(pay * 1.03 ** (year - 2021))) for code, pay in payrolls.items() for year in years]
    pd.DataFrame(audit, columns=["Class Code", "Calendar Year", "Audited Payroll"]).to_csv(
        FOLDER / "loss_runs/payroll-audit.csv", index=False
    )
    counts = {"5403": 22, "7219": 26, "8017": 14, "8810": 6, "9015": 10}
    for day, rows in synthetic_loss_run(7, counts, years, [f"{y}-12-31" for y in years]).groupby("valuation_date"):
        amounts = {
            f"{part.title()} {theirs}": rows[f"{ours}_{part}"]
            for part in ("indemnity", "medical")
            for ours, theirs in (("paid", "Paid"), ("reserve", "Outstanding"))
        }
        money = pd.DataFrame(amounts).assign(**{"Total Incurred": sum(amounts.values())})
        money.loc[-1] = money.sum()
        labels = {
            "Claim Number": rows["claim_id"],
            "Claimant": "Employee " + rows["claim_id"].str[-3:],
            "Date of Injury": pd.to_datetime(rows["accident_date"]).dt.strftime("%m/%d/%Y"),
            "Class Code": rows["class_code"],
            "Claim Type": rows["injury_type"],
            "Status": rows["status"].str.title(),
        }
        table = pd.DataFrame(labels).reindex(money.index).fillna({"Claim Number": "Total"})
        text = table.join(money.map("${:,.2f}".format)).to_csv(index=False, lineterminator="\n")
        title = f"Synthetic loss run\nValued as of 12/31/{str(day)[:4]}\n\n"
        (FOLDER / f"loss_runs/loss-run-{str(day)[:4]}.csv").write_text(title + text)


def overall() -> None:
    """A fund's triangles, premium and changes. Its costs grow 4.5% a year and its wages 3%."""
    random, years = np.random.default_rng(9), np.arange(2016, 2026)
    ultimate = 4e6 * 1.045 ** (years - years[0]) * np.where(years >= 2022, 1.04, 1) * random.lognormal(0, 0.05, 10)
    shares = {
        "Reported losses": (ultimate, [0.52, 0.72, 0.83, 0.89, 0.93, 0.955, 0.97, 0.98, 0.986, 0.99]),
        "Paid losses": (ultimate, [0.2, 0.47, 0.65, 0.76, 0.84, 0.89, 0.925, 0.95, 0.965, 0.975]),
        "Claim counts": (random.poisson(420, 10), [0.93, 0.99, *[1] * 8]),
    }
    sheets: dict[str, list[list[object]]] = {}
    for title, (final, emerged) in shares.items():
        steps = np.diff(emerged, prepend=0) * random.lognormal(0, 0.08 * ("losses" in title), (10, 10))
        amounts = (final[:, None] * steps.cumsum(axis=1)).round()
        rows = [[int(year), *amounts[i, : 10 - i]] for i, year in enumerate(years)]
        sheets[title] = [["Synthetic fund"], [], ["Accident Year", *range(12, 121, 12)], *rows]
    write("overall/triangles.xlsx", sheets)

    rates = {2018: 0.04, 2021: -0.03, 2024: 0.05}
    level = np.prod([1 + change * np.clip((years - at + 1) / 2, 0, 1) for at, change in rates.items()], axis=0)
    premium = (6.6e6 * 1.03 ** (years - years[0]) * level).round().astype(int)
    pd.DataFrame({"Year": years, "Earned Premium": premium}).to_csv(FOLDER / "overall/premium.csv", index=False)
    changes = [*((f"{at}-01-01", "rate", change) for at, change in rates.items()), ("2022-01-01", "benefit", 0.04)]
    pd.DataFrame(changes, columns=["Date", "Kind", "Change"]).to_csv(FOLDER / "overall/changes.csv", index=False)


def carrier() -> None:
    """A workbook of payroll and classes, a loss run with five valuations, the current loss costs, and the policies."""
    tables = carrier_tables()
    sheets = (("Payroll", "Audited payroll", tables["exposure"]), ("Classes", "Classes", tables["classes"]))
    write(
        "carrier/book.xlsx",
        {
            title: [["Synthetic carrier"], [heading], [], list(rows), *rows.to_numpy().tolist()]
            for title, heading, rows in sheets
        },
    )
    for kind, name in (("claims", "loss-run"), ("underlying", "current"), ("policies", "policies")):
        tables[kind].to_csv(FOLDER / f"carrier/{name}.csv", index=False)
    (FOLDER / "carrier/revision.toml").write_bytes(CARRIER_SETTINGS.read_bytes())


if __name__ == "__main__":
    carrier()
    loss_run()
    overall()
    untidy_workbooks()
    three_years()
