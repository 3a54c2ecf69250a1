"""The rates."""

from ratewright.findings.definition import warning

far_from_indicated = warning(
    "The overall change leaves the loss costs far from what the experience indicates",
    "Check that the underlying pure premiums are loss costs, without expenses",
    more="The `level_factor` is outside .8 to 1.25",
)
partial_current = warning(
    "A rated part has no underlying pure premium of its name. The current loss cost sums those loaded"
)
current_not_rated = warning(
    "A class has a current loss cost but no row in the period, so gets no rate", "Load a row with zero payroll"
)
merged_current = warning(
    "Merged classes have different current loss costs. The change and the swing limits start from their mean",
    "If the merger is already in force, remove the merged class from the input `underlying`",
    seen="Class {class_code} now pays {current:.4g}, against the mean of {mean_cost:.4g}",
)
rate_rounds_to_zero = warning("A rate rounds to 0.00", "Raise rates.decimals, or use a larger unit of exposure")
