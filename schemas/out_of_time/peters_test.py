"""The tables of the out-of-time test, in the order of its stages (Peters 1941, sections C to F)."""

import pandas as pd

from ratewright.schemas.fields import flag, integer, number, probability, text
from ratewright.schemas.grains import BANDS, InBand, InGroup, PerClassPart, PerPart, PerRateSet, PerState


class TestedRates(
    PerClassPart, PerRateSet, name="tested_rates", key=["state", "rate_set", "test_year", "class_code", "part"]
):
    """The pure premiums under test: one row per rate set, test year, class and part."""

    test_year: int = integer("The policy year whose losses the pure premium is tested against.")
    fitted_through: pd.Int64Dtype = integer(
        "Last policy year that the pure premium was fitted on; NULL for an input set of rates.", nullable=True
    )
    pure_premium: float = number("Pure premium per 100 of payroll.", ge=0)
    credibility: float = probability(
        "Credibility Z that decides the class's credibility band. It is the same in every rate set.", nullable=True
    )
    in_sample: bool = flag(
        "Whether the pure premium has seen the test year: its run was fitted on that year, or its method uses adopted "
        "loss costs that were fitted on that year or a later one.",
        unwritten=False,
    )


class TestedExperience(
    InGroup,
    PerClassPart,
    PerRateSet,
    name="tested_experience",
    key=["state", "rate_set", "class_code", "coverage", "part"],
):
    """Actual losses beside the losses that a rate set expects, with the test years added together: one row per rate
    set, class, coverage and part."""

    coverage: str = text("Coverage.")
    credibility: float = probability(
        "Credibility Z that decides the class's credibility band. It is the same in every rate set.", nullable=True
    )
    payroll: float = number("Input payroll of the test years, before any factors.", gt=0)
    actual: float = number("Input losses of the test years, before any factors.")
    expected: float = number("Expected losses: payroll x pure premium / 100.", gt=0)
    zero_rate: bool = flag(
        "Whether a pure premium of zero was scored as `test.zero_rate_share` of the part's mean pure premium."
    )


class AdjustmentFactors(
    PerPart,
    InGroup,
    PerRateSet,
    name="adjustment_factors",
    key=["state", "rate_set", "industry_group", "coverage", "part"],
):
    """The factors that take the rate level out of the test, so that only relativities are tested: one row per rate set,
    industry group, coverage and part."""

    coverage: str = text("Coverage.")
    actual: float = number("Total actual losses.")
    expected: float = number("Total expected losses.", gt=0)
    factor: float = number(
        "Adjustment factor: expected / actual losses; NULL where there are no losses.", gt=0, nullable=True
    )


class Deviations(
    InBand, TestedExperience, name="deviations", key=["state", "rate_set", "class_code", "coverage", "part"]
):
    """Peters's logarithmic deviations of actual from expected losses: one row per rate set, class, coverage and
    part."""

    factor: float = number(
        "Adjustment factor that takes out the rate level: total expected / total actual losses of the industry group.",
        gt=0,
        nullable=True,
    )
    x: float = number(
        "Peters's logarithmic deviation: log10(factor x actual / expected). NULL stands for minus infinity, where "
        "there are no losses.",
        nullable=True,
    )
    zero_actual: bool = flag("Whether actual losses are zero or less.")


class PerBand(InBand, PerPart, PerRateSet, key=["state", "rate_set", "part", "band"]):
    n_finite: int = integer("Number of classes with losses, whose deviation x is therefore finite: Peters's m.", ge=0)


