"""After a load.

These are in `audit.load_findings`. A load also warns of some things that a run would ask, such as whether the
losses and the factors are of a believable size.
"""

from ratewright.findings.definition import question, warning

hidden_by_state = question(
    "{states} has rows of its own, loaded or adopted, which come first",
    more="In a book of several states, it is a warning",
    answers="--set state={state}  # the file replaces those rows",
)
unknown_injury_type = warning("A run will refuse the injury type {types}, unless [claims.injury_types] maps it")
large_change = question(
    "A change is very large",
    "A change is not a multiplier, so -5% is written as -0.05 and not as 0.95",
    more="It is 50% or more, and may be a factor",
)
every_row_priced = warning(
    "The column {columns} was not loaded, and every row is priced on its `payroll`, whatever that says",
    "Keep one term of each policy in force, and put any hours or persons in the column of payroll",
    code="column_not_loaded",
)
factor_not_loaded = question(
    "The column {columns} may be a modification or a schedule factor, and would not be loaded",
    answers="--map {as_modification}  # it is the modification, such as 0.9\n"
    "--map {as_schedule}  # it is the schedule factor\n"
    "{ignore}  # it is neither",
    code="column_not_loaded",
)
review_of_older_run = warning(
    "The review sheet is from run {run}, but {now}",
    "Check that the selections still hold, or undo this load and review a new report",
    code="override_stale",
)
far_selection = warning(
    "A selection is over three times its formula pure premium, or under a third of it",
    "Check its row and its decimal point",
    more="It is over three times the formula, or under a third of it",
)
change_repeated = warning(
    "A change of the same size is already loaded for a nearby date, and both now count",
    "If its date was corrected, load the whole history again",
)
look_alike = question(
    "Some codes differ only in the letters after their digits, and would be taken as two classes: {pairs}",
    answers="{same}  # each pair is one class",
)
policies_look_alike = warning(
    "Policy numbers that differ only in letter case are priced as two policies: {numbers}",
    "If they are one, write its number in one way",
    code="look_alike",
)
selection_not_read = warning(
    'Class {classes} has a figure under "{column}" in the sheet of a part, which is not read',
    "To keep it, enter it in the sheet {sheet}",
)
payroll_jump = warning("In {kind}, a class's payroll moves tenfold or more from the year before")
other_unit = question(
    "The file's payroll is {times:,.4g} times that of the rows which are loaded already, as if its unit were another",
    "If its losses are in that unit too, scale them as well",
    answers="--scale payroll={scale}  # it is in another unit\n--scale payroll=1  # it is right as it is",
)
total_payroll_moved = warning(
    "In {kind}, the whole payroll doubles or halves from the year before", "Check its unit", code="payroll_jump"
)
claims_without_payroll = warning("There are claims in a class with no payroll", code="losses_without_payroll")
