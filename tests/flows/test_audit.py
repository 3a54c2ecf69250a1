"""audit, explain, diff, verify and adopt."""

import json
import math
import shutil
import statistics

import pandas as pd
import pytest
from books import TWO_YEARS
from helpers import ROOT, Desk, few_of, small_book
from servers import ratewright

from ratewright import flows
from ratewright.actuarial.credibility.methods import METHODS
from ratewright.exhibits.terminal.changes import STEPS
from ratewright.exhibits.terminal.differences import describe_rows
from ratewright.exhibits.terminal.explanation import explanation
from ratewright.settings import read_settings

RATES = {"change": 0.03, "swing": 0.1, "expense_ratio": 0.25}


def load_book(desk):
    book = small_book()
    desk.load("experience", book.experience)
    desk.load("underlying", book.underlying.iloc[3:])
    rows = "".join(
        f"{year},payroll,wages,{1.04 if year == 2021 else 1}\n{year},medical,law,{1.2 if year == 2022 else 1}\n"
        for year in range(2020, 2024)
    )
    desk.load("factors", "policy_year,part,kind,factor\n" + rows)


@pytest.fixture(scope="module")
def template(tmp_path_factory):
    desk = Desk(tmp_path_factory.mktemp("template"))
    load_book(desk)
    desk.revise(name="first", method="classical", rates=RATES)
    return desk


@pytest.fixture
def revised(template, desk):
    shutil.copy(template.db, desk.db)
    return desk


def assert_recomputes(lines):
    """Each line's arithmetic gives its value, and the chain holds: a step's value is in the line that uses it."""
    names = {"median": lambda *v: statistics.median(v), "round": lambda v, _: math.floor(v * 100 + 0.5 + 1e-9) / 100}
    for line in lines.dropna(subset="arithmetic").itertuples():
        worked = eval(line.arithmetic.replace(" x ", " * ").replace("^", "**"), names)
        assert worked == pytest.approx(line.value, rel=1e-9, abs=1e-11), line
    uses = {"losses": "indicated", "credibility": "formula", "complement": "formula", "loss cost": "rate"}
    for _, steps in lines.groupby(["state", "part"], dropna=False):
        steps = steps.set_index("step")
        for step in uses.keys() & set(steps.index):
            assert f"{steps['value'][step]:.12g}" in steps["arithmetic"][uses[step]]


@pytest.mark.slow
@pytest.mark.parametrize("method", few_of(METHODS, 0, 1, 3, 7))
@pytest.mark.one_in(2)
def test_the_numbers_of_explain_recompute_to_the_stored_rate(bench, method):
    load_book(bench)
    tables = bench.revise(method=method, rates=RATES, state="A").tables
    rates = tables["rates"]
    for row in pd.concat([rates.iloc[:1], rates.nlargest(2, "payroll"), rates.nsmallest(1, "payroll")]).itertuples():
        lines = explanation(tables, read_settings(None, {"rates": RATES}), "A", row.class_code)
        assert_recomputes(lines)
        assert lines.iloc[-1][["step", "value"]].tolist() == ["rate", row.rate]
        derived = set(lines.dropna(subset="arithmetic")["step"])
        assert {"losses 2022", "payroll", "indicated", "formula", "loss cost", "rate"} <= derived
        assert ("credibility" in derived) or method not in ("three-way", "limited-fluctuation", "buhlmann-straub")


@pytest.mark.slow
def test_explain_finds_a_class_in_each_state_without_its_leading_zeros(template):
    rates = template.sql("from latest.rates where class_code = (select min(class_code) from latest.rates)")
    lines = flows.explain(rates["class_code"][0].lstrip("0"), template.db).query("step == 'rate'")
    assert (
        lines[["state", "value", "run_id"]].to_numpy().tolist()
        == rates[["state", "rate", "run_id"]].to_numpy().tolist()
    )


