"""The tables of the out-of-time test, in the order of its stages (Peters 1941, sections C to F)."""

import pandas as pd

from ratewright.schemas.fields import flag, integer, number, probability, text
from ratewright.schemas.grains import BANDS, InBand, InGroup, PerClassPart, PerPart, PerRateSet, PerState


class TestedRates(PerClassPart, PerRateSet):
    """The pure premiums under test: one row per rate set, test year, class and part."""

    test_year: int = integer("The policy year whose losses they are tested against.")
    fitted_through: pd.Int64Dtype = integer("Last year they were fitted on; NULL if loaded.", nullable=True)
    pure_premium: float = number("Pure premium per 100 of payroll.", ge=0)
    credibility: float = probability("Z that sets the class's band, the same in every set.", nullable=True)

    class Config:
        name = "tested_rates"
        unique = ["state", "rate_set", "test_year", "class_code", "part"]


class TestedExperience(InGroup, PerClassPart, PerRateSet):
    """Actual losses beside those that a rate set expects, test years added together: one row per rate set,
    class, coverage and part."""

    coverage: str = text("Coverage.")
    credibility: float = probability("Z that sets the class's band, the same in every set.", nullable=True)
    payroll: float = number("Payroll of the test years, as loaded.", gt=0)
    actual: float = number("Losses of the test years, as loaded.")
    expected: float = number("Payroll x pure premium / 100.", gt=0)
    zero_rate: bool = flag("Whether a rate of zero was scored as `test.zero_rate_share` of the part's mean.")

    class Config:
        name = "tested_experience"
        unique = ["state", "rate_set", "class_code", "coverage", "part"]


class AdjustmentFactors(PerPart, InGroup, PerRateSet):
    """What takes the rate level out of the test: one row per rate set, industry group, coverage and part."""

    coverage: str = text("Coverage.")
    actual: float = number("Total actual losses.")
    expected: float = number("Total expected losses.", gt=0)
    factor: float = number("Expected / actual; NULL with no losses.", gt=0, nullable=True)

    class Config:
        name = "adjustment_factors"
        unique = ["state", "rate_set", "industry_group", "coverage", "part"]


class Deviations(InBand, TestedExperience):
    """Peters's logarithmic deviations: one row per rate set, class, coverage and part."""

    factor: float = number("The adjustment factor.", gt=0, nullable=True)
    x: float = number("log10(actual / expected x factor); NULL for minus infinity.", nullable=True)
    zero_actual: bool = flag("Whether actual losses are zero or less.")

    class Config:
        name = "deviations"
        unique = ["state", "rate_set", "class_code", "coverage", "part"]


class PerBand(InBand, PerPart, PerRateSet):
    n_finite: int = integer("Number of finite values of x: Peters's m.", ge=0)

    class Config:
        unique = ["state", "rate_set", "part", "band"]


class SignificanceReport(PerBand):
    """Peters's Table A, whether the mean of x differs from zero: one row per rate set, part and band."""

    n: int = integer("Number of classes, loss-free ones included.", ge=1)
    mean: float = number("Mean of the finite x.", nullable=True)
    std_dev: float = number("Their standard deviation, dividing by m.", ge=0, nullable=True)
    std_error: float = number("std_dev / sqrt(m).", ge=0, nullable=True)
    z: float = number("mean / std_error; NULL where x does not vary.", nullable=True)
    p_value: float = probability("Two-sided normal probability of z, as Peters has it.", nullable=True)
    significant: pd.BooleanDtype = flag("Whether p_value is below `test.level`.", nullable=True)
    chance_mean: float = number("What the mean would average if the rates were right.", nullable=True)
    chance_std_error: float = number("Its standard deviation then.", ge=0, nullable=True)
    calibrated_p_value: float = probability("Two-sided probability of the mean, if they are right.", nullable=True)
    calibrated_significant: pd.BooleanDtype = flag("Whether that is below `test.level`.", nullable=True)

    class Config:
        name = "significance_report"


class NormalityReport(PerBand):
    """The chi-square test of whether x is normal: one row per rate set, part and band."""

    skewness: float = number("Skewness of x.", nullable=True)
    excess_kurtosis: float = number("Above zero where x is more peaked than the normal.", nullable=True)
    chi_square: float = number("The statistic; NULL with under 20 values.", ge=0, nullable=True)
    degrees_of_freedom: pd.Int64Dtype = integer("Equally likely cells, less 3.", ge=1, nullable=True)
    p_value: float = probability("Chance of a worse fit if x is normal.", nullable=True)
    significant: pd.BooleanDtype = flag("Whether p_value is below `test.level`.", nullable=True)

    class Config:
        name = "normality_report"


class PartCorrelations(PerRateSet):
    """Why parts are never pooled: one row per rate set and pair of parts."""

    part_1: str = text("One part.")
    part_2: str = text("The other.")
    m: int = integer("Number of classes with a finite x in both.", ge=0)
    correlation: float = number("Pearson correlation of their x.", ge=-1, le=1, nullable=True)
    p_value: float = probability("Two-sided probability of it, were the parts independent.", nullable=True)

    class Config:
        name = "part_correlations"
        unique = ["state", "rate_set", "part_1", "part_2"]


