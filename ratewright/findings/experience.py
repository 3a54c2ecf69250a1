"""Experience."""

from ratewright.findings.definition import note, question, warning

group_changed = warning("A class is in several industry groups, and its latest one is used")
merged = note("A class is merged into another, and is rated with it")
rated_apart = note("A class is not rated on {base}, so it is rated apart from the others, and is not tested")
counts_without_wages = warning(
    "Payroll is not brought to a later wage level, so the losses of a class rated per hour or per person lack the "
    "rise in wages that the other classes collect through their payroll",
    "Set trend.payroll, and set trend.annual to the whole trend in losses",
)
counts_without_trend = question(
    "The exposure is in hours or persons, which do not rise with costs as payroll does, and no trend is stated",
    more="It is asked where such classes have over 15% of the losses",
    answers='trend.annual = "fitted"  # as the years show, or write the rise that you expect\n'
    "trend.annual = 0  # the cost of an hour or a person does not rise",
    code="counts_without_wages",
)
development_unused = warning(
    "[development] applies only to claims and triangles. For years that are loaded as experience, load factors"
)
unused_state = warning("input.{kind} has rows for {names}, which has no experience")
state_all = warning("Experience loaded without a state counts as one more state, ALL")
demo_mixed_in = warning(
    "The synthetic demo book is loaded beside other states, and feeds their complements",
    "Load real data into a warehouse of its own",
)
state_not_rated = warning("State {state} has no payroll in the period, and is not rated")
no_risk_rated = warning("No risk has payroll in the period, so none is modified", code="state_not_rated")
missing_year = warning(
    "Some years of the period have no payroll. Those with payroll are {years}", more="The period is not lengthened"
)
year_missing_from_indication = warning(
    "A year is missing from the indication, just before another", code="missing_year"
)
year_not_loaded = warning("In {kind}, a policy year is missing between others", code="missing_year")
