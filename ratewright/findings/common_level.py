"""The common level."""

from ratewright.findings.definition import note, question, warning

change_unused = warning(
    "A benefit change is for a part that only the triangles have, so the classes' own losses do not take it"
)
benefits_twice = warning(
    "Benefit changes are applied on top of input factors for the benefit level",
    "If they are the same changes, keep only one of the two",
)
conversion_lookalike = warning(
    "Factors of the kind {kind} {use}", "Confirm or change that under [factors.roles], with `conversion` or `other`"
)
development_replaced = warning(
    "An input development factor is used in place of the one from the claims or the triangle"
)
missing_factor = warning("A factor that other years have is missing, and is taken as 1")
losses_without_payroll = warning("A year has losses but no payroll", more="The classical methods keep the losses")
negative_losses = warning("A year has negative losses", more="They are kept in the sums, and `indicated` is at least 0")
class_missing_years = note("A class has payroll in only some of the years")
no_payroll = warning("With no payroll, a class is rated by its complement")
group_without_losses = note("An industry group has no losses", more="It borrows from the other groups")
part_without_losses = warning("A part has no losses, so its pure premiums are 0")
effective_date = warning("No trend.effective_date is set, so losses are trended to the start of {year}")
early_effective_date = warning(
    "trend.effective_date is {date}, before the experience period ends", code="effective_date"
)
trend_replaced = warning("The input has trend factors, so [trend] is not applied on top of them")
trend_unknown = warning("Trend cannot be fitted to under two years with losses, and is 0")
trend_steep = warning(
    "The fitted trend is {trend:+.0%} a year",
    "Consider selecting one",
    more="It is raised above 15%, and the trend is used as fitted",
)
wages_replaced = warning("Input factors for wages are used in place of the changes")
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
    "No trend.payroll is set, so wages go on at the {growth:+.1%} a year that their levels show"
)
