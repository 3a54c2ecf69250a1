"""The inbox of the scheduled revision."""

import os
from functools import partial

import duckdb
import pandas as pd
import pytest
from forms import TABLES
from helpers import asking, small_book

from ratewright.flows import InputError
from ratewright.flows.revision import REVISION
from ratewright.flows.running.launch import launch
from ratewright.flows.running.runner import rehearse
from ratewright.flows.schedule import arrivals, firing
from ratewright.flows.schedule import inbox as inbox_module
from ratewright.flows.schedule.firing import fire_once, firing_of
from ratewright.flows.schedule.inbox import load_inbox
from ratewright.flows.schedule.shortfalls import shortfalls
from ratewright.settings import Settings
from ratewright.warehouse.connection import Warehouse

BOOK = small_book(states=["A"], classes=8).experience


TRIAL = partial(rehearse, REVISION, Settings())
LAST = BOOK.query("policy_year == 2023").to_csv(index=False).encode()
IN_THOUSANDS = BOOK.query("policy_year == 2023").apply(lambda x: x / 1000 if x.name.endswith("losses") else x)


@pytest.fixture(autouse=True)
def no_pause(monkeypatch):
    monkeypatch.setattr(arrivals, "QUIET_SECONDS", 0)


@pytest.fixture
def waiting(desk):
    """A book that lacks its last year, and an empty inbox."""
    desk.load("experience", BOOK.query("policy_year < 2023"))
    (desk.folder / "in").mkdir()
    return desk


def taken(desk):
    return load_inbox(Warehouse(desk.db), desk.folder / "in", lambda connection, found: None)


def fired(desk, *flags):
    return desk.command("serve", "--once", "--direct", "--inbox", "in", "--reports", "out", *flags)


def last_payroll(desk):
    return desk.value("select coalesce(sum(payroll), 0) from input.experience where policy_year = 2023")


@pytest.mark.slow
def test_the_inbox_loads_new_files_together_or_not_at_all(desk):
    desk.load("classes", "class_code\n1\n")
    warehouse, inbox = Warehouse(desk.db), desk.folder / "in"
    assert [finding.code for finding in load_inbox(warehouse, inbox, TRIAL)] == ["no_inbox"]
    inbox.mkdir()
    os.utime(desk.write("in/Experience-z.csv", BOOK), (0, 0))
    desk.write("in/experience-a.csv", BOOK.query("policy_year == 2023").assign(policy_year=2024))
    desk.write("in/~$experience.xlsx", "lock")
    desk.write("in/README.md", "notes")
    for name, words in (("underlying.csv", "underlying.csv, line 2"), ("experiance.csv", "does not start with a kind")):
        bad = desk.write(f"in/{name}", "class_code,pure_premium\n1,x\n")
        with pytest.raises(InputError, match=words):
            load_inbox(warehouse, inbox, TRIAL)
        assert desk.value("select count(*) from input.experience") == 0
        bad.unlink()
    assert {"inbox_stray", "inbox_loaded"} <= {finding.code for finding in load_inbox(warehouse, inbox, TRIAL)}
    assert desk.value("select count(*) from input.experience where policy_year = 2024") == 8
    assert [finding.code for finding in load_inbox(warehouse, inbox, TRIAL)] == ["inbox_stray"]

    # This file is sound by itself, but would replace a year with one that has other parts.
    desk.write(
        "in/experience-b.csv",
        BOOK.query("policy_year == 2023")[["state", "class_code", "policy_year"]].assign(payroll=3e8, losses=3e6),
    )
    with pytest.raises(InputError, match=r"With experience-b\.csv, the run fails"):
        load_inbox(warehouse, inbox, TRIAL)
    assert desk.value("select count(*) from input.experience") == len(BOOK) + 8


