"""How a file was read.

These warnings are in `audit.load_findings`, with the stage `reading`. Every run that uses that kind of input repeats
them, until the load's rows are replaced or undone.
"""

from ratewright.findings.definition import warning

classes_vanished = warning(
    "Class {classes} was in the rows that the file replaced, and is not in it",
    "If both files belong, undo this load and give --append",
)
claims_replaced = warning(
    "The file lacks the claims of {lost:,} of the {had:,} rows that it replaced",
    "If both files belong, undo this load and give --append",
    more="It is raised where over a fifth are missing",
)
remembered_value = warning("The file has no {name}, and {value} was {source}", "Confirm it with --set")
remembered_total = warning("Any total was loaded as data, as --no-total-row was {source}", of=remembered_value)
losses_not_loaded = warning(
    "{headers} looks like losses, and was not loaded", "If that is right, load again with --ignore for it"
)
total_not_loaded = warning('"{header}" was not loaded, and is not the sum of the parts', of=losses_not_loaded)
paid_losses = warning(
    "{columns} is not the whole of the incurred losses, so the rates will be too low unless the development "
    "factors are those of that measure"
)
paid_claims = warning(
    '"{column}" is not the whole of the incurred losses, so the rates will be too low unless they are developed as '
    "such",
    of=paid_losses,
)
labels_in_some_rows = warning(
    "{name} is written in only some rows, and {treatment}", "If that is wrong, write it in every row"
)
unclear_factor = warning(
    "{columns} was loaded as a factor that multiplies its own year as it stands",
    "If it is no such factor: leave out a column with --ignore, or delete a row",
)
hidden_sheet = warning('The sheet "{sheet}" was loaded, though it is hidden')
sheet_not_loaded = warning(
    'The sheet "{sheet}" {likeness}, and was not loaded. Its headers are {headers}',
    "Load it too, or name the one sheet with --sheet",
)
class_is_a_total = warning(
    "Class {code} is the sum of other classes in every year, and was left out as a total",
    "If it is a class, give --no-total-row",
)
expenses_in_total = warning(
    'No column shows whether "{column}" includes the expenses. It is taken as losses alone',
    "If it has them, leave claims.expenses off",
)
total_differs = warning("In {lines}, {cause}. The incurred indemnity and medical are rated")
no_valuation = warning(
    "The file gives no valuation, so its years have no ages and are not developed",
    "Load it again with --set valuation_date=DATE",
)
hidden_rows = warning(
    'The sheet "{sheet}" has hidden rows, which were loaded with the rest ({lines})',
    "Delete them if they do not belong",
)
taken_as_incremental = warning(
    "The {basis} amounts fall steeply with age, so they were taken for increments and added up",
    "Confirm that with --incremental, or give --cumulative",
)
factors_as_changes = warning(
    'The factors of {kinds} were read as changes, so that "{written}" is {factor:g}. Each scales its own year '
    "alone, and none is compounded"
)
factors_as_percentages = warning(
    'The factors of {kinds} were read as percentages, so that "{written}" is {factor:g}',
    "Confirm that with --scale factor=0.01, or give --scale factor=1",
)
