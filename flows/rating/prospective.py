"""Pure premiums from a law and the casualties that it would compensate (Olifiers 1915)."""

from collections.abc import Mapping
from functools import partial

import numpy as np
import pandas as pd

from ratewright import findings
from ratewright.actuarial.arrays import floats
from ratewright.actuarial.rating.annuities import LifeTable
from ratewright.actuarial.rating.benefits import Basis, Law, death_cost, permanent_weeks
from ratewright.book.names import plain_name
from ratewright.book.parts import by_part
from ratewright.errors import InputError, listing
from ratewright.exhibits.terminal.rating import rating_summary
from ratewright.flows.engine.stage import Context, stage
from ratewright.flows.rating.shared import chosen, plan_on, refuse
from ratewright.flows.running.runner import Procedure
from ratewright.flows.stages.plan import PLAN
from ratewright.schemas import join, keys
from ratewright.schemas.fields import TOTAL
from ratewright.schemas.frames import from_records
from ratewright.schemas.inputs.revision import USUAL_PARTS
from ratewright.schemas.rating import prospective
from ratewright.settings.rating import LawSettings

_BANDS = 5
_ROW = ["state", "item"]


@stage(
    prospective.Annuities,
    reads=["input.life_table", PLAN],
    settings=["annuities.table_year", "annuities.interest"],
    per=PLAN,
)
def annuities(context: Context) -> pd.DataFrame:
    settings, loaded, tables = context.settings.annuities, context["input.life_table"], []
    for state in context[PLAN].states:
        rows = loaded[loaded["state"] == state]
        if rows.empty:
            context.report(findings.default_life_table(pd.DataFrame({"state": [state]})))
        table = _loaded_table(rows, settings.table_year) if len(rows) else LifeTable.makeham()
        values = {
            "annuity_due": table.due(settings.interest),
            "continuous": table.continuous(table.ages, settings.interest),
        }
        tables.append(pd.DataFrame({"state": state, "age": table.ages, "mortality": table.mortality, **values}))
    return pd.concat(tables)


def _loaded_table(rows: pd.DataFrame, year: int | None) -> LifeTable:
    table = rows[rows["year"] == (rows["year"].max() if year is None else year)].sort_values("age")
    if table.empty:
        raise InputError(
            f"annuities.table_year: there is no table for {year}, only for {listing(rows['year'].unique())}."
        )
    first, last = int(table["age"].min()), int(table["age"].max())
    if gaps := sorted(set(range(first, last)) - set(table["age"])):
        raise InputError(f"input.life_table: age {listing(gaps)} is missing. Give every age from {first} to {last}.")
    if np.prod(1 - floats(table["mortality"])) > 0.05:
        raise InputError(f"input.life_table: over 5% outlive its last age, {last}. Give it to the end of life.")
    return LifeTable(first, floats(table["mortality"]))


