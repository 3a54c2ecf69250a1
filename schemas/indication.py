"""The tables of the rate level indication, in the order of its stages (Werner and Modlin 2010)."""

import pandas as pd

from ratewright.schemas import keys
from ratewright.schemas.fields import flag, integer, number, probability, text
from ratewright.schemas.grains import PerPart, PerPartYear, PerState, PerYear
from ratewright.schemas.inputs.indication import BASES, LOSS_BASES


class PerLine(PerPart):
    basis: str = text(
        "What the amounts are: `reported` or `paid` losses, a `count` of claims, allocated `expense`, or `premium`.",
        isin=BASES,
    )


class BookYears(PerPartYear, name="book_years"):
    """The class experience added up, as the indication uses it: one row per part and year of the experience period. It
    is empty where the indication has no need of the classes."""

    losses: float = number("Losses of all classes, before any factors.")
    priced_losses: float = number("Losses of the classes that have a current loss cost.")
    loss_cost_premium: float = number(
        "The year's input payroll at the current loss costs, for all parts together.", ge=0
    )
    unpriced_share: float = probability("Share of the year's payroll that is in classes with no current loss cost.")
    counted_share: float = probability(
        "Share of `loss_cost_premium` that is from hours or persons, and so does not rise with wages."
    )
    claims: float = number("The part's number of claims; NULL where any count is missing.", ge=0, nullable=True)
    basis: str = text("Whether the losses are `reported` or `paid`.", isin=LOSS_BASES)
    report: pd.Int64Dtype = integer("The year's last full report, if it is built from claims.", ge=1, nullable=True)
    development: float = number("The factor to ultimate that the class rates compute for the year.", gt=0)
    annual_trend: float = number("The annual trend that the class rates use.", gt=-1)
    is_by_accident: bool = flag("Whether the year is an accident year.")


class LossTriangles(PerYear, PerLine, name="loss_triangles", key=["state", "basis", "part", "policy_year", "report"]):
    """The triangles that the indication develops, from the input `triangles` or else from the claims: one row per
    basis, part, year and report."""

    report: int = integer("The place of the age among the triangle's ages, from 1.", ge=1)
    age: pd.Int64Dtype = integer("Age in months; NULL for a claim listing with report numbers.", gt=0, nullable=True)
    amount: float = number("The amount to date.")
    linked: bool = flag("Whether this amount and the year's next one show development.")
    interpolated: bool = flag("Whether the amount lies between those of two valuations.")


class RateLevelSources(PerState, name="rate_level_sources", key=["state"]):
    """What each state's indication rests on: one row per state."""

    losses_from: str = text("The input `triangles`, or the `classes`' own losses.", isin=("triangles", "classes"))
    premium_from: str = text(
        "The input `premium`, the premium in `triangles`, or `payroll` at the current loss costs.",
        isin=("premium", "triangles", "payroll"),
    )
    basis: str = text("The losses that are selected by default: `reported` or `paid`.", isin=LOSS_BASES)
    year_basis: str = text("Whether the years are `policy` years or `accident` years.", isin=("policy", "accident"))
    first_year: int = integer("The first year that the experience period may have.")
    through: int = integer("The last year of the experience period.")


class RateLevelFactors(PerPartYear, name="rate_level_factors", key=[*keys.PART_YEAR, "role"]):
    """The input factors as the indication uses them: one row per part, or `payroll` or `expense`, year and role."""

    role: str = text(
        "What the factor does: `development`, `trend`, `benefit_level`, a `new_law` that `rate prospective` has "
        "priced, `wage_level` or `other`."
    )
    factor: float = number(
        "Product of the input factors of that role. Those of narrower parts are weighted by the classes' losses.", gt=0
    )


class TriangleFactors(PerLine, name="triangle_factors", key=["state", "basis", "part", "report"]):
    """The development of each triangle, using the years up to `through`: one row per basis, part and report."""

    report: int = integer("The report from which the factor develops.", ge=1)
    age: pd.Int64Dtype = integer("That report's age in months.", gt=0, nullable=True)
    years: int = integer("Number of years in the average that is used.", ge=0)
    volume: float = number("Volume-weighted average of all years' factors.", nullable=True)
    simple: float = number("Simple average of all years' factors.", nullable=True)
    medial: float = number("Simple average of all years' factors, less the highest and the lowest.", nullable=True)
    last_three: float = number("Volume-weighted average of the last three years' factors.", nullable=True)
    age_to_age: float = number("The age-to-age factor used. At the last report it is the tail factor.", gt=0)
    to_ultimate: float = number("The product of this report's age-to-age factor and all later ones.", gt=0)
    source: str = text(
        "Source of the age-to-age factor: `observed`, `selected` or `tail`. It is taken as 1 if it is `unknown`, or a "
        "tail that is `unfitted`."
    )
    sigma: float = number("Mack's sigma: the standard deviation of the next amount, per square root of this one.", ge=0)
    standard_error: float = number("Mack's standard error of the volume-weighted factor.", ge=0)


