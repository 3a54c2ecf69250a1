"""Policies."""

from ratewright.findings.definition import question, warning

merged_in_a_chain = warning(
    "A class with no current loss cost is merged into one that has its own, and that is merged in turn",
    "Add what it pays now to the input `underlying`, and to any named current rates",
    seen="Class {class_code} is taken to pay that of {merged_into} now, and may pay that of {merged_through}",
    code="merged_current",
)
partial_current_rate = warning(
    "A class's named current rate lacks a part that most classes have, and is the sum of its other parts",
    "Add the part to the input `rates`, with 0 if nothing is charged for it",
    code="partial_current",
)
current_rates_far = warning(
    "The current rates hold very different expenses from the proposed ones",
    "Check rates.expense_ratio, and that the set premium.current_rates has rates and not loss costs",
    more="That alone changes the rates by over 20%",
    code="expenses_twice",
)
policy_exposure_far = warning(
    "The policies have far more exposure in a class than the whole experience period has",
    "Check its unit. For a class rated per hour or per person, `payroll` holds the hours or the persons",
    more="It is raised above three times as much",
    seen="Class {class_code} has {times:,.0f} times as much",
)
policies_of_any_coverage = warning(
    "Policies name no coverage, so all are priced at the rates of the coverage {coverage}", "Load only its policies"
)
odd_policy_factor = question(
    "A policy has a {name} outside {least:g} to {most:g}",
    "A factor is not a percentage, so a debit of 10% is written as 1.1 and not as 0.1",
)
modifications_differ = warning(
    "A policy has different modifications in its classes, and each is applied to its own class",
    "If the rows are of different terms, keep only the latest",
)
factor_in_other_state = warning(
    "A policy has a {name} in another state and none in this one, where it is priced with a factor of 1",
    "Write the factor in each of its states, with 1 for none",
    code="modifications_differ",
)
policy_not_priced = warning(
    "A policy is in a class with no proposed rate, so it has no proposed premium and is left out of the impact",
    "Correct the code, or give the class a row of experience with zero payroll or a `merged_into`",
)
policy_without_current_rate = warning(
    "A policy is in a class with no current rate, so it has no current premium and is left out of the impact",
    "Add the class to the input {source}",
    code="policy_not_priced",
)
option_not_priced = warning(
    "The policies have a `{column}`, and are priced with no charge or credit for it",
    "Give its table as premium.{setting}",
    code="column_not_loaded",
)