@pytest.mark.long
def test_explain_follows_claims_overrides_and_mergers(desk):
    examples = ROOT / "docs/examples"
    for kind, name in (("exposure", "payroll.xlsx"), ("claims", "claims.xlsx"), ("underlying", "current.csv")):
        desk.load(kind, examples / name)
    desk.load("classes", "class_code,merged_into\n5,42\n")
    desk.load("overrides", "class_code,part,pure_premium,reason\n42,medical,1.5,one burn\n")
    desk.revise(config=examples / "revision.toml", selection="middle")
    assert_recomputes(desk.command("explain", 5, "--format", "csv").frame)
    text = " ".join(desk.command("explain", "0005", "--arithmetic").out.split())
    for words in (
        "Class 0042, into which 0005 is merged",
        "excess + expected excess) x development x trend",
        "override: one burn",
    ):
        assert words in text
    assert desk.command("verify").code == 0


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["explain", "nowhere"], "has no rate"),
        (["explain", "1", "--state", "Z"], "The choices are: A, B"),
        (["audit", "frist"], 'Did you mean "first"'),
        (["verify", "99"], "no successful run"),
        (["diff", "1", "x' or '1'='1"], "no successful run"),
        (["adopt", "2"], "no successful revision"),
    ],
)
def test_unknown_names(template, arguments, words):
    outcome = template.command(*arguments)
    assert (outcome.code, words in outcome.err) == (2, True)


def test_audit_shows_stages_checks_findings_and_failures(revised):
    stages = revised.command("audit", "first", "--format", "csv").frame.set_index("output_table")
    assert stages.loc["formula_pure_premiums", "checks"].startswith("model; balances by state and industry_group")
    assert "serious standard" in stages.loc["formula_pure_premiums", "findings"]
    total = small_book().experience["serious_losses"].sum()
    assert f"serious_losses {total:,.2f}" in " ".join(revised.command("audit", 1).out.split())

    told = " ".join(revised.command("audit", 1).out.split())
    assert told.startswith('Run 1 ("first") is a revision of the class rates, made by ')
    assert "method classical, on policy years 2019 to 2023. It covers the states A, B." in told
    assert (
        'from the defaults: name = "first"; method = "classical"; '
        "rates.change = 0.03; rates.swing = 0.1; rates.expense_ratio = 0.25." in told
    )

    revised.sql("delete from input.underlying")
    assert revised.command("run", "--direct", "--config", revised.write("r.toml", "[rates]\nswing = 0.1")).code == 2
    assert "FAILED in the stage rates: rates.swing cannot be met" in revised.command("audit", "latest").out
    last = json.loads(revised.command("audit", 2, "--format", "json").out)[-1]
    assert (last["stage"], last["status"]) == ("rates", "failed")
    assert "status failed" in revised.command("adopt", 2).err


@pytest.mark.slow
def test_diff_names_inputs_settings_and_the_step_that_moved_a_class(revised):
    experience = small_book().experience
    code = experience.query("state == 'A'").nlargest(1, "payroll")["class_code"].iloc[0]
    changed = experience.query("state == 'A' and policy_year == 2023").copy()
    changed.loc[changed["class_code"] == code, "medical_losses"] *= 9
    revised.revise(method="indicated", rates={"change": "classes"})
    revised.load("experience", changed)
    revised.revise(method="indicated", rates={"change": "classes"}, test={"seed": 1})
    given, setting, moved = (
        row for _, row in flows.diff(2, 3, revised.db).query("what not in ('indication', 'movement')").iterrows()
    )
    assert (given["name"], given["how"]) == ("experience", "1 changed (policy year 2023)")
    assert setting[["name", "before", "after"]].tolist() == ["test.seed", "0", "1"]
    assert (moved["name"], moved["how"]) == (code, "experience")
    assert moved["experience"] == pytest.approx(moved["after"] - moved["before"])

    revised.revise(method="adaptive", rates=RATES | {"change": -0.1})
    classes = flows.diff("first", "latest", revised.db).query("what == 'class'")
    assert classes[STEPS].sum(axis=1).tolist() == pytest.approx((classes["after"] - classes["before"]).tolist())
    assert classes["change"].abs().dropna().is_monotonic_decreasing
    uncapped = revised.sql("from result.rates where upper_limit is null and run_id = 1")["class_code"].tolist()
    assert classes.query("state == 'A' and name in @uncapped")["limits"].tolist() == [0] * len(uncapped) != []
    assert 'method: "classical" -> "adaptive"' in revised.command("diff", 1, 4).out
    assert "No class that both runs rate has moved" in revised.command("diff", 1, 1).out


@pytest.mark.long
def test_verify_passes_after_newer_loads_for_every_flow_and_on_any_number_of_threads(revised):
    revised.load("rates", small_book().underlying, name="4")
    revised.compare("first", "4", 2023)
    revised.backtest(methods=["adaptive", "flat"], first_year=2023)
    revised.revise(method="adaptive", state="B")
    later = small_book(seed=2).experience.rename(columns=lambda name: name.replace("medical", "dental"))
    revised.load("experience", later, replace=True)
    revised.sql("delete from input.rates; delete from input.factors")
    assert [flows.verify(run, revised.db).run_id for run in ("first", 2, 3)] == [1, 2, 3]
    assert set(flows.diff(2, 3, revised.db)["what"]) == {"setting"}
    for threads in "12":
        done = ratewright(revised, "verify", 4, OPENBLAS_NUM_THREADS=threads, OMP_NUM_THREADS=threads)
        assert (done.returncode, "Run 4 verifies" in done.stdout) == (0, True)


