"""The common level."""

from ratewright.findings.definition import note, question, warning

change_unused = warning(
    "A benefit change is for a part that only the triangles have, so the classes' own losses do not take it",
    code="unused_input",
)
benefits_twice = question(
    "Benefit changes would be applied on top of the input factor {kind}, which differs from them",
    answers='factors.roles."{kind}" = "unused"  # the changes are the whole history\n'
    'factors.roles."{kind}" = "other"  # the factor is for other changes, and applies too',
    code="factor_role_shared",
)
benefits_once = note(
    "The input factors for the benefit level are those of the benefit changes, and are applied once",
    code="factor_role_shared",
)
change_twice = question(
    "Two changes of one size are within weeks of each other, and would both count",
    "If they are one, load the whole history again without the other",
    seen="They are the {kind} changes of {date} and {date_other}",
    code="change_repeated",
)
conversion_lookalike = warning(
    "Factors of the kind {kind} {use}",
    "Confirm or change that under [factors.roles], with `conversion` or `other`",
    code="factor_role_unknown",
)
development_replaced = warning(
    "An input development factor is used in place of the one from the claims or the triangle", code="input_factor_used"
)
missing_factor = question(
    "A factor that other years have is missing",
    "Add it to the file of factors, with 1 where none applies",
    answers="ratewright load factors FILE  # the factors of every year",
)
state_undeveloped = question(
    "Input factors develop other states' experience, and nothing develops this state's",
    answers='ratewright load factors FILE  # each year\'s factor to ultimate, with the kind "development"\n'
    "development.at_ultimate = true  # the losses are at their ultimate already",
    code="missing_factor",
)
losses_without_payroll = question(
    "A class has losses in a year in which it has no payroll",
    more="Under 1% of the losses, it is a warning, and they are kept",
    answers="ratewright load {kind} FILE  # the years with their missing payroll\n"
    'experience.without_payroll = "leave_out"  # leave those losses out\n'
    'experience.without_payroll = "keep"  # their payroll is in other classes or years',
)
negative_losses = warning("A year has negative losses", more="They are kept in the sums, and `indicated` is at least 0")
no_payroll = note("A class has no payroll, and so no experience of its own")
group_without_losses = note(
    "An industry group has no losses", more="It borrows from the other groups", code="reversion_widened"
)
part_without_losses = warning("A part has no losses, so its pure premiums are 0", code="part_missing")
effective_date = warning("No trend.effective_date is set, so losses are trended to the start of {year}")
early_effective_date = warning(
    "trend.effective_date is {date}, before the experience period ends", code="effective_date"
)
trend_replaced = warning(
    "The input has trend factors, so [trend] is not applied on top of them", code="input_factor_used"
)
trend_unknown = question(
    "Trend cannot be fitted to under two years with losses",
    answers='trend.annual = 0  # write this, or your own trend, in place of "fitted"',
    code="trend_fitted",
)
trend_steep = question(
    "The fitted trend is {trend:+.0%} a year",
    more="It is asked above 15%",
    answers='trend.annual = {trend:.3f}  # write this, or your own trend, in place of "fitted"',
    code="trend_fitted",
)
wages_replaced = warning("Input factors for wages are used in place of the changes", code="input_factor_used")
wages_unmatched = question(
    "Payroll is brought to later wages, and no trend is stated for the losses, as if no benefit rose with wages",
    answers="trend.annual = {growth:.3f}  # losses rise as wages do, or write their own trend\n"
    "trend.annual = 0  # they do not rise",
)
payroll_not_trended = question(
    "Losses are trended to the new policies, but payroll is not. At the {growth:+.1%} a year that wages have "
    "shown, it is short by a factor of {shortfall:.3f}",
    "Set trend.payroll",
    more="Under 2%, it is a warning",
    answers="trend.payroll = {growth:.3f}  # wages go on as they have\ntrend.payroll = 0  # they stop",
    code="wages_unmatched",
)
excess_estimated = note(
    "The losses above the limit are estimated from the claims' own sizes",
    "A bureau's ratios can be loaded as `excess_ratios`",
)
payroll_trend_fitted = note(
    "No trend.payroll is set, so wages go on at the {growth:+.1%} a year that their levels show", code="wages_unmatched"
)
