"""What is doubtful in the factors that the level rests on, and what could not be measured at all."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ratewright import findings
from ratewright.actuarial.arrays import floats
from ratewright.actuarial.development.ages import YEAR
from ratewright.actuarial.development.chain_ladder import EXPONENTIAL
from ratewright.book.parts import of_part
from ratewright.flows.engine.stage import Context
from ratewright.flows.stages.development import tail
from ratewright.flows.stages.development.bases import CLASSES, its, rated
from ratewright.flows.stages.development.triangles import LINE
from ratewright.schemas import join, keys
from ratewright.schemas.fields import TOTAL
from ratewright.schemas.inputs.indication import LOSS_BASES, PAID

_USUAL_FACTOR, _USUAL_TAIL = 10, 1.5
_MATURE, _EARLY, _MANY, _MATERIAL = 60, 3, 0.05, 0.02
# A tenth in the newest of five years is about 2% in the level.
_FAR = 0.1


def _ask_of_unknown(context: Context, factors: pd.DataFrame, years: pd.DataFrame, of_claims: "pd.Series[bool]") -> None:
    """Factors that could not be measured: all of a triangle's, those of some ages, or the tail."""
    settings = context.settings.development
    is_blind = (factors["years"] == 0) & (factors["source"] != "selected")
    line = [factors["state"], factors["basis"], factors["part"].mask(of_claims, "")]
    is_lone = is_blind.groupby(line).transform("all").astype(bool)
    for _, rows in factors[is_lone & (not settings.at_ultimate)].groupby("state"):
        age = join.among(years, rows, keys.STATE)["age"].astype(float).min()
        told = findings.single_report if of_claims[rows.index].all() else findings.single_valuation
        context.report(told(rows[["state"]]).asked_if(settings.tail is None if np.isnan(age) else age < _MATURE))

    unknown = factors[~is_lone & (factors["source"] == "unknown") & (factors["report"] >= factors["youngest"])]
    for _, rows in unknown.groupby(keys.PART):
        last, own = rows["report"][rows["report"] <= _EARLY].max(), join.among(years, rows, keys.PART)
        waiting, whole = (
            own["latest"][own["report"].astype(float) <= last],
            join.among(years, rows, keys.STATE)["latest"],
        )
        context.report(findings.development_unknown(rows[keys.PART]).asked_if(waiting.sum() > _MANY * whole.sum()))

    is_growing = factors.groupby(LINE)["age_to_age"].shift() > tail.MATERIAL
    for is_open, rows in factors[factors["source"] == "unfitted"].groupby(is_growing):
        context.report(findings.tail_unfitted(rows[keys.PART]).asked_if(is_open))


def _steps(selected: pd.DataFrame) -> "pd.Series[float]":
    """The age-to-age factors that these would be, if they were factors to ultimate."""
    return selected["age_to_age"] / selected.groupby(keys.PART)["age_to_age"].shift(-1, fill_value=1.0)


def as_age_to_age(selected: pd.DataFrame, overstated: float) -> Iterator[findings.Finding]:
    """Of one state's selected factors that fit better as factors to ultimate, and the share of its losses at stake."""
    has_gaps = (selected.groupby("part")["report"].diff() > 1).any()  # which factors to ultimate would not have
    if overstated > _MATERIAL and not has_gaps:
        steps = _steps(selected).round(6).groupby(selected["part"]).agg(list)
        lines = "\n".join(f"development.selected.{part} = {factors}" for part, factors in steps.items())
        yield findings.selected_to_ultimate(selected[["state"]].head(1), lines=lines, times=1 / (1 - overstated) - 1)


def _against_observed(factors: pd.DataFrame, years: pd.DataFrame) -> Iterator[findings.Finding]:
    for _, rows in factors[factors["source"] == "selected"].groupby("state"):
        observed = np.log(rows["observed"].where(rows["observed"] > 0))
        as_typed, otherwise = (((np.log(one) - observed) ** 2).sum() for one in (rows["age_to_age"], _steps(rows)))
        if otherwise < as_typed / 16:
            own = join.left(join.among(years, rows, keys.STATE), rows, [*LINE, "report"], "age_to_age")
            once, twice = (
                own["latest"] * own["age_to_age"].fillna(own["to_ultimate"]),
                own["latest"] * own["to_ultimate"],
            )
            yield from as_age_to_age(rows, 1 - once.sum() / twice.sum() if twice.sum() > 0 else 0)


def _against_other_basis(factors: pd.DataFrame, own: pd.DataFrame) -> Iterator[findings.Finding]:
    """`own` are the rated rows of `factors`. The other losses may be seen only in total."""
    own = own[(own["source"] == "selected") & (own["observed"] > 0)]
    for (state, basis, part), rows in own.groupby(LINE):
        others = factors[(factors["state"] == state) & factors["basis"].isin({*LOSS_BASES} - {basis})]
        others = others[others["part"] == (part if part in set(others["part"]) else TOTAL)].query("observed > 0")
        rows = join.inner(rows, others.assign(other=others["observed"]), ["report"], "other")
        typed, seen, other = (np.log(floats(rows[name])) for name in ("age_to_age", "observed", "other"))
        if abs((typed - seen).sum()) > _FAR and ((typed - other) ** 2).sum() < ((typed - seen) ** 2).sum() / 4:
            names = ("paid", "incurred")[:: 1 if basis == PAID else -1]
            yield findings.selected_other_basis(
                rows[keys.PART].head(1),
                rated=names[0],
                other=names[1],
                selected=np.exp(typed.sum()),
                observed=np.exp(seen.sum()),
            )


def doubt_factors(context: Context, factors: pd.DataFrame, years: pd.DataFrame) -> None:
    settings = context.settings.development
    context.report(
        findings.development_large(years.query("to_ultimate > @_USUAL_FACTOR")[keys.YEAR], most=_USUAL_FACTOR)
    )
    youngest = years.groupby(LINE, as_index=False).agg(youngest=("report", "min"))
    every, factors, where = factors, join.inner(factors, youngest, LINE), keys.PART
    context.report(*_against_other_basis(every, rated(context, factors).query("report >= youngest")))
    of_claims = its(context, factors, "losses_from") == CLASSES
    _ask_of_unknown(context, factors, years, of_claims)
    context.report(*_against_observed(rated(context, factors), rated(context, years)))
    is_fitted = factors["part"].map(lambda part: of_part(settings.tail, str(part), 1.0) == EXPONENTIAL).astype(bool)
    large = factors[is_fitted & (factors["source"] == "tail") & (factors["age_to_age"] > _USUAL_TAIL)]
    context.report(findings.tail_large(large[[*where, "age_to_age"]]))

    claims = factors[of_claims]
    context.report(
        findings.interpolated_development(claims.query("source == 'observed' and interpolated > 0")[["state"]])
    )
    firsts = claims.query("report == 1 and source == 'selected'")
    reports = context["loss_triangles"].groupby("state").agg(last=("report", "max"), years=("policy_year", "nunique"))
    context.report(
        findings.same_report(firsts[firsts["state"].isin(reports.query("years > 1 and last == 1").index)][["state"]])
    )
    for age, rows in firsts.dropna(subset="age").groupby("age") if settings.first_age is None else ():
        finding = findings.first_age(rows[["state"]], age=f"{age:g}")
        context.report(finding if float(str(age)) < YEAR else finding.as_note())
