"""Books small enough to work by hand, which several tests share."""

import numpy as np
import pandas as pd

from ratewright.actuarial.synthetic.books import synthetic_book
from ratewright.actuarial.synthetic.claims import synthetic_listing, with_risks

TWO_YEARS = """
    class_code,policy_year,payroll,losses
    1,2020,1000,10
    1,2021,1000,30
    2,2020,2000,100
    2,2021,2000,140
"""

CLAIM_HEADER = "claim_id,class_code,policy_year,report,injury_type,indemnity,medical,accident_id\n"


def revise_claims(bench, rows, classes="ab", years=(2020,), **settings):
    cells = "".join(f"{code},{year},1000\n" for code in classes for year in years)
    bench.load("exposure", "class_code,policy_year,payroll\n" + cells)
    bench.load("claims", CLAIM_HEADER + "\n".join(rows.split()) + "\n")
    return bench.revise(**{"method": "indicated", **settings})


def losses(run, by="part"):
    return run.tables["indications"].groupby(by)["losses"].sum().to_dict()


def listing(years=range(2020, 2024)):
    classes = pd.DataFrame({"class_code": [f"{i:04d}" for i in range(1, 31)], "hazard": np.linspace(0.3, 2, 30)})
    return synthetic_listing(3, classes.assign(industry_group=["x", "y"] * 15), years)


def one_year(bench, indicated, current, **settings):
    names = list("abcdef"[: len(indicated)])
    bench.load("experience", pd.DataFrame({"class_code": names, "policy_year": 1, "payroll": 100, "losses": indicated}))
    if current:
        bench.load("underlying", pd.DataFrame({"class_code": names[: len(current)], "pure_premium": current}))
    return bench.revise(**{"method": "indicated", **settings})


LEVELLED = {"claims": {"claim_limit": 30_000}, "trend": {"annual": "fitted"}, "development": {"tail": 1.1}, "years": 3}


def every_input():
    """State A has experience, and state B a claim listing by risk. One class is merged, and one is in A alone."""
    years = range(2020, 2025)
    book = synthetic_book(13, states=["A", "B"], classes=12, years=years)
    classes = book.experience[["class_code", "industry_group"]].drop_duplicates("class_code").iloc[:-1]
    listing = with_risks(13, synthetic_listing(13, classes.assign(hazard=np.linspace(0.5, 2, 11)), years, "B"), 3)
    risks = listing.exposure.query("policy_year == 2024")[["state", "risk_id", "class_code", "payroll"]]
    first, second = classes["class_code"][:2]
    cases = {"outcome": ["death", "permanent", "temporary"], "cases": [1, 3, 40], "weeks": [None, None, 4]}
    return {
        "experience": book.experience.query("state == 'A'"),
        "exposure": listing.exposure,
        "claims": listing.claims,
        "underlying": book.underlying,
        "rates": book.underlying.assign(rate_set="bureau"),
        "classes": pd.DataFrame({"class_code": [first], "merged_into": second}),
        "factors": pd.DataFrame({"policy_year": years, "part": "medical", "kind": "law", "factor": 1.02}),
        "risks": risks.assign(employees=risks["payroll"] // 50_000 + 1),
        "policies": risks.assign(modification=0.9),
        "inspections": risks[["state", "risk_id"]].assign(
            cause="machines", danger_points=np.arange(len(risks)) % 4 + 1, exposed_per_point=2
        ),
        "workforce": pd.DataFrame({"state": ["A"], "class_code": second, "workers": 900, "payroll": 45_000_000}),
        "casualties": pd.DataFrame(cases).assign(state="A", class_code=second, weekly_wage=950, age=40, spouse_age=38),
    }
