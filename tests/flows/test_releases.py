"""The kept warehouse of each release and each format opens whole, and its runs verify unless they were edited."""

import shutil
from importlib.metadata import version

import duckdb
import kept
import openpyxl
import pytest
from helpers import ROOT, accepting, assert_same, few_of, read
from stored import contents

from ratewright import flows
from ratewright.warehouse.formats import current_format
from ratewright.warehouse.record_hashes import seal

FLOWS = ["revision", "revision", "comparison", "backtest", "prospective", "schedule", "experience", "excess"]
SINCE_0_3 = ["indication", "monitoring", "lcm"]
RELEASES = {path.parent.name: path for path in sorted(ROOT.glob("tests/releases/*/warehouse.duckdb.gz"))}
FORMATS = {path.name.partition(".")[0]: path for path in sorted(ROOT.glob("tests/warehouses/*.duckdb.gz"))}
FLOWS_OF = {name: FLOWS + SINCE_0_3 * (name >= "0.3") for name in RELEASES} | dict.fromkeys(FORMATS, FLOWS[:1])
RUNS = [(name, i) for name, own in FLOWS_OF.items() for i in range(1, len(own) + 1)]
RECOMPUTED = (version("ratewright"), f"format-{current_format()}")
EACH_WAREHOUSE = pytest.mark.parametrize("name", RELEASES | FORMATS)


def rows_by_table(db):
    return {name: found[0][0] for name, found in contents(db).items() if name != "audit.format_version"}


@pytest.fixture(scope="module")
def opened(once):
    """Gives a kept warehouse once a command has opened it, and has checked that this lost no row."""

    def open_whole(name, desk):
        kept.unpack((RELEASES | FORMATS)[name], desk.db)
        before = rows_by_table(desk.db)
        assert desk.command("runs", "--format", "csv").frame["flow"].tolist() == FLOWS_OF[name]
        assert before.items() <= rows_by_table(desk.db).items()

    return lambda name: once(f"kept-{name}", lambda desk: open_whole(name, desk))


@pytest.fixture
def old(opened, desk, name):
    shutil.copy(opened(name).db, desk.db)
    return desk


@pytest.mark.slow
@pytest.mark.parametrize(("name", "run_id"), RUNS)
@pytest.mark.one_in(5)
def test_each_run_verifies_and_is_audited(old, name, run_id):
    release = old.value(f"select versions ->> 'ratewright' from audit.runs where run_id = {run_id}")
    tables, rows = old.sql(f"select count(*), sum(rows_out)::int from audit.stages where run_id = {run_id}").iloc[0]
    outcome = old.command("verify", run_id)
    assert (outcome.code, f"{rows:,} rows in {tables} tables" in outcome.out) == (0, True), outcome.err
    assert (f"Ratewright {release} made it, and that release" in outcome.out) == (name not in RECOMPUTED)
    assert f"Run {run_id} " in old.command("audit", run_id).out
    assert old.command("diff", 1, run_id).code == 0


@pytest.mark.slow
@pytest.mark.parametrize(("name", "run_id"), few_of(RUNS, *(run for run in RUNS if run[0] == "0.1.0" or run[1] == 1)))
@pytest.mark.one_in(5)
def test_each_run_is_reported(old, run_id):
    outcome = old.command("report", run_id, "--out", "r.html", "--out", "r.xlsx")
    assert outcome.code == 0, outcome.err
    assert f"Run {run_id} " in (old.folder / "r.html").read_text(encoding="utf-8")
    assert "Settings" in openpyxl.load_workbook("r.xlsx", read_only=True).sheetnames


@pytest.mark.slow
@EACH_WAREHOUSE
@pytest.mark.one_in(4)
def test_its_rates_are_queried_explained_and_held_to_their_hash(old):
    query = "select state, class_code, rate from result.rates where run_id = 1 order by payroll desc limit 1"
    [(state, code, rate)] = old.sql(query).to_numpy()
    assert old.command("query", query, "--format", "csv").out.split()[1] == f"{state},{code},{rate}"
    assert flows.explain(code, old.db, run=1, state=state)[["step", "value"]].iloc[-1].tolist() == ["rate", rate]
    old.sql("update result.rates set rate = nextafter(rate, 0)")
    assert old.command("verify", 1).code == 1


