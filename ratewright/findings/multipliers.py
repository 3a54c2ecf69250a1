"""Loss cost multipliers."""

from ratewright.findings.definition import question, warning

odd_expenses = question(
    "A year's expenses are not a believable share of its premium",
    "Give the expenses as amounts, in the unit of the premium",
    seen="They are {share:.2%} of it in {policy_year}",
    code="other_unit",
)
modification_far = question(
    "The experience of {company} would put its rates at {modification:.0%} of what the loss costs provide for",
    "Check that its payroll and its losses are complete",
    answers="{setting} = {modification:.3f}  # the experience is right",
    code="far_from_current",
)
load_on_loaded_losses = question(
    "The indicated modification of {company} has adjustment expense in it, and its load on losses may add that again",
    "Keep in the load only what its losses lack, such as assessments",
    answers="{setting} = 1  # it is the same expense",
    code="expenses_twice",
)
class_discontinued = question(
    "A policy of {company} is in a class that the proposed edition lacks, and would be left out of the impact",
    "Name the class that it moves to",
    more="It is a warning if such policies have under 2% of the premium",
    answers='states.{state}.bureau.successors.{example} = "CLASS"  # its policies move to that class',
    code="policy_not_priced",
)
no_rate_to_compare = warning(
    "A policy of {company} is in a class that is {status}, so it has no {side} premium and is left out of the impact",
    code="policy_not_priced",
)
persons_in_dollars = question(
    "A class is rated per person, and a policy has so many that they may be dollars of payroll",
    "Give the number of persons as its `payroll`",
    code="policy_exposure_far",
)
state_not_filed = warning("State {names} has {has} and no {lacks}, so it gets no rates", code="unused_state")
expense_not_loaded = question(
    "The file has {columns}, which may be an expense and is not loaded",
    "Name its line with --map, as in --map general=THEIRS. Two columns are added up as in --map general=ONE+OTHER",
    answers="{ignore}  # it is no expense",
    code="column_not_loaded",
)
line_missing = question(
    "The formula multiplier of {company} has nothing for {lines}",
    "State each under the company, or load `expenses`",
    more="It is asked if the history lacks a line, or the expenses are under 15%. If a multiplier is selected, it is "
    "a warning",
    answers="{zeros}  # the company has none",
    code="part_missing",
)
company_without_experience = question(
    "The experience has no rows for {company}, and has rows for {others}, which does not file",
    "If they are one company, give it the experience's name in the settings",
    code="companies",
)
adopted_early = question(
    "The new rates would take effect on {effective}, before the edition of {proposed} that they adopt",
    answers="states.{state}.trend.effective_date = {proposed}  # they take effect with the edition",
    code="effective_date",
)
same_editions = warning(
    "The current and the proposed edition have the same loss costs", "Check the two files", code="unused_input"
)
