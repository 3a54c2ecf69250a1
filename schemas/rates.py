"""The final rates."""

from operator import itemgetter

from ratewright.schemas import keys
from ratewright.schemas.fields import flag, number
from ratewright.schemas.grains import InGroup, PerClass
from ratewright.schemas.inputs.exposure_bases import exposure_base


class Rates(InGroup, PerClass, name="rates", key=keys.CLASS):
    """The rate to file, per 100 of payroll, per hour or per person: one row per class."""

    payroll: float = number(
        "Payroll of the experience period. Where the parts have different payrolls, it is the largest.", ge=0
    )
    current: float = number(
        "Current loss cost: the sum of the underlying pure premiums of all parts; NULL for a new class. Where "
        "classes are merged, it is the mean of their current loss costs, weighted by payroll.",
        ge=0,
        nullable=True,
    )
    selected: float = number(
        "Sum of the selected pure premiums of all parts, or the current loss cost of a class with no payroll.", ge=0
    )
    level_factor: float = number(
        "Factor that brings the state's overall change to the selected one. It does not apply to an override.", gt=0
    )
    group_change: float = number(
        "Change in the money that the class's industry group pays, on which the swing limits are centred.",
        nullable=True,
    )
    lower_limit: float = number(
        "Lower swing limit on the loss cost: current x (1 + group_change - `rates.swing`), and not below 0.",
        ge=0,
        nullable=True,
    )
    upper_limit: float = number(
        "Upper swing limit on the loss cost: current x (1 + group_change + `rates.swing`).", ge=0, nullable=True
    )
    swing_factor: float = number(
        "Factor that spreads the off-balance from the swing limits over the industry group's other classes.", ge=0
    )
    loss_cost: float = number(
        "Proposed loss cost: selected x level_factor x swing_factor, held within the swing limits. It is not rounded.",
        ge=0,
    )
    capped: bool = flag("Whether the loss cost is held at a swing limit.")
    change: float = number("Change in loss cost: loss_cost / current - 1.", nullable=True)
    rate: float = number(
        "Final rate, with expenses: loss_cost / (1 - expenses and profit), rounded half up to `rates.decimals`, "
        "but not to 0.",
        ge=0,
    )
    current_weight: float = number(
        "Payroll that prices the current loss cost in the overall change; 0 for a new class. It is `payroll`, unless "
        "parts have their own payrolls or `rates.weights` is `latest`.",
        ge=0,
        unwritten=itemgetter("payroll"),
    )
    proposed_weight: float = number(
        "Payroll that prices the proposed loss cost in the overall change, which is sum(proposed_weight x loss_cost) / "
        "sum(current_weight x current) - 1.",
        ge=0,
        unwritten=itemgetter("payroll"),
    )

    final: bool = flag(
        "Whether an override is filed as it was set, which frees the class from the swing limits.", unwritten=False
    )
    exposure_base: str = exposure_base()
