"""The standards of full credibility, a method's formula pure premiums, the selection, and the credibility report."""

from dataclasses import replace

import pandas as pd

from ratewright import findings
from ratewright.actuarial.credibility.methods import METHODS, Book, Fit
from ratewright.actuarial.credibility.methods.apart import fit_apart
from ratewright.actuarial.credibility.methods.interface import imbalances
from ratewright.actuarial.credibility.standards import full_credibility_standard
from ratewright.errors import CheckError
from ratewright.flows.engine.stage import Context, Value, stage
from ratewright.flows.stages.credibility.book import BOOK_INPUTS, BOOK_TABLES, book_apart, book_of
from ratewright.flows.stages.credibility.overrides import review_overrides
from ratewright.flows.stages.plan import CHOSEN, METHOD, PLAN
from ratewright.schemas import credibility, join, keys
from ratewright.schemas.frames import from_records

# Whether the input rates appear to have been fitted on the years of the period.
OVERLAPS: Value[bool] = Value("overlaps")


@stage(
    credibility.Standards,
    reads=["levelled_experience", "claim_experience", "year_factors", PLAN],
    settings=["standards", "credibility"],
    per=PLAN,
)
def standards(context: Context) -> pd.DataFrame:
    settings = context.settings
    rules = settings.credibility.model_dump(exclude={"steps", "power", "death_and_permanent_total_cost"})
    given = settings.credibility.death_and_permanent_total_cost
    observed = context.sql("death_costs").set_index("state")["average_cost"]
    parts = context.sql("average_claims", states=context[PLAN].states)
    averages = {s: dict(zip(rows["part"], rows["average_claim"], strict=True)) for s, rows in parts.groupby("state")}
    found = [
        full_credibility_standard(part, averages[state], settings.standards, given or observed.get(state), **rules)
        for state, part in zip(parts["state"], parts["part"], strict=True)
    ]
    return parts.assign(standard=[standard for standard, _ in found], basis=[basis for _, basis in found])


def balanced_fit(name: str, book: Book) -> Fit:
    """The method's fit, once it is seen to balance where it says that it does."""
    method = METHODS[name]
    fit = method.fit(book)
    if method.balances_by and len(off := imbalances(fit, method.balances_by)):
        where = ", ".join(f"{column} {off[column].iloc[0]}" for column in method.balances_by)
        raise CheckError(f"Under {name}, formula losses do not equal actual losses for {where}.")
    return fit


@stage(
    *(credibility.FormulaPurePremiums, credibility.MethodConstants, credibility.YearWeights),
    *(credibility.ComplementSources, OVERLAPS),
    reads=[*BOOK_TABLES, *BOOK_INPUTS, "input.prospective", METHOD, CHOSEN],
    settings=["credibility", "trend.payroll"],
    keeps=["payroll"],
    per="expected_losses",
    across=["credibility"],
)
def formula_pure_premiums(context: Context) -> tuple[object, ...]:
    method = context[CHOSEN] or context[METHOD]
    fit = balanced_fit(method, book_of(context))
    context.report(*(found for finding in fit.findings for found in _graded(context, finding)))
    if by := METHODS[method].balances_by:
        context.checks.append(f"balances by {' and '.join(by)}")
    years = from_records(credibility.YearWeights, []) if fit.years is None else fit.years
    premiums = _with_prospective(context, _with_those_apart(context, fit.premiums, method)).assign(method=method)
    borrowed = premiums[premiums["complement_source"] != "prospective"]
    sources = from_records(credibility.ComplementSources, []) if fit.sources is None else fit.sources
    return premiums, fit.constants, years, join.among(sources, borrowed, keys.CLASS_PART), fit.has_overlap


def _graded(context: Context, finding: findings.Finding) -> list[findings.Finding]:
    """It is normal for a class to have no national pure premium, unless the state has some in the input."""
    if finding.code != findings.no_national.code or finding.rows is None:
        return [finding]
    loaded = context["loaded_pure_premiums"]
    is_odd = finding.rows["state"].isin(loaded.loc[loaded["source"] == "national", "state"].unique())
    return [replace(finding, rows=finding.rows[is_odd]), replace(finding, rows=finding.rows[~is_odd]).as_note()]


def _with_those_apart(context: Context, premiums: pd.DataFrame, method: str) -> pd.DataFrame:
    if (book := book_apart(context)) is None:
        return premiums
    fit = fit_apart(book, method)
    context.report(*fit.findings)
    return pd.concat([premiums, fit.premiums], ignore_index=True)


def _with_prospective(context: Context, premiums: pd.DataFrame) -> pd.DataFrame:
    """A class with no payroll takes a loaded prospective pure premium. That moves no total."""
    key, offered = keys.CLASS_PART, context["input.prospective"].query("pure_premium > 0")
    context.report(findings.unused_prospective(join.without(offered, premiums, key)))
    value = join.left(premiums[key], offered, key)["pure_premium"].set_axis(premiums.index)
    takes = (premiums["payroll"] == 0) & value.notna()
    changes = {"complement": value, "formula": value, "complement_source": "prospective", "balance_factor": 1.0}
    changes |= dict.fromkeys(("lower", "upper", "national_credibility"), float("nan")) | {"credibility": 0.0}
    return premiums.assign(**{name: premiums[name].mask(takes, new) for name, new in changes.items()})


@stage(
    credibility.PurePremiums,
    reads=["formula_pure_premiums", "class_list", "loaded_pure_premiums", "input.overrides"],
    settings=["selection"],
    keeps=["payroll", "losses"],
)
def pure_premiums(context: Context) -> pd.DataFrame:
    middle = context.settings.selection == "middle"
    premiums = context.sql("pure_premiums", middle=middle)
    if middle:
        context.report(findings.no_middle(premiums[~(premiums["underlying"] > 0)]))
    context.report(*review_overrides(context["input.overrides"], premiums))
    return premiums


@stage(
    credibility.CredibilityReport,
    reads=["pure_premiums"],
    settings=["test.high_credibility"],
    keeps=["payroll", "losses"],
)
def credibility_report(context: Context) -> pd.DataFrame:
    return context.sql("credibility_report", high_credibility=context.settings.test.high_credibility)