class _Developed(PerYear, PerLine):
    age: pd.Int64Dtype = integer("Age in months at the latest valuation, where it is known.", gt=0, nullable=True)
    latest: float = number("The amount at the latest valuation.")
    to_ultimate: float = number("Factor to ultimate, from the triangle or from an input factor.", gt=0)
    standard_error: float = number(
        "Mack's standard error of the chain ladder's ultimate; NULL without a triangle.", ge=0, nullable=True
    )


class LatestAmounts(_Developed, name="latest_amounts", key=["state", "basis", "part", "policy_year"]):
    """Each year's latest amount and its factor to ultimate: one row per basis, part and year up to `through`."""

    report: pd.Int64Dtype = integer("The latest report; NULL unless a triangle develops the year.", ge=1, nullable=True)


class _ProjectedPremium(PerYear):
    premium: float = number("Premium as input, or payroll at the current loss costs.", gt=0)
    premium_development: float = number(
        "Factor to the premium's ultimate, from a `premium` triangle. For payroll, its input factors other than wages.",
        gt=0,
    )
    on_level_factor: float = number("Today's rate level over the year's mean rate level.", gt=0)
    wage_level: float = number(
        "Factor to the latest wage level, from the input `changes` or `factors`. It is lowered so that premium from "
        "hours and persons takes no wages, here or in `payroll_trend`.",
        gt=0,
    )
    payroll_trend: float = number("Factor that carries wages on to the date of the trended losses.", gt=0)
    mod_factor: float = number("The expected average experience modification over the year's own.", gt=0)
    projected_premium: float = number("The premium times the five factors.", gt=0)


class PremiumLevels(_ProjectedPremium, name="premium_levels", key=keys.YEAR):
    """Premium at today's rates and the new policies' wages: one row per year that has losses and premium."""

    annual_payroll_trend: float = number("Annual trend in wages.", gt=-1)
    payroll_trend_years: float = number("The years over which wages are trended.")


class _Levelled(PerPartYear):
    benefit_level: float = number("Factor to the new benefit level, from the input `changes` and `factors`.", gt=0)
    other_factor: float = number("Product of the input factors that are not for development, trend or benefits.", gt=0)
    annual_trend: float = number("Annual trend in losses: selected, fitted, or as the input factors show it.", gt=-1)
    trend_years: float = number("Years from the year's average accident date to that of a year of new policies.")
    trend: float = number("Trend factor, computed or input.", gt=0)


class LossLevels(_Levelled, name="loss_levels"):
    """The factors that take ultimate losses to the new policies' costs: one row per part and year up to `through`."""

    is_fitted: bool = flag("Whether the annual trend was fitted to the experience period.")


class TrendPoints(PerPartYear, name="trend_points", key=["state", "measure", "part", "policy_year"]):
    """What trends are fitted to: one row per measure, part and year. Losses are the chain ladder's ultimates at the
    new benefit level, and exposure is the projected premium."""

    measure: str = text(
        "`frequency` is ultimate claims per million of exposure, `severity` is losses per claim, and `pure_premium` is "
        "losses per 100 of exposure.",
        isin=("frequency", "severity", "pure_premium"),
    )
    value: float = number("The year's value.")


class TrendFits(PerPart, name="trend_fits", key=["state", "measure", "part", "years"]):
    """Exponential trends through the latest years of `trend_points`: one row per measure, part and number of years."""

    measure: str = text("`frequency`, `severity` or `pure_premium`.")
    years: int = integer("The number of latest years that are fitted.", ge=2)
    annual: float = number("The fitted annual trend.", gt=-1)
    standard_error: float = number("Its standard error; NULL for two years.", ge=0, nullable=True)
    r_squared: float = number("The share of the variance of the logarithms that the fit explains.", nullable=True)
    last_value: float = number("The curve's value in the latest year.", gt=0)
    selected: float = number("The annual trend that is used, beside the fits of the pure premium.", nullable=True)


