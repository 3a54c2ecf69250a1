"""The actuary's selections in the trade's words, each under its part of the memorandum and with its reason."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import Any

import pandas as pd
from pydantic import BaseModel

from ratewright.exhibits.filing.story.words import in_words, percent, spelt
from ratewright.exhibits.report.content import Column, Style, Table
from ratewright.exhibits.report.stored import StoredRun
from ratewright.settings import Settings

NO_REASON = "[To be stated by the actuary]"
REASON = Column("reason", "Reason", Style.PROSE)
# These bear on no figure that is filed.
_NOT_SELECTIONS = (
    *("name", "state", "strict", "accepted", "reasons", "backtest", "states", "companies"),
    *("law", "amended_law", "annuities", "schedule", "experience_rating", "excess"),
)
# Each entry of these has its own reason, and a table of its own shows them.
WITH_OWN_REASONS = ("rate_level.selections", "development.struck")
# The first pattern that a setting's name starts with gives its topic.
_TOPICS = {
    r"trend.effective_date|rates.change|rate_level.loss_deviation": "request",
    r"claims.\w+_limit": "large losses",
    r"through|years|coverage|company|claims|experience|factors|rate_level.(basis|term)": "data",
    r"development|rate_level.(method|expected_loss_ratio|selections)": "development",
    r"trend|rate_level.trend_error": "trend",
    r"rates.expense_ratio|rate_level.(lae|\w*expense|profit|current_multiplier)": "expenses",
    r"rate_level.(\w*credibility|prior_error|confidence)|chance": "credibility",
    r"rate_level": "indication",
    r"bureau.(current|proposed|successors|change)": "loss costs",
    r"companies.*\.(\w*multiplier|modification|loss_load|constants_impact)$": "multiplier",
    r"companies.*\.premium$|premium": "impact",
    r"companies": "expenses",
    r"": "classes",
}
_SHARES = re.compile(
    r"trend\.|rates.(change|swing|expense_ratio)|bureau.change|premium.(increased|waivers|deductible)"
    r"|rate_level.(lae|\w+_expense|profit|\w+_error|confidence|loss_deviation|expected_loss_ratio)"
    r"|companies.*\.(commission|other_\w+|general|taxes|profit|interest|paid_pattern|fixed)$"
)
_LABELS = {
    "through": "Last year of the experience",
    "years": "Number of years",
    "method": "Method for the classes",
    "claims.claim_limit": "Limit on each claim",
    "claims.accident_limit": "Limit on each accident",
    "development.tail": "Tail factor",
    "development.tail_age": "Age in months from which the tail applies",
    "development.selected": "Age-to-age factors by judgment",
    "development.average": "Average of the link ratios",
    "development.last": "Number of years in each average",
    "development.struck": "Link ratios that are struck out",
    "development.at_ultimate": "The losses are at their ultimate already",
    "trend.annual": "Annual trend in losses",
    "trend.historical": "Annual trend in losses, up to the latest year",
    "trend.payroll": "Annual trend in wages",
    "trend.effective_date": "Effective date",
    "rate_level.basis": "Kind of year",
    "rate_level.credibility": "Credibility of the experience",
    "rate_level.method": "Method for the ultimate losses",
    "rate_level.selections": "Ultimate losses selected by year",
    "rate_level.prior_error": "Likely error of the current level",
    "rate_level.lae": "Loss adjustment expense",
    "rate_level.fixed_expense": "Fixed expenses",
    "rate_level.variable_expense": "Variable expenses",
    "rate_level.profit": "Profit and contingencies",
    "rates.change": "Overall change",
    "rates.swing": "Swing limit",
    "rates.expense_ratio": "Expenses and profit",
    "premium.expense_constant": "Expense constant",
    "premium.minimum": "Minimum premium",
    "premium.discount": "Premium discount",
    "premium.minimum_multiplier": "Multiplier for a class's minimum premium",
    "premium.minimum_cap": "Highest minimum premium",
    "premium.increased_limits": "Charges for increased limits",
    "premium.deductible_credits": "Credits for deductibles",
    "bureau.successors": "Successors of discontinued classes",
    "premium.current_rates": "Set of rates that is now charged",
    "rate_level.premium": "Level of the premium",
    "rate_level.later_changes": "Changes in rates from the effective date",
    "experience.without_payroll": "Losses that have no payroll",
    "experience.latest_payroll": "Payroll of a year in progress",
    "companies.multiplier": "Selected multiplier",
    "companies.expense_years": "Number of years of expenses",
    "companies.premium": "The company's own rules of premium",
    "premium.current": "Rules that are different today",
}
_VALUES = {
    ("method", "auto"): "chosen by a test on earlier years",
    ("rates.change", "classes"): "what the classes come to",
    ("rates.change", "indicated"): "as indicated",
}


@dataclass(frozen=True)
class Selection:
    """`shown` is the value in words."""

    name: str
    label: str
    shown: str
    is_default: bool
    reason: str | None

    @property
    def topic(self) -> str:
        return next(topic for pattern, topic in _TOPICS.items() if re.match(pattern, self.name))


def every_selection(settings: Settings, company: str | None = None) -> list[Selection]:
    """A `company`'s own come first."""
    own = _every_setting(settings.companies[company], f"companies.{company}.") if company else ()
    return [
        Selection(name, _label(name, description), _shown(name, value), value == default, settings.reasons.get(name))
        for name, description, value, default in (*own, *_every_setting(settings))
    ]


