"""The deviance of the rate sets in tested_rates, and the sign-flip test that decides between them."""

import numpy as np
import pandas as pd

from ratewright.actuarial.scores import sign_flip_p_values
from ratewright.flows.stage import Context, stage
from ratewright.schemas import peters_test

_PAIR = ["rate_set_1", "rate_set_2"]
# Rates that are equal but for rounding differ by less than this share of their deviance.
_ROUNDING = 1e-9


@stage(peters_test.ClassDeviances, reads=["tested_rates", "class_years"])
def class_deviances(context: Context) -> pd.DataFrame:
    years = context.sql("scored_years", zero_rate_share=context.plan.settings.test.zero_rate_share)
    return context.sql("class_deviances", {"scored_years": years})


def sign_flip_verdicts(context: Context) -> pd.DataFrame:
    """The columns of comparison_report that rest on deviance, by state, pair of rate sets and part."""
    pairs = pd.DataFrame(context.plan.pairs, columns=_PAIR, dtype="str")
    classes = context.sql("deviance_differences", {"pairs": pairs})
    difference = classes["deviance_1"] - classes["deviance_2"]
    classes["difference"] = difference.where(difference.abs() > _ROUNDING * classes["deviance_1"] + 1e-20, 0.0)

    key = ["state", *_PAIR, "part"]
    parts = classes.groupby(key, as_index=False)[["payroll", "deviance_1", "deviance_2"]].sum()
    # Each state is tested apart, so that its verdict does not depend on which others are published.
    by_state = [_verdicts(context, rows, key) for _, rows in classes.groupby("state")]
    # A small state's deviance is mostly chance, so over the whole run each counts by its payroll.
    weight = classes.groupby(key)["payroll"].transform("sum")
    overall = _verdicts(context, classes.assign(difference=classes["difference"] * weight), _PAIR)
    overall = overall.rename(columns={"p_value": "overall_p_value", "better": "overall_better"})
    return parts.merge(pd.concat(by_state or [_verdicts(context, classes, key)])).merge(overall)


def _verdicts(context: Context, classes: pd.DataFrame, key: list[str]) -> pd.DataFrame:
    """A test for each value of `key`. Whatever else a class has rows for flips together."""
    test = context.plan.settings.test
    found = classes.groupby(key, as_index=False)[["difference"]].sum()
    rows, codes = pd.factorize(classes["class_code"], sort=True)
    differences = np.zeros((len(codes), len(found)))
    np.add.at(differences, (rows, classes.groupby(key).ngroup().to_numpy()), classes["difference"].to_numpy())
    p_values = sign_flip_p_values(differences, test.seed)
    leader = found["rate_set_1"].where(found["difference"] < 0, found["rate_set_2"])
    return found[key].assign(p_value=p_values, better=leader.where(p_values < test.level))
