"""The final rates."""

from ratewright.schemas.fields import flag, number
from ratewright.schemas.grains import InGroup, PerClass


class Rates(InGroup, PerClass):
    """The rate to file, per 100 of payroll: one row per class."""

    payroll: float = number("Payroll of the experience period: the weight of the overall change.", ge=0)
    current: float = number("Sum of the underlying parts; NULL for a new class.", ge=0, nullable=True)
    selected: float = number("Sum of the selected parts.", ge=0)
    level_factor: float = number("What brings the state to `rates.change`; otherwise 1.", gt=0)
    group_change: float = number("The industry group's change, which limits leave as it is.", nullable=True)
    lower_limit: float = number("current x (1 + group_change - `rates.swing`).", ge=0, nullable=True)
    upper_limit: float = number("current x (1 + group_change + `rates.swing`).", ge=0, nullable=True)
    swing_factor: float = number("What makes up for the limits among the group's other classes.", ge=0)
    loss_cost: float = number("selected x level_factor x swing_factor, held within the limits. Not rounded.", ge=0)
    capped: bool = flag("Whether a limit holds it.")
    change: float = number("loss_cost / current - 1.", nullable=True)
    rate: float = number("loss_cost / (1 - `rates.expense_ratio`), rounded half up to the cent.", ge=0)

    class Config:
        name = "rates"
        unique = ["state", "class_code"]
