"""The loss cost multiplier, in the order of the NAIC's filing documents. Expenses and profit are shares of premium."""

import numpy as np

from ratewright.actuarial.arrays import Floats


def formula_multiplier(modification: float, load: float, permissible: float, constants_impact: float) -> float:
    """
    >>> formula_multiplier(0.9, 1, 0.8, 1), round(formula_multiplier(0.95, 1, 0.67, 1.01), 4)
    (1.125, 1.4039)
    """
    return modification * load / (permissible * constants_impact)


def investment_income(expenses: float, profit: float, present_value: float) -> float:
    """The premium pays the expenses, the profit and the `present_value` of each dollar of losses. The rest of the
    losses is paid from interest.

    >>> round(investment_income(0.23, 0.05, 0.9), 6)
    0.08
    """
    return (1 - expenses - profit) * (1 / present_value - 1)


def payments(ages: Floats, paid: Floats) -> tuple[Floats, Floats]:
    """From the shares that are `paid` by each age in years, the share that is paid in the middle of each span, and
    when. What is left is paid a year after the last age.

    >>> [one.round(6).tolist() for one in payments(np.array([1, 2]), np.array([0.5, 0.9]))]
    [[0.5, 1.5, 3.0], [0.5, 0.4, 0.1]]
    """
    ends = np.append(0, ages)
    return np.append((ends[:-1] + ends[1:]) / 2, ages[-1] + 1), np.diff(np.concatenate([[0], paid, [1]]))


def supplement_constant(permissible: float, variable_permissible: float, average_loss_cost: float) -> float:
    """
    >>> round(supplement_constant(0.64, 0.8, 800), 6)
    250.0
    """
    return (1 / permissible - 1 / variable_permissible) * average_loss_cost
