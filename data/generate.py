"""Makes the synthetic demo book from its seed."""

import pandas as pd

from ratewright.actuarial.synthetic import PARTS, SyntheticBook, synthetic_book
from ratewright.actuarial.synthetic_claims import SyntheticListing, synthetic_listing
from ratewright.data import DEMO_FOLDER, DEMO_STATES

YEARS = range(2019, 2025)
TREND = 0.02


def demo_book() -> SyntheticBook:
    """The states that come as experience, with their true pure premiums."""
    return synthetic_book(seed=1941, states=DEMO_STATES[:-1], classes=300, years=YEARS, trend=TREND)


def demo_listing(book: SyntheticBook) -> tuple[SyntheticListing, pd.DataFrame]:
    """The last state, which comes as exposure and claims, and its underlying pure premiums."""
    hazard = book.truth.groupby("class_code")["pure_premium"].mean()
    classes = book.experience[["class_code", "industry_group"]].drop_duplicates().iloc[::3]
    classes["hazard"] = classes["class_code"].map(hazard / hazard.mean())
    listing = synthetic_listing(1941, classes, YEARS, DEMO_STATES[-1], median_payroll=2.5e6)
    underlying = book.underlying[book.underlying["state"] == DEMO_STATES[0]].merge(classes[["class_code"]])
    return listing, underlying.assign(state=DEMO_STATES[-1])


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
        "claims": listing.claims,
        "underlying": pd.concat([book.underlying, underlying]),
        "factors": factors,
        "classes": classes,
    }
    return {kind: table.to_csv(index=False, lineterminator="\n") for kind, table in tables.items()}


if __name__ == "__main__":
    for kind, text in demo_files().items():
        (DEMO_FOLDER / f"{kind}.csv").write_text(text, encoding="utf-8")
