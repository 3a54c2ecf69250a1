"""A small table of each kind of input, and the forms in which people save one."""

import csv
import io
from dataclasses import dataclass
from decimal import Decimal as D  # noqa: N817

import duckdb
import pandas as pd
import xlsxwriter
import xlwt

TABLES = {
    "experience": {
        "class_code": ["0005", "8810", "0042"],
        "policy_year": [2020, 2021, 2021],
        "industry_group": ["Café", "other", "other"],
        "payroll": [D("1234567.5"), D(2000), D("310.25")],
        "non_serious_losses": [D("1234.5"), D(0), D(-1234)],
        "non_serious_claims": [D(3), D(0), D(1200)],
    },
    "exposure": {
        "class_code": ["0005", "0005", "8810"],
        "policy_year": [2020, 2020, 2021],
        "risk_id": ["R1", "R2", ""],
        "payroll": [D("1234.5"), D(0), D(98765432)],
    },
    "claims": {
        "claim_id": ["A1", "A1", "B–2"],  # noqa: RUF001
        "class_code": ["0005", "0005", "8810"],
        "policy_year": [2020, 2020, 2021],
        "report": [1, 2, 1],
        "injury_type": ["5", "4", "Medical Only"],
        "indemnity": [D("1234.5"), D(25000), D(0)],
        "medical": [D(-1234), D("0.75"), D(300)],
    },
    "classes": {
        "class_code": ["0005", "8810"],
        "description": ['Farm; nursery, "retail"', "Total café staff"],
        "excluded": ["yes", "no"],
    },
    "factors": {
        "policy_year": [2020, 2021],
        "part": ["total", "total"],
        "kind": ["trend", "trend"],
        "factor": [D("1.025"), D("1.05")],
    },
    **{
        kind: {"class_code": ["0005", "8810"], "part": ["total", "total"], "pure_premium": [D("1234.5"), D("0.125")]}
        for kind in ("national", "underlying", "rates")
    },
    "prospective": {"class_code": ["0005"], "part": ["serious"], "pure_premium": [D("0.125")]},
    "workforce": {"class_code": ["0005", "8810"], "workers": [D("12.5"), D(1200)], "payroll": [D("1234.5"), D(9)]},
    "casualties": {
        "item": ["a", "b"],
        "class_code": ["0005", "0005"],
        "outcome": ["death", "temporary"],
        "weekly_wage": [D("1234.5"), D(600)],
    },
    "life_table": {"age": [0, 1], "mortality": [D("0.125"), D(1)]},
    "risks": {"risk_id": ["R1"], "class_code": ["0005"], "payroll": [D("1234.5")], "employees": [D(1200)]},
    "inspections": {
        "item": ["a"],
        "risk_id": ["R1"],
        "cause": ["stairs"],
        "danger_points": [D(0)],
        "exposed_per_point": [D("1234.5")],
    },
    "causes": {"class_code": ["0005"], "cause": ["stairs"], "losses": [D("1234.5")], "ratable": ["yes"]},
    "triangles": {
        "policy_year": [2020, 2020, 2021],
        "age": [12, 24, 12],
        "basis": ["paid", "paid", "paid"],
        "amount": [D("1234.5"), D(25000), D("310.25")],
    },
    "premium": {"policy_year": [2020, 2021], "premium": [D("1234567.5"), D(2000)]},
    "changes": {
        "date": ["2020-07-01", "2021-01-15"],
        "kind": ["rate", "benefit"],
        "change": [D("0.125"), D("-0.05")],
        "description": ["Filing; née 7", "Total reform"],
    },
    "excess_ratios": {
        "hazard_group": ["A", "B"],
        "loss_limit": [D(250000), D("500000.5")],
        "excess_ratio": [D("0.125"), D("0.25")],
    },
    "policies": {
        "risk_id": ["P-1", "P-1", "Total Roofing"],
        "class_code": ["0005", "8810", "8810"],
        "payroll": [D("1234567.5"), D(2000), D("310.25")],
        "modification": [D("0.97"), D("0.97"), D("1.25")],
    },
    "loss_costs": {
        "effective_date": ["2021-01-15", "2021-01-15"],
        "class_code": ["0005", "8810"],
        "loss_cost": [D("12.5"), D("0.125")],
    },
    "expenses": {
        "policy_year": [2020, 2021],
        "premium": [D("1234567.5"), D(2000)],
        "commission": [D("123456.5"), D("310.25")],
    },
    "overrides": {
        "class_code": ["0005"],
        "part": ["total"],
        "pure_premium": [D("2.5")],
        "reason": ["Total loss, née x"],
    },
}
SYNONYMS = {"class_code": "Class", "policy_year": "PY", "payroll": "Exposure", "claim_id": "Claim #"}


