"""Methods tried against one another on years that none of them has seen, without publishing the test."""

from collections.abc import Mapping

import pandas as pd

from ratewright.actuarial.credibility.methods import Fit
from ratewright.flows.engine.stage import Context
from ratewright.flows.stages.out_of_time import verdicts
from ratewright.flows.stages.plan import PAIRS

TRIAL_SETTINGS = ("test.zero_rate_share", "test.seed", "test.level")
STANDINGS = ["method", "deviance", "ratio", "p_value", "is_better"]


def standings(context: Context, fits: Mapping[tuple[int, str], Fit], reference: str) -> pd.DataFrame:
    """A row for each method of `fits`, which are by test year and method, against the reference: best first. It is
    empty where nothing can be scored. The context's class_years has the test years."""
    rates = pd.concat(
        fit.premiums.query("payroll > 0")[["state", "class_code", "part", "credibility", "formula"]].assign(
            rate_set=name, test_year=year
        )
        for (year, name), fit in fits.items()
    ).rename(columns={"formula": "pure_premium"})
    pairs = [(name, reference) for name in dict.fromkeys(name for _, name in fits)]
    tried = context.having({"tested_rates": rates, PAIRS: pairs})
    found = verdicts.overall_verdicts(tried.through([verdicts.scored_years, verdicts.class_deviances]))
    found = found.rename(columns={"rate_set_1": "method", "deviance_1": "deviance"})
    found["ratio"] = found["deviance"] / found["deviance_2"].where(found["deviance_2"] > 0)
    found["is_better"] = (found["ratio"] < 1) & (found["p_value"] < context.settings.test.level)
    return found.sort_values(["deviance", "method"], ignore_index=True)[STANDINGS]
