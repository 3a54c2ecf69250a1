"""The two sets of rates that `compare` tests."""

import pandas as pd

from ratewright import findings
from ratewright.flows.engine.stage import Context, stage
from ratewright.flows.stages.plan import PAIRS, PLAN
from ratewright.schemas.out_of_time.peters_test import TestedRates


@stage(TestedRates, reads=["run_rates", "input.rates", "class_years", PLAN, PAIRS])
def compared_rates(context: Context) -> pd.DataFrame:
    plan = context[PLAN]
    tests = pd.DataFrame(
        [(state, year) for state, years in plan.test_years.items() for year in years], columns=["state", "test_year"]
    )
    [(first, second)] = context[PAIRS]
    rates = context.sql("compared_rates", {"tests": tests}, rate_set_1=first, rate_set_2=second)
    seen = rates.loc[rates["in_sample"], ["state", "rate_set"]]
    context.report(findings.in_sample(seen))
    return rates