@pytest.mark.slow
@pytest.mark.parametrize("is_allotted", [False, True], ids=["growing", "of its full size from the start"])
def test_a_slow_copy_is_waited_for(waiting, monkeypatch, is_allotted):
    """More of it arrives during each pause."""
    path, lines = waiting.folder / "in/experience.csv", LAST.splitlines(keepends=True)
    stages = iter([b"".join(lines[:number]) for number in (7, 8, 9)])

    def arrive(_=None):
        if content := next(stages, None):
            path.write_bytes(content.ljust(len(LAST) * is_allotted, b"\0"))
            os.utime(path, (0, 0))

    arrive()
    monkeypatch.setattr(arrivals.time, "sleep", arrive)
    taken(waiting)
    assert last_payroll(waiting) == BOOK.query("policy_year == 2023")["payroll"].sum()


def test_a_file_that_changes_as_it_is_read_is_read_again_and_one_that_never_settles_is_refused(waiting, monkeypatch):
    path, read = waiting.write("in/experience.csv", LAST[: LAST.rindex(b"A,")]), inbox_module.read_remembering

    def overtaken(*arguments):
        delivery = read(*arguments)
        path.write_bytes(LAST)
        return delivery

    monkeypatch.setattr(inbox_module, "read_remembering", overtaken)
    taken(waiting)
    assert waiting.value("select rows_loaded from audit.loads order by load_id desc") == 8
    path.write_bytes(LAST + b"\n")
    monkeypatch.setattr(arrivals.time, "sleep", lambda _: path.write_bytes(path.read_bytes() + b"\n"))
    monkeypatch.setattr(arrivals, "LONGEST_WAIT", 0)
    with pytest.raises(InputError, match=r"experience\.csv is still changing"):
        taken(waiting)


def test_temporary_names_are_passed_over(waiting):
    endings = (
        "csv.part",
        "csv.crdownload",
        "tmp",
        "csv.filepart",
        "csv~",
        "csv.Xy12Zq",
        "partial.csv",
        "csv._COPYING_",
    )
    for name in (*(f"experience.{ending}" for ending in endings), "Thumbs.db", "experience.csv.bak", ".experience.csv"):
        waiting.write(f"in/{name}", LAST[:-30])
    assert ([finding.code for finding in taken(waiting)], last_payroll(waiting)) == (["inbox_unfinished"], 0)
    waiting.write("in/experience.part-2.csv", LAST)
    assert "inbox_loaded" in [finding.code for finding in taken(waiting)]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("content", "told"),
    [
        (LAST[:-3], "ends in the middle of a line"),
        (LAST[:-3].decode().encode("utf-16"), "ends in the middle of a line"),
        (LAST[:-40].ljust(len(LAST), b"\0"), "ends in the middle of a line"),
        (b"", "is empty"),
        (
            b"".join(LAST.splitlines(True)[:5]),
            "rows of 4 for state A, policy_year 2023, against the 8 of the year before",
        ),
        (
            BOOK.query("policy_year == 2022").head(6),
            "rows of 6 for state A, policy_year 2022, against the 8 that it would",
        ),
        (BOOK.query("policy_year == 2023").eval("payroll = payroll / 2"), "has payroll of"),
        (IN_THOUSANDS, "as if they were in thousands"),
    ],
    ids=["cut", "cut in UTF-16", "padded", "empty", "a new year", "a restated year", "payroll", "units"],
)
@pytest.mark.one_in(2)
def test_a_stalled_copy_publishes_nothing_and_leaves_a_note(waiting, content, told):
    waiting.write("in/experience-2023.csv", content)
    outcome = fired(waiting)
    [note] = (waiting.folder / "out").iterdir()
    assert (outcome.code, told in outcome.err, told in note.read_text(), note.name[:7]) == (2, True, True, "FAILED-")
    assert waiting.sql("select status, failed_stage from audit.runs").to_numpy().tolist() == [["failed", "load_inbox"]]
    assert waiting.value("select count(*) from audit.loads") == 1


