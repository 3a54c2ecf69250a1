"""Pruning removes what was asked for, and nothing that another run needs."""

import io
import shutil

import pytest
from helpers import Desk, small_book
from stored import contents

from ratewright import flows
from ratewright.errors import InputError

pytestmark = pytest.mark.slow

BOOK = small_book(states=["A"], classes=60).experience


@pytest.fixture(scope="module")
def history(tmp_path_factory, blank):
    """Run 1 has a book of its own. 2 is adopted, 3 is compared by 5, 4 is the latest revision, and 6 has failed."""
    desk = Desk(tmp_path_factory.mktemp("history"), lambda: blank)
    desk.load("experience", small_book(2, states=["A"], classes=400).experience)
    desk.revise(name="trial")
    desk.load("experience", BOOK, replace=True)
    desk.revise()
    flows.adopt(2, desk.db)
    desk.revise(through=2022, method="flat")
    desk.revise(through=2022)
    desk.compare(3, 4, 2023)
    with pytest.raises(InputError):
        desk.revise(through=1)
    desk.sql("create table input.notes as select 'mine' as note; create view input.my_rates as from latest.rates")
    return desk


@pytest.fixture
def used(history, desk):
    shutil.copy(history.db, desk.db)
    return desk


def test_only_the_runs_and_their_own_snapshots_go_and_the_space_comes_back(used, monkeypatch):
    before, rates = used.db.stat().st_size, used.sql("from input.my_rates order by all")
    stored = used.value("select sum(rows_out) from audit.stages where run_id = 1")
    monkeypatch.setattr("sys.stdin", io.StringIO("y\n"))
    outcome = used.command("prune", "trial", 6)
    assert (outcome.code, "experience" in outcome.out, "1,600" in outcome.out.replace("1600", "1,600")) == (
        0,
        True,
        True,
    )
    assert used.db.stat().st_size < 0.95 * before
    assert [path.name for path in used.folder.iterdir()] == [used.db.name]

    holders = used.sql("select schema_name || '.' || table_name from duckdb_columns() where column_name = 'run_id'")
    every = " union ".join(f"select run_id from {name}" for name in holders.iloc[:, 0] if name != "audit.prunings")
    assert sorted(used.sql(every)["run_id"]) == [2, 3, 4, 5]
    assert used.value("select count(*) from audit.snapshot_experience") == len(BOOK)
    assert used.sql("select run_id, result_rows from audit.prunings order by 1").to_numpy().tolist() == [
        [1, stored],
        [6, 0],
    ]
    assert used.sql("from input.my_rates order by all").equals(rates)
    assert used.value("select comment from duckdb_columns() where table_name = 'rates' and column_name = 'capped'")
    assert [flows.verify(run, used.db).run_id for run in (2, 5)] == [2, 5]
    assert "Run 1 was pruned on" in used.command("verify", "trial").err
    assert used.revise().run_id == 7


@pytest.mark.parametrize(
    ("runs", "told"),
    [
        ([1, 2], "Run 2 was adopted"),
        ([3], "needed to verify run 5"),
        ([4], "`latest` shows for the state A"),
        ([1, 9], 'no run "9"'),
    ],
)
def test_a_run_that_is_needed_is_refused_with_the_rest(used, runs, told):
    before = used.db.read_bytes()
    with pytest.raises(InputError, match=told):
        flows.prune(runs, used.db)
    assert used.db.read_bytes() == before


@pytest.mark.parametrize(("answer", "code"), [("n\n", 0), ("\n", 0), ("", 2)])
def test_nothing_goes_without_a_yes(used, monkeypatch, answer, code):
    before = used.db.read_bytes()
    monkeypatch.setattr("sys.stdin", io.StringIO(answer))
    outcome = used.command("prune", 1)
    assert (outcome.code, "trial" in outcome.out, used.db.read_bytes() == before) == (code, True, True)


def test_a_run_that_is_adopted_while_the_question_stands_is_kept(used):
    with pytest.raises(InputError, match="Run 1 was adopted"):
        flows.prune(1, used.db, confirm=lambda _: bool(flows.adopt(1, used.db)))


def test_a_failure_while_the_file_is_copied_loses_nothing(used, monkeypatch, caplog):
    def cut_short(connection, path):
        path.write_bytes(b"half a file")
        raise OSError(28, "No space left on device")

    expected = shutil.copy(used.db, used.folder / "expected.duckdb")
    flows.prune(1, expected)
    monkeypatch.setattr("ratewright.warehouse.formats.copy_to", cut_short)
    flows.prune(1, used.db)
    assert {**contents(used.db), "audit.prunings": 0} == {**contents(expected), "audit.prunings": 0}
    assert not list(used.folder.glob(".*"))
