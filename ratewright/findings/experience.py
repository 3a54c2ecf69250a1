"""Experience."""

from ratewright.findings.definition import note, question, warning

group_changed = warning("A class is in several industry groups, and its latest one is used")
merged = note("A class is merged into another, and is rated with it")
rated_apart = note("A class is not rated on {base}, so it is rated apart from the others, and is not tested")
counts_without_wages = question(
    "Payroll is not brought to a later wage level, so the losses of a class rated per hour or per person lack the "
    "rise in wages that the other classes collect through their payroll",
    "Set trend.annual to the whole trend in losses too",
    more="It is a warning unless their own years show that rise",
    answers="trend.payroll = 0.03  # wages rise by so much a year, or write your own figure\n"
    "trend.payroll = 0  # they do not rise",
)
counts_without_trend = question(
    "The exposure is in hours or persons, which do not rise with costs as payroll does, and no trend is stated",
    more="It is asked where such classes have over 15% of the losses",
    answers='trend.annual = "fitted"  # as the years show, or write the rise that you expect\n'
    "trend.annual = 0  # the cost of an hour or a person does not rise",
    code="counts_without_wages",
)
unused_state = question(
    "input.{kind} has rows for {names}, which has no experience",
    "If that is another spelling of a state, correct it and load the file again. If claims are of a state that you "
    "do not rate, name the others with --state",
    more="Except of claims, it is a warning if every state of the book has rows of its own",
)
state_all = question(
    "Experience that was loaded without a state would count as one more state, ALL",
    "Undo that load with `ratewright unload`, and load it again with --set state=NAME",
)
demo_mixed_in = question(
    "The synthetic demo book is loaded beside other states, and would feed their complements",
    "Load real data into a warehouse of its own, which --db names",
    code="state_all",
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
