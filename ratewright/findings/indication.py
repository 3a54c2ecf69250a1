"""The indication.

It also raises the findings on development and on the common level.
"""

from ratewright.findings.definition import note, question, warning

counts_missing = note(
    "A year has no count of claims, and is taken to have as many for its premium as the others",
    code="credibility_unknown",
)
credibility_unknown = question(
    "Nothing shows how much of the experience's change of {change:+.1%} is chance",
    "Load more years or the numbers of claims, or select rate_level.credibility",
    more="Where a change is selected, it is a warning, and the credibility is 1",
    answers="rate_level.credibility = 1  # take the experience in full\n"
    "rate_level.credibility = 0.25  # or give it any weight from 0 to 1",
)
level_trends = question(
    "The loss level moves steadily by {annual:+.1%} a year, and no trend is stated",
    "If the later years are not yet at ultimate, load their development. Otherwise set trend.annual",
    more="Where a change is selected, it is a warning",
    answers='trend.annual = "fitted"  # it goes on as it has\n'
    "trend.annual = 0  # it is no trend, or write the one that you expect",
)
few_policies = question(
    "The mean modification of the input policies is {mod:.3f}, but they have only {share:.0%} of a year's premium",
    "Load every policy, if you can",
    answers="rate_level.expected_mod = {mod:.3f}  # they are like the whole book, or write the book's own mean\n"
    "rate_level.expected_mod = 1  # the book as a whole is not modified",
)
part_missing = question(
    "The triangles have only {parts} losses, which would be set against the whole premium",
    answers="ratewright load triangles FILE  # the other part's triangle",
)
part_not_in_experience = question(
    "The current loss costs have a part of which the experience has no losses, so the rates would fall by its share",
    "Load the losses of that part, or the current loss costs without it",
    more="It is asked where the part is over 2% of the current loss costs, and is not the serious one",
    code="part_missing",
)
part_not_in_costs = question(
    "The experience has a part that no current loss cost has, so the change would be too high",
    "Load the current loss costs of every part, or their total",
    code="part_missing",
)
premium_without_losses = warning(
    "A year has premium but no row of losses, and is left out",
    "If it had no losses, load them as 0",
    code="year_without_losses",
)
last_year_without_losses = warning(
    "The year after the triangles' last has premium but no losses, and is left out",
    "If its cell is missing, add it",
    code="year_without_losses",
)
unpriced_classes = note("Classes with no current loss cost are left out of the indication")
premium_developed = warning(
    "Input premium is developed by the premium triangle, but is not that triangle's latest amount",
    "If it is developed already, unload one of them",
)
no_rate_changes = note("No rate changes are loaded, so the premium is taken to be at today's rates")
premium_drifts = question(
    "No rate changes are loaded, but beside the payroll at the current loss costs, the period's premium is "
    "{gap:+.1%} from the latest year's",
    more="It is asked above 3%",
    answers="ratewright load changes FILE  # the history of rate changes",
    code="no_rate_changes",
)
late_rate_change = question(
    "A rate change is dated on or after trend.effective_date",
    answers='rate_level.later_changes = "proposed"  # it is the change being filed\n'
    'rate_level.later_changes = "in_force"  # it is decided, and this change comes on top',
)
premium_years_differ = question(
    "The losses are by {losses} year, and the premium by {premium} year",
    "Load both by the same kind of year",
    more="It is asked where growth or rate changes make that matter by over 2%",
    answers='rate_level.basis = "{losses}"  # the premium is of the same months as the losses',
    code="years_differ",
)
odd_loss_ratio = question(
    "A year's loss ratio is so far from the others' that its premium or its losses seem to be in another unit",
    "Correct that year, and load the file again",
    more="It is over 30 times their median, or under a thirtieth of it",
    code="odd_year",
)
expenses_twice = question(
    "The input factor {kind} seems to load for loss adjustment expense, and the indication adds that expense too",
    answers='factors.roles."{kind}" = "unused"  # it is the same expense\n'
    'factors.roles."{kind}" = "other"  # it is another',
)
premium_at_loss_costs = note(
    "The premium is {times:.2f} times the payroll at the current loss costs, so it is taken to have no expenses in it",
    code="premium_basis",
)
premium_basis = question(
    "It is not clear whether the premium has expenses in it. {seen}",
    answers='rate_level.premium = "rates"  # it is what the policyholders pay\n'
    'rate_level.premium = "loss_costs"  # it is before expenses',
)
expenses_unstated = warning(
    "The premium is {times:.2f} times the payroll at the current loss costs, so it is taken to have expenses in "
    "it. None are stated, so the new rates are loss costs",
    "To add expenses, set rates.expense_ratio",
    code="premium_basis",
)
expenses_missing = question(
    "The premium is {times:.2f} times the payroll at the current loss costs, so it seems to have expenses in it, but "
    "none are stated",
    answers="rates.expense_ratio = {share:.3f}  # or your own provision for expenses and profit\n"
    'rate_level.premium = "loss_costs"  # it has none',
    code="premium_basis",
    more="It is asked where triangles give the losses, as they may be of a larger book than the classes",
)
no_expenses = note(
    "No expenses or profit are stated, so the premium is taken to be at loss costs", code="premium_basis"
)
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
no_range = note("There are too few years to give the change a range", code="credibility_unknown")
taken_as_ultimate = note(
    "The experience is taken to be at its ultimate", "If it is not, load development factors or triangles"
)
