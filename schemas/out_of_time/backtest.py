"""The tables of the back-test."""

import pandas as pd

from ratewright.schemas.fields import flag, integer, number, probability, text
from ratewright.schemas.grains import PerClassPart, PerPart, PerState


class PerMethod(PerState):
    method: str = text("Name of the credibility method.")


class PerFold(PerPart, PerMethod):
    test_year: int = integer("The policy year that is predicted.")


class BacktestMethods(PerMethod, name="backtest_methods", key=["state", "method"]):
    """The methods entered in the back-test: one row per method."""

    reference: bool = flag(
        "Whether the other methods are tested against this one. The reference is the revision's method, if that is "
        "entered and is not in-sample."
    )
    uses_loaded: bool = flag("Whether the method's predictions depend on input national or underlying pure premiums.")
    obstacle: str = text("Why the method could not run; NULL if it ran.", nullable=True)
    in_sample: bool = flag(
        "Whether the method uses adopted loss costs that were fitted on a test year or a later one. It then has "
        "scores, but no rank and no verdict.",
        unwritten=False,
    )


class BacktestPredictions(
    PerClassPart, PerFold, name="backtest_predictions", key=["state", "method", "test_year", "class_code", "part"]
):
    """Each method's prediction for each test year, from earlier years only: one row per method, test year, class and
    part that has payroll in the years fitted on."""

    pure_premium: float = number("The formula pure premium predicted for the test year.", ge=0)
    credibility: float = probability("Credibility Z that the method gives the class's own experience.")
    lower: float = number(
        "Lower end of the 90% interval for the true pure premium, if the method gives one.", ge=0, nullable=True
    )
    upper: float = number(
        "Upper end of the 90% interval for the true pure premium, if the method gives one.", ge=0, nullable=True
    )


class BacktestLift(PerFold, name="backtest_lift", key=["state", "method", "test_year", "part", "quintile"]):
    """Classes sorted by predicted pure premium into quintiles of payroll: one row per method, test year, part and
    quintile."""

    quintile: int = integer("Quintile of payroll: 1 for the lowest predictions, 5 for the highest.", ge=1, le=5)
    predicted_relativity: float = number(
        "The quintile's predicted pure premium, relative to that of all classes in the part."
    )
    actual_relativity: float = number(
        "The quintile's actual pure premium, relative to that of all classes in the part."
    )


class BacktestScores(PerFold, name="backtest_scores", key=["state", "method", "test_year", "part"]):
    """How well each method predicted: one row per method, test year and part that has losses."""

    classes: pd.Int64Dtype = integer("Number of classes scored.", ge=1)
    payroll: float = number("Payroll of the classes scored.", gt=0)
    deviance: float = number("Payroll-weighted Tweedie deviance of power 1.5. Lower is better.", ge=0)
    variance_of_x: float = number(
        "Variance of Peters's logarithmic deviation x over the classes with losses, dividing by their number.", ge=0
    )
    squared_error: float = number(
        "Payroll-weighted mean of the squared difference between actual and predicted relativities.", ge=0
    )
    lift_1: float = number("Actual relativity of the first quintile of payroll, which has the lowest predictions.")
    lift_2: float = number("Actual relativity of the second quintile of payroll, in order of prediction.")
    lift_3: float = number("Actual relativity of the third quintile of payroll, in order of prediction.")
    lift_4: float = number("Actual relativity of the fourth quintile of payroll, in order of prediction.")
    lift_5: float = number("Actual relativity of the fifth quintile of payroll, which has the highest predictions.")
    lift: float = number(
        "Actual relativity of the highest quintile less that of the lowest: lift_5 - lift_1. Higher is better."
    )


class MethodTrials(PerMethod, name="method_trials", key=["state", "method"]):
    """The evidence on which `auto` chose a revision's method: one row per method. The trial is of all the run's states
    together, so each has the same rows. Other methods write no rows."""

    test_years: str = text("The policy years that were predicted; NULL where none could be.", nullable=True)
    deviance: float = number("The method's mean deviance over those years. Lower is better.", ge=0, nullable=True)
    ratio: float = number("Its deviance over that of `adaptive`.", ge=0, nullable=True)
    p_value: float = probability("Probability of so large a difference from `adaptive` by chance.", nullable=True)
    obstacle: str = text("Why the method was not tried; NULL if nothing barred it.", nullable=True)
    chosen: bool = flag("Whether the revision uses this method.")