def made(settings: Settings, company: str | None = None) -> list[Selection]:
    """Those that differ from their defaults, or that have a reason."""
    every = every_selection(settings, company)
    return [one for one in every if (not one.is_default or one.reason) and one.name not in WITH_OWN_REASONS]


def _every_setting(section: BaseModel, prefix: str = "") -> Iterator[tuple[str, str, Any, Any]]:
    for key, field in type(section).model_fields.items():
        name, value = prefix + (field.alias or key), getattr(section, key)
        if name not in _NOT_SELECTIONS and isinstance(value, BaseModel):
            yield from _every_setting(value, f"{name}.")
        elif name not in _NOT_SELECTIONS:
            yield name, field.description or "", value, field.default


def _label(name: str, description: str) -> str:
    """The start of a setting's description serves, unless it names another setting."""
    start = re.split(r"(?<=\.)\s+(?=[A-Z`])|, such as |: ", description)[0].removesuffix(".")
    is_plain = not re.search(r"\w[._]\w|\[|input `", start)
    return _LABELS.get(
        re.sub(r"^companies\..*\.", "companies.", name),
        start.replace("`", "") if is_plain else spelt(name.rpartition(".")[2]).capitalize(),
    )


def _shown(name: str, value: object) -> str:
    if name == "premium.discount" and isinstance(value, list) and value:
        return "; ".join(f"{percent(layer.share)} above {layer.above:,.0f}" for layer in value)
    if isinstance(value, BaseModel):
        value = value.model_dump(exclude_defaults=True, exclude={"reason"})
    if value is None or value in ([], {}):
        return "none selected"
    if isinstance(value, dict):
        return ", ".join(f"{spelt(key)}: {_shown(name, inner)}" for key, inner in value.items())
    if isinstance(value, list | tuple):
        return "; ".join(_shown(name, one) for one in value)
    if isinstance(value, bool):
        return Style.FLAG.show(value)
    if isinstance(value, float):
        return percent(value) if _SHARES.match(name) else f"{value:,.12g}"
    return in_words(value) if isinstance(value, date) else _VALUES.get((name, str(value)), spelt(value))


def company_of(run: StoredRun) -> str | None:
    """Of a run of `lcm` that has one company's rows."""
    return next(iter(run["multipliers"]["company"]), None)


def reasons(run: StoredRun, topic: str) -> list[Table]:
    """The table of this topic's selections, if the run used any."""
    unused = run.plan.get("unused_settings", ())
    own = [one for one in made(run.settings, company_of(run)) if one.topic == topic and one.name not in unused]
    rows = pd.DataFrame(
        [(one.label, one.shown, one.reason or NO_REASON) for one in own], columns=["label", "shown", "reason"]
    )
    columns = [Column("label", "Selection", Style.PROSE), Column("shown", "Value", Style.PROSE), REASON]
    return [Table("The actuary's selections", rows, columns)] * bool(own)
