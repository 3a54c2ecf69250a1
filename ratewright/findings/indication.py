"""The indication.

It also raises the findings on development and on the common level.
"""

from ratewright.findings.definition import note, question, warning

counts_missing = warning("A year has no count of claims, and adds nothing under the square root rule")
credibility_unknown = question(
    "Nothing shows how much of the experience's change of {change:+.1%} is chance",
    "Load more years or the numbers of claims, or select rate_level.credibility",
    more="Where a change is selected, it is a warning, and the credibility is 1",
    answers="rate_level.credibility = 1  # take the experience in full\n"
    "rate_level.credibility = 0.25  # or give it any weight from 0 to 1",
)
level_trends = question(
    "The loss ratios move steadily by {annual:+.1%} a year, and no trend is stated",
    "If the later years are not yet at ultimate, load their development. Otherwise set trend.annual",
    more="Where a change is selected, it is a warning",
    answers='trend.annual = "fitted"  # it goes on as it has\n'
    "trend.annual = 0  # it is no trend, or write the one that you expect",
)
few_policies = warning(
    "The mean modification of the input policies is taken for the whole book's, though they are a small part of it",
    "Load every policy, or set rate_level.expected_mod",
    seen="It is {modification:.3f}, on {share:.0%} of a year's premium",
)
part_missing = warning(
    "The triangles have only {parts} losses, which are set against the whole premium",
    "Load the other part's triangle too",
)
premium_without_losses = warning(
    "A year has premium but no row of losses, and is left out", "If it had no losses, load them as 0"
)
last_year_without_losses = warning(
    "The year after the triangles' last has premium but no losses, and is left out",
    "If its cell is missing, add it",
    code="premium_without_losses",
)
empty_year = note("A year has neither premium nor losses")
unpriced_classes = note("Classes with no current loss cost are left out of the indication")
unpriced_in_triangles = warning(
    "Classes with no current loss cost give no premium, though their losses are in the triangles",
    "Load their loss costs, or load `premium`",
    code="unpriced_classes",
)
premium_developed = warning(
    "Input premium is developed by the premium triangle, but is not that triangle's latest amount",
    "If it is developed already, unload one of them",
)
no_rate_changes = note("No rate changes are loaded, so the premium is taken to be at today's rates")
late_rate_change = warning(
    "A rate change is dated on or after trend.effective_date, and counts as part of today's rates",
    "If it is the change being filed, remove it",
)
far_indication = warning(
    "The change that the experience shows is too large to pass unexplained",
    "Check the units of premium and losses, the development, the rate changes and the expenses",
    more="It asks for over 1.5 times the rates, or under two thirds of them",
    seen="It is {experience_change:+.0%}, at a loss ratio of {loss_ratio:.1%}",
)
expenses_twice = warning(
    "An input factor seems to load for loss adjustment expense, and the indication adds that expense too",
    "Keep only one of the two",
)
premium_at_loss_costs = note(
    "The premium is {times:.2f} times the payroll at the current loss costs, so it is taken to have no expenses in it"
)
premium_basis = question(
    "It is not clear whether the premium has expenses in it. {seen}",
    answers='rate_level.premium = "rates"  # it is what the policyholders pay\n'
    'rate_level.premium = "loss_costs"  # it is before expenses',
)
expenses_missing = question(
    "The premium is {times:.2f} times the payroll at the current loss costs, so it seems to have expenses in it, but "
    "none are stated",
    answers="rates.expense_ratio = {share:.3f}  # or your own provision for expenses and profit\n"
    'rate_level.premium = "loss_costs"  # it has none',
)
no_expenses = note("No expenses or profit are stated, so the premium is taken to be at loss costs")
rated_on_paid = warning(
    "The triangles have no reported losses, so the paid ones are rated",
    'Load the reported triangle too, or set development.basis = "paid"',
    more="With selected factors, the run is refused",
)
year_basis = warning(
    "The triangles' file says {other} years, but on-levelling and trend take them for {taken} years",
    'Set rate_level.basis = "{other}"',
)
triangle_not_positive = warning(
    "A cell of {name} is zero or negative. It stays in the sums, but gives no factor of its own", code="odd_triangle"
)
stale_year = warning(
    "A year of {name} lacks the latest valuation, and is developed from its own last one",
    "If a cell was left out, add it",
    code="odd_triangle",
)
late_start = warning("A year of {name} lacks early cells that older years have", code="odd_triangle")
no_range = note("There are too few years to give the change a range")
taken_as_ultimate = note(
    "The experience is taken to be at its ultimate", "If it is not, load development factors or triangles"
)
latest_year_lowest = warning(
    "The experience is taken to be at its ultimate, but its latest year is the lowest",
    "If it is not, load development factors or triangles",
    code="taken_as_ultimate",
)