@pytest.mark.slow
@pytest.mark.parametrize("name", few_of(RELEASES | FORMATS, *RELEASES))
def test_its_revision_is_filed_with_the_rates_that_it_stored(old, name):
    state = old.value("select min(state) from result.rates where run_id = 1")
    filed = flows.filing("filing", 1, old.db, state=state)
    stored = old.sql(f"select class_code, rate from result.rates where run_id = 1 and state = '{state}' order by 1")
    assert_same(read(filed.folder / "rates.csv").merge(stored[["class_code"]]), stored, "class_code")
    release = old.value("select versions ->> 'ratewright' from audit.runs where run_id = 1")
    assert any(f"made by Ratewright {release}" in one for one in filed.notices) == (name not in RECOMPUTED)


@pytest.mark.slow
@pytest.mark.parametrize("name", few_of(RELEASES | FORMATS, "0.1.0", "format-3"))
def test_it_is_worked_on(old, name):
    year = old.value("select through from audit.runs where run_id = 1")
    assert flows.adopt(1, old.db).rows_loaded >= old.value("select count(*) from result.rates where run_id = 1")
    new = old.revise(
        method="flat", development={"tail": 1}, trend={"annual": 0}, **accepting("far_from_current")
    ).run_id
    assert len(flows.diff(1, new, old.db).query("what == 'class'")) > 10
    if name in RELEASES:
        assert len(old.compare(1, new, int(year)).tables["comparison_report"])
        assert len(old.rate("schedule").tables["risk_premiums"])
        assert flows.prune(3, old.db).runs["flow"].tolist() == ["comparison"]


@pytest.mark.slow
@pytest.mark.parametrize("name", few_of(RELEASES | FORMATS, "0.1.0", max(FORMATS)))
@pytest.mark.one_in(2)
def test_any_edit_exits_1(old):
    first = "rowid = (select min(rowid) from {0} where run_id = 1)"
    edits = {
        "result.rates": [
            "update {0} set loss_cost = nextafter(loss_cost, 1e9) where " + first,
            "update {0} set capped = null",
            "update {0} set exposure_base = 'hours' where " + first,
            "delete from {0}; delete from audit.stages where stage = 'rates'",
        ],
        "result.annuities": ["insert into {0} (run_id, state, age) values (1, 'A', 3)"],
        "audit.snapshot_claims": ["update {0} set medical = nextafter(medical, 1e9)", "update {0} set paid = 1"],
        "audit.snapshot_underlying": ["update {0} set pure_premium = nextafter(pure_premium, 1e9)"],
        "audit.runs": [
            """update {0} set settings = replace(settings, '"min_classes":30', '"min_classes":31')""",
            "update {0} set versions = replace(versions, '0.', '9.')",
            "update {0} set record_hash = null",
        ],
        "audit.findings": ["delete from {0} where " + first],
    }
    if old.value("select versions ->> 'ratewright' from audit.runs where run_id = 1") == version("ratewright"):
        old.sql("update audit.runs set versions = replace(versions, '0.', '8.'), record_hash = null")
        with duckdb.connect(old.db) as connection:  # as if another release had made it, so that none is recomputed
            seal(connection)
        edits["audit.runs"][1] = "update {0} set versions = replace(versions, '8.', '9.')"
    intact = old.db.read_bytes()
    for table, edit in [(table, edit) for table, some in edits.items() for edit in some]:
        old.db.write_bytes(intact)
        old.sql(edit.format(table))
        outcome = old.command("verify", 1)
        assert (outcome.code, table in outcome.err, "edited" in outcome.err) == (1, True, True), (edit, outcome.err)


@pytest.mark.slow
def test_a_table_that_was_edited_before_the_upgrade_exits_1(desk):
    kept.unpack(RELEASES["0.1.0"], desk.db)
    desk.sql("delete from result.rates; delete from audit.stages where stage = 'rates'")
    desk.sql("update result.pure_premiums set formula = nextafter(formula, 0)")
    outcome = desk.command("verify", 1)
    assert (outcome.code, outcome.err.count("was edited")) == (1, 2), outcome.err


@pytest.mark.long
@pytest.mark.parametrize("name", ["0.1.0", "0.2.0"])
def test_a_run_that_did_not_keep_the_roles_of_its_factors_is_not_monitored(old):
    assert "did not keep its input factors by role" in old.command("monitor", 2, "--age", 12, "--direct").err
