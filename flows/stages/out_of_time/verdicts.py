"""The deviance of the rate sets in tested_rates, and the sign-flip test that decides between them."""

import numpy as np
import pandas as pd

from ratewright import findings
from ratewright.actuarial.arrays import Floats, floats, labels
from ratewright.actuarial.chance.scores import sign_flip_p_values
from ratewright.flows.engine.stage import Context, Value, stage
from ratewright.flows.stages.plan import PAIRS, PLAN
from ratewright.schemas import join
from ratewright.schemas.out_of_time.peters_test import ClassDeviances

_PAIR = ["rate_set_1", "rate_set_2"]
_VERDICTS = ["better", "mean_significant", "s_significant", "s_significant_any_r"]
# Rates that are equal but for rounding differ by less than this share of their deviance.
_ROUNDING = 1e-9


SCORED_YEARS: Value[pd.DataFrame] = Value("scored_years")


@stage(SCORED_YEARS, reads=["tested_rates", "class_years"], settings=["test.zero_rate_share"])
def scored_years(context: Context) -> pd.DataFrame:
    return context.sql("scored_years", zero_rate_share=context.settings.test.zero_rate_share)


@stage(ClassDeviances, reads=[SCORED_YEARS])
def class_deviances(context: Context) -> pd.DataFrame:
    return context.sql("class_deviances")


def _class_differences(context: Context) -> pd.DataFrame:
    """Each class's `difference` in deviance for each pair, and the same `weighted` for a test of the whole run. A small
    state's deviance is mostly chance, so there each state and part counts by its payroll."""
    pairs = pd.DataFrame(context[PAIRS], columns=_PAIR, dtype="str")
    classes = context.sql("deviance_differences", {"pairs": pairs})
    difference = classes["deviance_1"] - classes["deviance_2"]
    difference = difference.where(difference.abs() > _ROUNDING * classes["deviance_1"] + 1e-20, 0.0)
    weight = classes.groupby(["state", *_PAIR, "part"])["payroll"].transform("sum")
    return classes.assign(difference=difference, weight=weight, weighted=difference * weight)


def overall_verdicts(context: Context) -> pd.DataFrame:
    """For each pair of rate sets, over the whole run: both deviances, and the `p_value` of their difference."""
    classes = _class_differences(context)
    deviances = classes[["deviance_1", "deviance_2"]].mul(classes["weight"], axis="index")
    sums = classes.assign(**deviances).groupby(_PAIR)[["deviance_1", "deviance_2", "payroll"]].sum()
    p_values = sign_flip_p_values(_differences(classes, _PAIR, "weighted"), context.settings.test.seed)
    return sums.div(sums.pop("payroll"), axis="index").assign(p_value=p_values).reset_index()


def sign_flip_verdicts(context: Context) -> pd.DataFrame:
    """The columns of comparison_report that rest on deviance, by state, pair of rate sets and part. `same` is
    whether the two sets have the same relativities throughout the state."""
    classes = _class_differences(context)
    key = ["state", *_PAIR, "part"]
    parts = classes.groupby(key, as_index=False)[["payroll", "deviance_1", "deviance_2"]].sum()
    by_state = classes.assign(same=classes["difference"] == 0).groupby(key[:-1])
    same = by_state["same"].all() & (by_state["class_code"].nunique() > 1)
    parts = join.inner(parts, same.rename("same").reset_index(), key[:-1])
    overall = classes.groupby(_PAIR, as_index=False).size()[_PAIR]
    # Each state is tested on its own classes, so that its verdict does not depend on which others are published.
    tests = [_differences(rows, key[1:]) for _, rows in classes.groupby("state")]
    totals, p_values = _flipped([*tests, _differences(classes, _PAIR, "weighted")], context.settings.test.seed)
    found = pd.concat([parts, overall], ignore_index=True)
    leader = found["rate_set_1"].where(totals < 0, found["rate_set_2"])
    found = found.assign(p_value=p_values, better=leader.where(p_values < context.settings.test.level))
    overall = found[len(parts) :].rename(columns={"p_value": "overall_p_value", "better": "overall_better"})
    return join.inner(found[: len(parts)], overall, _PAIR, "overall_p_value", "overall_better")


def with_caveats(context: Context, report: pd.DataFrame) -> pd.DataFrame:
    """Withhold the verdicts that are in-sample, and mark a method that is compared with itself."""
    rates, adopted = context["tested_rates"], context["adoptions"]
    flattered = pd.MultiIndex.from_frame(rates.loc[rates["in_sample"], ["state", "rate_set"]])
    in_sample = np.any([pd.MultiIndex.from_frame(report[["state", name]]).isin(flattered) for name in _PAIR], axis=0)

    # Those that were adopted in the year before the state's only test year are that method's own refit.
    tested = adopted["state"].map(
        {state: years[0] for state, years in context[PLAN].test_years.items() if not years[1:]}
    )
    refitted = adopted[adopted["through"] + 1 == tested].set_index("state")["method"]
    own = (report["state"].map(refitted) == report["rate_set_1"]) & (report["rate_set_2"] == "underlying")
    same = report["same"].fillna(False).astype(bool)
    caveat = pd.Series(np.select([in_sample, same, own], ["in_sample", "same_rates", "same_method"], ""), report.index)
    if len(context[PAIRS]) == 1:
        rows = report.loc[caveat.str.startswith("same"), ["state"]]
        context.report(findings.same_rates(rows))

    in_any_state = pd.Series(in_sample, report.index).groupby([report[name] for name in _PAIR]).transform("any")
    withheld = {name: report[name].mask(in_sample) for name in _VERDICTS}
    overall = report["overall_better"].mask(in_any_state)
    return report.assign(**withheld, overall_better=overall, caveat=caveat.mask(caveat == ""))


def _differences(classes: pd.DataFrame, key: list[str], column: str = "difference") -> Floats:
    """A row for each class, and a column for each value of `key`. Whatever else a class has rows for flips together."""
    rows, tests = labels(classes, ("class_code",)), labels(classes, tuple(key))
    differences = np.zeros((rows.max(initial=-1) + 1, tests.max(initial=-1) + 1))
    np.add.at(differences, (rows, tests), floats(classes[column]))
    return differences


def _flipped(tests: list[Floats], seed: int) -> tuple[Floats, Floats]:
    """The sum and the p-value of every column. Tests on as many classes get the same signs, which are drawn once."""
    classes = np.repeat([len(one) for one in tests], [one.shape[1] for one in tests])
    p_values = np.zeros(len(classes))
    for count in np.unique(classes):
        p_values[classes == count] = sign_flip_p_values(np.hstack([one for one in tests if len(one) == count]), seed)
    return np.concatenate([one.sum(axis=0) for one in tests]), p_values
