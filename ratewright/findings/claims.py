"""Claims."""

from ratewright.findings.definition import note, question, warning

young_year = note("A year that is under 12 months old is left out, unless `through` names it")
young_triangle_year = warning(
    "A year that is under 12 months old is developed to a whole year's losses, and needs a whole year's premium",
    code="young_year",
)
young_year_rated = warning(
    "A year that is under 12 months old is developed to a whole year's losses",
    "Check that its payroll is a whole year's too",
    code="young_year",
)
partial_report = warning(
    "A report is only partly in, so the year is rated at its last full report, or not at all if it has none",
    "Load the rest of that report. If its other claims are closed, list them in it at their last amounts",
)
thin_report = question(
    "A report may be only partly in, which would make the rates too low",
    "Check the listing against its source. Load the rest of the report, or load the listing without it",
    seen="Report {report} of {policy_year} has {share:.0%} of the usual number of new and changed claims",
    more="It is a warning where the claims that it seems to lack are under 2% of the losses",
    code="partial_report",
)
nothing_to_count = question(
    "claims.{name} is set, but the claims have no {name}",
    "Load them again with that column",
    answers="claims.{name} = false  # write this in place of that setting",
    code="unused_input",
)
total_or_losses = question(
    "No column shows whether the total of a claim includes the expenses that stand beside it",
    answers="claims.total_has_expenses = true  # it does, so take them out of the losses\n"
    "claims.total_has_expenses = false  # it is losses alone",
    code="expenses_in_total",
)
numbered_left_out = question(
    "Dated claims are loaded beside claims with report numbers, and only the dated ones would be used",
    "Load every year in one form, and undo the other loads with `ratewright unload`",
)
fewer_parts = note("Only some claims have an injury type, or split amounts, so fewer parts are rated")
mixed_years = question(
    "Some claims are placed by their policy, and others by their accident",
    "Give every claim its policy year or its policy date",
    more="Where under a tenth differ, it is a warning",
    answers='claims.year_basis = "accident"  # the payroll is by calendar year, so place every claim by its accident',
    code="year_basis",
)
year_start = question(
    "The accidents do not fall in the months of their years, which seem to start in month {month}",
    more="Where claims.year_start is set, it is followed, with a warning",
    answers="claims.year_start = {month}\n"
    'claims.year_named_by = "{named_by}"  # they start then\n'
    "claims.year_start = 1  # they start in January",
)
year_start_followed = note(
    "Each year's accidents fill twelve months, so a year is taken to start in month {month}, and to be named by "
    "its {named_by}",
    code="year_start",
)
fiscal_payroll = question(
    "The payroll is by fiscal year, and the claims are placed in calendar years",
    'If a year is named by its end, set claims.year_named_by = "end" too',
    code="year_start",
    answers="claims.year_start = 7  # they start in July, or write their month\n"
    "claims.year_start = 1  # they start in January",
)
fiscal_claims = question(
    "The accidents begin in month {month} and the claims are valued just before it, as if the years started then",
    answers="claims.year_start = {month}\n"
    'claims.year_named_by = "end"  # they do, and the payroll names each by its end\n'
    "claims.year_start = {month}  # they do, and it names each by its start\n"
    "claims.year_start = 1  # they start in January",
    code="year_start",
)
fiscal_triangles = question(
    "The triangles seem to be by fiscal year, but on-levelling and trend start each year in January",
    'If a year is named by its end, set claims.year_named_by = "end" too',
    code="year_start",
    answers="claims.year_start = 7  # they start in July, or write their month\n"
    "claims.year_start = 1  # they start in January",
    more="With no trend and no changes, it is a warning",
)
like_accident_years = note(
    "Every accident falls within its own year, so the years are taken as accident years", code="year_basis"
)
years_differ = question(
    "The claims are by {claims} year and the payroll by {payroll} year, which as the book grows or shrinks moves the "
    "level by about {shift:.1%}",
    "Load payroll by the claims' kind of year, or claims with both their accident date and their policy date",
    more="Under 2%, it is a warning",
    answers='claims.year_basis = "{claims}"  # the payroll is of the same months as the claims',
)
short_year = warning(
    "A year is left out, as its claims and its payroll do not cover the same months",
    "To use it, load both for the same months",
)
unreported_year = note(
    "The latest year has payroll, and plainly has no losses reported yet, so it is left out", code="year_without_losses"
)
experience_and_claims = note("Both experience and claims are loaded. {used}")
claims_without_exposure = note("Claims without exposure for their year serve only for development")
exposure_not_loaded = note(
    "Claims have no exposure for their year, and cannot be rated until it is loaded", code="claims_without_exposure"
)
exposure_without_claims = warning(
    "Exposure is loaded for a year that has no claims, so that year is not used",
    more="Of a year after the last that has claims, it is a note",
)
year_without_claims = note(
    "A year within a thin listing has no claims, and is taken as free of losses", code="year_without_losses"
)
limits_unused = warning(
    "The limits per claim and per accident cannot apply to years that are loaded as experience", code="unused_input"
)
claim_changed_year = note(
    "A claim that changes year is counted once, in the year where it last stands", code="claim_in_two_years"
)
numbers_reused = question(
    "Many claim numbers change their accident date or class, as if different claims shared them. Only the last of "
    "each is counted",
    "Give each administrator's claim numbers a prefix of their own, and load them again",
    more="It is asked where over a fifth of the claims with several rows do so",
)
claim_in_two_states = question(
    "Claims with the same number and accident date are in two states, and count in both", "Keep each in one"
)
not_movements = question(
    "claims.amounts says that the amounts are movements, but they look cumulative",
    answers='claims.amounts = "cumulative"  # write this in place of that setting',
    code="movements",
)
movements = question(
    "The amounts look like movements and not cumulative amounts",
    "The claims of a warehouse must all be in one form",
    more="It is asked where the states differ. Where claims.amounts is set, it is a warning",
    answers='claims.amounts = "movements"  # add up each claim\'s rows\n'
    'claims.amounts = "cumulative"  # take its last row',
)
called_transactions = question(
    'The rows are dated by "{header}", and their amounts do not show whether they are movements',
    answers='claims.amounts = "movements"  # add up each claim\'s rows\n'
    'claims.amounts = "cumulative"  # take its last row',
    code="movements",
)
taken_as_movements = note(
    "Most claims end far below their highest amount, so the rows are taken as movements, and are added up",
    code="movements",
)
claims_appeared = question(
    "Years that were already mature gain {claims} at one valuation, which would count as development",
    "Load the earlier valuations of those claims, or give factors under [development.selected]",
    more="Under 2% of the losses, or with selected factors, it is a warning",
)
odd_valuation = question(
    "At one valuation the claims' mean amount moves so far that it seems to be in another unit",
    "Load that valuation again, with --scale",
    seen="At report or age {report} of {policy_year}, it is {times:.3g} times what it was before",
    code="odd_year",
)
claims_vanished = question(
    "Later valuations leave out {claims}, which were open or seem to have been renumbered, and match no new claim",
    "If a part of the valuation is missing, load it with --append",
    more="Under 2% of the losses, it is a warning, and they keep their last amounts",
    answers='claims.vanished = "drop_all"  # all of them now stand under other numbers\n'
    'claims.vanished = "drop_open"  # only the open ones do\n'
    'claims.vanished = "carry"  # none does, so they keep their last amounts',
)
claims_matched = note(
    "Claims that were given new numbers are matched to their old ones by class, accident date and size",
    seen="That is so of {claims}",
    code="claims_vanished",
)
vanished_claims_dropped = note(
    "Later valuations leave out {claims}, which were open or seem to have been renumbered. They are treated as "
    "claims.vanished says",
    code="claims_vanished",
)
indemnity_on_medical_only = warning("A medical-only claim has indemnity, which is counted as non-serious")
claim_in_two_years = warning(
    "A claim_id is in several policy years, and counts as a claim in each",
    more="A claim that has moved from one year to another is counted once instead",
)
large_accident = question(
    "An accident_id has over 50 claims, which are limited as one accident",
    'If the number is a code for "none", clear it and load the claims again',
)
companies_pooled = note(
    "The experience is that of {names} together", "To rate one by itself, set `company`", code="companies"
)
company_missing = question(
    "The company {name} has {has} and no {lacks}, where the other companies have both",
    "Load its {lacks}, under the same name",
    code="companies",
)
