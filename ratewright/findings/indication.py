"""The indication.

It also raises the findings on development and on the common level.
"""

from ratewright.findings.definition import note, warning

counts_missing = warning("A year has no count of claims, and adds nothing to the credibility")
part_missing = warning(
    "The triangles have only {parts} losses, which are set against the whole premium",
    "Load the other part's triangle too",
)
single_valuation = warning(
    "A triangle has a single valuation, so it shows no development, and only the tail is applied",
    "Give [development.selected] or input factors",
)
no_tail = warning(
    "A triangle is still growing at its last age, but has no tail",
    "Set development.tail",
    more="It is raised where the last factor is above 1.03",
)
development_large = warning(
    "A factor to ultimate is above {most}, so the chain ladder rests on very little",
    "Consider another method for that year, under rate_level.selections",
)
development_of_classes = note(
    "Input development factors develop the classes' losses. The triangles develop by their own"
)
premium_without_losses = warning(
    "A year has premium but no row of losses, and is left out", "If it had no losses, load them as 0"
)
last_year_without_losses = warning(
    "The year after the triangles' last has premium but no losses, and is left out",
    "If its cell is missing, add it",
    of=premium_without_losses,
)
empty_year = note("A year has neither premium nor losses")
unpriced_classes = note("Classes with no current loss cost are left out of the indication")
unpriced_in_triangles = warning(
    "Classes with no current loss cost give no premium, though their losses are in the triangles",
    "Load their loss costs, or load `premium`",
    of=unpriced_classes,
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
premium_at_loss_costs = warning(
    "The premium seems to be at loss costs, so the expenses of [rate_level] would be charged twice",
    "If so, give them only as rates.expense_ratio",
    of=expenses_twice,
)
expenses_not_in_change = warning(
    "Payroll at loss costs has no expenses in it, so the {expenses:.1%} of [rate_level] is not in the change. The "
    "class rates take rates.expense_ratio, which is {in_rates:.1%}",
    "Set the two alike",
)
no_expenses = note("No expenses or profit are set under [rate_level], so the premium is taken to be at loss costs")
deviation_unused = warning("rate_level.loss_deviation is in the multiplier alone, and not in the class rates")
expenses_missing = warning(
    "The premium seems to have expenses in it, but [rate_level] allows for none", "If so, set its expenses and profit"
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
    "A cell of {name} is zero or negative. It stays in the sums, but gives no factor of its own"
)
stale_year = warning(
    "A year of {name} lacks the latest valuation, and is developed from its own last one",
    "If a cell was left out, add it",
)
late_start = warning("A year of {name} lacks early cells that older years have")
no_range = note("There are too few years to give the change a range")
taken_as_ultimate = note(
    "The experience is taken to be at its ultimate", "If it is not, load development factors or triangles"
)
latest_year_lowest = warning(
    "The experience is taken to be at its ultimate, but its latest year is the lowest",
    "If it is not, load development factors or triangles",
    of=taken_as_ultimate,
)