@pytest.mark.slow
def test_a_loss_run_is_held_against_the_valuation_before(waiting):
    def valued(day, years):
        rows = [(f"{year}-{i}", "0005", year, 100, day) for year in years for i in range(100)]
        return pd.DataFrame(rows, columns=["claim_id", "class_code", "policy_year", "incurred", "valuation_date"])

    waiting.load("claims", valued("2022-12-31", (2020, 2021, 2022)))
    waiting.write("in/claims-2023.csv", valued("2023-12-31", (2020, 2021)))
    with pytest.raises(
        InputError, match="rows of 200 for state ALL, valuation_date 2023-12-31, against the 300 of the valuation"
    ):
        taken(waiting)
    waiting.write(
        "in/claims-2023.csv", valued("2023-12-31", (2020, 2021, 2022, 2023)).to_csv(index=False).encode("utf-16")
    )
    assert "inbox_loaded" in [finding.code for finding in taken(waiting)]


def loss_run(prefix, day="2023-12-31", claims=20):
    rows = [(f"{prefix}{i}", "0005", 2020, 100, day) for i in range(claims)]
    return pd.DataFrame(rows, columns=["claim_id", "class_code", "policy_year", "incurred", "valuation_date"])


@pytest.mark.slow
def test_two_administrators_files_do_not_replace_each_other(waiting):
    paths = [waiting.write(f"in/claims-{name}.csv", loss_run(name)) for name in "AB"]
    with pytest.raises(InputError, match=r"claims-B\.csv would replace the rows of claims-A\.csv"):
        taken(waiting)
    assert waiting.value("select count(*) from input.claims") == 0
    assert waiting.command("load", "claims", *paths).code == 0  # as the message advises
    assert (taken(waiting), waiting.value("select sum(incurred) from input.claims")) == ([], 4000)


def test_nor_does_a_second_administrators_file_that_comes_later(waiting):
    waiting.write("in/claims-A.csv", loss_run("A"))
    waiting.write("in/exposure.csv", "class_code,policy_year,payroll\n0005,2020,1000000\n")
    assert "claims_without_exposure" not in [finding.code for finding in taken(waiting)]
    waiting.write("in/claims-B.csv", loss_run("B"))
    with pytest.raises(InputError, match=r"claims-B\.csv would replace the rows of claims-A\.csv"):
        taken(waiting)
    assert waiting.value("select max(claim_id) from input.claims") == "A9"


@pytest.mark.slow
def test_a_file_that_lacks_its_usual_row_of_totals_is_held_back(waiting):
    waiting.load("claims", loss_run("A", "2022-12-31").to_csv(index=False) + "Total,,,2000,\n")
    whole = loss_run("A").to_csv(index=False)
    waiting.write("in/claims.csv", "".join(whole.splitlines(True)[:-2]))
    with pytest.raises(InputError, match="has no row of totals"):
        taken(waiting)
    waiting.write("in/claims.csv", whole + "Total,,,2000,\n")
    taken(waiting)
    assert waiting.value("select sum(incurred) from input.claims") == 4000


@pytest.mark.slow
@pytest.mark.parametrize("name", ["experience.csv", "experience-corrected.csv"], ids=["put back", "renamed"])
def test_a_file_that_was_corrected_neither_comes_back_nor_is_ignored_in_silence(waiting, name):
    first, payroll = waiting.write("in/experience.csv", LAST), BOOK.query("policy_year == 2023")["payroll"].sum()
    taken(waiting)
    waiting.write(f"in/{name}", BOOK.query("policy_year == 2023").eval("payroll = 2 * payroll"))
    taken(waiting)
    assert (taken(waiting), last_payroll(waiting)) == ([], 2 * payroll)
    back = waiting.write("in/experience.csv", LAST) if name == first.name else first.rename(f"{first}-OLD.csv")
    with pytest.raises(InputError, match=r"has the content of load 2 .* replaced by load 3"):
        taken(waiting)
    assert last_payroll(waiting) == 2 * payroll
    waiting.load("experience", back)  # as the message advises
    assert (taken(waiting), last_payroll(waiting)) == ([], payroll)


