"""The review of reasonableness.

[Its page](../methods/review.md#the-review-of-a-revision) says when each is raised, and when it is only a note.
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
factor_on_ultimate = question(
    "The file calls the losses developed or ultimate, and the factor {kind} would develop them again",
    answers='factors.roles."{kind}" = "unused"  # they have it in them already\n'
    'factors.roles."{kind}" = "development"  # they do not',
    code="factor_role_shared",
)
factor_of_one_step = question(
    "The factor {kind} seems to go from one age to the next, and would be used as a factor to ultimate",
    "Multiply it out, or give it under [development.selected] instead",
    answers='factors.roles."{kind}" = "development"  # it goes to ultimate',
    code="implausible_factor",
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
selected_to_ultimate = question(
    "The selected factors fit the losses as factors to ultimate. Taken from age to age, they add {times:.0%} too much",
    answers="{lines}  # they are to ultimate, so write these in their place",
    code="implausible_factor",
)
selected_other_basis = question(
    "The selected factors are applied to {rated} losses, but they fit the {other} ones. Together they come to "
    "{selected:.3f}, where the {rated} losses show {observed:.3f}",
    "Select factors for the losses that are rated, or rate the others",
    answers='development.basis = "{other}"  # the factors are for these losses',
    code="implausible_factor",
)
far_from_current = question(
    "The experience shows a change of {change:+.0%}, which is too large to pass unexplained",
    "Check the units, the development, the trend and the rate changes, and that the current loss costs are before "
    "expenses",
    more="Beside the complement, it is outside -25% to +33% by more than chance. Where `rates.change` is set, it "
    "is a warning",
    answers='rates.change = "indicated"  # the change is real, or write the one that you select',
)
level_unbelievable = question(
    "The losses are {times:,.4g} times what the current loss costs or the premium provide for",
    "Check the units of each, and load the wrong one again with --scale",
    more="They are over twice that, or under half of it, by more than chance",
    code="far_from_current",
)
current_has_expenses = question(
    "The losses are {times:.0%} of the current loss costs, as if those were rates that have the {expenses:.0%} of "
    "expenses in them already",
    answers="{load} --scale pure_premium={kept:g}  # they are rates, so take the expenses out\n"
    "{load} --scale pure_premium=1  # they are loss costs",
    code="expenses_twice",
)
coverages_pooled = question(
    "Coverages have different costs, and cannot be rated apart, as other years come from claims, which name no "
    "coverage",
    "Load each coverage into a warehouse of its own",
    answers="experience.pool_coverages = true  # give each class one rate for all of its coverages",
)
coverages_apart = note(
    "A coverage costs more or less than the class's main one, and is rated as a class of its own, under the code "
    "and its name",
    code="coverages_pooled",
)
current_of_other_coverage = question(
    "The current loss costs are those of another coverage",
    "Adopt the last run of this coverage, or load its current loss costs as `underlying`",
)
year_without_losses = question(
    "A whole year has payroll and no losses",
    "Load its losses, or leave it out with --through or --years",
    seen="The other years suggest losses of {money:,.0f} in {policy_year}",
    more="It is a note where chance explains it",
)
losses_exceed_payroll = question(
    "Losses are over half of payroll, as if payroll were in {unit}",
    "If the exposure is hours or persons, say so in the column exposure_base of `classes`",
    seen="In {policy_year}, they are {cost:,.4g} per 100 of payroll",
    answers="{load} --scale payroll={scale}  # it is in {unit}",
)
class_losses_exceed_payroll = question(
    "A class has losses above its payroll",
    "Check the unit of its payroll. If the exposure is hours or persons, say so in the column exposure_base of "
    "`classes`",
    code="losses_exceed_payroll",
    seen="Class {class_code} has them in {above} of {years} years",
)
losses_tiny = question(
    "Losses are a tiny share of payroll in every year, as if they were in {unit}",
    seen="In {policy_year}, they are {cost:,.4g} per 100 of payroll",
    answers="{load} --scale losses={scale}  # they are in {unit}",
)
undeveloped_level = question(
    "The latest years look undeveloped, so the rates would be too low",
    "Load triangles or earlier loss runs, or give age-to-age factors under [development.selected]",
    seen="From the oldest year to the latest, losses are at {shares} of the highest level",
    answers='ratewright load factors FILE  # each year\'s factor to ultimate, with the kind "development"\n'
    "--through {earlier}  # only the latest year is incomplete\n"
    "development.at_ultimate = true  # the losses are at their ultimate already",
)
odd_year = question(
    "In most classes, a year's losses are far from the other years' for its payroll",
    "Check that its payroll and its losses are for the same months and in the same unit, and that neither is there "
    "twice. --years or --through can leave it out",
    seen="They are {times:.3g} times the usual level",
)
other_months = question(
    "A year's payroll is off the line of the other years', and its losses are not",
    "Check that its payroll is for the same months as its losses, and load it again",
    seen="The payroll of {policy_year} is what {months:.0f} months would have",
    code="odd_year",
)
odd_payroll = question(
    "A class's payroll in one year is far from that of its other years, and its losses are not",
    "Check it for a digit too many or too few",
    seen="In {policy_year}, class {class_code} has {times:.3g} times its usual payroll",
    code="payroll_jump",
)
class_without_losses = question(
    "A class has payroll and no losses, where chance cannot explain that",
    "Check that its claims are loaded, and under the same code",
    seen="In {policy_year}, class {class_code} would be expected to have {money:,.0f}",
    code="year_without_losses",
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
