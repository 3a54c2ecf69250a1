"""The tables of `rate schedule` (Whitney), and of `rate experience` and `rate excess` (Bailey)."""

from ratewright.schemas import keys
from ratewright.schemas.fields import flag, integer, number, probability, text
from ratewright.schemas.grains import PerClass, PerState


class PerRisk(PerState):
    risk_id: str = text("Identifier of the employer or plant.")


class ClassRates(PerClass, name="class_rates", key=keys.CLASS):
    """The class rates from which risks are rated: one row per class of the state's latest revision. A merged class has
    the rate of the class that it is merged into."""

    revision_run_id: int = integer("The run_id of the revision that the rate came from.")
    class_pure_premium: float = number("Pure premium of the class: the sum of its selected parts.", ge=0)
    class_rate: float = number("Final rate of the class.", ge=0)


class CauseShares(PerClass, name="cause_shares", key=[*keys.CLASS, "cause"]):
    """Each cause's share of a class's losses, Whitney's h: one row per class that has risks, and cause."""

    cause: str = text("Cause of accidents.")
    share: float = probability("The cause's share of the class's losses.")
    treatment: str = text(
        "How the cause is rated: `ratable` by inspection, as a `catastrophe` hazard, or in the `residue` that "
        "inspection does not measure.",
        isin=("ratable", "catastrophe", "residue"),
    )
    source: str = text(
        "The input that the shares came from: `causes`, `claims`, or `nothing` (all losses are then residue)."
    )


class ScheduleCauses(PerClass, PerRisk, name="schedule_causes", key=[*keys.RISK, "class_code", "cause"]):
    """A risk's schedule factor, split by cause: one row per inspected risk, class and cause."""

    cause: str = text("Cause of accidents.")
    treatment: str = text(
        "How the cause is rated: `ratable`, `catastrophe`, `residue`, or `unmeasured` where no risk of the class has a "
        "danger point for it."
    )
    share: float = probability("The cause's share of the class's losses.")
    hazard: float = number(
        "The risk's hazard from the cause: careless exposures per employee if it is ratable, danger points for a "
        "catastrophe, and susceptibility in the residue.",
        ge=0,
    )
    standard: float = number(
        "Hazard of the standard risk: the payroll-weighted mean over the class's inspected risks (Whitney's equation "
        "12).",
        gt=0,
    )
    contribution: float = number(
        "The cause's contribution to the schedule factor: share x hazard / standard. A risk's contributions add up to "
        "its unlimited_factor.",
        ge=0,
    )
    expected_losses: float = number(
        "The risk's expected annual losses from this cause. They are proportional to its hazard.", ge=0
    )
    saving_at_standard: float = number(
        "Expected losses that the risk would save at the standard hazard; negative if it is already better than "
        "standard."
    )


class ScheduleRates(PerClass, PerRisk, name="schedule_rates", key=[*keys.RISK, "class_code"]):
    """Whitney's schedule rate: one row per risk and class."""

    payroll: float = number("The risk's payroll in the class.", gt=0)
    inspected: bool = flag("Whether the risk has any row in `inspections`. If not, it keeps the class rate.")
    unlimited_factor: float = number(
        "Schedule factor before `schedule.limit`: the sum of the contributions of all causes.", ge=0
    )
    schedule_factor: float = number(
        "Schedule factor, held within `schedule.limit` and rebalanced so that its payroll-weighted mean in the class "
        "is 1.",
        ge=0,
    )
    class_pure_premium: float = number("Pure premium of the class.", ge=0)
    pure_premium: float = number("Pure premium of the risk: schedule_factor x class_pure_premium.", ge=0)


class RiskClassYears(PerClass, PerRisk, name="risk_class_years", key=[*keys.RISK, "class_code", "policy_year"]):
    """Experience by employer and class, as of each year's last full report: one row per risk, class and policy year.
    The sums of squares and products are over accidents, and measure chance."""

    policy_year: int = integer("Policy year.")
    payroll: float = number("Payroll.", ge=0)
    schedule_factor: float = number("The risk's schedule factor in the class; 1 if it is not schedule rated.", ge=0)
    split_point: float = number("The amount at which an accident's cost is split into primary and excess losses.", ge=0)
    accidents: int = integer("Number of accidents. A claim with no `accident_id` is one.", ge=0)
    unlimited: float = number("Indemnity and medical losses, before any limit or reduction.", ge=0)
    actual: float = number(
        "Actual losses: within any loss limit, and after any reduction of medical-only claims.", ge=0
    )
    primary_losses: float = number("Actual primary losses: the cost of each accident up to the split point.", ge=0)
    unlimited_squares: float = number("Sum of the squared unlimited losses.", ge=0)
    squares: float = number("Sum of the squared actual losses.", ge=0)
    primary_squares: float = number("Sum of the squared primary losses.", ge=0)
    excess_squares: float = number("Sum of the squared excess losses, which are actual less primary losses.", ge=0)
    actual_products: float = number("Sum of each accident's actual loss times its unlimited loss.", ge=0)
    primary_products: float = number("Sum of each accident's primary loss times its actual loss.", ge=0)