def test_a_file_that_drops_current_loss_costs_leaves_a_warning(waiting):
    costs = pd.DataFrame({"class_code": [f"{code:04d}" for code in range(1, 21)], "pure_premium": 1.0})
    waiting.load("underlying", costs)
    waiting.write("in/underlying.csv", costs.head(18))
    assert ["0019" in one.message for one in taken(waiting) if one.code == "rows_replaced"] == [True]


def test_one_firing_does_not_take_a_missing_inbox_for_an_empty_one(waiting):
    (waiting.folder / "in").rmdir()
    assert (fired(waiting).code, waiting.value("select count(*) from audit.runs")) == (2, 0)
    assert "is not a folder that can be reached" in max((waiting.folder / "out").iterdir()).read_text()


@pytest.mark.slow
def test_the_note_of_a_firing_that_is_stopped_in_its_reports_says_that_it_published(waiting, monkeypatch):
    def stopped(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr(firing, "report", stopped)
    with pytest.raises(KeyboardInterrupt):
        firing.fire_once(waiting.db, reports=waiting.folder / "out", direct=True)
    assert "Run 1 is published, but has no report" in max((waiting.folder / "out").iterdir()).read_text()


@pytest.mark.slow
def test_one_firing_publishes_and_reports_and_its_exit_code_says_what_went_wrong(waiting):
    path = waiting.write("in/experience-2023.csv", LAST.rstrip())
    assert fired(waiting).code == 2
    waiting.load("experience", path)  # as the message advises
    outcome = fired(waiting)
    assert (outcome.code, "published as run 2" in outcome.out, "to 2023" in outcome.out) == (0, True, True)
    assert sorted(path.name for path in (waiting.folder / "out").glob("run*")) == ["run-2.html", "run-2.xlsx"]

    waiting.write("in/notes.doc", "A stray file gives a warning.")
    assert fired(waiting, "--config", waiting.write("strict.toml", "strict = true")).code == 1
    with duckdb.connect(waiting.db):
        assert fired(waiting, "--wait", 0).code == 3
    assert "is busy" in max((waiting.folder / "out").glob("FAILED*")).read_text()
    assert [waiting.command("serve", *flags).code for flags in ([], ["--once", "--cron", "0 6 1 7 *"])] == [2, 2]


@pytest.mark.slow
@pytest.mark.parametrize("kind", TABLES)
def test_a_file_of_any_kind_does_not_fall_short_of_itself(bench, kind):
    rows = pd.DataFrame(TABLES[kind])
    rows = rows[rows["policy_year"] == 2020] if "policy_year" in rows else rows
    bench.load(kind, rows)
    again = bench.load(kind, rows)
    assert (again.rows_replaced, list(shortfalls(bench.connection, again))) == (len(rows), [])


@pytest.mark.slow
def test_a_firing_asks_and_leaves_its_note_until_the_inbox_is_whole(waiting):
    def fire():
        return fire_once(waiting.db, inbox="in", reports="out", direct=True)

    earlier, part = waiting.write("in/experience-a.csv", LAST), waiting.write("in/experience.csv.part", LAST[:-30])
    os.utime(earlier, (0, 0))
    waiting.write("in/experience-b.csv", LAST.replace(b"\n", b"\r\n"))
    with asking("inbox_unfinished"):
        fire()
    part.unlink()
    with asking("inbox_superseded"):
        fire()
    assert "rows_replaced: " in max((waiting.folder / "out").glob("FAILED*")).read_text("utf-8-sig")
    assert last_payroll(waiting) == 0
    earlier.unlink()
    assert fire().run_id == 3
    assert last_payroll(waiting) == pytest.approx(BOOK.query("policy_year == 2023")["payroll"].sum())
    with asking("no_inbox"):
        launch(firing_of("elsewhere", None, None, None), waiting.db, 0, Settings(), direct=True)
