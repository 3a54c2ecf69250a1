"""One synthetic book of dated claims, and its loss costs by a chain ladder that shares no code with the product."""

from functools import cache

import pandas as pd

from ratewright.actuarial.synthetic.loss_run import synthetic_loss_run

YEARS = range(2020, 2024)
COUNTS = {"5403": 14, "8810": 6}
PAYROLL = 1_000_000
YEAR_ENDS = tuple(f"{year}-12-31" for year in YEARS)
PIECES = ["paid_indemnity", "reserve_indemnity", "paid_medical", "reserve_medical"]


def dated(valuations=YEAR_ENDS):
    return _dated(tuple(valuations)).copy()


@cache
def _dated(valuations):
    return synthetic_loss_run(11, COUNTS, YEARS, valuations)


def exposure(years=YEARS, header="calendar_year"):
    return pd.DataFrame(
        [(code, year, PAYROLL) for code in COUNTS for year in years], columns=["class_code", header, "payroll"]
    )


def with_incurred(rows):
    return rows.assign(
        indemnity=(rows["paid_indemnity"] + rows["reserve_indemnity"]).round(2),
        medical=(rows["paid_medical"] + rows["reserve_medical"]).round(2),
        policy_year=rows["accident_date"].str[:4].astype(int),
    )


def as_movements(rows):
    moved = rows[PIECES] - rows.groupby("claim_id")[PIECES].shift(fill_value=0)
    return rows.assign(**moved.round(2))[moved.abs().sum(axis=1) > 0]


def true_costs(rows, parts=(PIECES[:2], PIECES[2:]), years=YEARS, start_month=1):
    """Each part is the sum of some columns. The valuations must be 12 months apart."""
    accident = pd.to_datetime(rows["accident_date"])
    rows = rows.assign(year=accident.dt.year - (accident.dt.month < start_month))
    rows["step"] = rows["valuation_date"].str[:4].astype(int) - rows["year"]
    losses = dict.fromkeys(COUNTS, 0.0)
    for names in parts:
        amounts = rows.assign(amount=rows[list(names)].sum(axis=1))
        triangle = amounts.groupby(["year", "step"])["amount"].sum().to_dict()
        for year in years:
            step, factor = max(step for y, step in triangle if y == year), 1.0
            for later in range(step, 10):
                both = [y for y, s in triangle if s == later and (y, s + 1) in triangle and y <= max(years)]
                factor *= (
                    sum(triangle[y, later + 1] for y in both) / sum(triangle[y, later] for y in both) if both else 1
                )
            for code, amount in (
                amounts.query("year == @year and step == @step").groupby("class_code")["amount"].sum().items()
            ):
                losses[code] += factor * amount
    return {code: 100 * amount / PAYROLL / len(years) for code, amount in losses.items()}


def costs(run):
    rows = run.tables["indications"]
    return rows.groupby("class_code")["indicated"].sum().to_dict()