ONE = "rowid = (select min(rowid) from {0})"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("table", "edit", "words"),
    [
        ("result.pure_premiums", "update {0} set selected = selected * (1 + 1e-13)", "was edited"),
        ("result.pure_premiums", f"update {{0}} set selected = selected * 1.01 where {ONE}", "selected is stored as"),
        ("result.indications", f"delete from {{0}} where {ONE}", "not stored"),
        ("result.rates", f"insert into {{0}} from {{0}} where {ONE}", "stored, but not recomputed"),
        ("result.rates", "update {0} set capped = not capped, current = null", "80 rows"),
        ("result.deviations", f"update {{0}} set x = 'nan', band = null where {ONE}", "band is stored as"),
        ("audit.snapshot_experience", f"update {{0}} set payroll = payroll * 1.01 where {ONE}", "stage class_years"),
        ("audit.snapshot_experience", f"update {{0}} set policy_year = null where {ONE}", "was edited"),
        ("result.rates", "delete from {0}; delete from audit.stages where stage = 'rates'", "not stored"),
        ("audit.runs", "update {0} set settings = replace(settings, '0.25', '0.26')", "provisions differs"),
        ("audit.runs", "update {0} set settings = replace(settings, '0.1,', '0.10,')", "settings in audit.runs were"),
        ("standards", "drop table result.{0}", "record is damaged"),
        ("audit.snapshot_underlying", "delete from {0}", "stage loaded_pure_premiums"),
    ],
)
@pytest.mark.one_in(4)
def test_verify_finds_edits(revised, table, edit, words):
    revised.sql(edit.format(table))
    outcome = revised.command("verify", 1)
    assert (outcome.code, table in outcome.err, words in outcome.err) == (1, True, True), outcome.err


def test_a_recomputation_may_differ_in_its_last_digits_and_no_more():
    stored = pd.DataFrame({"class_code": ["a", "b"], "rate": [1.5, 200.0]})
    assert describe_rows(stored, stored.eval("rate = rate * (1 + 1e-13)"), ["class_code"]) is None
    assert "2 rows" in describe_rows(stored, stored.eval("rate = rate * (1 + 1e-6)"), ["class_code"])


@pytest.mark.long
def test_adopt_makes_loss_costs_the_next_current_rates(revised):
    revised.sql("insert into input.underlying values ('A', 'dormant', 'total', 7)")
    before = revised.value("select sum(pure_premium) from input.underlying")
    first = revised.revise(rates=RATES).tables
    assert revised.value("select sum(pure_premium) from input.underlying") == before
    assert revised.command("adopt", "latest").code == 0
    second = revised.revise().tables
    assert second["rates"]["current"].tolist() == pytest.approx(first["rates"]["loss_cost"].tolist(), rel=1e-12)
    scale = (second["pure_premiums"]["underlying"] / first["pure_premiums"]["selected"]).to_numpy().reshape(-1, 3)
    assert scale == pytest.approx(scale[:, :1].repeat(3, axis=1))
    assert revised.value("select pure_premium from input.underlying where class_code = 'dormant'") == pytest.approx(
        7 * 1.03
    )
    assert revised.command("runs", "--format", "csv").frame["adopted"].tolist() == [False, True, False]

    revised.sql("update result.rates set loss_cost = 1 where run_id = 1")
    revised.sql("update result.pure_premiums set selected = 1 where run_id = 2")
    assert [revised.command("adopt", run).code for run in (1, 2)] == [1, 1]
    again = revised.load("underlying", "class_code,pure_premium\ndormant,1\n")
    assert again.findings["code"].tolist() == ["hidden_by_state"]


@pytest.mark.slow
def test_the_audit_names_the_settings_and_inputs_that_no_stage_used(desk):
    desk.load("experience", TWO_YEARS)
    desk.load("workforce", "class_code,workers,payroll\n1,20,1000\n")
    run = desk.revise(years=1, rate_level={"prior_error": 0.2})
    assert (run.unused_settings, run.unused_inputs) == (["rate_level.prior_error"], ["workforce"])
    told = desk.command("audit", 1).out
    assert "No stage used these settings: rate_level.prior_error.\nNo stage used these inputs: workforce.\n" in told
