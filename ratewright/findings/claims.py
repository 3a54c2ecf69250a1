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
)
partial_report = warning(
    "A report is only partly in, so the year is rated at its last full report, or not at all if it has none",
    "Load the rest of that report. If its other claims are closed, list them in it at their last amounts",
)
thin_report = warning(
    "A report is taken as full, but may be only partly in. If it is, the rates are too low",
    "Check the listing against its source. Load the rest of the report, or load the listing without it",
    seen="Report {report} of {policy_year} has {share:.0%} of the usual number of new and changed claims",
)
nothing_to_count = warning("claims.{name} is set, but the claims have no {name}")
numbered_left_out = warning(
    "Dated claims are loaded beside claims with report numbers, and only the dated ones are used",
    "Load every year in one form, and undo the other loads with `ratewright unload`",
)
fewer_parts = note("Only some claims have an injury type, or split amounts, so fewer parts are rated")
accident_years = note("The experience is by accident year, so trend starts from the middle of each year")
mixed_years = warning(
    "Some claims are placed by their policy, and others by their accident",
    "Give every claim its policy year or its policy date",
)
year_start = warning(
    "Many accidents fall before the start of their year",
    "Say when a year starts, with claims.year_start and claims.year_named_by",
    more="The setting is followed",
)
year_starts_later = warning(
    "Each year's accidents fall within twelve months that start later than the year is taken to",
    "Say when a year starts, with claims.year_start and claims.year_named_by. If all policies start together, set "
    'claims.year_basis = "accident" too',
    code="year_start",
)
fiscal_payroll = warning(
    "The payroll is by fiscal year, and the claims are placed in calendar years",
    "Say when a year starts, with claims.year_start and claims.year_named_by",
    code="year_start",
)
fiscal_triangles = warning(
    "The triangles seem to be by fiscal year, but on-levelling and trend start each year in January",
    "Say when a year starts, with claims.year_start and claims.year_named_by",
    code="year_start",
)
like_accident_years = warning(
    "Every accident falls within its own year, but the years are trended as policy years",
    'If they are accident years, or all policies start together, set claims.year_basis = "accident"',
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
experience_and_claims = warning(
    "Both experience and claims are loaded. {used}; claims.prefer chooses, where exposure is loaded"
)
both_loaded = warning(
    "Both experience and claims are loaded. Runs use the experience by default", code="experience_and_claims"
)
claims_without_exposure = warning("Claims without exposure for their year serve only for development")
exposure_not_loaded = warning(
    "Claims have no exposure for their year, and cannot be rated until it is loaded", code="claims_without_exposure"
)
exposure_without_claims = warning("Exposure is loaded for a year that has no claims, so that year is not used")
year_without_claims = warning("A year within a thin listing has no claims, and is taken as free of losses")
limits_unused = warning("The limits per claim and per accident cannot apply to years that are loaded as experience")
claim_changed_year = note("A claim that changes year is counted once, in the year where it last stands")
numbers_reused = warning(
    "Many claim numbers change their accident date or class, as if different claims shared them. Only the last of "
    "each is counted",
    "Give each administrator's claim numbers a prefix of their own, and load them again",
    more="It is raised where over a fifth of the claims with several rows do so",
)
claim_in_two_states = warning(
    "Claims with the same number and accident date are in two states, and count in both", "Keep each in one"
)
not_movements = warning(
    "The amounts are added up as movements, but look cumulative. If they are, the rates are far too high",
    "Leave claims.amounts out of the settings",
)
movements = warning(
    "The amounts look like movements and not cumulative amounts. If they are, the development factors are far "
    "below 1, and the rates far too low",
    'To accumulate them, set claims.amounts = "movements"',
)
claims_appeared = warning(
    "Years that were already mature gain {claims} at one valuation, which counts as development. If the earlier "
    "valuations only lacked them, the rates are too high",
    "Load the earlier valuations of those claims, or give factors under [development.selected]",
)
claims_vanished = warning(
    "Later valuations leave out {claims}, which were open or seem to have been renumbered. They are carried at "
    "their last amounts, and count twice if they now stand under other numbers",
    'Load the rest of the valuation, or else set claims.vanished = "drop_open", or "drop_all" if closed claims '
    "were renumbered too",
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
large_accident = warning(
    "An accident_id has over 50 claims, which are limited as one accident", more='The number may be a code for "none"'
)
