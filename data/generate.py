"""Makes the synthetic demo book from its seed."""

import numpy as np
import pandas as pd

from ratewright.actuarial.synthetic.books import PARTS, SyntheticBook, synthetic_book
from ratewright.actuarial.synthetic.claims import CAUSES, SyntheticListing, synthetic_listing, with_risks
from ratewright.data import DEMO_FOLDER, DEMO_STATES
from ratewright.schemas import join

YEARS = range(2019, 2025)
TREND = 0.02
WAGE = 50_000


def demo_book() -> SyntheticBook:
    """The states that come as experience, with their true pure premiums."""
    return synthetic_book(seed=1941, states=DEMO_STATES[:-1], classes=300, years=YEARS, trend=TREND)


def demo_listing(book: SyntheticBook) -> tuple[SyntheticListing, pd.DataFrame]:
    """The last state, which comes as exposure and claims, and its underlying pure premiums."""
    hazard = book.truth.groupby("class_code")["pure_premium"].mean()
    classes = book.experience[["class_code", "industry_group"]].drop_duplicates().iloc[::3]
    classes["hazard"] = classes["class_code"].map(hazard / hazard.mean())
    listing = synthetic_listing(1941, classes, YEARS, DEMO_STATES[-1], median_payroll=2.5e6)
    underlying = join.among(book.underlying[book.underlying["state"] == DEMO_STATES[0]], classes, ["class_code"])
    level = (0.55 * underlying["pure_premium"]).round(4)  # the listing's claims are smaller than the other states'
    return with_risks(1941, listing, spread=0.7), underlying.assign(state=DEMO_STATES[-1], pure_premium=level)


def demo_plants(exposure: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Risks, inspections of nine in ten, and causes."""
    random = np.random.default_rng(1920)
    risks = exposure.loc[exposure["policy_year"] == YEARS[-1], ["state", "risk_id", "class_code", "payroll"]]
    risks["employees"] = np.ceil(risks["payroll"] / WAGE).astype("int64")
    risks["susceptibility"] = random.lognormal(0, 0.15, len(risks)).round(2)
    rows = risks[random.random(len(risks)) < 0.9].merge(pd.DataFrame({"cause": list(CAUSES)[:3]}), how="cross")
    rows["danger_points"] = 1 + random.poisson(rows["employees"].where(rows["cause"] != "fire", 6) / 3)
    rows["exposed_per_point"] = (rows["employees"] / rows["danger_points"] * random.lognormal(0, 0.3, len(rows))).round(
        2
    )
    rows["weight"] = random.choice([0.5, 1.0], len(rows))  # guarded or not
    causes = pd.DataFrame({"cause": list(CAUSES), "losses": list(CAUSES.values())})
    causes = causes.assign(ratable=causes["cause"] != "other", catastrophe=causes["cause"] == "fire")
    return {
        "risks": risks,
        "inspections": rows[["state", "risk_id", "cause", "danger_points", "exposed_per_point", "weight"]],
        "causes": risks[["state", "class_code"]].drop_duplicates().merge(causes, how="cross"),
    }


def demo_casualties(exposure: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The workforce and the casualties of the five largest classes."""
    random = np.random.default_rng(1915)
    workforce = exposure.groupby(["state", "class_code"], as_index=False)[["payroll"]].sum().nlargest(5, "payroll")
    workforce["workers"] = (workforce["payroll"] / WAGE).round().astype("int64")
    rows = workforce.loc[workforce.index.repeat(random.poisson(workforce["workers"] * 0.03)), ["state", "class_code"]]
    n = len(rows)
    outcome = random.choice(["death", "permanent", "temporary"], n, p=[0.01, 0.09, 0.9])
    age, died = random.integers(18, 66, n), outcome == "death"
    casualties = rows.assign(
        outcome=outcome,
        age=age,
        weekly_wage=(WAGE / 52 * (age / 42) ** 0.4 * random.lognormal(-0.05, 0.3, n)).round(),
        degree=np.where(outcome == "permanent", random.beta(0.7, 8, n).clip(0.01).round(2), 1),
        weeks=np.where(outcome == "temporary", (age / 42 * random.lognormal(1, 1, n)).round(1), np.nan),
        spouse_age=np.where(died & (random.random(n) < 0.6), age, np.nan),
        children=np.where(died, random.poisson(1, n), np.nan),
        child_age=np.where(died, random.integers(0, 18, n), np.nan),
    )
    return {"workforce": workforce, "casualties": casualties}


def demo_policies(exposure: pd.DataFrame) -> pd.DataFrame:
    """The risks of the last year. The larger ones have a modification."""
    rows = exposure.loc[exposure["policy_year"] == YEARS[-1], ["state", "risk_id", "class_code", "payroll"]]
    sizes = rows.groupby("risk_id")["payroll"].sum()
    mods = pd.Series(np.random.default_rng(2010).lognormal(0, 0.15, len(sizes)).round(2), sizes.index)
    return rows.assign(modification=rows["risk_id"].map(mods[sizes > 500_000]))


def _with_fourth_report(claims: pd.DataFrame) -> pd.DataFrame:
    """It repeats the third, and so shows that the claims have stopped growing."""
    again = claims[(claims["report"] == 3) & (claims["policy_year"] <= YEARS[-4])].assign(report=4)
    return pd.concat([claims, again], ignore_index=True)


def demo_files() -> dict[str, str]:
    """The text of each file, by kind of input."""
    book = demo_book()
    factors = pd.DataFrame(
        [
            (state, year, part.name, "trend", round((1 + TREND) ** (YEARS[-1] - year), 4))
            for state in DEMO_STATES[:-1]
            for year in YEARS
            for part in PARTS
        ],
        columns=["state", "policy_year", "part", "kind", "factor"],
    )
    listing, underlying = demo_listing(book)
    classes = pd.concat([book.experience, listing.exposure])[
        ["state", "class_code", "industry_group"]
    ].drop_duplicates()
    classes["description"] = "Synthetic " + classes["industry_group"] + " class " + classes["class_code"]
    classes["hazard_group"] = classes["industry_group"].map({"contracting": "C", "manufacturing": "B", "other": "A"})
    tables = {
        "experience": book.experience.astype({"payroll": "int64"}),
        "exposure": listing.exposure,
        "claims": _with_fourth_report(listing.claims),
        "underlying": pd.concat([book.underlying, underlying]),
        "factors": factors,
        "classes": classes,
        "policies": demo_policies(listing.exposure),
        **demo_plants(listing.exposure),
        **demo_casualties(listing.exposure),
    }
    return {kind: table.to_csv(index=False, lineterminator="\n") for kind, table in tables.items()}


if __name__ == "__main__":
    for kind, text in demo_files().items():
        (DEMO_FOLDER / f"{kind}.csv").write_text(text, encoding="utf-8")
