"""Writes the synthetic group of the guide to multipliers beside this file."""

from pathlib import Path

import numpy as np
import pandas as pd

FOLDER = Path(__file__).parent / "group"
STATES = {"IA": ("Iowa", "January 1"), "IN": ("Indiana", "January 1"), "KY": ("Kentucky", "July 1")}
# Each company's losses, as a share of the proposed loss costs, and its number of policies in a state.
COMPANIES = {"Example Mutual": (0.92, 90), "Example Casualty": (1.08, 45)}
COSTS = {"0042": 3.1, "2003": 2.4, "3632": 1.6, "4299": 1.2, "5183": 2.2, "5403": 4.4, "5551": 9.5, "7219": 4.9}
COSTS |= {"8017": 0.9, "8742": 0.2, "8810": 0.1, "8832": 0.2, "8833": 0.6, "8871": 0.05, "9082": 0.8, "9088": np.nan}
MARKS = {"5403": "X", "7219": "*", "9088": "a"}
DISCONTINUED, NEW, CLAIM = "8832", "8871", 12_000


def write_page(state, year, costs):
    """In two blocks, as a bureau prints it."""
    name, day = STATES[state]
    cells = [f"{code}{MARKS.get(code, '')},{'a' if np.isnan(cost) else f'{cost:.2f}'}" for code, cost in costs.items()]
    half = -(-len(cells) // 2)
    rows = [f"{left},{right}" for left, right in zip(cells[:half], [*cells[half:], ","], strict=False)]
    titles = [f"{name} Advisory Loss Costs (synthetic)", f'"Effective {day}, {year}"', ""]
    lines = [*titles, "Class Code,Loss Cost,Class Code,Loss Cost", *rows]
    (FOLDER / f"{state.lower()}-{year}.csv").write_text("\n".join(lines) + "\n")


def policies_of(random, state, company, count, costs):
    codes = [code for code in costs.dropna().index if code not in ("8810", NEW)]
    for number in range(count):
        size = round(random.lognormal(13.2, 1.3), -2)
        terms = {
            "State": state,
            "Company": company,
            "Policy Number": f"{company.split()[1][0]}{state}{number + 1:04d}",
            "Mod": round(random.lognormal(0, 0.12), 2) if size > 8e5 else None,
            "EL Limits": random.choice(["100/500/100", "500/500/500", "1000/1000/1000"]),
            "Deductible": random.choice(["", "", "", "1000", "5000"]),
        }
        yield terms | {"Class Code": random.choice(codes), "Payroll": round(size)}
        if random.random() < 0.5:
            yield terms | {"Class Code": "8810", "Payroll": round(size / 4)}


def main():
    random, lines, years = np.random.default_rng(31), [], []
    FOLDER.mkdir(exist_ok=True)
    for state in STATES:
        current = (pd.Series(COSTS) * random.lognormal(0, 0.15, len(COSTS))).round(2)
        proposed = (current * random.lognormal(-0.05, 0.05, len(COSTS))).round(2)
        write_page(state, 2026, current.drop(NEW))
        write_page(state, 2027, proposed.drop(DISCONTINUED))
        proposed[DISCONTINUED] = proposed["8833"]
        for company, (level, count) in COMPANIES.items():
            own = pd.DataFrame(policies_of(random, state, company, count, current))
            lines.append(own)
            for year in range(2021, 2026):
                payroll = own.groupby("Class Code")["Payroll"].sum()
                claims = random.poisson(level * payroll * proposed[payroll.index] / 100 / CLAIM)
                cells = {"Payroll": payroll, "Ultimate Losses": random.gamma(claims, CLAIM).round(), "Claims": claims}
                years.append(pd.DataFrame(cells).reset_index().assign(State=state, Company=company, Year=year))
    order = ["State", "Company", "Policy Number", "Class Code", "Payroll", "Mod", "EL Limits", "Deductible"]
    pd.concat(lines)[order].to_csv(FOLDER / "policies.csv", index=False)
    order = ["State", "Company", "Year", "Class Code", "Payroll", "Ultimate Losses", "Claims"]
    pd.concat(years)[order].to_csv(FOLDER / "experience.csv", index=False, float_format="%.0f")
    shares = {"Commission": 0.09, "Other Acquisition": 0.035, "General": 0.065, "Taxes Licenses and Fees": 0.03}
    expenses = [
        {"Company": company, "Year": year, "Written Premium": (premium := 80_000 * count)}
        | {line: round(premium * share * random.lognormal(0, 0.05)) for line, share in shares.items()}
        for company, (_, count) in COMPANIES.items()
        for year in range(2023, 2026)
    ]
    pd.DataFrame(expenses).to_csv(FOLDER / "expenses.csv", index=False)


if __name__ == "__main__":
    main()
