"""The test years against chance alone: class by class, and band by band."""

from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from ratewright.actuarial import deviations as distribution
from ratewright.actuarial.arrays import floats, labels
from ratewright.actuarial.chance import ClassYears
from ratewright.actuarial.claim_sizes import ClaimSizes, LognormalSizes
from ratewright.actuarial.ranges import ChanceRanges
from ratewright.actuarial.significance import (
    CalibratedMean,
    Null,
    calibrated_means,
    chance_for_test,
    false_discovery_q_values,
    null_hypothesis,
)
from ratewright.flows.stage import Context, stage
from ratewright.flows.stages.chance import observed_sizes
from ratewright.schemas import chance, peters_test
from ratewright.schemas.frames import from_records
from ratewright.warehouse.runs import Record

_ROW = ["state", "rate_set", "class_code", "coverage", "part"]


def _listed_sizes(context: Context, state: object, part: object) -> ClaimSizes | None:
    """The listing's claims in the test years and in the period before them."""
    tested = context.plan.test_years[str(state)]
    years = context["claim_sizes"]["policy_year"].drop_duplicates()
    years = years[years.between(min(tested) - context.plan.settings.years, max(tested))]
    return observed_sizes(context, state, part, pd.Series(1.0, years))


def _sizes(context: Context, row: "pd.Series[Any]") -> ClaimSizes:
    return _listed_sizes(context, row["state"], row["part"]) or LognormalSizes(row["cv"])


@stage(chance.ExpectedClaims, reads=["deviations", "tested_rates", "class_years", "claim_sizes"])
def expected_claims(context: Context) -> pd.DataFrame:
    default_cv = context.plan.settings.chance.default_cv
    years = context.sql("chance_years").groupby(["state", "part"])
    found = [from_records(chance.ExpectedClaims, [])]
    for key, of_part in context.sql("adjusted_expected").groupby(["state", "part"]):
        history = years.get_group(key)
        book, tested = ClassYears.of(history), history["tested"].to_numpy()
        measured = chance_for_test(book, tested, _listed_sizes(context, *key), default_cv)
        codes = pd.Index(history["class_code"].unique())
        for _, rows in of_part.groupby("rate_set"):
            classes = codes.get_indexer(rows["class_code"])
            null = null_hypothesis(book, tested, measured, classes, floats(rows["expected"]), default_cv)
            other = null.alternative
            found.append(
                rows.assign(
                    source=null.source,
                    expected_claims=null.claims,
                    cv=null.sizes.cv,
                    alternative_claims=other.claims if other else np.nan,
                    alternative_cv=other.sizes.cv if other else np.nan,
                )
            )
    claims = pd.concat(found)
    for source, rows in claims.groupby("source"):
        context.note("chance_source", f"Chance in the test is measured from {source}", rows[["state", "part"]])
    return claims


@stage(chance.ClassSignificance, reads=["expected_claims", "claim_sizes"])
def class_significance(context: Context) -> pd.DataFrame:
    level = context.plan.settings.test.level
    classes = context.sql("class_ratios", rate_set_1=context.plan.pairs[0][0])
    claims, ratios = floats(classes["expected_claims"]), floats(classes["ratio"])
    lower, upper, p_values, q_values = np.zeros((4, len(classes)))
    for rows in classes.groupby(["state", "part"]).indices.values():
        ranges = ChanceRanges(claims[rows], _sizes(context, classes.iloc[rows[0]]))
        lower[rows], upper[rows] = ranges.quantile(level / 2), ranges.quantile(1 - level / 2)
        p_values[rows] = ranges.p_values(ratios[rows])
        q_values[rows] = false_discovery_q_values(p_values[rows])
    return classes.assign(lower=lower, upper=upper, p_value=p_values, q_value=q_values, significant=q_values < level)


@stage(peters_test.SignificanceReport, reads=["deviations", "expected_claims", "claim_sizes"])
def significance_report(context: Context) -> pd.DataFrame:
    settings = context.plan.settings
    claims = context["expected_claims"].drop(columns=["actual", "expected"])
    lines: list[Record] = []
    for (state, rate_set, part), rows in (
        context["deviations"].merge(claims, on=_ROW, how="left").groupby(["state", "rate_set", "part"])
    ):
        bands = {band: floats(x) for band, x in rows.groupby("band")["x"]}
        tests = [distribution.table_a(x[~np.isnan(x)]) for x in bands.values()]
        calibrated = _calibrated(context, rows, [test.mean for test in tests])
        for (band, x), test, by_chance in zip(bands.items(), tests, calibrated, strict=True):
            line = {"state": state, "rate_set": rate_set, "part": part, "band": band}
            verdicts = {
                "significant": distribution.below(test.p_value, settings.test.level),
                "calibrated_significant": distribution.below(by_chance.calibrated_p_value, settings.test.level),
            }
            counts = {"n": len(x), "n_finite": np.count_nonzero(~np.isnan(x))}
            lines.append({**line, **counts, **asdict(test), **asdict(by_chance), **verdicts})
    return from_records(peters_test.SignificanceReport, lines)


def _calibrated(context: Context, rows: pd.DataFrame, means: list[float]) -> list[CalibratedMean]:
    if rows["expected_claims"].isna().any():  # the part has no losses to test
        return [CalibratedMean() for _ in means]
    first = rows.iloc[0]
    alternative = None
    if pd.notna(first["alternative_cv"]):
        alternative = Null(first["source"], floats(rows["alternative_claims"]), LognormalSizes(first["alternative_cv"]))
    null = Null(first["source"], floats(rows["expected_claims"]), _sizes(context, first), alternative)
    trials, seed = context.plan.settings.chance.trials, context.plan.settings.test.seed
    groups, bands = labels(rows, ("industry_group", "coverage")), labels(rows, ("band",))
    return calibrated_means(null, floats(rows["expected"]), groups, bands, floats(means), trials, seed)