class Ultimates(_Developed, name="ultimates", key=[*keys.YEAR, "part", "basis", "method"]):
    """Ultimate losses by each method, side by side: one row per year, part, basis and method."""

    method: str = text(
        "`chain_ladder`, `bornhuetter_ferguson`, `cape_cod`, or `judgment` for an amount that was given."
    )
    expected: float = number("Expected ultimate losses, for the two methods that use them.", nullable=True)
    ultimate: float = number(
        "latest x to_ultimate by the chain ladder, and otherwise latest + expected x (1 - 1 / to_ultimate)."
    )
    selected: bool = flag("Whether this is the estimate that the year and part use.")
    reason: str = text("The actuary's reason, where the estimate was selected for its year.", nullable=True)


class RateLevelLosses(_Levelled, name="rate_level_losses"):
    """Projected losses: one row per part and year of the experience period."""

    age: pd.Int64Dtype = integer("Age in months at the latest valuation, where it is known.", gt=0, nullable=True)
    latest: float = number("The losses at the latest valuation, on the basis that is selected by default.")
    ultimate: float = number("The selected ultimate losses.")
    projected_losses: float = number("ultimate x benefit_level x other_factor x trend.")


class RateLevelYears(_ProjectedPremium, name="rate_level_years", key=keys.YEAR):
    """Projected premium and losses: one row per year of the experience period."""

    ultimate: float = number("The selected ultimate losses of all parts.")
    projected_losses: float = number("The projected losses of all parts.")
    loss_ratio: float = number("projected_losses / projected_premium.")
    claims: float = number("Number of claims to date; NULL if it is not known.", nullable=True)
    allocated_expense: float = number("Ultimate of the `expense` triangle; NULL if there is none.", nullable=True)


class RateLevel(PerState, name="rate_level", key=["state"]):
    """The overall rate level indication: one row per state."""

    projected_premium: float = number("Projected premium of the experience period.", gt=0)
    projected_losses: float = number("Projected losses of the experience period.", gt=0)
    loss_ratio: float = number("projected_losses / projected_premium.", gt=0)
    allocated_ratio: float = number("Allocated expense from an `expense` triangle, as a share of losses; 0 with none.")
    lae: float = number("All loss adjustment expense, as a share of losses: `rate_level.lae` + allocated_ratio.")
    fixed_expense: float = number("Fixed expenses, as a share of premium; 0 where premium is at loss costs.", ge=0)
    variable_expense: float = number("Variable expenses, as a share of premium; 0 where it is at loss costs.", ge=0)
    profit: float = number("Provision for profit, as a share of premium; 0 where it is at loss costs.")
    experience_change: float = number("(loss_ratio x (1 + lae) + fixed_expense) / (1 - variable_expense - profit) - 1.")
    claims: float = number("Number of claims in the experience period; NULL if it is not known.", nullable=True)
    credibility: float = probability("min(1, sqrt(claims / `rate_level.full_credibility`)); 1 without counts.")
    complement: float = number("One year's net trend: (1 + trend in losses) / (1 + trend in wages) - 1.")
    indicated_change: float = number("credibility x experience_change + (1 - credibility) x complement.", gt=-1)
    development_error: float = number("Standard error of the loss ratio from development, as a share of it.", ge=0)
    trend_error: float = number("Standard error of the loss ratio from trend, as a share of it.", ge=0, nullable=True)
    scatter_error: float = number(
        "Standard error of the loss ratio from the years' own scatter, as a share of it.", ge=0, nullable=True
    )
    low: float = number("Lower end of the range of the change; NULL with too few years.", nullable=True)
    high: float = number("Upper end of the range of the change; NULL with too few years.", nullable=True)
    multiplier: float = number(
        "A company's loss cost multiplier: (1 + `rate_level.loss_deviation`) / (1 - expenses and profit).", gt=0
    )
    company_change: float = number(
        "(1 + indicated_change) x multiplier / `rate_level.current_multiplier` - 1; NULL without that setting.",
        nullable=True,
    )


class RateLevelSensitivity(PerState, name="rate_level_sensitivity", key=["state", "position"]):
    """The indicated change under other selections, taken one at a time: one row per alternative."""

    position: int = integer("The row's place in the exhibit, from 1.", ge=1)
    selection: str = text("What is varied: `ultimates`, `development`, `trend`, `years`, `expenses` or `credibility`.")
    alternative: str = text("What is selected instead.")
    indicated_change: float = number("The indicated change that it gives.")
    difference: float = number("That change less the published one.")
