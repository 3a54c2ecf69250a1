"""Books that were once filed at a wrong rate, with a warning. They are with the reference data."""

import shlex
import shutil

import pytest
from plain_book import COSTS, PlainBook, factors

# The code of the question, the answer to take, and the file that it asks for.
ASKED = {
    "claims_kept_where_payroll_is_missing": ("losses_without_payroll", 1, None),
    "filed_change_counted_as_in_force": ("late_rate_change", 0, None),
    "manual_rates_loaded_with_expenses_twice": ("expenses_twice", 0, None),
    "one_loss_run_undeveloped": ("single_report", 0, PlainBook().factors),
    "paid_losses_filed_as_ultimate": ("paid_losses", 0, factors("development", [1, 1 / 0.9, 1 / 0.8, 2, 5])),
    "payroll_in_thousands_filed": ("losses_exceed_payroll", 0, None),
    "second_administrator_erases_first": ("rows_replaced", 0, None),
    "suffix_splits_claims_from_payroll": ("look_alike", 0, None),
}
AS_TODAY = """
    claims_kept_where_payroll_is_missing gross_premium_taken_as_loss_costs indemnity_triangle_against_whole_premium
    one_loss_run_undeveloped paid_losses_filed_as_ultimate payroll_in_thousands_filed renumbered_claims_count_twice
    second_administrator_erases_first selected_development_ignored transactions_rated_as_balances
    year_of_zero_losses_rated
"""
# The rates that are filed, or the indicated change.
RIGHT = dict.fromkeys(AS_TODAY.split(), COSTS) | {
    "accident_year_triangle_as_policy_years": 0,
    "benefit_change_counted_twice": {"6217": 8.4, "8742": 0.48},
    "coverages_pooled_into_one_rate": {"6217": 7, "6217 federal": 14},
    "dormant_class_dropped_from_rate_table": COSTS | {"5551": 9},
    "expense_change_charged_twice": {"6217": 10.77},
    "filed_change_counted_as_in_force": 0.15,
    "manual_rates_loaded_with_expenses_twice": {"6217": 10},
    "suffix_splits_claims_from_payroll": {"0917": 1.5, "5190": 4, "6217F": 7, "8742": 0.4},
}


def test_no_case_is_left_out(shared):
    assert {path.name for path in (shared / "cases/questions").iterdir()} == set(RIGHT)


def answered(desk, words, told, code, place, file):
    """The same command, once one of the lines under the question has been followed."""
    [question] = [block for block in told.split("\n\n") if block.startswith(code)]
    line = question.splitlines()[1 + place].strip()
    given = shlex.split(line, comments=True)
    if line.startswith("--"):
        return [*words, *given]
    if line.startswith("ratewright"):
        loaded = desk.command(*(desk.write("more.csv", file) if word == "FILE" else word for word in given[1:]))
        assert loaded.code == 0, loaded.err
        return words
    with (desk.folder / "s.toml").open("a") as settings:
        settings.write(f"\n{line}\n")
    return words if "--config" in words else [*words, "--config", "s.toml"]


@pytest.mark.parametrize("case", RIGHT)
@pytest.mark.one_in(10)
def test_the_case_gives_its_right_result(shared, desk, case):
    shutil.copytree(shared / "cases/questions" / case, desk.folder, dirs_exist_ok=True)
    asked = []
    for line in (desk.folder / "commands.sh").read_text().splitlines():
        words = shlex.split(line)[1:]
        if words[0] in ("filing", "adopt"):
            continue
        if (outcome := desk.command(*words)).code:
            assert (outcome.code, desk.value("select count(*) from audit.publications")) == (2, 0), outcome.err
            asked.append(case)
            outcome = desk.command(*answered(desk, words, outcome.err, *ASKED[case]))
        assert outcome.code == 0, outcome.err
    assert asked == [case] * (case in ASKED)
    if isinstance(RIGHT[case], dict):
        rates = desk.sql("select class_code, rate from latest.rate_table").set_index("class_code")["rate"]
        assert rates[list(RIGHT[case])].to_dict() == pytest.approx(RIGHT[case])
    else:
        assert desk.value("select indicated_change from latest.rate_level") == pytest.approx(RIGHT[case], abs=5e-5)
