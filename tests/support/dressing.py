"""One synthetic book, written out in a random mixture of the forms in which people keep one."""

import csv
import random
from datetime import date
from decimal import Decimal

import openpyxl
import pandas as pd

GROUPS = {"0908": "Office work", "8810": "Office work", "5403": "Contracting", "5645": "Contracting", "7309F": "Marine"}
YEARS = (2019, 2020, 2021)
YEAR_FORMS = (
    str,
    "FY{}".format,
    "{}*".format,
    "{}07".format,
    "7/1/{}".format,
    lambda year: f"{year}-{year - 1999}",
    lambda year: date(year, 7, 1),
    lambda year: (date(year, 7, 1) - date(1899, 12, 30)).days,
)
UNITS = {1000: ("($000)", "in thousands"), 100: ("(00)", "in hundreds"), 10**6: ("($MM)", "in millions")}
# The headers of the losses, each with its share of the incurred. A person would have to ask about the last three.
MEASURES = (
    *([{name: 1} for name in ("losses", "Incurred Losses", "Sum of Losses", "Total Incurred")]),
    {"Paid Losses": 0.5, "Reported Losses": 1},
    {"Incurred": 1, "Paid": 0.75, "Case Reserve": 0.25},
    {"Incurred Indemnity": 0.75, "Medical Losses": 0.25},
    {"Paid Indemnity": 0.25, "Incurred Indemnity": 0.5, "Paid Medical": 0.25, "Incurred Medical": 0.5},
    {"Indemnity Losses": 0.5, "Medical Losses": 0.5, "Total Losses": 1},
)
IN_QUESTION = (
    {"Paid Losses": 0.75, "Case Reserves": 0.25},
    {"Reported Losses": 1, "Developed Losses": 1.5},
    {"12 mo Losses": 0.5, "24 mo Losses": 1},
)


def true_book(seed):
    """Payroll and losses by state, class and year."""
    draw = random.Random(seed)
    return {
        (state, code, year): (
            draw.randrange(1000, 90000) * 1000,
            draw.choice([0, 1, 1, 1, 1]) * draw.randrange(9999) * 4,
        )
        for state in ("OH", "PA")
        for code in GROUPS
        for year in YEARS
    }


def rates_of(rows):
    """Each class's group and indicated loss cost, from rows of experience."""
    losses = rows[[name for name in rows if name.endswith("losses")]].astype(float).sum(axis=1)
    rows = rows.assign(losses=losses, payroll=rows["payroll"].astype(float))
    sums = rows.groupby(["state", "class_code", "industry_group", "policy_year"], dropna=False)[
        ["payroll", "losses"]
    ].sum()
    return {tuple(map(str, key)): (payroll, round(100 * lost / payroll, 9)) for key, (payroll, lost) in sums.iterrows()}


def true_rates(book):
    return {
        (state, code, GROUPS[code], str(year)): (payroll, round(100 * losses / payroll, 9))
        for (state, code, year), (payroll, losses) in book.items()
    }


