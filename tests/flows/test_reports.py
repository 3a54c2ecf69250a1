"""What a report holds, and how it is written. system/test_reports.py opens reports in real viewers."""

import pytest
from helpers import Desk, small_book, written

BOOK = small_book(classes=30)


@pytest.fixture(scope="module")
def revised(tmp_path_factory):
    desk = Desk(tmp_path_factory.mktemp("revised"))
    desk.load("experience", BOOK.experience)
    desk.revise(state="A")
    return desk


@pytest.mark.long
def test_a_back_test_of_other_experience_is_not_shown_and_a_comparison_is(desk):
    desk.load("experience", BOOK.experience)
    desk.backtest(methods=["flat", "indicated"])
    desk.load("experience", small_book(2, classes=30).experience, replace=True)
    for method in ("flat", "classical"):
        desk.revise(method=method, through=2022)
    assert "No back-test has been run" in written(desk, "a.html", "latest", "--state", "A").read_text()
    desk.compare(2, 3, 2023)
    text = written(desk, "b.html", "latest", "--state", "B").read_text()
    assert "Comparison of rates" in text and "Table B" in text and "over all 2 states tested" in text


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["99", "--out", "kept.html"], 'no run "99"'),
        (["--out", "kept.html", "--out", "r.pdf"], ".html or .xlsx"),
        (["--out", "kept.html", "--out", "nowhere/r.xlsx"], "cannot be written"),
        (["--out", "kept.html/r.html"], "cannot be written"),
        (["--out", "kept.html", "--state", "F"], 'no state "F"'),
    ],
)
def test_a_refusal_leaves_the_folder_as_it_was(revised, tmp_path, arguments, words):
    (tmp_path / "kept.html").write_text("earlier")
    outcome = revised.command("report", *arguments, "--overwrite")
    assert (outcome.code, words in outcome.err) == (2, True), outcome.err
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"kept.html": "earlier"}


@pytest.mark.slow
def test_a_failure_while_writing_leaves_no_file(revised, tmp_path, monkeypatch):
    monkeypatch.setattr("ratewright.exhibits.report.sheets._MOST_ROWS", 20)
    outcome = revised.command("report", "--out", "r.html", "--out", "r.xlsx")
    assert (outcome.code, "too many for Excel" in outcome.err, list(tmp_path.iterdir())) == (2, True, [])
