"""The review of a claim listing or a loss run."""

import pandas as pd

from ratewright.schemas.claims import PerYear
from ratewright.schemas.fields import flag, integer, number, text

LISTS = ("largest", "movement", "reopened", "vanished")


class LossRunTriangles(PerYear):
    """Incurred losses, paid losses and counts at every valuation: one row per policy year and valuation. A claim that
    a valuation leaves out keeps its earlier amounts. Expenses and recoveries count as the settings say."""

    development: int = integer("The age in months in a dated loss run, and otherwise the report number.", ge=0)
    valuation_date: str = text("The date of the valuation, in a dated loss run.", nullable=True)
    incurred: float = number("Incurred losses.")
    paid: float = number("Paid losses; NULL unless every claim has them.", nullable=True)
    claims: int = integer("Number of claims reported.", ge=0)
    open_claims: pd.Int64Dtype = integer(
        "Number of claims that are open; NULL if neither a status nor paid losses are given.", ge=0, nullable=True
    )
    is_latest: bool = flag("Whether this is the year's last full valuation.")

    class Config:
        name = "loss_run_triangles"
        unique = ["state", "policy_year", "development"]


class LossRunReview(PerYear):
    """The claims to look at first: one row per list and claim, with up to ten claims in each list."""

    topic: str = text(
        "The list: the `largest` claims, the largest `movement` since the valuation before, the largest claims that "
        "were `reopened`, and the largest that `vanished` while open.",
        isin=LISTS,
    )
    position: int = integer("The claim's place in its list, from 1.", ge=1)
    claim_id: str = text("Identifier of the claim.")
    class_code: str = text("The class in which it last stands.")
    status: str = text("Its last status.", nullable=True)
    incurred: float = number("Its last incurred losses.")
    paid: float = number("Its last paid losses.", nullable=True)
    movement: float = number("The change in its incurred losses since its previous row; all of them for a new claim.")

    class Config:
        name = "loss_run_review"
        unique = ["state", "topic", "position"]
