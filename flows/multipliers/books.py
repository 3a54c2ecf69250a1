"""Each company's business at the two editions, and the current level that the indication sets its losses against."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from ratewright.book.states import identity
from ratewright.book.sums import added_up
from ratewright.errors import InputError
from ratewright.flows.engine.stage import Context, Value, stage
from ratewright.flows.multipliers.settling import with_classes
from ratewright.flows.stages.claims.book import BOOK
from ratewright.schemas import join, keys
from ratewright.schemas.fields import TOTAL
from ratewright.schemas.inputs import BOOK_KINDS
from ratewright.schemas.multipliers import CompanyBooks

# The input `policies`, each with its company as the settings name it.
POLICIES: Value[pd.DataFrame] = Value("company_policies")


def as_named(rows: pd.DataFrame, companies: Collection[str]) -> pd.DataFrame:
    """Rows that name no company are those of the only one. A company that does not file keeps its own name."""
    known = {identity(name): name for name in companies}
    names = rows["company"].map({name: known.get(identity(name), name) for name in rows["company"].dropna().unique()})
    is_plain = len(companies) == 1 and names.dropna().isin(companies).all()
    return rows.assign(company=(names.astype("str").fillna(min(companies)) if is_plain else names).astype("str"))


def each_company(context: Context) -> pd.DataFrame:
    names = pd.DataFrame({"company": list(context.settings.companies)}, dtype="str")
    return context["editions"][keys.STATE].merge(names, how="cross")


def _latest(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[rows["policy_year"] == rows.groupby(keys.COMPANY)["policy_year"].transform("max")]


@stage(
    *(CompanyBooks, POLICIES),
    reads=["editions", "bureau_costs", "input.policies", "company.experience", "company.exposure", "company.premium"],
    settings=["companies", "bureau.change"],
    per="editions",
)
def company_books(context: Context) -> tuple[pd.DataFrame, pd.DataFrame]:
    def named(name: str) -> pd.DataFrame:
        return as_named(join.among(context[name], context["editions"], keys.STATE), context.settings.companies)

    policies, columns = named("input.policies"), [*keys.COMPANY, "class_code", "policy_year", "payroll"]
    exposure, experience = named("company.exposure")[columns], named("company.experience")[columns]
    payrolls = _latest(
        pd.concat([exposure, join.without(experience, exposure, [*keys.COMPANY, "policy_year"])], ignore_index=True)
    )
    rows = join.left(
        each_company(context),
        context.sql("company_books", {"input.policies": policies, "payrolls": payrolls}),
        keys.COMPANY,
    )
    premium = (
        _latest(named("company.premium")).groupby(keys.COMPANY, as_index=False).agg(input_premium=("premium", "sum"))
    )
    change, stated = rows["proposed_cost"] / rows["current_cost"] - 1, context.settings.bureau.change
    if stated is not None:
        rows["weights"], change = rows["weights"].where(change.notna(), "bureau"), change.fillna(stated)
    is_same = rows["state"].isin(context["editions"].query("current_edition == proposed_edition")["state"])
    return join.left(rows.assign(loss_cost_change=change.mask(is_same, 0)), premium, keys.COMPANY), policies


@stage(
    *(Value("input.underlying"), Value("input.premium")),
    reads=["editions", "bureau_costs", "company_books", "company.premium", "input.triangles", *BOOK],
    settings=["companies", "rate_level.premium"],
    per="editions",
)
def proposed_level(context: Context) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The indication takes the proposed edition for the current loss costs. Where it has only triangles, and no payroll
    to price, it takes each company's premium without its multiplier, and with the change in loss costs."""
    settings, classed = context.settings, with_classes({kind: context[f"input.{kind}"] for kind in BOOK_KINDS})
    costs = context["bureau_costs"].dropna(subset="loss_cost")
    costs = costs.assign(part=TOTAL, pure_premium=costs["loss_cost"])
    costs = costs.loc[costs["state"].isin(classed), [*keys.CLASS_PART, "pure_premium"]]
    premium = join.among(
        join.among(context["company.premium"], context["editions"], keys.STATE), context["input.triangles"], keys.STATE
    )
    premium = as_named(premium[~premium["state"].isin(classed)], settings.companies).reset_index(drop=True)
    multipliers = {
        name: 1.0 if settings.rate_level.premium == "loss_costs" else one.current_multiplier or np.nan
        for name, one in settings.companies.items()
    }
    changes = join.left(premium[keys.COMPANY], context["company_books"], keys.COMPANY)["loss_cost_change"]
    factors = (1 + changes) / premium["company"].map(multipliers).astype(float)
    for state in premium["state"][factors.isna()].head(1):
        raise InputError(
            f"The premium of state {state} cannot be brought to the proposed loss costs. Each row needs its company, "
            "which needs a current_multiplier, and either policies or the bureau's overall change as bureau.change."
        )
    premium["premium"] *= factors
    return costs.reset_index(drop=True), added_up(premium, "premium", "company") if len(premium) else premium
