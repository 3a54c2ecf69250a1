"""The tables of the back-test."""

import pandas as pd

from ratewright.schemas.fields import flag, integer, number, probability, text
from ratewright.schemas.grains import PerClassPart, PerPart, PerState


class PerMethod(PerState):
    method: str = text("Name of the method.")


class PerFold(PerPart, PerMethod):
    test_year: int = integer("The policy year that is predicted.")


class BacktestMethods(PerMethod):
    """The entrants of the back-test: one row per method."""

    reference: bool = flag("Whether the others are tested against it: the revision's method, if that is entered.")
    uses_loaded: bool = flag("Whether loaded national or underlying pure premiums reach its predictions.")
    obstacle: str = text("Why it could not run; NULL if it ran.", nullable=True)

    class Config:
        name = "backtest_methods"
        unique = ["state", "method"]


class BacktestPredictions(PerClassPart, PerFold):
    """What each method would have said before each test year: one row per method, test year, class and part that has
    payroll in the years fitted on."""

    pure_premium: float = number("The formula pure premium.", ge=0)
    credibility: float = probability("The method's Z.")
    lower: float = number("Lower end of its 90% interval, if it has one.", ge=0, nullable=True)
    upper: float = number("Upper end.", ge=0, nullable=True)

    class Config:
        name = "backtest_predictions"
        unique = ["state", "method", "test_year", "class_code", "part"]


class BacktestLift(PerFold):
    """Classes in order of their predictions, in fifths of payroll: one row per method, test year, part and quintile."""

    quintile: int = integer("1 for the lowest predictions, 5 for the highest.", ge=1, le=5)
    predicted_relativity: float = number("Their predicted pure premium over the part's.")
    actual_relativity: float = number("Their actual pure premium over the part's.")

    class Config:
        name = "backtest_lift"
        unique = ["state", "method", "test_year", "part", "quintile"]


class BacktestScores(PerFold):
    """How well each method predicted: one row per method, test year and part that has losses."""

    classes: pd.Int64Dtype = integer("Number of classes scored.", ge=1)
    payroll: float = number("Their payroll.", gt=0)
    deviance: float = number("Payroll-weighted Tweedie deviance of power 1.5. Lower is better.", ge=0)
    variance_of_x: float = number("Peters's variance of the finite x, dividing by their number.", ge=0)
    squared_error: float = number("Payroll-weighted mean of (y - mu)^2.", ge=0)
    lift_1: float = number("Actual relativity of the fifth of payroll with the lowest predictions.")
    lift_2: float = number("Of the second fifth.")
    lift_3: float = number("Of the third.")
    lift_4: float = number("Of the fourth.")
    lift_5: float = number("Of the fifth with the highest predictions.")
    lift: float = number("lift_5 - lift_1. Higher is better.")

    class Config:
        name = "backtest_scores"
        unique = ["state", "method", "test_year", "part"]
