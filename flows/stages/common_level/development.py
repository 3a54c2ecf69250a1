"""The factors that develop a claim listing's losses to ultimate."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ratewright.actuarial.ages import YEAR
from ratewright.actuarial.development import age_to_age, to_ultimate
from ratewright.actuarial.findings import Finding
from ratewright.errors import InputError
from ratewright.flows.engine.stage import Context, stage
from ratewright.schemas import claims
from ratewright.schemas.frames import from_records


@stage(claims.DevelopmentFactors, reads=["claim_triangles", "claim_basis"])
def development_factors(context: Context) -> pd.DataFrame:
    settings = context.plan.settings.development
    tables = [from_records(claims.DevelopmentFactors, [])]
    if context["claim_triangles"].empty:
        return tables[0]
    observed = context.sql("observed_development", through=context.plan.through)
    first_ages = context["claim_basis"].set_index("state")["first_age"]
    for (state, part), seen in observed.groupby(["state", "part"]):
        first_age = first_ages[str(state)]
        selected = _from_first_report(settings.selected.get(str(part), []), settings.first_age, first_age)
        reports = pd.RangeIndex(1, max(seen["report"].max(), len(selected) + 1) + 1, name="report")
        rows = seen.set_index("report").reindex(reports).fillna({"years": 0}).assign(state=str(state), part=str(part))
        tail = settings.tail.get(str(part), 1) if isinstance(settings.tail, Mapping) else settings.tail
        factor, basis = age_to_age(rows["observed"], selected, tail)
        if (factor <= 0).any():
            raise InputError(
                f"input.claims: {part} losses of state {state} develop by a factor of zero or less after report "
                f"{np.argmax(factor <= 0) + 1}. Correct the claims, or give factors under [development.selected]."
            )
        rows = rows.assign(age_to_age=factor, to_ultimate=to_ultimate(factor), basis=basis).reset_index()
        tables.append(rows.assign(age=first_age + YEAR * (rows["report"].astype("Int64") - 1)))
    found = pd.concat(tables, ignore_index=True)
    _tell_of_ages(context, found, observed)

    lone = found.groupby("state").filter(lambda rows: (rows["years"] == 0).all() and "selected" not in {*rows["basis"]})
    message = "No claim is in two successive reports, so development is unknown. Give [development] factors or a tail"
    context.warn("single_report", message, lone[["state"]])
    unknown = found[found["basis"] == "unknown"].drop(index=lone.index, errors="ignore")
    context.warn("development_unknown", "A report has no losses to develop from, so its factor is 1", unknown)

    ages = (
        context["claim_triangles"]
        .groupby(["state", "policy_year"])["report"]
        .max()
        .groupby("state")
        .agg(["size", "max"])
    )
    alike = found[found["state"].isin(ages.query("size > 1 and max == 1").index) & (found["basis"] == "selected")]
    message = "Every policy year is at report 1, so old years are developed as far as new ones. Give each its report"
    context.warn("same_report", message, alike[["state"]])
    return found


def _from_first_report(selected: list[float], given_age: int | None, first_age: Any) -> list[float]:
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


def _tell_of_ages(context: Context, factors: pd.DataFrame, observed: pd.DataFrame) -> None:
    used = observed[observed["interpolated"]].merge(factors.query("basis == 'observed'")[["state", "part", "report"]])
    context.warn(
        "interpolated_development",
        "No earlier valuations fall in the month of the latest, so development is interpolated between those around it",
        used[["state"]],
        "Load valuations of that month, or rate an earlier one with claims.valued",
    )
    if context.plan.settings.development.first_age is None:
        for age, rows in factors.query("report == 1 and basis == 'selected'").dropna(subset="age").groupby("age"):
            message = f"The selected factors are taken to start at the age of {age} months"
            advice = "Confirm or change that with development.first_age"
            finding = Finding("first_age", message, rows[["state"]], advice=advice)
            context.findings.append(finding if int(str(age)) < YEAR else replace(finding, severity="note"))