class ExpectedLossRates(PerClass, name="expected_loss_rates", key=keys.CLASS_YEAR):
    """Each class's expected loss rate and D-ratio, from which risks' expected losses follow: one row per class and
    policy year in which risks have payroll."""

    policy_year: int = integer("Policy year.")
    class_pure_premium: float = number("Pure premium of the class.", ge=0)
    ratable_share: float = probability(
        "Share of the class's losses that counts in a risk's experience, after any loss limit and any reduction of "
        "medical-only claims. It is credibility-weighted with the hazard group's share."
    )
    level: float = number("The year's level of losses, which takes out development and trend.", ge=0)
    expected_loss_rate: float = number(
        "Expected losses per 100 of payroll, as they would be reported: class_pure_premium x ratable_share x level, "
        "unless `experience_rating.expected_loss_rates` gives the rate.",
        ge=0,
    )
    d_ratio: float = probability(
        "D-ratio: the primary share of expected losses. It is credibility-weighted with the hazard group's, unless "
        "`experience_rating.d_ratios` gives it."
    )
    credibility: float = probability("Credibility of the class's own primary share in its D-ratio.")


class RiskYears(PerRisk, name="risk_years", key=[*keys.RISK, "policy_year"]):
    """Experience by employer, as of each year's last full report: one row per risk and policy year."""

    policy_year: int = integer("Policy year.")
    payroll: float = number("Payroll.", ge=0)
    at_class_rates: float = number("Losses expected at the class pure premiums: payroll x pure premium / 100.", ge=0)
    level: float = number(
        "The year's level of losses: the factor on the class pure premiums at which all risks together expect their "
        "actual losses.",
        ge=0,
    )
    expected: float = number(
        "Expected losses: payroll / 100 x expected loss rate x schedule factor, summed over the risk's classes.", ge=0
    )
    actual: float = number(
        "Actual indemnity and medical losses, within any loss limit and after any reduction of medical-only claims. No "
        "claim counts below zero.",
        ge=0,
    )
    split_point: float = number("The amount at which an accident's cost is split into primary and excess losses.", ge=0)
    primary_losses: float = number("Actual primary losses: the cost of each accident up to the split point.", ge=0)
    squares: float = number("Sum of the squared costs of the risk's accidents.", ge=0)
    primary_squares: float = number("Sum of the squared primary losses of the risk's accidents.", ge=0)
    excess_squares: float = number("Sum of the squared excess losses of the risk's accidents.", ge=0)
    d_ratio: float = probability("Primary share of the expected losses, from the classes' D-ratios.")


class ExperienceModifications(PerRisk, name="experience_modifications", key=keys.RISK):
    """Experience modifications: one row per risk with payroll in the period."""

    expected: float = number("Expected losses of the experience period, E.", ge=0)
    actual: float = number("Actual losses of the experience period, A.", ge=0)
    credibility: float = probability("Credibility of the risk's experience: Z = E / (E + K), for expected losses E.")
    bailey: float = number("Modification under Bailey's plan: Z x actual / expected + 1 - Z.", ge=0)
    expected_primary: float = number(
        "Expected primary losses: expected losses x the D-ratios of the risk's classes.", ge=0
    )
    actual_primary: float = number("Actual primary losses.", ge=0)
    weight: float = probability("Weight W that the split plan gives to excess losses, relative to primary losses.")
    split: float = number(
        "Modification under the split plan: (actual primary + W x actual excess + (1 - W) x expected excess + ballast) "
        "/ (expected + ballast).",
        ge=0,
    )
    modification: float = number(
        "The modification that applies: `bailey` or `split`, as `experience_rating.plan` chooses, after any least "
        "size, largest modification and removal of the off-balance.",
        ge=0,
    )
    schedule_factor: float = number(
        "The risk's mean schedule factor, at which its expected losses stand; 1 if it is not schedule rated.",
        ge=0,
        unwritten=1.0,
    )