class SignificanceReport(PerBand, name="significance_report"):
    """Peters's Table A, which tests for bias by whether the mean logarithmic deviation x differs from zero: one row per
    rate set, part and credibility band."""

    n: int = integer("Number of classes, including those with no losses.", ge=1)
    mean: float = number("Mean of the logarithmic deviation x over the classes with losses.", nullable=True)
    std_dev: float = number(
        "Standard deviation of the deviation x over the classes with losses, dividing by their number.",
        ge=0,
        nullable=True,
    )
    std_error: float = number("Standard error of the mean deviation: std_dev / sqrt(n_finite).", ge=0, nullable=True)
    z: float = number(
        "Test statistic for the mean deviation: mean / std_error; NULL where x does not vary.", nullable=True
    )
    p_value: float = probability("Two-sided p-value of z on the normal curve, as Peters computes it.", nullable=True)
    significant: pd.BooleanDtype = flag("Whether p_value is below `test.level`.", nullable=True)
    chance_mean: float = number(
        "Expected value of the mean deviation if the rates were right, by simulation.", nullable=True
    )
    chance_std_error: float = number(
        "Standard deviation of the mean deviation if the rates were right, by simulation.", ge=0, nullable=True
    )
    calibrated_p_value: float = probability(
        "Two-sided p-value of the mean deviation, against simulated years in which the rates are right.", nullable=True
    )
    calibrated_significant: pd.BooleanDtype = flag("Whether calibrated_p_value is below `test.level`.", nullable=True)


class NormalityReport(PerBand, name="normality_report"):
    """The chi-square test of whether the logarithmic deviation x is normally distributed: one row per rate set, part
    and credibility band."""

    skewness: float = number("Skewness of the logarithmic deviation x.", nullable=True)
    excess_kurtosis: float = number(
        "Excess kurtosis of the deviation x: above zero where x is more peaked than the normal curve.", nullable=True
    )
    chi_square: float = number(
        "Chi-square statistic of the fit to the normal curve; NULL with fewer than 20 values.", ge=0, nullable=True
    )
    degrees_of_freedom: pd.Int64Dtype = integer(
        "Degrees of freedom of the chi-square test: the number of equally likely cells, less 3.", ge=1, nullable=True
    )
    p_value: float = probability(
        "Probability of a worse fit if the deviation x is normally distributed.", nullable=True
    )
    significant: pd.BooleanDtype = flag("Whether p_value is below `test.level`.", nullable=True)


class PartCorrelations(PerRateSet, name="part_correlations", key=["state", "rate_set", "part_1", "part_2"]):
    """Correlation of the logarithmic deviation x between parts, which is why the test never pools them: one row per
    rate set and pair of parts."""

    part_1: str = text("First part of the pair.")
    part_2: str = text("Second part of the pair.")
    m: int = integer("Number of classes with a finite deviation x in both parts.", ge=0)
    correlation: float = number(
        "Pearson correlation between the classes' deviations x in the two parts.", ge=-1, le=1, nullable=True
    )
    p_value: float = probability("Two-sided p-value of the correlation, if the parts were independent.", nullable=True)


class ClassDeviances(
    InGroup,
    PerClassPart,
    PerRateSet,
    name="class_deviances",
    key=["state", "rate_set", "test_year", "class_code", "part"],
):
    """Each class's contribution to a rate set's deviance: one row per rate set, test year, class and part. Coverages
    are added together, and a part with no losses in a year has no rows for that year."""

    test_year: int = integer("The policy year whose losses the pure premium is tested against.")
    payroll: float = number("Input payroll of the test year, before any factors.", gt=0)
    actual: float = number("Input losses of the test year, before any factors; 0 if negative.", ge=0)
    expected: float = number("Expected losses: payroll x pure premium / 100.", gt=0)
    weight: float = number("The class's share of the part's payroll.", gt=0)
    actual_relativity: float = number(
        "The class's actual pure premium, relative to that of all classes in the part: y.", ge=0
    )
    predicted_relativity: float = number(
        "The class's tested pure premium, relative to that of all classes in the part: mu.", gt=0
    )
    x: float = number(
        "Peters's logarithmic deviation for this year alone. NULL stands for minus infinity, where there are no "
        "losses.",
        nullable=True,
    )
    deviance: float = number(
        "The class's contribution to the Tweedie deviance: 4 x weight x (sqrt(y) - sqrt(mu))^2 / sqrt(mu), for the "
        "actual relativity y and the predicted relativity mu.",
        ge=0,
    )


