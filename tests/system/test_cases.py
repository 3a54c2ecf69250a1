"""Books on which right formulas once gave wrong rates, run by their own commands. They are with the reference data."""

import re
import shlex
import shutil

import pytest
from helpers import few_of

RATES = "select loss_cost from latest.rates order by class_code"
CHANGE = "select sum(proposed_weight * loss_cost) / sum(current_weight * current) - 1 from latest.rates"
CHANCE = (
    "select max(chance_variance), avg(credibility) from latest.chance_variances join latest.pure_premiums "
    "using (part) where part = 'non_serious'"
)
MODIFICATIONS = "select avg(modification) from latest.risk_premiums group by class_code"
CHARGED = "select avg(schedule_factor * modification) from latest.risk_premiums group by schedule_factor > 1 order by 1"
PREDICTED = (
    "select pure_premium from latest.backtest_predictions "
    "where method = 'classical' and test_year = 2022 and class_code = 'B'"
)
NEWEST = "select max(run_id) from audit.runs"
BASE = [1, 6, 4, 0.2]


def found(code):
    return f"select count(*) > 0 from audit.findings where code = '{code}' and run_id = ({NEWEST})"


def near(*values, by=1e-6):
    return pytest.approx(list(values), rel=by, abs=1e-9)


# For each run of a case in turn, the queries and what they must give, or the question that it must ask.
CASES = {
    "partial_report": [{RATES: near(1, 1), found("partial_report"): [warns]} for warns in (False, True, True)],
    "development_twice": [{RATES: near(1, 1)}],
    "factor_kind_ibnr": [{RATES: near(*BASE), found("input_factor_used"): [True]}],
    "factor_kind_ldf_to_ult": [{RATES: near(*BASE), found("input_factor_used"): [True]}],
    "factor_kind_reloaded": [{found("factor_role_shared"): [True]}],
    "own_state_complement": [
        {"select round(loss_cost, 2) from latest.rates where class_code = 'RARE' and payroll > 0": [2.94]}
    ]
    * 2,
    # The note's figures put back the actual excess, and the run puts back the expected one.
    "limits_ignored_in_chance": [{}, *({CHANCE: near(36_487, z, by=0.06)} for z in (0.594, 0.296, 0.602))],
    "chance_per_claim_not_accident": [{CHANCE: [pytest.approx(13_268, rel=2e-3), pytest.approx(0, abs=0.05)]}],
    "merged_change": [{CHANGE: near(0), RATES: near(4, 3)}] * 2,
    "medical_payroll": [{CHANGE: near(0.0099, by=1e-3)}, {CHANGE: near(0)}],
    "change_on_old_payroll": [{CHANGE: near(0)}, {CHANGE: near(0.133, by=3e-3)}],
    "coverages_pooled": [{found("coverages_pooled"): [True]}, {f"{RATES} limit 1": near(2)}],
    "adopt_leaks_into_test": [
        {"select distinct caveat, overall_better from latest.comparison_report": [caveat, None]}
        for caveat in (None, "in_sample", "in_sample", "same_rates")
    ],
    "later_group_in_backtest": [{PREDICTED: near(1.125)}] * 2,
    "schedule_and_mod_twice": [{}, {}, {CHARGED: near(0.6, 1.4, by=0.02)}],
    "mod_by_class_severity": [{}, *[{MODIFICATIONS: near(1, 1, by=0.03)}] * 4],
    "olifiers_mean_duration": [{found("means_for_cases"): [warns]} for warns in (False, True)],
    "payroll_trend": [*[{CHANGE: near(0)}] * 2, "wages_unmatched"],
    "undeveloped_level": ["level_trends"],
    "year_without_losses": [{found("year_without_losses"): [True]}] * 4,
}
# The figures of these are for the classes' own level.
IN_FULL = ("own_state_complement", "medical_payroll")
SETTINGS = {
    "full.toml": '[rates]\nchange = "classes"\n',
    "latest.toml": 'trend.annual = 0\nrate_level.credibility = 1\n[rates]\nweights = "latest"\n',
    "given.toml": '[experience_rating]\nplan = "split"\nballast = 30000\nweight = 0.1\n',
}
# The figures of these cases are those of another method than the default.
METHODS = dict.fromkeys(["merged_change", "coverages_pooled", "change_on_old_payroll"], "buhlmann-straub") | {
    "own_state_complement": "classical"
}
# The questions that these books fairly raise, with the answers under which their notes were written.
FAIR = {"single_report": "development.at_ultimate = true", "means_for_cases": 'accepted.means_for_cases = "Known."'}
FURTHER = {
    "change_on_old_payroll": "ratewright run --direct --config latest.toml",
    "coverages_pooled": "ratewright run --direct --coverage state",
    "mod_by_class_severity": "ratewright rate experience --direct --config given.toml",
}


@pytest.mark.parametrize(
    "name", few_of(CASES, "development_twice", "merged_change", "coverages_pooled", "schedule_and_mod_twice")
)
@pytest.mark.one_in(2)
def test_the_case_gives_its_right_result(shared, desk, name):
    shutil.copytree(shared / "cases/steps" / name, desk.folder, dirs_exist_ok=True)
    for path in desk.folder.glob("*.toml") if name == "own_state_complement" else ():
        path.write_text(f"{path.read_text()}\n{SETTINGS['full.toml']}")
    for file, text in SETTINGS.items():
        desk.write(file, text)
    expected = list(CASES[name])
    for line in filter(None, [*(desk.folder / "commands.sh").read_text().splitlines(), FURTHER.get(name)]):
        arguments = shlex.split(line)[1:]
        if arguments[0] == "run" and "--method" not in arguments and name in METHODS:
            arguments += ["--method", METHODS[name]]
        if arguments[0] == "run" and "--config" not in arguments and name in IN_FULL:
            arguments += ["--config", "full.toml"]
        outcome = desk.command(*arguments)
        if answers := [answer for code, answer in FAIR.items() if re.search(rf"(?m)^{code}[:,]", outcome.err)]:
            given = desk.folder / arguments[arguments.index("--config") + 1] if "--config" in arguments else None
            config = desk.write("answered.toml", "\n".join([given.read_text() if given else "", *answers]))
            outcome = desk.command(*arguments, "--config", config)
        due = expected.pop(0) if arguments[0] in ("run", "backtest", "rate") else {}
        if isinstance(due, str):
            assert (outcome.code, f"{due}: " in outcome.err) == (2, True)
            continue
        assert outcome.code == 0, outcome.err.rpartition("\n... ")[2]
        for query, right in due.items():
            rows = desk.sql(query).astype(object)
            assert rows.where(rows.notna(), None).to_numpy().ravel().tolist() == right, (line, query)
    assert not expected
