"""Synthetic triangles, policies and histories, each in a random mixture of the forms in which people keep them.

Each function gives the rows of a file, the flags that it needs, and what is true of it."""

import csv
from datetime import date, timedelta
from itertools import accumulate, product

import openpyxl

YEARS = range(2019, 2025)
SHARES = {"paid": [0.2, 0.5, 0.72, 0.86, 0.95, 1], "reported": [0.5, 0.8, 0.92, 0.97, 0.99, 1]}
TITLES = {"paid": ["Paid Losses", "Cumulative paid"], "reported": ["Incurred", "Reported losses"]}
DAYS = ("{:%Y-%m-%d}".format, "{0.month}/{0.day}/{0.year}".format, "{:%d-%b-%Y}".format, "{:%B %d, %Y}".format)


def triangles(draw):
    month = draw.choice([12, 12, 6, 9])
    is_short, bases = month < 12, draw.choice([["paid"], ["reported"], ["reported", "paid"]])
    sizes = {year: draw.randrange(900, 1100) * 1000 for year in YEARS}
    true = {}
    for basis, (year, n) in product(bases, [(one, n) for one in YEARS for n in range(2025 - one)]):
        share, before = SHARES[basis][n], SHARES[basis][n - 1] if n else 0
        part = month / 12 if year + n == 2024 else 1
        true[basis, year, 12 * n + round(12 * part)] = round(
            sizes[year] * (before + (share - before) * part * (1 if n else part))
        )
    valued = date(2024 + month // 12, month % 12 + 1, 1) - timedelta(1)
    top = [[f"Valued as of {draw.choice(DAYS)(valued)}"]] if is_short or draw.random() < 0.6 else []
    as_increments, filler = draw.random() < 0.25, draw.choice(["", "", 0, "-", "n/a", "repeat", "XXX"])
    is_said, label = draw.random() < 0.5, draw.choice([str, "AY {}".format, "1/1/{}".format])
    heads = draw.choice([[12 * n for n in range(1, 7)], list(range(1, 7)), [f"{12 * n} mos" for n in range(1, 7)]])

    def block(basis):
        title = f"Incremental {basis}" if as_increments and is_said else draw.choice(TITLES[basis][: 2 - as_increments])
        rows = [[title], ["Accident Year", *heads]]
        rows += [["Prior", *[1234] * 6]] * (draw.random() < 0.2)
        for year in YEARS:
            own = [amount for key, amount in true.items() if key[:2] == (basis, year)]
            own = [b - a for a, b in zip([0, *own], own, strict=False)] if as_increments else own
            after = filler if filler != "repeat" else 0 if as_increments else own[-1]
            rows.append([label(year), *own, *[after] * (6 - len(own))])
        return [*rows, *[["Selected", 1.625, 1.125]] * (draw.random() < 0.3)]

    blocks = list(map(block, bases))
    if len(blocks) > 1 and len(blocks[0]) == len(blocks[1]) and draw.random() < 0.5:
        return top + [[*one, *[""] * (8 - len(one)), *other] for one, other in zip(*blocks, strict=True)], {}, true
    return top + [row for one in blocks for row in [*one, []]], {}, true


def policies(draw):
    true, rows = {}, []
    charges, has_gross, has_renewals = (draw.random() < 0.5 for _ in range(3))

    def write(number, state, code, payroll, mod):
        extra = round(payroll * 0.08)
        gross = [payroll + extra, extra] * has_gross
        rows.append([f"WC-{number}", *[f"{number % 4:02}"] * has_renewals, state, code, *gross, payroll, mod])

    for number in range(1, draw.randrange(5, 9)):
        state, mod, fate = draw.choice(["OH", "IA"]), draw.choice([0.85, 1.0, 1.12]), draw.random()
        lines = {
            code: draw.randrange(50, 900) * 1000 for code in draw.sample(["5403", "8810", "2003"], draw.randint(1, 2))
        }
        is_cancelled = fate < 0.15 and number > 2
        for code, payroll in [*lines.items(), *[(code, sum(lines.values())) for code in ("9740", "9741") * charges]]:
            for sign, factor in [(1, 0.95), (-1, 0.95)] * (fate > 0.7) + [(1, mod)] + [(-1, mod)] * is_cancelled:
                write(number, state, code, sign * payroll, factor)
        true |= (
            {} if is_cancelled else {(state, f"WC-{number}", code): (payroll, mod) for code, payroll in lines.items()}
        )
    amounts = (
        ["Gross Payroll", "Overtime Premium", "Subject Payroll"]
        if has_gross
        else [draw.choice(["Payroll", "Est Payroll"])]
    )
    header = [
        "Policy Number",
        *["Mod"] * has_renewals,
        draw.choice(["State", "RatingSt", "Loc"]),
        "Class Code",
        *amounts,
        "Exp Mod",
    ]
    return [header, *rows], {"sum_duplicates": True}, true


def changes(draw):
    days, as_day = [date(year, draw.choice([1, 4, 7]), 15) for year in YEARS], draw.choice(DAYS)
    kinds = draw.choice([["rate"], ["rate", "benefit"], ["rate", "benefit", "wage"]])
    moves = {kind: [draw.choice([-0.04, 0.02, 0.05, 0.1]) for _ in days] for kind in kinds}
    true = {(kind, str(day)): move for kind in kinds for day, move in zip(days, moves[kind], strict=True)}
    if draw.random() < 0.3:
        rows = [[as_day(date.fromisoformat(day)), kind.title(), f"{move:+.1%}"] for (kind, day), move in true.items()]
        return [["Effective Date", "Type", "Change"], *rows], {}, true
    columns = [["Effective Date", *map(as_day, [date(2018, 1, 15), *days])]]
    for kind in kinds:
        levels = list(accumulate(moves[kind], lambda level, move: level * (1 + move), initial=1))
        forms = [
            [f"{kind} change", "" if len(kinds) > 1 else "0%", *(f"{move:.1%}" for move in moves[kind])],
            [f"{kind} level index", *(f"{level:.10f}" for level in levels)],
            [f"{kind} index", *(f"{100 * level:.8f}" for level in levels)],
            [f"Cumulative {kind} change", *(f"{level - 1:.8%}" for level in levels)],
        ]
        columns.append(draw.choice(forms))
    header, *rows = map(list, zip(*columns, strict=True))
    return [header, *rows[:: draw.choice([1, -1])]], {}, true


def figures(kind, rows):
    """What was read, in the form of the truth."""
    if kind == "triangles":
        return {(row.basis, row.policy_year, row.age): float(row.amount) for row in rows.itertuples()}
    if kind == "policies":
        return {
            (row.state, row.risk_id, row.class_code): (float(row.payroll), row.modification)
            for row in rows.itertuples()
        }
    return {(row.kind, row.date): round(row.change, 7) for row in rows.itertuples() if row.change}


def saved(rows, draw, folder):
    rows = [["Synthetic Mutual"], []] * draw.randrange(2) + rows
    if draw.random() < 0.3:
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append([None if cell == "" else cell for cell in row])
        book.save(path := folder / "dressed.xlsx")
        return path
    width = max(map(len, rows))
    with (path := folder / "dressed.csv").open(
        "w", encoding=draw.choice(["utf-8", "utf-8-sig", "utf-16"]), newline=""
    ) as file:
        csv.writer(file, delimiter=draw.choice(",\t|")).writerows([*row, *[""] * (width - len(row))] for row in rows)
    return path
