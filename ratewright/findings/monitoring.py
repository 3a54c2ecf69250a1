"""The watch on filed rates."""

from ratewright.findings.definition import note, warning

rates_off = warning(
    "Losses differ from the filed rates by more than chance",
    seen="For {name}, they are {ratio:.1%} of those expected by now, and chance would leave them between {low:.1%} and "
    "{high:.1%}",
)
class_rates_off = warning(
    "A class's losses differ from its filed rate by more than chance",
    seen="Those of class {class_code} are {ratio:.0%} of what was expected by now",
    code="rates_off",
)
not_filed = warning("A class has no filed rate, so its payroll and losses are left out", code="unpriced_classes")
company_not_filed = warning(
    "A company has no filed rates, so its payroll and losses are left out",
    seen="It is {company}",
    code="unpriced_classes",
)
pattern_between = note(
    "The filed pattern has no point at a year's age, so the share that is reported by now is estimated",
    code="interpolated_development",
)
