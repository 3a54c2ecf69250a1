"""Each triangle's factors, and each year's latest amount with its factor to ultimate."""

import math
from typing import Any

import numpy as np
import pandas as pd

from ratewright.actuarial.arrays import Floats, floats
from ratewright.actuarial.development.ages import YEAR, on_shorter_steps
from ratewright.actuarial.development.chain_ladder import Steps, age_to_age, to_ultimate
from ratewright.actuarial.development.mack import step_variances
from ratewright.book.factor_roles import DEVELOPMENT
from ratewright.errors import InputError
from ratewright.flows.engine.stage import Context, Value, stage
from ratewright.flows.stages.development import tail
from ratewright.flows.stages.development.bases import BASES, CLASSES, in_period, its, rated
from ratewright.flows.stages.development.doubts import doubt_factors
from ratewright.flows.stages.development.triangles import LINE, is_struck
from ratewright.flows.stages.plan import PLAN
from ratewright.schemas import join, keys
from ratewright.schemas.development import DevelopmentFactors, TriangleFactors
from ratewright.schemas.frames import from_records
from ratewright.schemas.inputs.indication import EXPENSE
from ratewright.settings.losses import DevelopmentSettings, Selections

_TYPES = dict.fromkeys(LINE, "str") | dict.fromkeys(["policy_year", "report", "age"], "Int64")
_TYPES |= dict.fromkeys(["latest", "to_ultimate", "floor"], "float")
# Each line's and year's `latest` cell, with its factor `to_ultimate`. That has in it the `floor`, by which paid losses
# are raised to the reported ones.
DIAGONAL: Value[pd.DataFrame] = Value("diagonal", pd.DataFrame(columns=list(_TYPES)).astype(_TYPES))
_RECENT = 3


@stage(
    *(TriangleFactors, DevelopmentFactors, DIAGONAL),
    reads=["loss_triangles", "claim_triangles", "claim_basis", "experience_sources", "rate_level_factors", BASES, PLAN],
    settings=["development", "rate_level.selections"],
    idle_without="loss_triangles",
)
def triangle_factors(context: Context) -> tuple[pd.DataFrame, ...]:
    """development_factors has the rows of triangle_factors that are rated."""
    cells = context["loss_triangles"]
    for one in () if context[PLAN].is_refit else context.settings.development.struck:
        if not is_struck(cells, one).any():
            raise InputError(
                f"development.struck: no triangle has a link ratio of {one.year} from {one.age} months"
                f"{f' for the part {one.part}' * bool(one.part)}. Correct it, or take it out."
            )
    cells = cells[cells["policy_year"] <= its(context, cells, "through").astype(float)]
    if cells.empty:
        return from_records(TriangleFactors, []), from_records(DevelopmentFactors, []), DIAGONAL.default
    sources = context[BASES].set_index("state", drop=False).to_dict("index")
    lines = [_line(context, sources[line[0]], str(line[1]), str(line[2]), rows) for line, rows in cells.groupby(LINE)]
    latest = cells.drop_duplicates([*LINE, "policy_year"], keep="last").rename(columns={"amount": "latest"})
    used = _in_use(context, latest)
    factors, latest = tail.settled(context, pd.concat(lines, ignore_index=True), latest, rated(context, used))
    doubt_factors(context, factors, join.among(latest, used, [*LINE, "policy_year"]))
    return factors, rated(context, factors).assign(basis=lambda rows: rows["source"]), latest[list(_TYPES)]


def _line(context: Context, source: dict[Any, Any], basis: str, part: str, cells: pd.DataFrame) -> pd.DataFrame:
    """One triangle's factors by report. An observed factor of zero or less counts as unknown."""
    settings, state = context.settings.development, source["state"]
    ages, every = cells.groupby("report")["age"].min().astype(float), Steps.of(cells, "amount")
    if source["losses_from"] == CLASSES and len(own := context["claim_basis"].query("state == @state")):
        ages = own["first_age"].astype(float).set_axis([1])
    selected = _selected(settings, basis, part, source["basis"])
    if selected and ages.diff().min() < YEAR:
        if any(map(math.isnan, selected)):
            raise InputError(
                f'The ages of {part} are under a year apart, so its selected factors cannot have "average".'
            )
        selected = on_shorter_steps(selected, settings.first_age or YEAR, floats(ages), every.average("volume"))
    else:
        selected = _from_first_report(selected, settings.first_age, ages.get(1))
    steps, (squared, variances) = every.last(settings.last), step_variances(every.last(settings.last))
    seen = {how: every.average(how) for how in ("volume", "simple", "medial")}
    seen |= {"last_three": every.last(_RECENT).average("volume"), "observed": steps.average(settings.average)}
    known = {"years": steps.years, "interpolated": steps.interpolated, "sigma": squared**0.5}
    reports = np.arange(1, max(len(steps.years), len(selected) + 1) + 1)
    rows: dict[str, Any] = {
        name: np.append(values, np.full(len(reports) - len(values), np.nan if name in seen else 0))
        for name, values in (seen | known | {"standard_error": variances**0.5}).items()
    }
    rows["age"] = (ages.reindex(reports) - YEAR * reports).ffill().bfill().to_numpy() + YEAR * reports
    if cells["struck"].notna().any():
        _refuse_bare_ages(cells, rows, selected)
    stated = settings.tail_of(basis, part, source["basis"])
    factor, how = age_to_age(np.where(rows["observed"] > 0, rows["observed"], np.nan), selected, stated or 1.0)
    if source["losses_from"] == CLASSES and basis == source["basis"]:
        for report in reports[:-1][((rows["observed"] <= 0) & (how != "selected"))[:-1]]:
            raise InputError(
                f"input.claims: {part} losses of state {state} develop by a factor of zero or less after report "
                f"{report}. Correct the claims, or give factors under [development.selected]."
            )
    if isinstance(stated, float):
        is_rated = basis == source["basis"]
        grown = _unlimited(context, cells, factor, how) if is_rated and source["losses_from"] == CLASSES else factor
        factor[-1] = tail.still_to_come(context, grown, rows["age"], state, is_rated)
    rows |= {"age_to_age": factor, "to_ultimate": to_ultimate(factor), "source": how, "report": reports}
    return pd.DataFrame(rows | {"state": state, "basis": basis, "part": part})