class Dressing:
    def __init__(self, seed):
        self.draw = draw = random.Random(seed)
        self.book = true_book(seed)
        self.is_workbook = draw.random() < 0.5
        self.layout = draw.choice(["long", "long", "across", "years over", "measures over"])
        self.sheets = (
            draw.choice([None, "state", "year" if self.layout == "long" else None]) if self.is_workbook else None
        )
        self.year_form = draw.choice(YEAR_FORMS if self.layout == "long" else YEAR_FORMS[:3] + YEAR_FORMS[4:7])
        self.scale = draw.choice([1, 1, *UNITS])
        self.unit_place = draw.choice(["header", "title", "row" if self.layout == "long" else "header"])
        self.is_in_question = draw.random() < 0.08
        self.measures = draw.choice(IN_QUESTION if self.is_in_question else MEASURES)
        self.labels = draw.choice(["every row", "first row", "merged" if self.is_workbook else "first row"])
        self.total_word = draw.choice([None, "Total", "{} Total", "All", ""])
        self.subtotals = draw.choice(["class", "group", "year"])
        self.is_misspelt = self.labels == "every row" and draw.random() < 0.5

    def __repr__(self):
        return repr({name: value for name, value in vars(self).items() if name not in ("draw", "book")})

    def save(self, folder):
        frame = pd.DataFrame([(*key, *amounts) for key, amounts in self.book.items()])
        frame.columns = ["state", "code", "year", "payroll", "losses"]
        frame.insert(1, "group", frame["code"].map(GROUPS))
        tabs = (
            {str(name): rows.drop(columns=self.sheets) for name, rows in frame.groupby(self.sheets)}
            if self.sheets
            else {}
        )
        sheets = {name: self._rows(rows) for name, rows in (tabs or {"Data": frame}).items()}
        path = folder / "book"
        if not self.is_workbook:
            with path.open("w", newline="", encoding="utf-8") as stream:
                csv.writer(stream).writerows(sheets["Data"][0])
            return path
        book = openpyxl.Workbook()
        book.active.append(["These figures are synthetic."])
        for name, (rows, merges) in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append([None if cell == "" else cell for cell in row])
            for column, top, bottom in merges:
                sheet.merge_cells(start_row=top, end_row=bottom, start_column=column, end_column=column)
        book.save(path)
        return path

    def _amounts(self, rows):
        payroll, losses = (Decimal(int(rows[name].sum())) for name in ("payroll", "losses"))
        return [payroll / self.scale, *(losses * Decimal(share) for share in self.measures.values())]

    def _rows(self, frame):
        labels = [name for name in ("state", "group", "code", "year") if name in frame]
        is_pivot = self.layout != "long"
        labels = [name for name in labels if name != "year" or not is_pivot]

        def line(rows, named):
            if not is_pivot:
                return [*named, *self._amounts(rows)]
            years = [self._amounts(rows[rows["year"] == year]) for year in YEARS]
            years += [self._amounts(rows)] * (self.total_word is not None)
            cells = zip(*years, strict=True) if self.layout == "measures over" else years
            return [*named, *(cell or "" for group in cells for cell in group)]

        body, is_total = [], []
        for rows, named, total in self._blocks(frame, labels):
            body.append(line(rows, [self._spelt(name, named[name], total) for name in labels]))
            is_total.append(total)
        head = self._head(labels)
        return [*head, *body], self._thinned(body, is_total, labels, len(head))

    def _blocks(self, frame, labels):
        """The rows of each line, its labels, and whether it is a total."""
        by = {"class": "code", "group": "group", "year": "year"}[self.subtotals]
        by = by if by in labels and (by != "code" or "year" in labels) else "group"
        outer = [name for name in ("state", "group" if by == "code" else None, by) if name in labels]
        labels.sort(key=lambda name: name not in outer)
        for key, block in frame.groupby(outer, sort=False):
            for inner, rows in block.groupby(labels, sort=False):
                yield rows, dict(zip(labels, inner, strict=True)), False
            named = dict.fromkeys(labels, "") | dict(zip(outer, key, strict=True))
            if self.total_word == "{} Total":
                yield block, named | {by: f"{named[by]} Total"}, True
            elif self.total_word is not None:
                yield block, named | {"year" if by == "code" else "code": self.total_word}, True
        if self.total_word:
            yield frame, dict.fromkeys(labels, "") | {labels[0]: "Grand Total"}, True

    def _spelt(self, name, value, is_total):
        if name == "year" and not isinstance(value, str):
            return self.year_form(int(value))
        if not self.is_misspelt or is_total or self.draw.random() < 0.8:
            return value
        spellings = {"state": value.title(), "code": value.lower() + "*", "group": value.upper().replace(" ", "\u00a0")}
        # One spelling is right, so that the expected one does not rest on which of the wrong ones is kept.
        return spellings[name] if name != "code" or value.isdigit() else value + "\u2020"

    def _thinned(self, body, is_total, labels, above):
        """Blanks the labels that repeat the one above, and gives the ranges to merge."""
        merges, before = [], [list(row) for row in body]
        for column in range(len(labels) - 1 if self.labels != "every row" else 0):
            top = 0
            for i in range(1, len(body)):
                if before[i][: column + 1] == before[i - 1][: column + 1] and before[i][column] != "":
                    body[i][column] = ""
                    if self.labels == "merged":
                        merges = [one for one in merges if one[:2] != (column + 1, above + top + 1)]
                        merges.append((column + 1, above + top + 1, above + i + 1))
                else:
                    top = i
        return merges

    def _head(self, labels):
        words = {"state": "State", "group": "Industry Group", "code": "Class", "year": "Accident Year"}
        left, unit = [words[name] for name in labels], UNITS.get(self.scale)
        payroll = f"Payroll {unit[0]}" if unit and self.unit_place == "header" else "Payroll"
        measures = [payroll, *self.measures]
        titles = (
            [["Synthetic class experience"], [f"(Payroll {unit[1]})"], []]
            if unit and self.unit_place == "title"
            else []
        )
        if self.layout == "long":
            units = (
                [[""] * len(left) + [unit[0]] + ["($)"] * len(self.measures)]
                if unit and self.unit_place == "row"
                else []
            )
            return [*titles, [*left, *measures], *units]
        years = [*map(self.year_form, YEARS), *["Total"] * (self.total_word is not None)]
        if self.layout == "across":
            return [*titles, [*left, *(f"{year} {measure}" for year in years for measure in measures)]]
        upper, lower = (years, measures) if self.layout == "years over" else (measures, years)
        band = [cell for one in upper for cell in (one, *[""] * (len(lower) - 1))]
        return [*titles, [""] * len(left) + band, [*left, *lower * len(upper)]]
