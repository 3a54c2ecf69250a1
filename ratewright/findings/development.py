"""Development."""

from ratewright.findings.definition import note, question, warning

single_report = warning(
    "No claim is in two successive reports, so development is unknown",
    "Give [development] factors or a tail",
    more="The age-to-age factors are 1",
)
single_valuation = warning(
    "A triangle has a single valuation, so it shows no development, and only the tail is applied",
    "Give [development.selected] or input factors",
)
development_unknown = warning(
    "A triangle has no amounts above zero to develop by at some age, so its factor there is 1",
    "Give [development.selected]",
)
development_large = warning(
    "A factor to ultimate is above {most}, so the chain ladder rests on very little",
    "Consider another method for that year, under rate_level.selections",
)
no_tail = question(
    "Losses are still growing at {age:g} months, which is their last age, and no tail is stated. Their last factor is "
    "{last:.3f}",
    "A short triangle does not determine its tail, so a bureau's factor is better than any of these. With a number, "
    "set development.tail_age = {age:g} too",
    more="It is asked where that factor, or the tail of a curve through the factors, is above 1.02",
    answers="development.tail = 1  # reported losses grow no further\n"
    "development.tail = {again:.3f}  # they grow by the last factor once more\n"
    "development.tail = {curve:.3f}  # their factors fall on an exponential curve",
)
paid_tail_short = question(
    "A tail of {tail:.3f} leaves the oldest year's paid losses below the reported ones, which are {reach:.3f} times as "
    "large",
    "Say which losses the tail is for",
    answers="development.tail = {both:.3f}  # it was the tail of the reported losses\n"
    "development.tail = 1  # paid losses rise to the reported ones, and no further",
)
paid_tail_raised = note(
    "The tail of the paid losses is raised, so that they reach the reported ones", seen="It is raised by {lift:.3f}"
)
tail_from_last_age = note(
    "The tail is taken to apply from {age:g} months",
    "Set development.tail_age, so that it stays right when the triangle grows",
)
developed_by_triangle = note("The classes' experience is taken as {basis} losses, and is developed by that triangle")
experience_at_ultimate = note(
    "The classes' experience adds up to the triangle's ultimate losses, and is not developed again",
    code="developed_by_triangle",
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
    seen="It is {age_to_age:.3f}",
)
interpolated_development = warning(
    "No earlier valuations fall in the month of the latest, so development is interpolated between those around it",
    "Load valuations of that month, or rate an earlier one with claims.valued",
)
year_interpolated = warning(
    "A year was last valued in another month than the rest, so its factor to ultimate is interpolated",
    code="interpolated_development",
)
triangle_interpolated = warning(
    "The valuations are in several months, so amounts at the ages of the latest one are interpolated",
    "Load valuations of that month, or rate an earlier one with claims.valued",
    code="interpolated_development",
)
first_age = warning(
    "The selected factors are taken to start at the age of {age} months",
    "Confirm or change that with development.first_age",
    more="It is only a note at 12 months or more",
)
