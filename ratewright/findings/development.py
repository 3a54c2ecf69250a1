"""Development."""

from ratewright.findings.definition import note, question, warning

single_report = question(
    "The claims have a single valuation, so nothing develops them",
    "Load earlier valuations, or give age-to-age factors under [development.selected]",
    more="It is a warning where the claims have no dates and a tail is stated, or where all are five years old",
    answers='ratewright load factors FILE  # each year\'s factor to ultimate, with the kind "development"\n'
    "development.at_ultimate = true  # the losses are at their ultimate already",
)
single_valuation = question(
    "A triangle has a single valuation, so nothing but a tail develops it",
    "Load the earlier valuations, or give age-to-age factors under [development.selected]",
    answers='ratewright load factors FILE  # each year\'s factor to ultimate, with the kind "development"\n'
    "development.at_ultimate = true  # the losses are at their ultimate already",
    code="single_report",
)
development_unknown = question(
    "A triangle has no amounts above zero to develop by at some age, so its factor there would be 1",
    "Give its age-to-age factors under [development.selected]",
    more="It is a warning unless the age is one of the first three, and the losses that wait on it are over 5% of all",
    answers='ratewright load factors FILE  # each year\'s factor to ultimate, with the kind "development"',
)
experience_age = question(
    "The experience is called ultimate, or does not add up to the losses of the claims or the triangle, so it is "
    "not clear whether their development applies to it",
    answers="development.at_ultimate = true  # the losses are at their ultimate already\n"
    "development.at_ultimate = false  # they are as reported, at the same valuation",
    code="development_unknown",
)
experience_valued = question(
    "The latest year has no losses yet, so it is not clear at which report the others stand",
    answers="claims.valued = {later}  # the year with no losses is at the first report\n"
    "claims.valued = {earlier}  # the last year with losses is",
    code="development_unknown",
)
part_undeveloped = question(
    "The experience is as reported, and no triangle develops this part of it",
    answers="ratewright load triangles FILE  # that part's triangle\n"
    'ratewright load factors FILE  # each year\'s factor to ultimate, with the kind "development"',
    code="development_unknown",
)
paid_undeveloped = question(
    "The experience has only paid losses, and nothing develops them",
    "Load the incurred losses, a paid triangle, or factors for paid losses",
    answers='ratewright load factors FILE  # each year\'s factor to ultimate, with the kind "development"\n'
    "development.at_ultimate = true  # the losses are at their ultimate already",
    code="paid_losses",
)
sources_disagree = question(
    "The experience and the claims have the same years, and their losses differ by {gap:.0%}",
    answers='claims.prefer = "claims"  # rate the claims\nclaims.prefer = "experience"  # rate the experience',
    code="experience_and_claims",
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
    more="It is asked where that factor, or the tail of a curve through the factors, is above 1.02. The setting is "
    "`development.tail`, or that of one part if others have theirs",
    answers="{setting} = 1  # reported losses grow no further\n"
    "{setting} = {again:.3f}  # they grow by the last factor once more\n"
    "{setting} = {curve:.3f}  # their factors fall on an exponential curve",
)
paid_tail_short = question(
    "A tail of {tail:.3f} leaves the oldest year's paid losses below the reported ones, which are {reach:.3f} times as "
    "large",
    "Say which losses the tail is for",
    answers="development.tail = {both:.3f}  # it was the tail of the reported losses\n"
    "development.tail = 1  # paid losses rise to the reported ones, and no further",
)
paid_tail_raised = note(
    "The tail of the paid losses is raised, so that they reach the reported ones",
    seen="It is raised by {lift:.3f}",
    code="tail_applied",
)
tail_from_last_age = note(
    "The tail is taken to apply from {age:g} months",
    "Set development.tail_age, so that it stays right when the triangle grows",
    code="tail_applied",
)
developed_by_triangle = note("The classes' experience is taken as {basis} losses, and is developed as such")
experience_at_ultimate = note(
    "The classes' experience adds up to the ultimate losses, and is not developed again", code="developed_by_triangle"
)
same_report = question(
    "Every policy year is at report 1, so old years are developed as far as new ones",
    "Load the claims again with the report or the valuation date of each",
    code="single_report",
)
tail_unfitted = question(
    "A tail cannot be fitted unless two factors are above 1 and they fall",
    more="Where the last factor is under 1.02, it is a warning, and the tail is 1",
    answers='development.tail = 1  # write this, or your own factor, in place of "exponential"',
    code="tail_fitted",
)
tail_large = question(
    "A fitted tail is too large to pass unexplained",
    more="It is asked above 1.5",
    seen="It is {age_to_age:.3f}",
    answers='development.tail = 1  # write your own factor in place of "exponential"',
    code="tail_fitted",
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
