"""Books for the rate level indication: a small one to check by hand, and synthetic ones whose true change is known."""

import numpy as np
import pandas as pd

# Its factors are (150 + 330) / (100 + 200) = 1.6 and 180 / 150 = 1.2, so its ultimates are 180, 396 and 576.
SMALL = {(2021, 12): 100, (2021, 24): 150, (2021, 36): 180, (2022, 12): 200, (2022, 24): 330, (2023, 12): 300}
PREMIUM = {2021: 300, 2022: 600, 2023: 900}
# The settings that take a book as it stands, and so answer every question on its level.
AS_IT_IS = {"development": {"tail": 1}, "trend": {"annual": 0}, "rate_level": {"credibility": 1}}
IN_A_FILE = "development.tail = 1\ntrend.annual = 0\nrate_level.credibility = 1"


def triangle(cells=SMALL, basis="reported", part="total", times=1):
    rows = [(year, age, basis, part, times * amount) for (year, age), amount in cells.items()]
    return pd.DataFrame(rows, columns=["policy_year", "age", "basis", "part", "amount"])


def premium(by_year=PREMIUM, **columns):
    return pd.DataFrame({"policy_year": list(by_year), "premium": list(by_year.values()), **columns})


def load_small(desk):
    desk.load("triangles", triangle())
    desk.load("premium", premium())
    return desk


def level(result):
    [row] = result.tables["rate_level"].to_dict("records")
    return row


def warnings_of(result):
    return set(result.findings.loc[result.findings["severity"] != "note", "code"])


WAGES, COSTS, BENEFIT, LAE, FIXED, VARIABLE, PROFIT = 0.035, 0.05, 0.12, 0.15, 0.04, 0.2, 0.03
RATE_CHANGES = {2017.25: 0.06, 2019.5: -0.04, 2021.0: 0.08, 2022.75: 0.03}
REPORTED = np.array([0.35, 0.62, 0.78, 0.88, 0.94, 0.98, 1.0, 1.0, 1.0, 1.0])
YEARS, EFFECTIVE, BENEFIT_AT, LOSS_RATIO = np.arange(2014, 2024), 2025.0, 2021.5, 0.45
SETTINGS = {
    "rate_level": {"lae": LAE, "fixed_expense": FIXED, "variable_expense": VARIABLE, "profit": PROFIT},
    "trend": {"annual": COSTS, "payroll": WAGES, "effective_date": "2025-01-01"},
}
CHANGES = "date,kind,change\n" + "\n".join(
    f"{int(at)}-{int(at % 1 * 12) + 1:02}-01,{kind},{change}"
    for kind, changes in (("rate", RATE_CHANGES), ("benefit", {BENEFIT_AT: BENEFIT}))
    for at, change in changes.items()
)


def _expected(start, by_accident=False, at_todays_rates=False):
    """A year's premium and losses, summed over policies written each week and over the weeks of their term."""
    weeks = (np.arange(48) + 0.5) / 48
    written, earned = start + weeks[:, None] + 0 * weeks, start + weeks[:, None] + weeks
    if by_accident:
        written, earned = start + weeks[:, None] - weeks, written
    rate = np.prod([1 + change * ((written >= at) | at_todays_rates) for at, change in RATE_CHANGES.items()], axis=0)
    benefits = 1 + BENEFIT * np.heaviside(np.round(earned - BENEFIT_AT, 9), 0.5)
    time = earned - YEARS[0]
    return (1e7 * rate * (1 + WAGES) ** time).mean(), (1e7 * LOSS_RATIO * benefits * (1 + COSTS) ** time).mean()


def true_change():
    income, losses = _expected(EFFECTIVE, at_todays_rates=True)
    return (losses / income * (1 + LAE) + FIXED) / (1 - VARIABLE - PROFIT) - 1


def synthetic_books(count, seed, noise=1.0, by_accident=False):
    """Triangles and premium, with each book as a state. A year's first report varies by 7%, and each step after it as
    in Mack's model. Half of the books have the others' draws with the sign changed, so that their mean is surer."""
    random = np.random.default_rng(seed)

    def draws():
        half = random.standard_normal(((count + 1) // 2, len(YEARS)))
        return np.concatenate([half, -half])[:count]

    income, losses = np.array([_expected(year, by_accident) for year in YEARS]).T
    factors, cells = REPORTED[1:] / REPORTED[:-1], []
    amounts = losses * REPORTED[0] * (1 + noise * 0.07 * draws())
    for k in range(len(YEARS)):
        known = pd.DataFrame(amounts, columns=YEARS).iloc[:, : len(YEARS) - k].rename_axis("state")
        cells.append(
            known.melt(var_name="policy_year", value_name="amount", ignore_index=False).assign(age=12 * k + 12)
        )
        if k < len(factors):
            sigma = noise * 130 * (factors[k] - 1) ** 0.75
            amounts = amounts * factors[k] + sigma * amounts**0.5 * draws()
    triangles = pd.concat(cells).reset_index().assign(basis="reported").round(2)
    premiums = pd.DataFrame({"state": range(count)}).merge(premium(dict(zip(YEARS, income, strict=True))), how="cross")
    return (rows.assign(state="S" + rows["state"].astype(str)) for rows in (triangles, premiums.round(2)))


def load_synthetic(desk, count, seed=17, **options):
    for kind, rows in zip(("triangles", "premium"), synthetic_books(count, seed, **options), strict=True):
        desk.load(kind, rows)
    desk.load("changes", CHANGES)
