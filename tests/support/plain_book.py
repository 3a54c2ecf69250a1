"""A synthetic book with no chance in it, in each form that users keep, and the loading of such files with flags."""

import shlex
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from ratewright.flows.inputs.storing import store
from ratewright.flows.running.questions import ask
from ratewright.intake.reader import read_input

COSTS = {"0917": 1.5, "5190": 4.0, "6217": 7.0, "8742": 0.4}
YEARS = range(2020, 2025)
# The share of ultimate losses that is reported at 12 months, 24 months and so on.
REPORTED = pd.Series([0.4, 0.8, 0.95, 1, 1], range(1, 6))
SELECTED = f"development.selected.total = {(REPORTED.shift(-1) / REPORTED).dropna().tolist()}"


class PlainBook:
    """Every class has the same number of claims in each month, and they cost exactly its true loss cost."""

    def __init__(self, costs=COSTS, payrolls=2e7, growth=0.0, monthly=1):
        classes = pd.DataFrame({"class_code": list(costs), "cost": list(costs.values()), "payroll": payrolls})
        cells = classes.merge(pd.DataFrame({"policy_year": YEARS}), how="cross")
        cells["payroll"] *= (1 + growth) ** (cells["policy_year"] - YEARS[0])
        cells["losses"] = cells["payroll"] * cells.pop("cost") / 100
        self.costs, self.experience, self.exposure = costs, cells, cells.drop(columns="losses")
        self.underlying = classes[["class_code"]].assign(pure_premium=classes["cost"])
        self.reported = cells.assign(losses=cells["losses"] * (2025 - cells["policy_year"]).map(REPORTED))
        self.factors = factors("development", 1 / REPORTED[::-1].to_numpy())
        self.premium = cells.groupby("policy_year", as_index=False).agg(premium=("losses", "sum"))

        rows = cells.merge(pd.DataFrame({"number": range(12 * monthly)}), how="cross").reset_index(names="claim_id")
        rows = rows.merge(REPORTED.rename("share").rename_axis("report").reset_index(), how="cross")
        rows = rows[rows["policy_year"] + rows["report"] <= 2025].reset_index(drop=True)
        self.years, self.reports = rows["policy_year"], rows["report"]
        self.claims = rows[["class_code"]].assign(
            claim_id="K" + rows["claim_id"].astype(str),
            accident_date=[f"{year}-{n % 12 + 1:02d}-10" for year, n in zip(self.years, rows["number"], strict=True)],
            valuation_date=(self.years + self.reports - 1).astype(str) + "-12-31",
            status=np.where(rows["share"] < 1, "Open", "Closed"),
            incurred=rows["losses"] * rows["share"] / 12 / monthly,
        )
        cells = self.claims["incurred"].groupby([self.years, (12 * self.reports).rename("age")]).sum()
        self.triangles = cells.rename("amount").reset_index().assign(basis="reported")


def factors(kind, values, part="total"):
    return pd.DataFrame({"policy_year": YEARS, "part": part, "kind": kind, "factor": values})


def changes(*rows):
    return pd.DataFrame(rows, columns=["date", "kind", "change"]).assign(applies_to="new_policies")


def times(rows, column, by):
    return rows.assign(**{column: rows[column] * by})


def movements(rows):
    return rows.assign(incurred=rows["incurred"] - rows.groupby("claim_id")["incurred"].shift(fill_value=0))


def moved(rows, months, *columns):
    days = {name: pd.to_datetime(rows[name]) + pd.DateOffset(months=months) for name in columns}
    return rows.assign(**{name: day.dt.strftime("%Y-%m-%d") for name, day in days.items()})


@dataclass(frozen=True)
class File:
    kind: str
    content: object
    flags: str = ""


def load_files(bench, files):
    """Into an empty bench, each as `ratewright load` would with its flags."""
    bench.clear()
    for file in files:
        words, form, whole = iter(shlex.split(file.flags)), {"ignore": [], "mapping": {}, "scale": {}, "values": {}}, {}
        for flag in words:
            if flag in ("--append", "--replace"):
                whole[flag] = True
            elif flag == "--sum":
                form["sum_duplicates"] = True
            elif flag == "--accept":
                whole[flag] = next(words)
            elif flag == "--ignore":
                form["ignore"].append(next(words))
            elif flag == "--sheet":
                form["sheet"] = next(words)
            else:
                form[{"--map": "mapping", "--scale": "scale", "--set": "values"}[flag]].update([next(words).split("=")])
        name = f"{file.kind}.{'xlsx' if isinstance(file.content, bytes) else 'csv'}"
        path = file.content if isinstance(file.content, Path) else bench.write(name, file.content)
        delivery = replace(read_input(file.kind, path, **form), replaces="--replace" in whole)
        ask(store(bench.connection, replace(delivery, accepted=whole.get("--accept")), "--append" in whole).questions)