class PerPair(PerState):
    rate_set_1: str = text("The first rate set: the run's method, or set A of `compare`.")
    rate_set_2: str = text("The second rate set: the challenger, or set B of `compare`.")
    selection: str = text(
        "Which classes Peters's Table B compares: those of `low` credibility, or `all`.", isin=("low", "all")
    )


class PairedDeviations(
    PerClassPart,
    PerPair,
    name="paired_deviations",
    key=["state", "rate_set_1", "rate_set_2", "class_code", "coverage", "part"],
):
    """The classes that Peters's Table B compares: one row per pair of rate sets, class, coverage and part."""

    coverage: str = text("Coverage.")
    x_1: float = number("Logarithmic deviation x under the first rate set.", nullable=True)
    x_2: float = number("Logarithmic deviation x under the second rate set.", nullable=True)


class DeviationHistograms(
    PerPart, PerRateSet, name="deviation_histograms", key=["state", "rate_set", "part", "band", "x_from"]
):
    """Histograms of the logarithmic deviation x, as in Peters's Charts I to IV: one row per rate set, part, band and
    interval of x."""

    band: str = text(
        "Credibility band, `high` or `low`; or `compared` for the classes of Peters's Table B.",
        isin=(*BANDS, "compared"),
    )
    x_from: float = number(
        "Lower end of the interval of x, inclusive; NULL for the classes with no losses, whose x is minus infinity.",
        nullable=True,
    )
    x_to: float = number("Upper end of the interval of x, exclusive.", nullable=True)
    classes: int = integer("Number of classes in the interval.", ge=0)
    normal: float = number(
        "Number of classes expected in the interval under a normal curve with mean 0 and the same spread.",
        ge=0,
        nullable=True,
    )


