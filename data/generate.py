"""Makes the synthetic demo book from its seed."""

import pandas as pd

from ratewright.actuarial.synthetic import PARTS, SyntheticBook, synthetic_book
from ratewright.data import DEMO_FOLDER, DEMO_STATES

YEARS = range(2019, 2025)
TREND = 0.02


def demo_book() -> SyntheticBook:
    """The book, with its true pure premiums."""
    return synthetic_book(seed=1941, states=DEMO_STATES, classes=300, years=YEARS, trend=TREND)


def demo_files() -> dict[str, str]:
    """The text of each file, by kind of input."""
    book = demo_book()
    factors = pd.DataFrame(
        [
            (state, year, part.name, "trend", round((1 + TREND) ** (YEARS[-1] - year), 4))
            for state in DEMO_STATES
            for year in YEARS
            for part in PARTS
        ],
        columns=["state", "policy_year", "part", "kind", "factor"],
    )
    classes = book.experience[["state", "class_code", "industry_group"]].drop_duplicates()
    classes["description"] = "Synthetic " + classes["industry_group"] + " class " + classes["class_code"]
    experience = book.experience.astype({"payroll": "int64"})
    tables = {"experience": experience, "underlying": book.underlying, "factors": factors, "classes": classes}
    return {kind: table.to_csv(index=False, lineterminator="\n") for kind, table in tables.items()}


if __name__ == "__main__":
    for kind, text in demo_files().items():
        (DEMO_FOLDER / f"{kind}.csv").write_text(text, encoding="utf-8")
