"""The rates."""

from ratewright.findings.definition import note, question, warning

partial_current = warning(
    "A rated part has no underlying pure premium of its name. The current loss cost sums those loaded"
)
merged_current = warning(
    "Merged classes have different current loss costs. The change and the swing limits start from their mean",
    "If the merger is already in force, remove the merged class from the input `underlying`",
    seen="Class {class_code} now pays {current:.4g}, against the mean of {mean_cost:.4g}",
)
carried_forward = note(
    "A class has a current loss cost and no payroll in the period, so it takes the overall change", code="no_payroll"
)
rate_rounds_to_zero = warning(
    "A rate would round to 0, and is filed at the smallest one that its decimals allow",
    "Raise rates.decimals, use a larger unit of exposure, or give the class a complement",
)
override_of_zero = question(
    "An override would be filed as a rate of 0", "Set it again, or clear it", code="rate_rounds_to_zero"
)
