"""The tables of `rate schedule` (Whitney), and of `rate experience` and `rate excess` (Bailey)."""

from ratewright.schemas.fields import flag, integer, number, probability, text
from ratewright.schemas.grains import PerClass, PerState


class PerRisk(PerState):
    risk_id: str = text("The employer or plant.")


class ClassRates(PerClass):
    """What risks are rated from: one row per class of the state's latest revision. A merged class has its new one's."""

    revision_run_id: int = integer("That revision.")
    class_pure_premium: float = number("Sum of its selected parts.", ge=0)
    class_rate: float = number("Its final rate.", ge=0)

    class Config:
        name = "class_rates"
        unique = ["state", "class_code"]


class CauseShares(PerClass):
    """Whitney's h: one row per class that has risks, and cause."""

    cause: str = text("Cause of accidents.")
    share: float = probability("Its share of the class's losses.")
    treatment: str = text("`ratable`, `catastrophe` or `residue`.", isin=("ratable", "catastrophe", "residue"))
    source: str = text("`causes`, `claims`, or `nothing`.")

    class Config:
        name = "cause_shares"
        unique = ["state", "class_code", "cause"]


class ScheduleCauses(PerClass, PerRisk):
    """A risk's factor, split by cause: one row per inspected risk, class and cause."""

    cause: str = text("Cause of accidents.")
    treatment: str = text("As in cause_shares; `unmeasured` where no risk of the class has a danger point for it.")
    share: float = probability("The cause's share of the class's losses.")
    hazard: float = number("Careless exposures per employee; danger points; or, in the residue, susceptibility.", ge=0)
    standard: float = number("That of the standard risk: its mean by payroll over inspected risks (equation 12).", gt=0)
    contribution: float = number("share x hazard / standard. These add up to the factor before limits.", ge=0)
    expected_losses: float = number("The risk's yearly losses from this cause. Halve the hazard, and they halve.", ge=0)
    saving_at_standard: float = number("What it would save as the standard risk; negative if it is better already.")

    class Config:
        name = "schedule_causes"
        unique = ["state", "risk_id", "class_code", "cause"]


class ScheduleRates(PerClass, PerRisk):
    """Whitney's schedule rate: one row per risk and class."""

    payroll: float = number("Payroll.", gt=0)
    inspected: bool = flag("Whether the risk has any row in `inspections`. If not, it keeps the class rate.")
    unlimited_factor: float = number("Sum of its contributions.", ge=0)
    schedule_factor: float = number("The same within `schedule.limit`, rebalanced. Its mean by payroll is 1.", ge=0)
    class_pure_premium: float = number("Pure premium of the class.", ge=0)
    pure_premium: float = number("schedule_factor x class_pure_premium.", ge=0)

    class Config:
        name = "schedule_rates"
        unique = ["state", "risk_id", "class_code"]


class RiskYears(PerRisk):
    """Experience by employer, at each claim's latest report: one row per risk and policy year."""

    policy_year: int = integer("Policy year.")
    payroll: float = number("Payroll.", ge=0)
    at_class_rates: float = number("Payroll x the class pure premiums / 100.", ge=0)
    level: float = number("All risks' actual losses over that, in the year.", ge=0)
    expected: float = number("at_class_rates x level.", ge=0)
    actual: float = number("Indemnity and medical, none of it below zero.", ge=0)
    split_point: float = number("Where an accident is split.", ge=0)
    primary_losses: float = number("The losses below it.", ge=0)
    squares: float = number("Sum of the squared costs of its accidents.", ge=0)
    primary_squares: float = number("The same for their primary parts.", ge=0)
    excess_squares: float = number("And for their excess parts.", ge=0)

    class Config:
        name = "risk_years"
        unique = ["state", "risk_id", "policy_year"]