class ComparisonReport(PerPart, PerPair, name="comparison_report", key=["state", "rate_set_1", "rate_set_2", "part"]):
    """Which of two rate sets is more accurate, by Peters's Table B and by deviance: one row per pair of rate sets
    and part."""

    m: int = integer("Number of classes with a finite deviation x under both rate sets.", ge=0)
    mean_1: float = number("Mean of the logarithmic deviation x under the first rate set.", nullable=True)
    mean_2: float = number("Mean of the logarithmic deviation x under the second rate set.", nullable=True)
    mean_difference: float = number("Difference between the mean deviations: mean_1 - mean_2.", nullable=True)
    difference_variance: float = number(
        "Variance of the difference between a class's two deviations, x_1 - x_2: Peters's sigma_0 squared.",
        ge=0,
        nullable=True,
    )
    mean_std_error: float = number(
        "Standard error of mean_difference: sqrt(difference_variance / m).", ge=0, nullable=True
    )
    mean_z: float = number(
        "Test statistic for the difference between the mean deviations: mean_difference / mean_std_error.",
        nullable=True,
    )
    mean_p_value: float = probability("Two-sided p-value of mean_z on the normal curve.", nullable=True)
    mean_significant: pd.BooleanDtype = flag("Whether mean_p_value is below `test.level`.", nullable=True)
    variance_1: float = number("Variance of the logarithmic deviation x under the first rate set.", ge=0, nullable=True)
    variance_2: float = number(
        "Variance of the logarithmic deviation x under the second rate set.", ge=0, nullable=True
    )
    delta: float = number("Absolute difference between variance_1 and variance_2.", ge=0, nullable=True)
    t: float = number(
        "Peters's t, from which the bounds on s follow: difference_variance / delta.", ge=0, nullable=True
    )
    s_lower: float = number(
        "Lower bound on s, the ratio of the two sets' standard deviations of error (larger over smaller), if the "
        "errors' correlation is at most `test.max_correlation`.",
        nullable=True,
    )
    s_upper: float = number(
        "Upper bound on s, the ratio of the two sets' standard deviations of error (larger over smaller), if the "
        "errors' correlation is at most `test.max_correlation`.",
        nullable=True,
    )
    s_lower_z: float = number("Peters's test statistic at the lower bound on s: ln(s_lower) x sqrt(m).", nullable=True)
    s_upper_z: float = number("Peters's test statistic at the upper bound on s: ln(s_upper) x sqrt(m).", nullable=True)
    s_lower_p_value: float = probability("Two-sided p-value of s_lower_z on the normal curve.", nullable=True)
    s_upper_p_value: float = probability("Two-sided p-value of s_upper_z on the normal curve.", nullable=True)
    s_significant: str = text(
        "Peters's verdict on whether the sets differ in accuracy: `yes`, `no`, or `?` if the two bounds on s disagree.",
        nullable=True,
    )
    s_lower_any_r: float = number(
        "Lower bound on the error ratio s, for any correlation r between the two sets' errors.", nullable=True
    )
    s_upper_any_r: float = number(
        "Upper bound on the error ratio s, for any correlation r between the two sets' errors.", nullable=True
    )
    s_lower_z_any_r: float = number(
        "Peters's test statistic at the lower bound on s for any correlation: ln(s_lower_any_r) x sqrt(m).",
        nullable=True,
    )
    s_upper_z_any_r: float = number(
        "Peters's test statistic at the upper bound on s for any correlation: ln(s_upper_any_r) x sqrt(m).",
        nullable=True,
    )
    s_lower_p_value_any_r: float = probability(
        "Two-sided p-value of s_lower_z_any_r on the normal curve.", nullable=True
    )
    s_upper_p_value_any_r: float = probability(
        "Two-sided p-value of s_upper_z_any_r on the normal curve.", nullable=True
    )
    s_significant_any_r: str = text(
        "Peters's verdict on whether the sets differ in accuracy, for any correlation between their errors: `yes`, "
        "`no`, or `?` if the two bounds on s disagree.",
        nullable=True,
    )
    s_independent: float = number(
        "The error ratio s if the two sets' errors are uncorrelated (Peters's equation 19); NULL unless t is above 1.",
        nullable=True,
    )
    pitman_morgan_p_value: float = probability(
        "P-value of the Pitman-Morgan test that the paired deviations have equal variances.", nullable=True
    )
    payroll: float = number("Payroll of all the classes scored, averaged over the test years.", gt=0, nullable=True)
    deviance_1: float = number(
        "Deviance of the first rate set on all classes, averaged over the test years. Lower is better.", nullable=True
    )
    deviance_2: float = number(
        "Deviance of the second rate set on all classes, averaged over the test years. Lower is better.", nullable=True
    )
    p_value: float = probability(
        "P-value of the sign-flip test of the difference in deviance. A class's test years flip together.",
        nullable=True,
    )
    better: str = text(
        "The rate set that p_value shows to be more accurate; NULL if none is, or the test is in-sample.", nullable=True
    )
    overall_p_value: float = probability(
        "P-value of the sign-flip test of the difference in deviance over all parts and states, weighted by payroll.",
        nullable=True,
    )
    overall_better: str = text(
        "The rate set that overall_p_value shows to be more accurate; NULL if none is, or the test is in-sample.",
        nullable=True,
    )
    note: str = text("Why a figure in the row is missing, if one is.", nullable=True)
    caveat: str = text(
        "Why the comparison is not a fair test. `in_sample`: a set has seen a test year, so the verdicts are withheld. "
        "`same_rates`: the sets have the same relativities. `same_method`: the second set was adopted from the first's "
        "method, fitted on the same years.",
        isin=("in_sample", "same_rates", "same_method"),
        nullable=True,
    )
