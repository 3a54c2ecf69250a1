"""Loss runs that were once misread or refused, and a public one. They are with the reference data."""

import shlex
import shutil

import pytest
from helpers import few_of

BASE = [1, 6, 4, 0.2]
RUN = ["run", "--direct", "--method", "indicated"]
AS_THEY_COME = """
    ages_in_months blank_indemnity claim_id_case indemnity_beside_incurred injury_lost_time no_injury_type
    valuation_dates valuation_month valuation_year incremental_amounts open_claims_renumbered
"""


def run_commands(shared, desk, case):
    shutil.copytree(shared / "cases/loss_runs" / case, desk.folder, dirs_exist_ok=True)
    lines = [shlex.split(line)[1:] for line in (desk.folder / "commands.sh").read_text().splitlines() if line]
    return [desk.command(*words) for words in lines + [RUN] * (lines[-1][0] != "run")]


def loss_costs(desk):
    return desk.sql("select loss_cost from latest.rates order by class_code")["loss_cost"].tolist()


def warnings(desk):
    newest = "run_id = (select max(run_id) from audit.runs)"
    return set(desk.sql(f"select code from audit.findings where severity = 'warning' and {newest}")["code"])


def test_no_case_is_left_out(shared):
    cases = {path.name for path in (shared / "cases/loss_runs").iterdir()}
    assert cases == {*AS_THEY_COME.split(), "claims_two_tpa_files", "paid_suggested", "same_column_twice"}


@pytest.mark.parametrize("case", few_of(AS_THEY_COME.split(), "incremental_amounts", "valuation_dates"))
@pytest.mark.one_in(2)
def test_the_case_gives_the_base_loss_costs(shared, desk, case):
    assert [outcome.err for outcome in run_commands(shared, desk, case) if outcome.code] == []
    assert (loss_costs(desk), warnings(desk)) == (pytest.approx(BASE), set())


@pytest.mark.long
def test_a_second_administrators_file_is_asked_about_and_added(shared, desk):
    asked = run_commands(shared, desk, "claims_two_tpa_files")[2]
    assert (asked.code, "--append" in asked.err) == (2, True)
    assert [desk.command(*words).code for words in (["load", "claims", "tpa_b.csv", "--append"], RUN)] == [0, 0]
    assert (loss_costs(desk), warnings(desk)) == (pytest.approx(BASE), set())


def test_paid_and_reserves_are_added_with_no_flag(shared, desk):
    desk.load("claims", shared / "cases/loss_runs/paid_suggested/claims.csv")
    assert desk.value("select count(*) from input.claims where indemnity + medical - paid = 200") == 60


def test_one_column_is_never_loaded_twice(shared, desk):
    outcomes = run_commands(shared, desk, "same_column_twice")
    assert [outcome.code for outcome in outcomes[1:3]] == [2, 2]
    assert "given twice" in outcomes[2].err
    assert [desk.command(*words).code for words in (["load", "claims", "claims.csv"], RUN)] == [0, 0]
    assert loss_costs(desk) == pytest.approx(BASE)


@pytest.mark.long
def test_the_public_loss_run_gives_the_reference_ultimates(shared, desk):
    names = {"class_code": "department", "policy_year": "program_year"}
    desk.load("exposure", shared / "data/lossrx_payroll.csv", mapping=names, sum_duplicates=True)
    desk.load("claims", shared / "data/lossrx_loss_runs.csv", mapping=names | {"claim_id": "occurrence_number"})
    for settings, ages, factors, ultimate in (
        ({}, [12, 24, 36], [1.5263, 1.2161, 1.1206], 32_965_264.12),
        ({"development": {"basis": "paid"}}, [12, 24, 36], [2.0632, 1.3698, 1.1828], 33_479_616.53),
        ({"claims": {"valued": "2019-08-31"}, "through": 2019}, [8, 20, 32], [2.4667, 1.2464, 1.1472], 35_007_931.79),
    ):
        development = {"tail": 1} | settings.get("development", {})
        tables = desk.revise(method="indicated", **settings | {"development": development}).tables
        first = tables["development_factors"].head(3)
        assert (first["age"].tolist(), first["age_to_age"].tolist()) == (ages, pytest.approx(factors, abs=5e-5))
        # The reference's paid ultimate is that of the triangle alone, before it is raised to the reported losses.
        steps = tables["development_factors"].set_index("report")["age_to_age"]
        bare = steps.where(steps.index < steps.index.max(), 1)[::-1].cumprod()
        latest = tables["claim_triangles"].merge(tables["year_factors"][["policy_year"]]).groupby("policy_year").last()
        assert latest["losses"] @ latest["report"].map(bare) == pytest.approx(ultimate, abs=0.005)
        rated = tables["pure_premiums"]["losses"].sum()
        assert rated >= ultimate if "development" in settings else rated == pytest.approx(ultimate, abs=0.005)
        assert desk.command("verify").code == 0
    assert desk.command("report", "--out", "r.html", "--out", "r.xlsx").code == 0
    assert all(title in (desk.folder / "r.html").read_text() for title in ("Paid losses", "Reopened claims"))