class ExperienceConstants(PerState, name="experience_constants", key=["state"]):
    """The constants that experience rating estimated: one row per state."""

    first_year: int = integer("First policy year of the experience period.")
    through: int = integer("Last policy year of the experience period.")
    chance_variance: float = number(
        "Chance variance of losses per unit of expected losses: Bailey's H.", nullable=True, gt=0
    )
    hazard_variance: float = number("Variance of risks' true hazards about their class rates.", ge=0)
    k: float = number(
        "Credibility constant K: chance_variance / hazard_variance; NULL where risks are not shown to differ.",
        nullable=True,
        gt=0,
    )
    ballast: float = number(
        "Ballast B of the split plan; NULL where it is not set and risks are not shown to differ.", nullable=True, ge=0
    )
    off_balance: float = number("Off-balance of the plan: the mean modification, weighted by expected losses, less 1.")
    balance_factor: float = number(
        "Factor on the rated risks' modifications that removes the off-balance; 1 unless "
        "`experience_rating.remove_off_balance` is set.",
        gt=0,
        unwritten=1.0,
    )


class ExperienceQuintiles(PerState, name="experience_quintiles", key=["state", "plan", "quintile"]):
    """The quintile test of each plan, on a year that it was not fitted on: one row per plan and quintile of expected
    losses."""

    plan: str = text("The experience rating plan: `bailey` or `split`.")
    quintile: int = integer(
        "Quintile of expected losses: 1 for the lowest modifications, 5 for the highest.", ge=1, le=5
    )
    test_year: int = integer("The policy year tested.")
    modification: float = number("Mean modification of the risks in the quintile.")
    ratio_before: float = number(
        "Actual / expected losses before the modification. The ratio should rise from quintile to quintile."
    )
    ratio_after: float = number(
        "Actual / expected losses after the modification. The ratio should be level across the quintiles."
    )


class PerEntryRatio(PerState):
    expected_losses: float = number("Size of the risk: its expected losses in a year.", gt=0)
    entry_ratio: float = number("Entry ratio: losses as a multiple of expected losses.", ge=0)
    excess_ratio: float = number(
        "Excess ratio: losses above the entry ratio, as a share of expected losses (Bailey, part I, section G).", ge=0
    )
    savings: float = number(
        "Savings: the shortfall of losses below the entry ratio, as a share of expected losses.", ge=0
    )


class RiskExcessRatios(PerEntryRatio, name="risk_excess_ratios", key=["state", "size_band", "entry_ratio"]):
    """Excess ratios observed in the risks' own policy years: one row per size quartile of risk-years, and entry
    ratio."""

    size_band: int = integer(
        "Quartile of risk-years by expected losses: 1 for the smallest, 4 for the largest.", ge=1, le=4
    )
    risk_years: int = integer("Number of risk-years in the quartile.", ge=1)


class ExcessRatios(PerEntryRatio, name="excess_ratios", key=["state", "expected_claims", "entry_ratio"]):
    """Excess ratios from chance alone, with the claim sizes of the claim listing: one row per size of risk and entry
    ratio."""

    expected_claims: float = number("Size of the risk: its expected number of claims.", gt=0)


class EliminationRatios(PerState, name="elimination_ratios", key=["state", "hazard_group", "deductible"]):
    """Loss elimination ratios for a deductible per claim (Bailey, part I, section H): one row per hazard group and
    deductible."""

    hazard_group: str = text("Hazard group; ALL for all claims together.")
    deductible: float = number("Amount of the deductible per claim.", ge=0)
    claims: int = integer("Number of claims.", ge=1)
    elimination_ratio: float = number(
        "Loss elimination ratio: the share of all losses that falls below the deductible.", ge=0
    )


class RiskPremiums(PerClass, PerRisk, name="risk_premiums", key=[*keys.RISK, "class_code"]):
    """Each risk's premium, from the newest class rate, schedule factor and modification at the time that `rate
    schedule` or `rate experience` last ran: one row per risk and class."""

    payroll: float = number(
        "The risk's payroll in the class, from `risks`, or failing that from the last year of `exposure`.", ge=0
    )
    class_rate: float = number("The class's final rate; NULL if it has none.", nullable=True, ge=0)
    schedule_factor: float = number("Schedule rating factor; 1 if the risk is not schedule rated.", ge=0)
    modification: float = number(
        "Experience modification; 1 if the risk is not experience rated. It is restated if the risk's schedule factor "
        "has changed since it was experience rated.",
        ge=0,
    )
    premium: float = number(
        "Premium: payroll / 100 x class_rate x schedule_factor x modification.", nullable=True, ge=0
    )
