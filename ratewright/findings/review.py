"""The review of reasonableness.

[Its page](../methods/review.md) says when each is raised, and when it is only a note.
"""

from ratewright.findings.definition import note, warning

excess_loaded_twice = warning(
    "An input factor seems to load for large losses, but the excess over the loss limit is already put back",
    "Load the factor again as 1. If it is for something else, state its role under [factors.roles] as `other`",
)
factor_role_shared = warning(
    "Several input factors have the role {role}, and are all applied",
    "If they do the same thing, load one of them again as 1. If not, state its role under [factors.roles] as `other`",
)
factor_role_unknown = warning(
    "An input factor of unknown role is multiplied by a computed one",
    "To have it replace the computed factor, or to confirm that it is `other`, state its role under [factors.roles]",
)
implausible_factor = warning(
    "A factor is implausible for its role",
    "Check it against its source. A factor is a multiplier, so 125% or +25% is written as 1.25",
)
development_reversed = warning(
    "The newest year is developed less than the oldest",
    "Check that the factors are to ultimate, and that their years are not in reverse order",
    code="implausible_factor",
)
far_from_current = warning(
    "The change that the classes' experience shows is too large to pass unexplained",
    "Check the development, the trend and the units, and that the current loss costs are before expenses",
)
coverages_pooled = warning(
    "Coverages with different costs are pooled in one rate",
    "Rate each coverage alone with --coverage",
    seen="In class {class_code}, the losses of {coverage} are {times:.2f} times its share",
)
coverages_alike = note("Coverages are pooled, and are not shown to differ in cost", code="coverages_pooled")
current_of_other_coverage = warning(
    "The current loss costs are those of another coverage, so the changes and any rate that uses them are wrong",
    "Adopt the last run of this coverage, or load its current loss costs as `underlying`",
)
year_without_losses = warning(
    "A whole year has payroll and no losses, and is taken as free of losses",
    "Load its losses, or leave it out with --through or --years",
    seen="The other years suggest losses of {money:,.0f} in {policy_year}",
)
losses_exceed_payroll = warning(
    "Losses are over half of payroll",
    "Check their units, and load the file again with a flag such as --scale payroll=1000. If the exposure is hours "
    "or persons, say so in the column exposure_base of `classes`",
)
class_losses_exceed_payroll = warning(
    "A class has losses above its payroll",
    "Check their units, and load the file again with a flag such as --scale payroll=1000. If the exposure is hours "
    "or persons, say so in the column exposure_base of `classes`",
    code="losses_exceed_payroll",
    seen="Class {class_code} has them in {above} of {years} years",
)
losses_tiny = warning(
    "Losses are a tiny share of payroll in every year",
    "Check their units, and load the file again with a flag such as --scale losses=1000",
)
undeveloped_level = warning(
    "The latest years look undeveloped, so the overall level is likely too low and is not a rate indication",
    "Load development factors, or set rates.change. If costs have really fallen so, set a trend",
)
one_claim_makes_rate = warning(
    "One claim makes most of a class's rate",
    "Check those losses against their source. Then consider claims.claim_limit or an override",
    seen="In class {class_code}, {name} accounts for about {share:.0%} of the rate",
)
one_year_makes_rate = warning(
    "One year makes most of a class's rate",
    "Check those losses against their source. Then consider more years, another method or an override",
    seen="In class {class_code}, {name} accounts for about {share:.0%} of the rate",
)
far_move = warning(
    "A class with little credibility more than doubles or halves beside the others, so its complement moves it",
    "See its complement with `ratewright explain`. Then consider rates.swing or an override",
    seen="Class {class_code} goes from {current:.4g} to {loss_cost:.4g}, with credibility {z:.2f}",
)
own_complement = warning(
    "A class with little credibility has few like it in its industry group, so the group's balance makes its "
    "complement mostly its own experience",
    "Put it in a larger industry group, or consider another method or an override",
    seen="That makes the rate of class {class_code} {times:.2f} times what it would be",
)