def _unlimited(context: Context, cells: pd.DataFrame, factors: Floats, sources: Any) -> Floats:
    """The factors, with the observed ones as they are without any loss limit. A stated tail is for such losses."""
    settings, found = context.settings.development, factors.copy()
    if settings.tail_age:
        cells = join.left(cells, context["claim_triangles"], [*keys.PART_YEAR, "report"], "losses")
        seen = Steps.of(cells, "losses").last(settings.last).average(settings.average)
        at = np.flatnonzero((seen > 0) & (sources[: len(seen)] == "observed"))
        found[at] = seen[at]
    return found


def _refuse_bare_ages(cells: pd.DataFrame, rows: dict[str, Any], selected: list[float]) -> None:
    for cell in cells.dropna(subset="struck").itertuples():
        at = int(str(cell.report)) - 1
        if (
            at < len(rows["years"]) - 1
            and not rows["years"][at]
            and math.isnan([*selected, *[math.nan] * (at + 1)][at])
        ):
            raise InputError(
                f"development.struck leaves no link ratio from report {cell.report} of the {cell.basis} triangle of "
                f"{cell.part}. Keep one, or give that factor under [development.selected]."
            )


def _selected(settings: DevelopmentSettings, basis: str, part: str, rated: str) -> list[float]:
    others: dict[str, Selections] = {str(name): one for name, one in settings.other.items()}
    if basis == rated and basis in others:
        raise InputError(f"development.other names {basis} losses, which are the ones rated. Use [development] itself.")
    given = (settings if basis == rated else others.get(basis, Selections())).selected.get(part, [])
    return [math.nan if isinstance(one, str) else one for one in given]


def _from_first_report(selected: list[float], given_age: int | None, first_age: Any) -> list[float]:
    """The selected factors, with NaN at any reports before the age at which they start."""
    if not selected or given_age is None or pd.isna(first_age):
        return selected
    reports, months = divmod(given_age - int(first_age), YEAR)
    if months:
        raise InputError(
            f"development.first_age is {given_age}, but the ages of the losses are {first_age:g}, {first_age + YEAR:g} "
            "and so on. Give factors for those ages, or choose another valuation with claims.valued."
        )
    return [math.nan] * reports + selected[max(-reports, 0) :]


def given_development(context: Context) -> pd.DataFrame:
    """The input factors that take the place of a triangle's own. Beside the classes' experience, they are for that."""
    factors, cells = context["rate_level_factors"], context["loss_triangles"]
    factors = factors[factors["role"] == DEVELOPMENT]
    is_own = its(context, factors, "has_classes").astype(bool) & (its(context, factors, "losses_from") != CLASSES)
    return factors[~(is_own & factors["state"].isin(cells["state"][cells.duplicated([*LINE, "policy_year"])]))]


def _in_use(context: Context, latest: pd.DataFrame) -> pd.DataFrame:
    """The years of the period that the level rests on, and that a triangle develops."""
    rows = in_period(context, latest)
    rows = rows[(rows["basis"] == its(context, rows, "basis")) | (rows["basis"] == EXPENSE)]
    settings, cells, idle = context.settings.development, context["loss_triangles"], context["experience_sources"]
    develops = idle["state"].isin(cells["state"][cells["linked"]]) | bool(settings.selected)
    is_used = (idle["source"] == "claims") | ((idle["source"] == "experience") & develops & (not settings.at_ultimate))
    rows = join.without(rows, idle[~is_used & (its(context, idle, "losses_from") == CLASSES)], keys.YEAR)
    if (given := given_development(context)).empty:
        return rows
    rows = rows.assign(named=rows["part"].where(rows["basis"] != EXPENSE, EXPENSE))
    return join.without(rows, given.assign(named=given["part"]), [*keys.YEAR, "named"])
