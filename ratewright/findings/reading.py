"""How a file was read.

A question here stops the load. The warnings are in `audit.load_findings`, with the stage `reading`. Every run
that uses that kind of input repeats them, until the load's rows are replaced or undone.
"""

from ratewright.findings.definition import note, question, warning

classes_vanished = question(
    "Class {classes} is in the earlier rows that the file covers, and is not in it",
    more="It is only a warning where those classes had under a fifth of the payroll",
    answers="--append  # the file adds to those rows\n--replace  # it takes their place",
    code="rows_replaced",
)
claims_replaced = question(
    "The file lacks the claims of {lost:,} of the {had:,} earlier rows that it covers",
    more="It is asked where over a fifth are missing",
    answers="--append  # the file adds to those rows\n--replace  # it takes their place",
    code="rows_replaced",
)
months_replaced = question(
    "The earlier rows of the same years have the months {months}, which the file does not cover",
    answers="--append  # the file adds to those rows\n--replace  # it takes their place",
    code="rows_replaced",
)
companies_replaced = question(
    "The earlier rows of the same states and years name {earlier}, and this file's do not",
    "If this file is of one company, name it with --set company=NAME",
    answers="--replace  # the file takes the place of those rows\n--append  # it adds to them",
    code="rows_replaced",
)
company_not_kept = question(
    "The file names a company, and {kind} are kept only for all companies together, so it would replace any other's",
    "For a group, add the companies' up in one file, and load that with --sum",
    answers="--replace  # it takes the place of the earlier rows",
    code="rows_replaced",
)
remembered_value = warning("The file has no {name}, and {value} was {source}", "Confirm it with --set")
remembered_total = warning("Any total was loaded as data, as --no-total-row was {source}", code="remembered_value")
losses_not_loaded = question(
    "{headers} looks like losses, and would not be loaded",
    "If it is a part of the losses, give it a part of its own with --map, or add it to one with --map "
    '"losses=THIS+THAT"',
    answers="{ignore}  # it is no part of the losses to rate",
)
total_not_loaded = question(
    '"{header}" is not the sum of the parts, so a part may be missing',
    code="losses_not_loaded",
    answers="{ignore}  # rate the parts as they are",
)
paid_losses = warning(
    "{columns} is not the whole of the incurred losses, so the rates will be too low unless the development "
    "factors are those of that measure"
)
paid_claims = warning(
    '"{column}" is not the whole of the incurred losses, so the rates will be too low unless they are developed as '
    "such",
    code="paid_losses",
)
labels_in_some_rows = warning(
    "{name} is written in only some rows, and {treatment}", "If that is wrong, write it in every row"
)
parts_in_some_rows = question(
    "Only some of the changes in benefits name a part, and the others would be taken to be for all parts",
    "Write the part in each of those rows, with `total` for all parts",
    code="labels_in_some_rows",
)
unclear_factor = question(
    "{columns} would be loaded as a factor that multiplies its own year as it stands",
    "An age-to-age factor must first be made one to ultimate",
    answers="{ignore}  # it is no such factor",
)
hidden_sheet = warning('The sheet "{sheet}" was loaded, though it is hidden', code="hidden_rows")
sheet_not_loaded = question(
    'The sheet "{sheet}" {likeness}, and would not be loaded. Its headers are {headers}',
    "To load both, name each in turn with --sheet, and give --append if they have the same years",
    more="Of a hidden sheet, it is a warning",
    answers="--sheet {taken}  # load this one alone",
)
class_is_a_total = warning(
    "Class {code} is the sum of other classes in every year, and was left out as a total",
    "If it is a class, give --no-total-row",
)
expenses_in_total = note(
    'No column shows whether "{column}" includes the expenses',
    "A run will ask, unless claims.total_has_expenses is set",
)
total_differs = warning("In {lines}, {cause}. The incurred indemnity and medical are rated")
no_valuation = note(
    "The file gives no valuation, so its years have no ages and are not developed",
    "Load it again with --set valuation_date=DATE",
    code="single_report",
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
    "alone, and none is compounded",
    code="factors_converted",
)
factors_as_percentages = warning(
    'The factors of {kinds} were read as percentages, so that "{written}" is {factor:g}',
    "Confirm that with --scale factor=0.01, or give --scale factor=1",
    code="factors_converted",
)
