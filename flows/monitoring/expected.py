"""The later years: how old each is, and what the filed rates expect of each class in it."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ratewright import findings
from ratewright.actuarial.arrays import floats, ratio
from ratewright.actuarial.chance.monitoring import share_at
from ratewright.actuarial.development.ages import YEAR
from ratewright.book.parts import by_part
from ratewright.book.states import identity
from ratewright.errors import InputError, listing
from ratewright.flows.engine.stage import Context, Value, stage
from ratewright.flows.monitoring.filed import LAST_YEAR, PATTERN, STORED, TERMS, ages_of, part_shares
from ratewright.flows.monitoring.levels import with_levels
from ratewright.flows.monitoring.payroll import payroll_shares
from ratewright.flows.stages.claims.book import EXPERIENCE, PART_FACTORS
from ratewright.flows.stages.claims.losses import LISTING_SETTINGS, LISTING_TABLES, with_listing
from ratewright.flows.stages.common_level.trend import LEVEL_SETTINGS
from ratewright.flows.stages.plan import PLAN, Plan
from ratewright.schemas import join, keys
from ratewright.schemas.inputs.exposure_bases import COUNTED

# For each later year and filed part: its `age`, the `share` that is known by then with its `error`, and the factors
# that would take its losses, its payroll and its hours or persons to the level of the filed rates.
LATER: Value[pd.DataFrame] = Value("later_years")
# For each company, rated class and later year, the columns of `monitoring`. The company is NULL unless all are named.
CELLS: Value[pd.DataFrame] = Value("monitored_cells")
_CELL = ["state", "loaded_class", "policy_year"]
_UNDEVELOPED, _ALIKE = 0.02, 1.02
AMOUNTS = ["payroll", "actual", "expected", "reported", "expected_reported"]


def _after_period(context: Context, rows: pd.DataFrame) -> pd.DataFrame:
    last = context[LAST_YEAR].groupby("state")["policy_year"].max()
    return rows[rows["policy_year"] > rows["state"].map(last).astype(float)]


@stage(PLAN, reads=[EXPERIENCE, LAST_YEAR, "filed_costs"])
def plan(context: Context) -> Plan:
    years = _after_period(context, context[EXPERIENCE].query("payroll > 0"))
    if years.empty:
        raise InputError(
            f"Run {context['filed_costs']['filed_run'].iloc[0]} rests on the years to "
            f"{context[LAST_YEAR]['policy_year'].max()}, and no later year of its states has both payroll and "
            "losses. Load them, or name an earlier run."
        )
    return Plan(sorted(years["state"].unique()), int(years["policy_year"].min()), int(years["policy_year"].max()))


@stage(
    LATER,
    reads=[
        *("experience_sources", "loss_triangles", "loss_run_triangles", "factor_roles", "filed_changes", PART_FACTORS),
        *("stored_rate_level_factors", EXPERIENCE, LAST_YEAR, PATTERN, PLAN),
    ],
    settings=["development.first_age", "experience.latest_payroll", *LEVEL_SETTINGS],
    per=PLAN,
)
def later_years(context: Context) -> pd.DataFrame:
    youngest = context.settings.development.first_age
    ages = _after_period(context, ages_of(context["experience_sources"], context["loss_triangles"], youngest or YEAR))
    last = context[LAST_YEAR].rename(columns={"policy_year": "last_year"})
    years = ages.merge(last.fillna({"is_by_accident": False}), on=keys.STATE, validate="m:m")
    years[["share", "error"]] = floats([*_shares(context, years)]).reshape(-1, 2)
    context.report(findings.pattern_between(join.without(years, context[PATTERN], [*keys.PART, "age"])[keys.YEAR]))
    # An input factor for a later year is the user's own word on how far that year has come.
    given = join.among(
        context[PART_FACTORS], context["factor_roles"].query("role == 'development'"), [*keys.PART, "kind"]
    )
    stated = join.left(years, given.groupby(keys.PART_YEAR, as_index=False)[["factor"]].prod(), keys.PART_YEAR)[
        "factor"
    ]
    if youngest is None:
        _refuse_undated(context, years[~years["is_known"] & stated.isna()])
    years["share"] = (1 / stated).fillna(years["share"]) / payroll_shares(context, years)
    return with_levels(context, years)


def _refuse_undated(context: Context, years: pd.DataFrame) -> None:
    """Their age is of no account only where the filed losses did not develop."""
    points = join.among(context[PATTERN], years, keys.STATE)
    if ((points["share"] - 1).abs() > _UNDEVELOPED).any():
        raise InputError(
            f"Nothing says when the losses of {listing(sorted(years['policy_year'].unique()))} were valued, and a "
            "young year has only a part of them. How many months old is the latest year? If it was valued in the same "
            f"month of the year as the filed run's youngest, answer with --age {points['age'].min()}, and otherwise "
            "add or take off the months between. A loss run, a triangle or its factor to ultimate would answer too."
        )


def _shares(context: Context, years: pd.DataFrame) -> Iterator[tuple[float, float]]:
    """Between the pattern's ages, the book's earlier years show the way, if they were valued at both."""
    patterns = dict(list(context[PATTERN].groupby(keys.PART)))
    history = context["loss_run_triangles"].dropna(subset="valuation_date")
    for row in years.to_dict("records"):
        points, age = patterns[row["state"], row["part"]], row["age"]
        ages, shares = floats(points["age"]), floats(points["share"])
        share, error = share_at(age, ages, shares, "accident" if row["is_by_accident"] else "policy")
        own = history[(history["state"] == row["state"]) & (history["policy_year"] < row["policy_year"])]
        at = min(int(np.searchsorted(ages, age)), len(ages) - 1)
        both = own.pivot(index="policy_year", columns="development", values="incurred").reindex(columns=[age, ages[at]])
        if error and len(both := both[(both > 0).all(axis=1)]) > 1:
            earlier, later = floats(both).T
            share, error = (
                shares[at] * earlier.sum() / later.sum(),
                np.log(earlier / later).std(ddof=1) / len(both) ** 0.5,
            )
        yield share, float(np.hypot(error, np.interp(age, ages, floats(points["error"]))))


@stage(
    CELLS,
    reads=[
        *("class_years", "input.policies", "input.premium", "company.experience", "company.exposure", *STORED),
        *(*LISTING_TABLES, LATER, LAST_YEAR, TERMS, PLAN),
    ],
    settings=["coverage", "rate_level.expected_mod", *LISTING_SETTINGS],
    per=PLAN,
)
def monitored_cells(context: Context) -> pd.DataFrame:
    parts = join.among(context["class_years"], context[LATER], keys.YEAR)
    parts["reported"] = parts["losses"] - parts["excess_losses"].fillna(0)
    parts = parts.groupby([*_CELL, "part"], as_index=False)[["payroll", "reported"]].sum()
    cells = parts.groupby(_CELL, as_index=False).agg({"payroll": "max", "reported": "sum"})
    cells = join.left(cells, _at_filed_costs(context, cells, parts), _CELL)
    unrated = cells[cells["expected"].isna()].rename(columns={"loaded_class": "class_code", "reported": "money"})
    context.report(findings.not_filed(unrated[[*keys.CLASS, "money"]]))
    if len(unrated) == len(cells):
        raise InputError("No class of the later years has a filed rate. Check their class codes.")

    rows = _of_filing_companies(context, _by_company(context, cells.dropna(subset="expected")))
    factors = rows["payroll_share"] * _modifications(context, rows)
    return rows.assign(
        payroll=rows["payroll"] * rows["payroll_share"],
        actual=rows["reported"] * rows["to_ultimate"],
        **{name: rows[name] * factors for name in ("expected", "expected_reported", "levelled")},
    )


def _at_filed_costs(context: Context, cells: pd.DataFrame, parts: pd.DataFrame) -> pd.DataFrame:
    """Before modifications. `levelled` is what is expected by now, on the level of the filed rates."""
    costs = context["filed_costs"][[*keys.CLASS, "rated_as", "loss_cost", "exposure_base", "filed_run"]]
    rows = part_shares(context, costs).rename(columns={"class_code": "loaded_class"})
    rows = cells[[*_CELL, "payroll"]].merge(rows, on=["state", "loaded_class"], validate="m:m")
    rows = join.inner(
        rows, context[LATER], keys.PART_YEAR, "age", "share", "loss_factor", "payroll_factor", "count_factor"
    )
    rows = join.inner(rows, context[TERMS], keys.STATE, "lae", "kept")
    excess = context["stored_expected_excess"].rename(columns={"class_code": "rated_as"})
    rows = join.left(rows, excess, ["state", "rated_as"], "excess_ratio")
    within = (
        1 - rows["excess_ratio"].fillna(rows["state"].map(excess.groupby("state")["excess_ratio"].mean()))
    ).fillna(1)

    payroll = join.left(rows[[*_CELL, "part"]], parts, [*_CELL, "part"])["payroll"].fillna(rows["payroll"])
    payroll *= rows["payroll_factor"].mask(rows["exposure_base"].isin(COUNTED), rows["count_factor"])
    per_cost = rows["part_share"] / (1 + rows["lae"]) / rows["loss_factor"]
    known = rows["share"] * within / rows["kept"]
    rows["expected"] = payroll / 100 * rows["loss_cost"] * per_cost
    rows = rows.assign(expected_reported=rows["expected"] * known, whole=per_cost, known=per_cost * known)
    rows["levelled"] = rows["expected"] * rows["loss_factor"] * rows["share"]
    sums = ["expected", "expected_reported", "levelled", "whole", "known"]
    found = rows.groupby([*_CELL, "rated_as", "age", "filed_run"], as_index=False)[sums].sum()
    return found.assign(to_ultimate=found["whole"] / found["known"])


def _by_company(context: Context, cells: pd.DataFrame) -> pd.DataFrame:
    """Each cell's rows by company, with their `payroll_share`, in the states where all payroll and losses name one."""
    whole = cells.assign(company=pd.Series(dtype="str"), payroll_share=1.0)
    sources, key = join.among(context["experience_sources"], cells, keys.YEAR), [*_CELL, "company"]
    experience = join.among(context["company.experience"], sources.query("source == 'experience'"), keys.YEAR)
    if coverage := context.settings.coverage:
        experience = experience[experience["coverage"].str.lower() == coverage.lower()]
    exposure = join.among(context["company.exposure"], listed := sources.query("source == 'claims'"), keys.YEAR)
    if experience["company"].isna().all() and exposure["company"].isna().all():
        return whole
    losses = [by_part(rows).assign(company=name) for name, rows in experience.groupby("company", dropna=False)]
    losses += [join.among(with_listing(context, "company_losses"), listed, keys.YEAR)] if len(listed) else []
    amounts = [*(rows.assign(own=rows["payroll"], losses=0.0) for rows in (experience, exposure))]
    rows = pd.concat([*amounts, *(rows.assign(own=0.0) for rows in losses)]).rename(
        columns={"class_code": "loaded_class"}
    )
    rows = rows[~rows["state"].isin(rows["state"][rows["company"].isna()])].astype({"company": "str"})
    rows = join.inner(rows.groupby(key, as_index=False)[["own", "losses"]].sum(), cells, _CELL)
    rows = rows.assign(reported=rows["losses"], payroll_share=ratio(rows["own"], rows["payroll"], 0.0))
    return pd.concat([rows[list(whole)], join.without(whole, rows, keys.STATE)], ignore_index=True)