class ExperienceModifications(PerRisk):
    """Experience modifications: one row per risk with payroll in the period."""

    expected: float = number("E: expected losses of the period.", ge=0)
    actual: float = number("A: actual losses.", ge=0)
    credibility: float = probability("Z = E / (E + K).")
    bailey: float = number("Z x A / E + 1 - Z.", ge=0)
    expected_primary: float = number("Ep: E x the book's primary share.", ge=0)
    actual_primary: float = number("Ap.", ge=0)
    weight: float = probability("W, the weight of excess losses against primary ones.")
    split: float = number("(Ap + W Ae + (1 - W) Ee + B) / (E + B).", ge=0)
    modification: float = number("That of `experience_rating.plan`.", ge=0)

    class Config:
        name = "experience_modifications"
        unique = ["state", "risk_id"]


class ExperienceConstants(PerState):
    """What experience rating estimated: one row per state."""

    first_year: int = integer("First policy year of the period.")
    through: int = integer("Its last.")
    chance_variance: float = number("H.", nullable=True, gt=0)
    hazard_variance: float = number("Variance of risks' true hazards about their class rates.", ge=0)
    k: float = number("Their ratio; NULL where risks are not shown to differ.", nullable=True, gt=0)
    ballast: float = number("B of the split plan; NULL likewise.", nullable=True, ge=0)
    off_balance: float = number("Mean of `modification`, by expected losses, less 1.")

    class Config:
        name = "experience_constants"
        unique = ["state"]


class ExperienceQuintiles(PerState):
    """The test of each plan on a year that it was not fitted on: one row per plan and fifth of expected losses."""

    plan: str = text("`bailey` or `split`.")
    quintile: int = integer("1 for the lowest modifications, 5 for the highest.", ge=1, le=5)
    test_year: int = integer("The policy year tested.")
    modification: float = number("Their mean.")
    ratio_before: float = number("Actual / expected losses. These should rise.")
    ratio_after: float = number("Actual / modified expected losses. These should be level.")

    class Config:
        name = "experience_quintiles"
        unique = ["state", "plan", "quintile"]


class PerEntryRatio(PerState):
    expected_losses: float = number("Size of the risk: its expected losses in a year.", gt=0)
    entry_ratio: float = number("Losses as a multiple of those.", ge=0)
    excess_ratio: float = number("Losses above that, over expected losses (Bailey, part I, section G).", ge=0)
    savings: float = number("The shortfall below it, likewise.", ge=0)


class RiskExcessRatios(PerEntryRatio):
    """Excess ratios as the risks' own years show them: one row per quarter of them by size, and entry ratio."""

    size_band: int = integer("1 for the smallest quarter.", ge=1, le=4)
    risk_years: int = integer("Number of them.", ge=1)

    class Config:
        name = "risk_excess_ratios"
        unique = ["state", "size_band", "entry_ratio"]


class ExcessRatios(PerEntryRatio):
    """Excess ratios by chance alone, for claims of the listing's sizes: one row per size of risk and entry ratio."""

    expected_claims: float = number("Size of the risk: its expected number of claims.", gt=0)

    class Config:
        name = "excess_ratios"
        unique = ["state", "expected_claims", "entry_ratio"]


class EliminationRatios(PerState):
    """What a deductible per claim takes away (Bailey, part I, section H): one row per hazard group and deductible."""

    hazard_group: str = text("Hazard group; ALL for every claim.")
    deductible: float = number("The deductible.", ge=0)
    claims: int = integer("Number of claims.", ge=1)
    elimination_ratio: float = number("Losses below it, over all losses.", ge=0)

    class Config:
        name = "elimination_ratios"
        unique = ["state", "hazard_group", "deductible"]


class RiskPremiums(PerClass, PerRisk):
    """Each risk's premium, from the newest of each factor when `rate schedule` or `rate experience` last ran: one row
    per risk and class."""

    payroll: float = number("From `risks`, or else the last year of `exposure`.", ge=0)
    class_rate: float = number("The class's final rate; NULL if it has none.", nullable=True, ge=0)
    schedule_factor: float = number("1 if the risk is not schedule rated.", ge=0)
    modification: float = number("1 if it is not experience rated.", ge=0)
    premium: float = number("payroll / 100 x class_rate x schedule_factor x modification.", nullable=True, ge=0)

    class Config:
        name = "risk_premiums"
        unique = ["state", "risk_id", "class_code"]
