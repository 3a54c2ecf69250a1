"""What the filed rates expect of each class in each later year."""

import pandas as pd

from ratewright import findings
from ratewright.actuarial.arrays import ratio
from ratewright.book.parts import by_part
from ratewright.book.states import identity
from ratewright.errors import InputError, listing
from ratewright.flows.engine.stage import Context, Value, stage
from ratewright.flows.monitoring.bases import to_filed_base
from ratewright.flows.monitoring.filed import LAST_YEAR, STORED, TERMS, part_shares
from ratewright.flows.monitoring.limits import KEPT
from ratewright.flows.monitoring.years import LATER
from ratewright.flows.stages.claims.losses import LISTING_SETTINGS, LISTING_TABLES, with_listing
from ratewright.flows.stages.plan import PLAN
from ratewright.schemas import join, keys
from ratewright.schemas.inputs.exposure_bases import COUNTED

# For each company, rated class and later year, the columns of `monitoring`. The company is NULL unless all are named.
CELLS: Value[pd.DataFrame] = Value("monitored_cells")
_CELL = ["state", "loaded_class", "policy_year"]
_ALIKE = 1.02
AMOUNTS = ["payroll", "actual", "expected", "reported", "expected_reported"]


@stage(
    CELLS,
    reads=[
        *("class_years", "input.policies", "input.premium", "company.premium", *STORED),
        *("company.experience", "company.exposure", "class_list"),
        *(*LISTING_TABLES, LATER, LAST_YEAR, TERMS, KEPT, PLAN),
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
    shares = rows["payroll_share"] * to_filed_base(context, rows)
    factors = shares * _modifications(context, rows)
    return rows.assign(
        payroll=rows["payroll"] * shares,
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
    rows = join.inner(rows, context[TERMS], keys.STATE, "lae", "provided")
    rows = join.left(rows, context[KEPT], keys.YEAR).fillna({"kept": 1.0})
    excess = context["stored_expected_excess"].rename(columns={"class_code": "rated_as"})
    rows = join.left(rows, excess, ["state", "rated_as"], "excess_ratio")
    within = (
        1 - rows["excess_ratio"].fillna(rows["state"].map(excess.groupby("state")["excess_ratio"].mean()))
    ).fillna(1)

    payroll = join.left(rows[[*_CELL, "part"]], parts, [*_CELL, "part"])["payroll"].fillna(rows["payroll"])
    payroll *= rows["payroll_factor"].mask(rows["exposure_base"].isin(COUNTED), rows["count_factor"])
    per_cost = rows["part_share"] * rows["provided"] / (1 + rows["lae"]) / rows["loss_factor"]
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
    premium = pd.concat([context["input.premium"].assign(company=None), context["company.premium"]])
    premium = premium.dropna(subset="average_mod").sort_values("policy_year", kind="stable")
    of_year = pd.Series(float("nan"), rows.index)
    for year, own in premium.groupby("policy_year"):
        of_year = of_year.mask(rows["policy_year"] == year, of_company(own, "average_mod"))
    latest = of_company(premium.drop_duplicates(keys.COMPANY, keep="last"), "average_mod")
    mods = (of_year * (whole / plain).fillna(1)).fillna(whole).fillna(latest).fillna(1)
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