class ClassDeviances(InGroup, PerClassPart, PerRateSet):
    """The score of a rate set, class by class: one row per rate set, test year, class and part. Coverages are added
    together, and a part with no losses in a year has no rows for it."""

    test_year: int = integer("Test year.")
    payroll: float = number("Payroll of the test year, as loaded.", gt=0)
    actual: float = number("Its losses, as loaded; 0 if negative.", ge=0)
    expected: float = number("Payroll x pure premium / 100.", gt=0)
    weight: float = number("The class's share of the part's payroll.", gt=0)
    actual_relativity: float = number("y: the actual pure premium over the part's.", ge=0)
    predicted_relativity: float = number("mu: the tested pure premium over the part's.", gt=0)
    x: float = number("Peters's x for this year alone; NULL for minus infinity.", nullable=True)
    deviance: float = number("4 x weight x (sqrt(y) - sqrt(mu))^2 / sqrt(mu).", ge=0)

    class Config:
        name = "class_deviances"
        unique = ["state", "rate_set", "test_year", "class_code", "part"]


class PerPair(PerState):
    rate_set_1: str = text("The first rate set: the run's method, or A of `compare`.")
    rate_set_2: str = text("The second: the challenger, or B.")
    selection: str = text("The classes of Table B: `low` credibility, or `all`.", isin=("low", "all"))


class PairedDeviations(PerClassPart, PerPair):
    """The classes that Table B compares: one row per pair of rate sets, class, coverage and part."""

    coverage: str = text("Coverage.")
    x_1: float = number("x under the first set.", nullable=True)
    x_2: float = number("x under the second.", nullable=True)

    class Config:
        name = "paired_deviations"
        unique = ["state", "rate_set_1", "rate_set_2", "class_code", "coverage", "part"]


class DeviationHistograms(PerPart, PerRateSet):
    """Peters's Charts I to IV: one row per rate set, part, band and interval of x."""

    band: str = text("`high`, `low`, or `compared` for the classes of Table B.", isin=(*BANDS, "compared"))
    x_from: float = number("Lower end, included; NULL for the block at minus infinity.", nullable=True)
    x_to: float = number("Upper end, not included.", nullable=True)
    classes: int = integer("Number of classes.", ge=0)
    normal: float = number("Number under a normal with mean 0 and the same spread.", ge=0, nullable=True)

    class Config:
        name = "deviation_histograms"
        unique = ["state", "rate_set", "part", "band", "x_from"]


class ComparisonReport(PerPart, PerPair):
    """Which of two rate sets is more accurate, by Peters's Table B and by deviance: one row per pair of rate sets
    and part."""

    m: int = integer("Number of classes with a finite x in both sets.", ge=0)
    mean_1: float = number("Mean of x under the first set.", nullable=True)
    mean_2: float = number("Mean of x under the second.", nullable=True)
    mean_difference: float = number("mean_1 - mean_2.", nullable=True)
    difference_variance: float = number("Variance of x_1 - x_2: sigma_0 squared.", ge=0, nullable=True)
    mean_std_error: float = number("sigma_0 / sqrt(m).", ge=0, nullable=True)
    mean_z: float = number("mean_difference / mean_std_error.", nullable=True)
    mean_p_value: float = probability("Two-sided normal probability of mean_z.", nullable=True)
    mean_significant: pd.BooleanDtype = flag("Whether mean_p_value is below `test.level`.", nullable=True)
    variance_1: float = number("Variance of x under the first set.", ge=0, nullable=True)
    variance_2: float = number("Variance of x under the second.", ge=0, nullable=True)
    delta: float = number("The absolute difference of the two variances.", ge=0, nullable=True)
    t: float = number("difference_variance / delta.", ge=0, nullable=True)
    s_lower: float = number("Least s, for r up to `test.max_correlation`.", nullable=True)
    s_upper: float = number("Greatest s, likewise.", nullable=True)
    s_lower_z: float = number("ln(s_lower) x sqrt(m).", nullable=True)
    s_upper_z: float = number("ln(s_upper) x sqrt(m).", nullable=True)
    s_lower_p_value: float = probability("Two-sided normal probability of s_lower_z.", nullable=True)
    s_upper_p_value: float = probability("Two-sided normal probability of s_upper_z.", nullable=True)
    s_significant: str = text("Peters's verdict: `yes`, `no`, or `?` if the limits disagree.", nullable=True)
    s_lower_any_r: float = number("s_lower with no ceiling on r.", nullable=True)
    s_upper_any_r: float = number("s_upper with no ceiling on r.", nullable=True)
    s_lower_z_any_r: float = number("s_lower_z with no ceiling on r.", nullable=True)
    s_upper_z_any_r: float = number("s_upper_z with no ceiling on r.", nullable=True)
    s_lower_p_value_any_r: float = probability("s_lower_p_value with no ceiling on r.", nullable=True)
    s_upper_p_value_any_r: float = probability("s_upper_p_value with no ceiling on r.", nullable=True)
    s_significant_any_r: str = text("s_significant with no ceiling on r.", nullable=True)
    s_independent: float = number("s for r = 0 (equation 19); NULL unless t is above 1.", nullable=True)
    pitman_morgan_p_value: float = probability("Test of equal variances of paired values.", nullable=True)
    payroll: float = number("Payroll of all the classes scored: its mean over the test years.", gt=0, nullable=True)
    deviance_1: float = number(
        "Deviance of the first set, on all classes: its mean over the test years.", nullable=True
    )
    deviance_2: float = number("Deviance of the second.", nullable=True)
    p_value: float = probability("Sign-flip test of their difference; a class's years flip together.", nullable=True)
    better: str = text("The set that p_value shows to be better; NULL if no difference is shown.", nullable=True)
    overall_p_value: float = probability("The same test over all parts and states, by payroll.", nullable=True)
    overall_better: str = text("The set that it shows to be better; NULL if none.", nullable=True)
    note: str = text("Why a figure is missing, where one is.", nullable=True)

    class Config:
        name = "comparison_report"
        unique = ["state", "rate_set_1", "rate_set_2", "part"]
