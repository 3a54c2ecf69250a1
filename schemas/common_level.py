"""The tables that bring each year's experience to a common level (Peters 1941, section B)."""

import pandas as pd

from ratewright.schemas import keys
from ratewright.schemas.fields import flag, integer, number, text
from ratewright.schemas.grains import PartExperience, PerClass, PerPart, PerPartYear, PerYear


class FactorRoles(PerPart, name="factor_roles", key=[*keys.PART, "kind"]):
    """What each kind of input factor is taken to do: one row per part, or `payroll`, and kind."""

    kind: str = text("The factor's kind in the input.")
    role: str = text(
        "The factor's role: `development`, `trend`, `benefit_level`, `wage_level`, `conversion`, `other`, `unknown` or "
        "`unused`. A factor that both develops and trends has `development+trend`."
    )
    stated: bool = flag("Whether the setting `factors.roles` states the role. If not, the kind's words show it.")


class RateLevelFactors(PerPartYear, name="rate_level_factors", key=[*keys.PART_YEAR, "role"]):
    """The input factors by role: one row per part, or `payroll` or `expense`, year and role."""

    role: str = text(
        "What the factor does: `development`, `trend`, `benefit_level`, a `new_law` that `rate prospective` has "
        "priced, `wage_level` or `other`."
    )
    factor: float = number(
        "Product of the input factors of that role. Those of narrower parts are weighted by the classes' losses.", gt=0
    )


class ExpectedExcess(PerClass, name="expected_excess", key=keys.CLASS):
    """The share of each class's losses that is expected above the loss limit: one row per class that has claims. It is
    empty without a limit."""

    loss_limit: float = number("The limit per claim or per accident, whichever is lower.", gt=0)
    limited_losses: float = number("The limited losses of all years up to `through`, at ultimate and at new costs.")
    excess_losses: float = number("The actual losses above the limit, on the same footing.")
    excess_ratio: float = number("The expected share of unlimited losses that is above the limit.", ge=0, lt=1)
    source: str = text(
        "Whether the ratio is from the `input` or is estimated from the `claims`.", isin=("input", "claims")
    )
    credibility: float = number("The weight of the class's own claim sizes in an estimate.", ge=0, le=1, nullable=True)


class YearFactors(PerPartYear, name="year_factors"):
    """The factors that bring each year of the experience period to the common level: one row per part and policy
    year."""

    payroll_factor: float = number("Product of the input factors for payroll, `wage_level` and `payroll_trend`.", gt=0)
    loaded_factor: float = number("Product of the input factors for the part's losses, and `benefit_level`.", gt=0)
    development: float = number(
        "Development factor to ultimate at the year's age, from triangle_factors; 1 if no triangle develops the "
        "year, or an input factor does.",
        gt=0,
    )
    annual_trend: float = number("Annual trend in pure premium, selected or fitted.", gt=-1)
    trend_years: float = number(
        "Trend period: years from the year's average accident date to that of a year of policies from the effective "
        "date."
    )
    trend: float = number(
        "Trend factor: (1 + annual_trend) ^ trend_years, with `trend.historical` in its place up to the latest year.",
        gt=0,
    )
    benefit_level: float = number("Factor to the new benefit level, from the input `changes`.", gt=0, nullable=True)
    wage_level: float = number("Factor to the latest wage level, from the input `changes`.", gt=0, nullable=True)
    payroll_trend: float = number(
        "Factor that carries wages on to the date of the trended losses.", gt=0, nullable=True
    )
    is_by_accident: pd.BooleanDtype = flag("Whether the year is an accident year.", nullable=True)
    count_factor: float = number(
        "Factor for hours and persons: the input factors for payroll, without those for wages.", gt=0, nullable=True
    )


class ClaimReconciliation(PerYear, name="claim_reconciliation", key=keys.YEAR):
    """Reconciles the losses in the claim listing to the losses on the common level: one row per policy year. The
    amounts from `loaded` to `trend`, with `expenses`, `recoveries` and `unpaid`, add up to `levelled`."""

    loaded: float = number("Incurred losses of every row of the input claim listing.")
    earlier_reports: float = number(
        "Deduction for the reports that are not rated: those that a later report replaces, those only partly in, and "
        "those that the settings leave out."
    )
    not_used: float = number(
        "Deduction of the whole year, if it is outside the experience period or is not built from claims."
    )
    excess: float = number("Deduction for losses above the limits per claim and per accident.")
    spread_back: float = number("Addition of the losses that are expected above the limits.")
    factors: float = number("Change in losses from the input factors.")
    development: float = number("Change in losses from development.")
    trend: float = number("Change in losses from trend.")
    levelled: float = number(
        "The year's losses in levelled_experience. The run fails unless the other amounts add up to this."
    )
    expenses: float = number("Addition of allocated expenses, under `claims.expenses`.", nullable=True)
    recoveries: float = number("Deduction of recoveries, under `claims.recoveries`.", nullable=True)
    unpaid: float = number("Deduction of what is not yet paid, where paid losses are rated.", nullable=True)


class LevelledExperience(PartExperience, name="levelled_experience", key=[*keys.CLASS_PART, "policy_year"]):
    """The experience period on a common level, coverages and merged classes added together: one row per
    class, part and policy year."""

    policy_year: int = integer("Policy year.")
    loaded_payroll: float = number("Input payroll, before any factors.", ge=0)
    loaded_losses: float = number("Input losses, before any loss limits or factors.")
    excess_losses: float = number("The amount of the input losses that is above the limits per claim and per accident.")
    spread_losses: float = number(
        "The part's share of the losses that are expected above the limits, less any that the year's factors would "
        "carry over the limits."
    )
    payroll_factor: float = number(
        "Product of the year's payroll factors. Those for wages do not apply to hours or persons.", gt=0
    )
    loss_factor: float = number(
        "Factor that brings losses to the common level: input factors x development x trend. It applies after the "
        "actual excess is replaced by the expected one.",
        gt=0,
    )


class Indications(PartExperience, name="indications"):
    """Totals of the experience period on the common level, with the indicated pure premium: one row per class and
    part."""

    indicated: float = number(
        "Indicated pure premium: 100 x losses / payroll; 0 where there is no payroll or losses are negative.", ge=0
    )
