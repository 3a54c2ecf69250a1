"""The section on the overall rate level indication."""

from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from ratewright.settings.base import AS_FACTOR, AS_SHARE, OpenShare, Positive, Section, Share, Year, in_words, within

Method = Literal["chain_ladder", "bornhuetter_ferguson", "cape_cod"]
LossRatio = Annotated[float, Field(gt=0, lt=5)]
Expense = Annotated[float, Field(ge=0, lt=1)]


class Selection(Section):
    """The actuary's choice of one year's ultimate losses: a method on a basis, or an amount."""

    year: Year
    reason: str
    state: str | None = None
    part: str | None = None
    basis: Literal["reported", "paid"] | None = None
    method: Method | None = None
    ultimate: float | None = Field(default=None, ge=0)

    _reason = field_validator("reason")(in_words)

    @model_validator(mode="after")
    def _one_choice(self) -> Self:
        if (self.ultimate is None) == (self.method is None and self.basis is None):
            raise ValueError("a selection needs either a method or a basis, or else an ultimate")
        return self


class RateLevelSettings(Section):
    """The overall rate level, which `run` and `indicate` both find. It also uses [development] and [trend]."""

    basis: Literal["policy", "accident"] | None = Field(
        default=None,
        description="Whether the years are `policy` years, or `accident` years with calendar-year earned premium. "
        "Default: as the claims or the triangles' file say, and otherwise policy years.",
        examples=["accident"],
    )
    premium: Literal["rates", "loss_costs"] | None = Field(
        default=None,
        description="Whether the input premium is at `rates`, with expenses in it, or at `loss_costs`. Default: as the "
        "payroll at the current loss costs shows.",
        examples=["rates"],
    )
    later_changes: Literal["proposed", "in_force"] | None = Field(
        default=None,
        description="Whether a rate change that is dated on or after `trend.effective_date` is the one `proposed`, and "
        "so is left out, or counts as `in_force`. Default: the run asks.",
        examples=["proposed"],
    )
    term: Annotated[float, within(3, 120, "in months")] = Field(
        default=12.0, description="The term of a policy, in months."
    )
    lae: Expense = Field(
        default=0.0,
        description="Loss adjustment expense, as a share of losses. The allocated expense of an `expense` triangle is "
        "added to it.",
    )
    fixed_expense: Expense = Field(default=0.0, description="Fixed expenses, as a share of premium at today's rates.")
    variable_expense: Expense = Field(default=0.0, description="Variable expenses, as a share of premium.")
    profit: float = Field(
        default=0.0, gt=-1, lt=1, description="Provision for underwriting profit, as a share of premium."
    )
    expense_base: Literal["ultimate", "projected"] = Field(
        default="ultimate",
        description="The losses by which the ultimate of an `expense` triangle is divided: the `ultimate` losses, "
        "which are at the same cost level, or the `projected` ones, as in Werner and Modlin's Appendix D.",
    )
    expected_mod: Annotated[float, within(0.3, 3, AS_FACTOR)] | None = Field(
        default=None,
        description="The average modification expected under the new rates. Default: that of the input `policies`, or "
        "else that of the latest year's premium.",
        examples=[0.97],
    )
    method: Method = Field(
        default="chain_ladder",
        description="The method of the ultimate losses of every year that has no selection of its own: `chain_ladder`, "
        "`bornhuetter_ferguson` or `cape_cod`.",
    )
    selections: list[Selection] = Field(
        default=[],
        description="Ultimate losses selected by year. Each selection has a `year`, a `reason`, and either a `method` "
        "and a `basis` (`reported` or `paid`), of which one may be left out, or an amount as `ultimate`. It may name a "
        "`state` and a `part`.",
        examples=[[{"year": 2025, "method": "cape_cod", "reason": "The year is too young for the chain ladder."}]],
    )
    expected_loss_ratio: LossRatio | dict[str, LossRatio] | None = Field(
        default=None,
        description="The expected ratio of projected losses to projected premium, for the Bornhuetter-Ferguson method: "
        "one for all parts together, or one per part. Default: that of the chain ladder over all years.",
        examples=[0.65],
    )
    credibility: Share | None = Field(
        default=None,
        description="A selected credibility Z for the book's own experience, in place of any rule. Default: from the "
        "variance of its losses.",
        examples=[0.5],
    )
    prior_error: OpenShare = Field(
        default=0.1,
        description="How far today's rate level is likely to be from the true one, as a standard error. The larger it "
        "is, the more credibility the experience has.",
    )
    full_credibility: Positive | None = Field(
        default=None,
        description="A number of claims for full credibility, to use the square root rule instead.",
        examples=[1082],
    )
    confidence: OpenShare = Field(default=0.9, description="The probability that the range holds the true change.")
    trend_error: Annotated[float, within(0, 0.2, AS_SHARE)] = Field(
        default=0.0,
        description="The standard error of a selected yearly trend, such as 0.01, for the range. A fitted trend has "
        "its own.",
    )
    loss_deviation: Annotated[float, within(-0.7, 0.7, AS_SHARE)] | None = Field(
        default=None,
        description="For the loss cost multiplier, how far the company's losses are selected to lie from a bureau's "
        "loss costs. On the company's own payroll, it is the selected change. Default: as indicated.",
        examples=[-0.05],
    )
    current_multiplier: Annotated[float, within(0.3, 5, AS_FACTOR)] | None = Field(
        default=None,
        description="Today's rates over today's loss costs. Give it if the expenses are changing, or if the loss costs "
        "are a bureau's. Default: that of `premium.current_rates`, or else the new rates' own.",
        examples=[1.4],
    )

    @property
    def expenses(self) -> float:
        """All that is a share of premium."""
        return self.fixed_expense + self.variable_expense + self.profit

    @model_validator(mode="after")
    def _leaves_room_for_losses(self) -> Self:
        if round(self.expenses, 9) >= 1:
            raise ValueError(
                f"expenses and profit come to {self.expenses:.0%} of premium, and leave nothing for losses"
            )
        return self
