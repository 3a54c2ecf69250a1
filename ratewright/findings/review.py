"""The review of reasonableness.

[Its page](../methods/review.md) says when each is raised, and when it is only a note.
"""

from ratewright.findings.definition import note, question, warning

factor_role_shared = question(
    "Several input factors have the role {role}",
    more="Of benefit levels that differ, it is a warning, and all are applied",
    answers='factors.roles."{kind}" = "unused"  # it does the same as another\n'
    'factors.roles."{kind}" = "other"  # it does something else, and applies too',
)
factor_unused = note("An input factor is not used, as {why}", seen="Its kind is {kind}", code="factor_role_shared")
factor_of_incurred = question(
    "The losses are paid, and the factor {kind} is for incurred ones",
    "Load the incurred losses, or factors for paid ones",
    answers='factors.roles."{kind}" = "development"  # it is for these losses',
    code="paid_losses",
)
factor_role_unknown = question(
    "The input factor {kind} has no known role, and would be multiplied by a computed one",
    more="It is a warning if the factor is within 2% of 1, or plainly is a load or the only tail",
    answers='factors.roles."{kind}" = "development"  # it takes the place of the computed development\n'
    'factors.roles."{kind}" = "trend"  # it takes the place of the trend\n'
    'factors.roles."{kind}" = "other"  # it applies as well\n'
    'factors.roles."{kind}" = "unused"  # it is not to be used',
)
implausible_factor = question(
    "A factor is implausible for its role",
    "Correct it, and load the file again. A factor is a multiplier, so 125% or +25% is written as 1.25",
    more="Of a computed factor, it is a warning",
)
development_reversed = question(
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
