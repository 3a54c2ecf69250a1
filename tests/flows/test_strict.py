"""Warnings by the money at stake, and runs that publish nothing while one stands."""

import pandas as pd
import pytest
from helpers import written

from ratewright.exhibits.terminal.findings import findings_text
from ratewright.flows import InputError
from ratewright.settings import read_settings
from ratewright.settings.reading import stored_settings

BOOK = """
    class_code,policy_year,payroll,losses
    a,1,1000,10
    b,1,1000,50
    a,2,1000,0
    b,2,1000,0
    a,3,1000,12
    b,3,1000,52
"""
REASON = "A recovery came in that year."


@pytest.mark.slow
def test_a_strict_run_publishes_nothing_until_its_warnings_are_accepted(desk):
    desk.load("experience", BOOK.replace("b,2,1000,0", "b,2,1000,60").replace("a,2,1000,0", "a,2,1000,-2"))
    flags = ["--strict", "--method", "indicated", "--direct"]
    for preview in (["--preview"], []):
        refused = desk.command("run", *flags, *preview)
        assert (refused.code, 'negative_losses = "..."' in refused.err) == (1, True)
    assert desk.sql("select status, failed_stage from audit.runs").to_numpy().tolist() == [["failed", "strict"]]
    assert desk.value("select count(*) from result.rates") == 0
    assert desk.value("select money from audit.findings where severity = 'warning'") == 2

    config = desk.write("other.toml", f'strict = true\n[accepted]\nfar_move = "{REASON}"\n')
    assert desk.command("run", *flags[1:], "--config", config).code == 1
    config = desk.write("strict.toml", f'strict = true\n[accepted]\nnegative_losses = "{REASON}"\n')
    published = desk.command("run", *flags[1:], "--config", config)
    assert (published.code, f"negative_losses is accepted: {REASON}" in published.out) == (0, True)
    assert f"Reason for accepting it: {REASON}" in written(desk, "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("reason", ["", " ", "..."])
def test_accepting_a_warning_takes_a_reason(reason):
    with pytest.raises(InputError, match="far_move needs a reason"):
        read_settings(None, {"accepted": {"far_move": reason}})


def test_the_summary_has_one_line_for_each_kind_with_the_most_money_first():
    rows = [("small", f"S{n}", 10.0 + n, f"In S{n}.") for n in range(55)]
    rows += [("of_the_test", "S1", None, "No rate."), ("large", "S7", 5000.0, "This matters.")]
    findings = pd.DataFrame(rows, columns=["code", "state", "money", "message"])
    assert findings_text(findings.assign(severity="warning", part=None, accepted=None), 3) == [
        "- large bears on 5,000 of losses. S7: This matters.",
        "- small bears on 2,035 of losses. S54: In S54. The same holds in 54 other states or parts.",
        "- of_the_test. S1: No rate.",
        "57 warnings and 0 notes, in audit.findings where run_id = 3",
    ]


@pytest.mark.slow
def test_a_warning_without_a_figure_of_its_own_bears_on_the_losses_that_it_concerns(bench):
    bench.load("experience", BOOK)
    bench.load("national", "class_code,pure_premium\na,1\n")
    findings = bench.publish(method="classical", standards={"total": 1000}).findings.set_index("code")
    assert findings.loc["no_national", ["severity", "money"]].tolist() == ["warning", 102]


def test_only_the_code_of_a_finding_can_be_accepted():
    with pytest.raises(InputError, match=r'"far_mvoe" is not the code of a finding. Did you mean "far_move"'):
        read_settings(None, {"accepted": {"far_mvoe": REASON}})
    assert read_settings(None, {"accepted": {"tested_missing_factor": REASON}}).accepted
    # An earlier release took any code, and its runs are still read.
    assert stored_settings('{"accepted": {"far_mvoe": "Checked."}}').accepted == {"far_mvoe": "Checked."}
