"""Plants and employers whose true hazards are known, for the flows of `rate`."""

import numpy as np
import pandas as pd

RISKS = "risk_id,class_code,payroll,employees,susceptibility\n"


INSPECTIONS = "risk_id,cause,danger_points,exposed_per_point,weight\n"


CAUSES = "class_code,cause,losses,ratable,catastrophe\n"


CLAIMS = "claim_id,risk_id,class_code,policy_year,injury_type,indemnity,medical,cause\n"
CV, AVERAGE = 1.5, 2000.0


def scheduled(bench, risks, inspections, causes, **schedule):
    for kind, header, rows in (
        ("risks", RISKS, risks),
        ("inspections", INSPECTIONS, inspections),
        ("causes", CAUSES, causes),
    ):
        if rows:
            bench.load(kind, header + "\n".join(rows.split()))
    return bench.rate("schedule", schedule=schedule)


def factors(run):
    return run.tables["schedule_rates"].set_index("risk_id")["schedule_factor"].to_dict()


def employers(seed, variance, risks=1500, years=4):
    """Poisson claims of lognormal size, so that H = average x (1 + CV^2), and gamma hazards with this variance."""
    random = np.random.default_rng(seed)
    hazard = random.gamma(1 / variance, variance, risks) if variance else np.ones(risks)
    cells = pd.MultiIndex.from_product([range(risks), range(2, years + 2)], names=["risk_id", "policy_year"])
    exposure = cells.to_frame(index=False).assign(class_code="a")
    exposure["payroll"] = random.lognormal(12.5, 1, risks).round().repeat(years)
    counts = random.poisson(exposure["payroll"] * 0.02 / AVERAGE * hazard.repeat(years))
    claims = exposure.loc[exposure.index.repeat(counts)].drop(columns="payroll").reset_index(drop=True)
    spread = np.log1p(CV**2) ** 0.5
    sizes = (AVERAGE * random.lognormal(-(spread**2) / 2, spread, len(claims))).round(2)
    return exposure, claims.assign(claim_id=claims.index, injury_type=5, indemnity=sizes, medical=0), hazard


def publish_class_rates(bench):
    """Classes a and b, with pure premiums of 2 and 4, and a class that is merged into b."""
    bench.load("experience", "class_code,policy_year,payroll,losses\na,1,100,2\nb,1,100,4\nold,1,0,0\n")
    bench.load("classes", "class_code,merged_into\nold,b\n")
    bench.publish(method="indicated", rates={"expense_ratio": 0.5})
