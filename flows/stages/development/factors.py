"""The factors that develop a claim listing's losses to ultimate."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, cast

import pandas as pd

from ratewright import findings
from ratewright.actuarial.development.ages import YEAR
from ratewright.actuarial.development.chain_ladder import EXPONENTIAL, Steps, age_to_age, to_ultimate
from ratewright.book.parts import of_part
from ratewright.errors import InputError
from ratewright.flows.engine.stage import Context, stage
from ratewright.flows.stages.plan import PLAN
from ratewright.schemas.development import DevelopmentFactors
from ratewright.schemas.frames import from_records
from ratewright.settings.losses import DevelopmentSettings

DEVELOPMENT_SETTINGS = [f"development.{name}" for name in ("tail", "selected", "first_age", "average", "last")]
_USUAL_TAIL = 1.5


@stage(
    DevelopmentFactors,
    reads=["claim_triangles", "claim_basis", PLAN],
    settings=DEVELOPMENT_SETTINGS,
    idle_without="claim_triangles",
)
def development_factors(context: Context) -> pd.DataFrame:
    settings = context.settings.development
    tables = [from_records(DevelopmentFactors, [])]
    known = context["claim_triangles"][context["claim_triangles"]["policy_year"] <= context[PLAN].through]
    first_ages = context["claim_basis"].set_index("state")["first_age"]
    for (state, part), cells in known.groupby(["state", "part"]):
        first_age = first_ages[str(state)]
        selected = from_first_report(settings.selected.get(str(part), []), settings.first_age, first_age)
        steps = Steps.of(cells, "losses")
        tail = cast("float | str", of_part(settings.tail, str(part), 1.0))
        rows = factors_of(steps, settings, selected, tail)
        for report in rows.loc[rows["age_to_age"] <= 0, "report"]:
            raise InputError(
                f"input.claims: {part} losses of state {state} develop by a factor of zero or less after report "
                f"{report}. Correct the claims, or give factors under [development.selected]."
            )
        age = first_age + YEAR * (rows["report"].astype("Int64") - 1)
        tables.append(rows.assign(state=str(state), part=str(part), age=age))
    found = pd.concat(tables, ignore_index=True)
    if found.empty:
        return found
    _tell_of_ages(context, found)
    context.report(*doubtful_tails(found, settings))

    lone = found.groupby("state").filter(lambda rows: (rows["years"] == 0).all() and "selected" not in {*rows["basis"]})
    context.report(findings.single_report(lone[["state"]]))
    unknown = found[found["basis"] == "unknown"].drop(index=lone.index, errors="ignore")
    context.report(findings.development_unknown(unknown))

    ages = (
        context["claim_triangles"]
        .groupby(["state", "policy_year"])["report"]
        .max()
        .groupby("state")
        .agg(["size", "max"])
    )
    alike = found[found["state"].isin(ages.query("size > 1 and max == 1").index) & (found["basis"] == "selected")]
    context.report(findings.same_report(alike[["state"]]))
    return found


def factors_of(
    steps: Steps, settings: DevelopmentSettings, selected: Sequence[float], tail: float | str, least: float = -math.inf
) -> pd.DataFrame:
    """One triangle's factors by report, for the class rates and for the indication alike. An observed factor of `least`
    or less counts as unknown."""
    steps = steps.last(settings.last)
    seen = {"years": steps.years, "observed": steps.average(settings.average), "interpolated": steps.interpolated}
    reports = pd.RangeIndex(1, max(len(steps.years), len(selected) + 1) + 1, name="report")
    rows = pd.DataFrame(seen, reports[: len(steps.years)]).reindex(reports).fillna({"years": 0})
    factor, basis = age_to_age(rows["observed"].where(rows["observed"] > least), selected, tail)
    return rows.assign(age_to_age=factor, to_ultimate=to_ultimate(factor), basis=basis).reset_index()


def doubtful_tails(factors: pd.DataFrame, settings: DevelopmentSettings) -> Iterator[findings.Finding]:
    """`factors` has rows of `factors_of`, with their state and part."""
    yield findings.tail_unfitted(factors.loc[factors["basis"] == "unfitted", ["state", "part"]])
    is_fitted = factors["part"].map(lambda part: of_part(settings.tail, str(part), 1.0) == EXPONENTIAL).astype(bool)
    large = factors[(factors["basis"] == "tail") & (factors["age_to_age"] > _USUAL_TAIL) & is_fitted]
    large = large[["state", "part"]].assign(seen=[f"It is {tail:.3f}" for tail in large["age_to_age"]])
    yield findings.tail_large(large)


def from_first_report(selected: list[float], given_age: int | None, first_age: Any) -> list[float]:
    """The selected factors, with NaN at any reports before the age at which they start."""
    if given_age is None or pd.isna(first_age):
        return selected
    reports, months = divmod(given_age - int(first_age), YEAR)
    if months:
        raise InputError(
            f"development.first_age is {given_age}, but the loss run's ages are {first_age}, {first_age + YEAR} and so "
            "on. Give factors for those ages, or choose another valuation with claims.valued."
        )
    return [math.nan] * reports * bool(selected) + selected[max(-reports, 0) :]


def _tell_of_ages(context: Context, factors: pd.DataFrame) -> None:
    used = factors[(factors["basis"] == "observed") & factors["interpolated"].eq(True)]
    context.report(findings.interpolated_development(used[["state"]]))
    if context.settings.development.first_age is None:
        for age, rows in factors.query("report == 1 and basis == 'selected'").dropna(subset="age").groupby("age"):
            finding = findings.first_age(rows[["state"]], age=age)
            context.report(finding if int(str(age)) < YEAR else finding.as_note())