def _of_filing_companies(context: Context, rows: pd.DataFrame) -> pd.DataFrame:
    """A revision's rates are for every company, and those of `lcm` only for the ones that it names."""
    if (filed := context["stored_multipliers"]).empty:
        return rows
    known = {(state, identity(company)) for state, company in filed[keys.COMPANY].to_numpy()}
    is_filed = rows["company"].isna() | pd.Series(
        [(state, identity(str(company))) in known for state, company in rows[keys.COMPANY].to_numpy()], rows.index
    )
    if not is_filed.any():
        raise InputError(f"The later years have only {listing(rows['company'].unique())}, for which nothing was filed.")
    context.report(findings.company_not_filed(rows.loc[~is_filed, keys.COMPANY].drop_duplicates()))
    return rows[is_filed].reset_index(drop=True)


def _modifications(context: Context, rows: pd.DataFrame) -> "pd.Series[float]":
    """The year's own, where the input premium has it. Otherwise that which the filed run selected, that of the
    policies, or that of the latest year that has one. A company's rates may also modify the bureau's loss costs."""

    def of_company(table: pd.DataFrame, name: str) -> "pd.Series[float]":
        named = table.dropna(subset="company")
        own = dict(zip(zip(named["state"], map(identity, named["company"]), strict=True), named[name], strict=True))
        found = [own.get((state, identity(str(company)))) for state, company in rows[keys.COMPANY].to_numpy()]
        usual = table.sort_values("company", na_position="first").groupby("state")[name].first()
        return pd.Series(found, rows.index, float).fillna(rows["state"].map(usual).astype(float))

    policies = context.sql("policy_factors")
    whole, plain = of_company(policies, "modification"), of_company(policies, "experience_mod")
    if selected := context.settings.rate_level.expected_mod:
        whole = plain = pd.Series(selected, rows.index)
    of_year = join.left(rows[keys.YEAR], context["input.premium"], keys.YEAR, "average_mod")["average_mod"]
    mods = (of_year.astype(float).set_axis(rows.index) * (whole / plain).fillna(1)).fillna(whole)
    latest = context["input.premium"].sort_values("policy_year").groupby("state")["average_mod"].last()
    mods = mods.fillna(rows["state"].map(latest).astype(float)).fillna(1)
    filed = context["stored_multipliers"]
    # A multiplier that is selected below the formula's leaves that much less for losses.
    filed = filed.assign(
        modification=filed["modification"] * (filed["multiplier"] / filed["formula_multiplier"]).fillna(1)
    )
    unnamed = join.among(filed, rows[rows["company"].isna()], keys.STATE).groupby("state")["modification"]
    if (unnamed.max() > _ALIKE * unnamed.min()).any():
        raise InputError(
            "The companies' rates provide for different levels of losses, and the later payroll or losses name no "
            "company. Load them with a column `company`."
        )
    return mods * of_company(filed, "modification").fillna(1)
