"""Books small enough to work by hand, which several tests share."""

import numpy as np
import pandas as pd

from ratewright.actuarial.synthetic_claims import synthetic_listing

TWO_YEARS = """
    class_code,policy_year,payroll,losses
    1,2020,1000,10
    1,2021,1000,30
    2,2020,2000,100
    2,2021,2000,140
"""

CLAIM_HEADER = "claim_id,class_code,policy_year,report,injury_type,indemnity,medical,accident_id\n"


def revise_claims(desk, rows, classes="ab", years=(2020,), **settings):
    cells = "".join(f"{code},{year},1000\n" for code in classes for year in years)
    desk.load("exposure", "class_code,policy_year,payroll\n" + cells)
    desk.load("claims", CLAIM_HEADER + "\n".join(rows.split()) + "\n")
    return desk.revise(**{"method": "indicated", **settings})


def losses(run, by="part"):
    return run.tables["pure_premiums"].groupby(by)["losses"].sum().to_dict()


def listing(years=range(2020, 2024)):
    classes = pd.DataFrame({"class_code": [f"{i:04d}" for i in range(1, 31)], "hazard": np.linspace(0.3, 2, 30)})
    return synthetic_listing(3, classes.assign(industry_group=["x", "y"] * 15), years)


def one_year(desk, indicated, current, **settings):
    names = list("abcdef"[: len(indicated)])
    desk.load("experience", pd.DataFrame({"class_code": names, "policy_year": 1, "payroll": 100, "losses": indicated}))
    if current:
        desk.load("underlying", pd.DataFrame({"class_code": names[: len(current)], "pure_premium": current}))
    return desk.revise(**{"method": "indicated", **settings})


LEVELLED = {"claims": {"claim_limit": 30_000}, "trend": {"annual": "fitted"}, "development": {"tail": 1.1}, "years": 3}