@dataclass(frozen=True)
class Style:
    container: str = "text"
    encoding: str = "utf-8"
    newline: str = "\n"
    delimiter: str = ","
    numbers: str = "plain"
    years: str = "{}"
    headers: str = "plain"
    titles: bool = False
    gaps: bool = False
    total: bool = False
    padded: bool = False
    bare_codes: bool = False


def written(number, style):
    if style == "plain":
        return str(number)
    if style == "comma":
        return str(number).replace(".", ",")
    text = f"{abs(number):,.{max(2, -number.as_tuple().exponent)}f}"
    if style == "accounting":
        return "-" if number == 0 else f"({text.removesuffix('.00')})" if number < 0 else f"${text}"
    between = {"french": " ", "narrow": "\u00a0", "german": "."}[style]
    return "-" * (number < 0) + text.translate({ord(","): between, ord("."): ","})


def rows_of(table, style):
    def cell(name, value):
        if isinstance(value, D):
            return float(value) if style.numbers == "stored" else written(value, style.numbers)
        if name == "policy_year":
            return value if style.numbers == "stored" and style.years == "{}" else style.years.format(value)
        if name == "class_code" and style.bare_codes:
            return int(value) if style.numbers == "stored" else value.lstrip("0")
        return value if style.numbers == "stored" else str(value)

    header = {
        "plain": list(table),
        "upper": [name.upper().replace("_", "  ") for name in table],
        "camel": [name.title().replace("_", "") for name in table],
        "synonyms": [SYNONYMS.get(name, name) for name in table],
    }[style.headers]
    rows = [header, *zip(*([cell(name, value) for value in values] for name, values in table.items()), strict=True)]
    if style.total:
        sums = [cell("", sum(values)) if isinstance(values[0], D) else "" for values in table.values()]
        rows.append(["Total", *sums[1:]])
    if style.padded:
        rows = [[f"  {value} " if isinstance(value, str) else value for value in row] for row in rows]
    if style.gaps:
        rows = [["", row[0], "", *row[1:], ""] for row in rows]
        rows[2:2] = [[], [""] * len(rows[0])]
        rows.append([])
    return [["Acme Mutual, statistical extract"], ["Class", "all; every year"], []] * style.titles + rows


def save(table, style, path):
    rows = rows_of(table, style)
    path.unlink(missing_ok=True)
    if style.container == "text":
        text = io.StringIO()
        csv.writer(text, delimiter=style.delimiter, lineterminator=style.newline).writerows(rows)
        path.write_bytes(text.getvalue().encode(style.encoding))
    elif style.container in ("xlsx", "xls"):
        save_workbook(path, {"Data": rows}, style.container)
    elif style.container == "parquet":
        pd.DataFrame(rows[1:], columns=rows[0]).to_parquet(path)
    else:
        with duckdb.connect() as connection:
            connection.register("given", pd.DataFrame(rows[1:], columns=rows[0]))
            connection.execute(f"attach '{path}' as other (type duckdb); create table other.book as from given")
    return path


def save_workbook(path, sheets, container="xlsx"):
    book = xlsxwriter.Workbook(path) if container == "xlsx" else xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_worksheet(name) if container == "xlsx" else book.add_sheet(name)
        for i, row in enumerate(rows):
            for j, value in enumerate(row):
                sheet.write(i, j, value)
    book.close() if container == "xlsx" else book.save(str(path))
    return path
