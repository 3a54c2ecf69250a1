"""The tables of the rate level indication, in the order of its stages (Werner and Modlin 2010)."""

from operator import itemgetter

import pandas as pd

from ratewright.schemas import keys
from ratewright.schemas.development import PerLine
from ratewright.schemas.fields import flag, integer, number, probability, text
from ratewright.schemas.grains import PerPart, PerPartYear, PerState, PerYear
from ratewright.schemas.inputs.indication import LOSS_BASES

_EXCESS = "Factor that puts the expected losses above a loss limit in the place of the actual ones."


class BookYears(PerPartYear, name="book_years"):
    """The class experience added up, as the indication uses it: one row per part and year up to `through`."""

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
    limited_losses: float = number("The losses that the indication counts, within any limits.", nullable=True)
    restored_losses: float = number("Those losses with their expected excess.", nullable=True)


class Provisions(PerState, name="provisions", key=["state"]):
    """The provisions, which the indication, the rates and the multiplier share: one row per state."""

    lae: float = number("Loss adjustment expense, as a share of losses, without that of an `expense` triangle.", ge=0)
    fixed_expense: float = number("Fixed expenses, as a share of premium.", ge=0)
    variable_expense: float = number(
        "Variable expenses. They are all of `rates.expense_ratio` if only that is set.", ge=0
    )
    profit: float = number("Provision for profit, as a share of premium.")
    expense_ratio: float = number("The sum of those three.", lt=1)
    loss_deviation: float = number("The setting `rate_level.loss_deviation`.", nullable=True)
    current_multiplier: float = number(
        "Today's rates over today's loss costs, as set or as the named rates show; NULL if it is taken as unchanged.",
        gt=0,
        nullable=True,
    )
    experience_mod: float = number(
        "The expected mean modification, as set or as the policies show.", gt=0, nullable=True
    )
    modification: float = number("The same, with the policies' schedule factors.", gt=0, nullable=True)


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
    premium_basis: str = text(
        "Whether the premium is at `rates`, with expenses in it, or at `loss_costs`.",
        isin=("rates", "loss_costs"),
        nullable=True,
    )
    unstated_load: float = number(
        "How many times the payroll at the current loss costs the premium is, where it has expenses in it and the "
        "settings state none. Otherwise 1.",
        gt=0,
        unwritten=1.0,
    )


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
    mod_factor: float = number("The expected average modification, over that which the premium has in it.", gt=0)
    projected_premium: float = number("The premium times the five factors.", gt=0)


class PremiumLevels(_ProjectedPremium, name="premium_levels", key=keys.YEAR):
    """Premium at today's rates and the new policies' wages: one row per year that has losses and premium."""

    annual_payroll_trend: float = number("Annual trend in wages.", gt=-1)
    payroll_trend_years: float = number("The years over which wages are trended.")
    wage_growth: float = number(
        "The yearly growth that wages give to premium: the trend, or else that of the wage levels.",
        gt=-1,
        unwritten=itemgetter("annual_payroll_trend"),
    )


class _Levelled(PerPartYear):
    benefit_level: float = number("Factor to the new benefit level, from the input `changes` and `factors`.", gt=0)
    other_factor: float = number("Product of the input factors that are not for development, trend or benefits.", gt=0)
    annual_trend: float = number("Annual trend in losses: selected, fitted, or as the input factors show it.", gt=-1)
    trend_years: float = number("Years from the year's average accident date to that of a year of new policies.")
    trend: float = number("Trend factor, computed or input.", gt=0)


class LossLevels(_Levelled, name="loss_levels"):
    """The factors that take ultimate losses to the new policies' costs: one row per part and year up to `through`."""

    is_fitted: bool = flag("Whether the annual trend was fitted to the experience period.")
    excess_factor: float = number(_EXCESS, gt=0, unwritten=1.0)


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
    projected_losses: float = number("ultimate x excess_factor x benefit_level x other_factor x trend.")
    excess_factor: float = number(_EXCESS, gt=0, unwritten=1.0)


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
    fixed_expense: float = number("Fixed expenses, as a share of premium.", ge=0)
    variable_expense: float = number("Variable expenses, as a share of premium.", ge=0)
    profit: float = number("Provision for profit, as a share of premium.")
    experience_change: float = number(
        "(loss_ratio x loss_cost_share x (1 + lae) + fixed_expense) / (1 - variable_expense - profit) - 1."
    )
    claims: float = number("Number of claims in the experience period; NULL if it is not known.", nullable=True)
    credibility: float = probability("prior_error^2 / (prior_error^2 + standard_error^2), unless another rule is set.")
    complement: float = number("(1 + net_trend) ^ rates_age x (1 + benefit_change) x (1 + provision_change) - 1.")
    indicated_change: float = number("credibility x experience_change + (1 - credibility) x complement.", gt=-1)
    development_error: float = number("Standard error of the loss ratio from development, as a share of it.", ge=0)
    trend_error: float = number("Standard error of the loss ratio from trend, as a share of it.", ge=0, nullable=True)
    scatter_error: float = number(
        "Standard error of the loss ratio from the years' own scatter, as a share of it.", ge=0, nullable=True
    )
    low: float = number("Lower end of the range of the change; NULL with too few years.", nullable=True)
    high: float = number("Upper end of the range of the change; NULL with too few years.", nullable=True)
    multiplier: float = number(
        "The loss cost multiplier. Where it is on the current loss costs, it has the selected change in it.", gt=0
    )
    company_change: float = number(
        "The change in the company's rates; NULL without a current multiplier.", nullable=True
    )
    loss_cost_share: float = number(
        "1 where the premium is at rates, 1 - expenses and profit where it is at loss costs, or else `unstated_load`.",
        gt=0,
        unwritten=1.0,
    )
    chance_error: float = number(
        "Standard error of the loss ratio from chance, as a share of it: by the claims' sizes, or else the larger of "
        "the run's measure of chance and scatter_error.",
        ge=0,
        nullable=True,
    )
    standard_error: float = number(
        "The errors from chance, development and a fitted trend, added in quadrature.", ge=0, nullable=True
    )
    wage_trend: float = number("The yearly growth that wages give to premium.", gt=-1, nullable=True)
    net_trend: float = number("(1 + trend in losses) / (1 + wage_trend) - 1.", unwritten=itemgetter("complement"))
    rates_age: float = number(
        "Years from the last rate change to the new rates; 1 if none is known.", ge=0, unwritten=1.0
    )
    benefit_change: float = number("The change in benefits since today's rates took effect.", unwritten=0.0)
    provision_change: float = number(
        "Where the premium is at rates, the change that new expenses alone would make in them.", unwritten=0.0
    )
    selected_change: float = number(
        'The change in loss costs that the rates balance to; NULL if `rates.change` is "classes".', nullable=True
    )


class RateLevelSensitivity(PerState, name="rate_level_sensitivity", key=["state", "position"]):
    """The indicated change under other selections, taken one at a time: one row per alternative."""

    position: int = integer("The row's place in the exhibit, from 1.", ge=1)
    selection: str = text("What is varied: `ultimates`, `development`, `trend`, `years`, `expenses` or `credibility`.")
    alternative: str = text("What is selected instead.")
    indicated_change: float = number("The indicated change that it gives.")
    difference: float = number("That change less the published one.")
