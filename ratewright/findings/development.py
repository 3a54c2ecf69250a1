"""Development."""

from ratewright.findings.definition import warning

single_report = warning(
    "No claim is in two successive reports, so development is unknown",
    "Give [development] factors or a tail",
    more="The age-to-age factors are 1",
)
development_unknown = warning("A report has no losses to develop from, so its factor is 1")
triangle_development_unknown = warning(
    "A triangle has no amounts above zero to develop by at some age, so its factor there is 1",
    "Give [development.selected]",
    of=development_unknown,
)
same_report = warning(
    "Every policy year is at report 1, so old years are developed as far as new ones", "Give each its report"
)
tail_unfitted = warning(
    "A tail cannot be fitted unless two factors are above 1 and they fall, so it is 1",
    "Select one with development.tail",
)
tail_large = warning(
    "A fitted tail is too large to pass unexplained",
    "Select one with development.tail",
    more="It is raised above 1.5, and the tail is used as fitted",
)
interpolated_development = warning(
    "No earlier valuations fall in the month of the latest, so development is interpolated between those around it",
    "Load valuations of that month, or rate an earlier one with claims.valued",
)
year_interpolated = warning(
    "A year was last valued in another month than the rest, so its factor to ultimate is interpolated",
    of=interpolated_development,
)
triangle_interpolated = warning(
    "The valuations are in several months, so amounts at the ages of the latest one are interpolated",
    "Load valuations of that month, or rate an earlier one with claims.valued",
    of=interpolated_development,
)
first_age = warning(
    "The selected factors are taken to start at the age of {age} months",
    "Confirm or change that with development.first_age",
    more="It is only a note at 12 months or more",
)
