"""The out-of-time test.

Any code with the prefix `tested_` concerns a fit that was made only for the test.
"""

from ratewright.findings.definition import note, warning

state_not_tested = warning("State {state} has too few years, and is not tested", code="test_skipped")
later_reports = warning("Earlier years' claims stand at their latest reports, which may be later than a test year")
valued_later = warning(
    "The loss run has no valuation from before a test year, so that year's fit uses later ones",
    more="In a revision it is only a note",
    code="later_reports",
)
in_sample = warning(
    "A run, or the adopted loss costs that it used, was fitted on a test year, so the verdict is withheld",
    "Test on a later year, or fit the run with an earlier --through",
)
adopted_in_sample = warning(
    "The underlying pure premiums were adopted from run {run_id}, and rest on the years up to {year}. The test of "
    "{methods} is therefore in-sample, and its verdict is withheld",
    "For a fair test, wait for a later year, or load the underlying pure premiums of before the test year",
    code="in_sample",
)
no_credibility = note(
    "Under {method}, {share:.0%} of the classes have no credibility and no national or underlying pure premium, so "
    "they get little more than an average",
    'Set method = "auto" in the settings, or give run --method auto',
    code="method_losing",
)
new_class = note(
    "A class of the test year has no pure premium to test, as when it is new, and is left out", code="not_tested"
)
test_losses_without_payroll = note(
    "The test year has losses but no payroll", more="They are left out", code="losses_without_payroll"
)
test_negative_losses = note("Negative losses are tested as none", code="negative_losses")
part_not_tested = warning("Every pure premium of a part is 0, so the part is not tested", code="not_tested")
zero_rate = warning("A rate of zero is scored as a small share of the mean", code="not_tested")
no_adjustment_factor = note("An industry group has no losses in the test year, so it has no x", code="not_tested")
test_skipped = warning("The test is skipped: it needs a year to fit on and a later one")
risk_test_skipped = warning(
    "The test is skipped: it needs a year to fit on, and a later one with losses", code="test_skipped"
)
method_not_testable = warning(
    "The test is skipped: {method} cannot run on the years before {year}, as {obstacle}", code="test_skipped"
)
chance_source = note("Chance in the test is measured from {source}")
same_rates = note(
    "A method is compared with itself, so the comparison says nothing of its accuracy",
    "Name another method with --against",
    code="challenger",
)
method_losing = note(
    "{rival} is shown to be more accurate than {method} in {test} (p = {p:.2g})",
    'Set method = "auto" in the settings, or give run --method auto',
)
rival_wins = note(
    "{rival} is shown to be more accurate than {method} in the test year, with {share:.0%} less deviance (p = {p:.2g})",
    'Set method = "auto" in the settings, or give run --method auto',
    code="method_losing",
)