@stage(
    prospective.CasualtyCosts,
    reads=["input.casualties", "input.workforce", "annuities", PLAN],
    settings=["law", "amended_law", "annuities"],
    per=PLAN,
)
def casualty_costs(context: Context) -> pd.DataFrame:
    settings, casualties = context.settings, chosen(context, "input.casualties")
    _refuse_incomplete(casualties, context["input.workforce"])
    if settings.law == LawSettings():
        context.report(findings.default_law())
    deaths = casualties[(casualties["outcome"] == "death")]
    if len(deaths) and deaths["spouse_age"].isna().all() and not (deaths["children"] > 0).any():
        context.report(findings.no_dependants())

    costs = []
    for state, rows in casualties.groupby("state"):
        lives = context["annuities"][context["annuities"]["state"] == state]
        table = LifeTable(int(lives["age"].min()), floats(lives["mortality"]))
        for outcome, column in (("permanent", "age"), ("death", "spouse_age")):
            ages = rows.loc[rows["outcome"] == outcome].dropna(subset=column)
            cause = f"{column} is outside the life table, which has {table.ages[0]} to {table.ages[-1]}"
            refuse(ages[~(ages[column] // 1).isin(table.ages)], "casualties", [*_ROW, column], cause, "Correct it")
        basis = Basis(table, settings.annuities.interest, settings.annuities.extra_mortality)
        laws = {"current": settings.law, "amended": settings.amended_law}
        costs += [_priced(rows, law, basis).assign(law=name) for name, law in laws.items() if law]
    priced = pd.concat(costs, ignore_index=True)
    _review_groups(context, priced)
    return priced


def _review_groups(context: Context, priced: pd.DataFrame) -> None:
    """A limit or a waiting period is not linear in wages and durations, so the mean case has not the mean cost."""
    laws = [law for law in (context.settings.law, context.settings.amended_law) if law]
    on_wages = any(law.weekly_minimum or law.weekly_maximum for law in laws)
    on_weeks = any(law.waiting_days or law.temporary_weeks for law in laws)
    groups = priced[(priced["law"] == "current") & ~priced["cases"].isin([0, 1])]
    groups = groups[on_wages | (on_weeks & (groups["outcome"] == "temporary"))]
    rows = priced[priced["law"] == "current"].groupby([*keys.CLASS, "outcome"])["cases"].transform("size")
    told = findings.means_for_cases(groups[keys.CLASS].assign(money=groups["cases"] * groups["cost"]))
    context.report(told.asked_if((rows[groups.index] < _BANDS).any()))


def _refuse_incomplete(rows: pd.DataFrame, workforce: pd.DataFrame) -> None:
    strangers = join.without(rows, workforce, keys.CLASS)
    cure = "Give its workers and payroll with `ratewright load workforce FILE`"
    refuse(strangers, "casualties", keys.CLASS, "a class has no workforce", cure)
    young = ((rows["outcome"] == "permanent") & (rows["age"] < 10)) | (rows["spouse_age"] < 10)
    refuse(
        rows[young], "casualties", _ROW, "a worker or spouse is under 10", "Correct it, or leave it empty for nobody"
    )
    for concerned, column in (
        (rows["outcome"] == "permanent", "age"),
        (rows["outcome"] == "temporary", "weeks"),
        ((rows["outcome"] == "death") & (rows["children"] > 0), "child_age"),
    ):
        refuse(
            rows[concerned & rows[column].isna()], "casualties", _ROW, f"{column} is needed, but empty", "Fill it in"
        )


def _priced(rows: pd.DataFrame, settings: LawSettings, basis: Basis) -> pd.DataFrame:
    law = Law(**settings.model_dump(exclude={"medical_allowance", "serious_degree"}, exclude_none=True))
    died, permanent = ((rows["outcome"] == outcome).to_numpy() for outcome in ("death", "permanent"))
    wage, degree, age = floats(rows["weekly_wage"]), floats(rows["degree"].fillna(1)), floats(rows["age"])[permanent]
    weeks, ordinary = np.tile(np.where(died, np.nan, law.weeks_paid(floats(rows["weeks"]))), (2, 1))
    weeks[permanent] = permanent_weeks(law, basis, age, degree[permanent])
    ordinary[permanent] = permanent_weeks(law, basis, age, np.zeros(len(age)))
    cost = degree * law.weekly(wage) * weeks
    dependants = (floats(rows[name])[died] for name in ("spouse_age", "children", "child_age"))
    spouse_age, children, child_age = dependants
    cost[died] = death_cost(law, basis, wage[died], spouse_age, np.nan_to_num(children), child_age)
    allowance = settings.medical_allowance
    return rows.assign(
        part=np.where(died | (permanent & (degree >= settings.serious_degree)), "serious", "non_serious"),
        degree=degree,
        weekly_benefit=law.weekly(wage),
        weeks_paid=weeks,
        ordinary_weeks=ordinary,
        cost=cost,
        medical_cost=rows["outcome"].map(allowance).fillna(0) if isinstance(allowance, Mapping) else allowance,
        actual=rows["indemnity"],
    )


@stage(prospective.ProspectiveBenefits, reads=["casualty_costs", "input.workforce", PLAN])
def prospective_benefits(context: Context) -> pd.DataFrame:
    return context.sql("prospective_benefits", states=context[PLAN].states)


@stage(
    prospective.ProspectivePurePremiums,
    reads=["casualty_costs", "input.workforce", "input.experience", PLAN],
    settings=["amended_law"],
    per=PLAN,
)
def prospective_pure_premiums(context: Context) -> pd.DataFrame:
    experience = context["input.experience"]
    on_total = set(experience.loc[experience["losses"].notna(), "state"]) if "losses" in experience else set()
    parts = [
        (state, part) for state in context[PLAN].states for part in ([TOTAL] if state in on_total else USUAL_PARTS)
    ]
    extra = {"parts": pd.DataFrame(parts, columns=keys.PART)}
    return context.sql("prospective_pure_premiums", extra, amended=context.settings.amended_law is not None)


@stage(
    prospective.LawAmendmentFactors,
    reads=["prospective_pure_premiums", "input.experience", "input.exposure", "input.factors"],
    settings=["law", "amended_law", "name"],
)
def law_amendment_factors(context: Context) -> pd.DataFrame:
    if context.settings.amended_law is None:
        return from_records(prospective.LawAmendmentFactors, [])
    classes = context["prospective_pure_premiums"]
    costs = {"current_cost": classes["pure_premium"], "amended_cost": classes["amended"]}
    classes = classes.assign(**{name: classes["payroll"] * rate / 100 for name, rate in costs.items()})
    parts = classes.groupby(keys.PART, as_index=False)[list(costs)].sum()
    name = context.settings.name
    kind = f"law_{plain_name(name or 'amendment')}"
    one_sided = (parts["current_cost"] == 0) != (parts["amended_cost"] == 0)
    context.report(findings.no_amendment_factor(parts[one_sided]))
    parts = parts[~one_sided].assign(kind=kind, factor=(parts["amended_cost"] / parts["current_cost"]).fillna(1))
    years = pd.concat([context[f"input.{book}"][keys.YEAR] for book in ("experience", "exposure")])
    factors = parts.merge(years.drop_duplicates(), on=keys.STATE, validate="m:m", how="left")
    _review_factors(context, factors)
    return factors


def _review_factors(context: Context, factors: pd.DataFrame) -> None:
    """What would go wrong if these were loaded as they are."""
    context.report(findings.factors_not_ready(factors.loc[factors["policy_year"].isna(), ["state"]]))
    experience = context["input.experience"]
    if len(experience):
        held = by_part(experience)[keys.PART].drop_duplicates()
        foreign = join.without(factors[factors["state"].isin(held["state"])][keys.PART], held, keys.PART)
        context.report(findings.factor_part_unknown(foreign))
    if not context.settings.law.medical_allowance:
        context.report(findings.indemnity_only(factors.loc[factors["part"] == TOTAL, ["state"]]))
    taken = join.among(factors[["state", "kind"]], context["input.factors"], ["state", "kind"])
    context.report(findings.replaces_factors(taken[["state"]]))


_STAGES = (
    *(plan_on("casualties", "workforce", "casualties"), annuities, casualty_costs),
    *(prospective_benefits, prospective_pure_premiums, law_amendment_factors),
)
PROSPECTIVE = Procedure("prospective", _STAGES, partial(rating_summary, "prospective"))
