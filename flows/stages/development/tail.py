"""The tail: from which age it applies, how far paid losses must go, and whether one is needed."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ratewright import findings
from ratewright.actuarial.arrays import Floats, floats
from ratewright.actuarial.development.ages import YEAR
from ratewright.actuarial.development.chain_ladder import exponential_tail, rest_of_tail
from ratewright.errors import InputError
from ratewright.flows.engine.stage import Context
from ratewright.flows.stages.development.bases import BASES
from ratewright.flows.stages.development.triangles import LINE
from ratewright.flows.stages.plan import PLAN
from ratewright.schemas import join, keys
from ratewright.schemas.inputs.indication import PAID, REPORTED
from ratewright.settings.losses import DevelopmentSettings

MATERIAL, _FLAT = 1.02, 0.002


def _months(settings: DevelopmentSettings, ages: Floats) -> Floats:
    """Reports that have only numbers are a year apart."""
    return np.where(np.isnan(ages), (settings.first_age or YEAR) + YEAR * np.arange(len(ages)), ages)


def still_to_come(context: Context, factors: Floats, ages: Floats, state: str, is_rated: bool) -> float:
    """What is left of the last of these factors, which is a stated tail, at the last of the ages."""
    settings = context.settings.development
    months = _months(settings, ages)
    if is_rated and (settings.tail_age or 0) > months[-1] and not context[PLAN].is_refit:
        raise InputError(
            f"development.tail_age is {settings.tail_age} months, but the losses of state {state} are seen only to "
            f"{months[-1]:g}. Give the tail from that age, or the factors between under [development.selected]."
        )
    return rest_of_tail(factors, months, settings.tail_age or months[-1])


def settled(
    context: Context, factors: pd.DataFrame, latest: pd.DataFrame, used: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The factors and the `latest` cells, once paid losses reach the reported ones. `used` are the rated cells that the
    level rests on."""
    bases = context[BASES]
    is_selected = any(one.basis == PAID for one in context.settings.rate_level.selections)
    states = bases.loc[(bases["basis"] == PAID) | is_selected, "state"]

    def developed() -> pd.DataFrame:
        rows = join.inner(latest, factors, [*LINE, "report"], "to_ultimate")
        return rows.assign(ultimate=rows["latest"] * rows["to_ultimate"], floor=1.0)

    cells = developed()
    years = _side_by_side(cells, states)
    oldest = years[years["report"] == years.groupby("state")["report"].transform("max")].groupby("state").sum()
    _ask(context, join.among(factors, used, ["state", "basis"]), factors, cells, oldest)
    if years.empty:
        return factors, cells
    lift = (oldest["reported_ultimate"] / oldest["ultimate"]).clip(lower=1)
    context.report(findings.paid_tail_raised(lift[lift > 1 + 1e-9].rename("lift").reset_index()))
    times = factors["state"].map(lift).where(factors["basis"] == PAID).astype(float).fillna(1)
    is_last = ~factors.duplicated(LINE, keep="last")
    factors = factors.assign(
        to_ultimate=factors["to_ultimate"] * times, age_to_age=factors["age_to_age"] * times.where(is_last, 1)
    )
    cells = developed()
    years = _side_by_side(cells, states).assign(basis=PAID, floor=lambda rows: rows["reported"] / rows["ultimate"])
    floor = (
        join.left(cells.drop(columns="floor"), years, [*keys.YEAR, "basis"], "floor")["floor"].clip(lower=1).fillna(1)
    )
    return factors, cells.assign(floor=floor, to_ultimate=cells["to_ultimate"] * floor)


def _side_by_side(cells: pd.DataFrame, states: "pd.Series[str]") -> pd.DataFrame:
    """Each year's paid `latest` and `ultimate` losses in all, with the `reported` ones and their ultimate."""
    cells = cells[cells["state"].isin(states)]
    paid, reported = (
        cells[cells["basis"] == basis]
        .groupby(keys.YEAR, as_index=False)
        .agg({"latest": "sum", "ultimate": "sum", "report": "max"})
        for basis in (PAID, REPORTED)
    )
    reported = reported.rename(columns={"latest": "reported", "ultimate": "reported_ultimate"})
    return join.inner(paid[paid["ultimate"] > 0], reported, keys.YEAR, "reported", "reported_ultimate")


def _ask(
    context: Context, rated: pd.DataFrame, factors: pd.DataFrame, cells: pd.DataFrame, oldest: pd.DataFrame
) -> None:
    """`oldest` has the paid and the reported losses at the last age, of the states where both matter."""
    settings = context.settings.development
    for state, rows in rated.groupby("state") if not context[PLAN].is_refit else ():
        basis, where = rows["basis"].iloc[0], rows[["state"]].head(1)
        tails = [settings.tail_of(basis, part, basis) for part in rows["part"].unique()]
        age = _months(settings, floats(rows["age"][rows["part"] == rows["part"].iloc[0]]))[-1]
        is_number = any(isinstance(one, float) and one != 1 for one in tails)
        if is_number and settings.tail_age is None:
            context.report(findings.tail_from_last_age(where, age=age))
        reach = 1.0
        if basis == PAID and state in oldest.index:
            own = oldest.loc[str(state)].to_dict()
            reach, given = own["reported"] / own["latest"], own["ultimate"] / own["latest"]
            if is_number and MATERIAL < given < reach and REPORTED not in settings.other:
                context.report(findings.paid_tail_short(where, tail=given, reach=reach, both=given * reach))
            rows = factors[(factors["state"] == state) & (factors["basis"] == REPORTED)]
        if None in tails:
            last, curve = _growth(settings, rows, cells, basis)
            if last > MATERIAL or (curve > MATERIAL and abs(last - 1) > _FLAT):
                context.report(*_tail_questions(settings, rows, cells, basis, reach, age))


def _tail_questions(
    settings: DevelopmentSettings, factors: pd.DataFrame, cells: pd.DataFrame, rated: str, reach: float, age: float
) -> Iterator[findings.Finding]:
    """Of one state. Where some parts have a tail, each other is asked about alone, so that an answer keeps theirs."""
    lacks = factors["part"].map(lambda part: settings.tail_of(rated, part, rated) is None).astype(bool)
    asked = {f"development.tail.{part}": rows for part, rows in factors[lacks].groupby("part")}
    for name, rows in ({"development.tail": factors} if lacks.all() or not asked else asked).items():
        last, curve = _growth(settings, rows, cells, rated)
        where = rows[keys.PART if name in asked else keys.STATE].head(1)
        yield findings.no_tail(where, setting=name, last=last, age=age, again=reach * max(last, 1), curve=reach * curve)


def _growth(
    settings: DevelopmentSettings, factors: pd.DataFrame, cells: pd.DataFrame, rated: str
) -> tuple[float, float]:
    """Over one state's parts, the last factor and the tail of an exponential curve. A part with a tail counts as 1."""
    weights, found = join.among(cells, factors, LINE).groupby("part")["ultimate"].sum().clip(lower=1e-9), []
    for part, rows in factors.groupby("part"):
        steps = floats(rows["age_to_age"][rows["source"] != "unknown"])[:-1]
        is_open = len(steps) and settings.tail_of(rows["basis"].iloc[0], str(part), rated) is None
        found.append((steps[-1], np.nan_to_num(exponential_tail(steps), nan=steps[-1])) if is_open else (1.0, 1.0))
    last, curve = np.average(found, axis=0, weights=weights)
    return float(last), float(curve)
