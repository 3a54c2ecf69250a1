"""Complements."""

from ratewright.findings.definition import note, question, warning

total_split = note("A loaded total pure premium is split by the state's losses in each part", code="partial_current")
unused_pure_premiums = warning("Loaded {source} pure premiums match no class and part", code="unused_input")
conversion_unsettled = warning(
    "The states share too few losses to settle the conversion factors; load them as factors",
    more="The last round of the fit is used",
)
missing_conversion_factor = question(
    "A conversion factor for {state} is missing",
    "Add it to the file of factors, with 1 where none applies",
    answers="ratewright load factors FILE  # the factors of every year",
    code="missing_factor",
)
