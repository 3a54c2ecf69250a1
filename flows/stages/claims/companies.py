"""Does each company that is in one input have its rows in the others?"""

import pandas as pd

from ratewright import findings
from ratewright.book.states import identity
from ratewright.errors import listing
from ratewright.flows.engine.stage import Context, stage
from ratewright.schemas import join, keys
from ratewright.warehouse.workbench import LISTING

_KEY = [*keys.YEAR, "company"]
# Fewer claims than this may be absent by chance, and a smaller share would not move the level.
_MANY_CLAIMS, _MATERIAL = 8, 0.02


@stage(reads=["company.experience", "company.exposure", "company.premium", "experience_sources", LISTING])
def companies_match(context: Context) -> None:
    experience, exposure, premium = (context[f"company.{kind}"] for kind in ("experience", "exposure", "premium"))
    if not any(rows["company"].notna().any() for rows in (experience, exposure, premium)):
        return
    sources = context["experience_sources"]
    summed, listed = (sources[sources["source"] == source] for source in ("experience", "claims"))
    book = pd.concat([join.among(experience, summed, keys.YEAR), join.among(exposure, listed, keys.YEAR)])
    for state, names in book.groupby("state")["company"]:
        if names.nunique() > 1:
            context.report(
                findings.companies_pooled(
                    pd.DataFrame({"state": [state]}), names=listing(sorted(names.dropna().unique()))
                )
            )
    payroll, claims = (
        _shares(book, "payroll"),
        _shares(join.among(context.sql("company_claims"), listed, keys.YEAR), "claims"),
    )
    _compare(context, payroll, claims, "payroll", "claims", least=_MANY_CLAIMS)
    _compare(context, claims, payroll, "claims", "payroll")
    _compare(context, payroll, _shares(premium, "premium"), "payroll", "premium")
    _compare(context, _shares(premium, "premium"), payroll, "premium", "payroll")


def _shares(rows: pd.DataFrame, amount: str) -> pd.DataFrame:
    """Of the years in which every row names its company."""
    rows = join.without(rows, rows[rows["company"].isna()], keys.YEAR)
    sums = rows.groupby(_KEY, as_index=False).agg(amount=(amount, "sum")).query("amount > 0")
    sums = sums.assign(name=sums["company"], company=sums["company"].map(identity).astype("str"))
    return sums.assign(share=sums["amount"] / sums.groupby(keys.YEAR)["amount"].transform("sum"))


def _compare(
    context: Context, rows: pd.DataFrame, others: pd.DataFrame, has: str, lacks: str, least: float = 0
) -> None:
    totals = others.groupby(keys.YEAR, as_index=False).agg(total=("amount", "sum"))
    lacking = join.inner(join.without(rows, others, _KEY), totals, keys.YEAR)
    due = lacking["total"] * lacking["share"] / (1 - lacking["share"]).clip(lower=1e-9)
    for name, own in lacking[(lacking["share"] > _MATERIAL) & (due > least)].groupby("name"):
        context.report(findings.company_missing(own[keys.YEAR], name=name, has=has, lacks=lacks))
