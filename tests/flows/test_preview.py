"""`run --preview`: the same rates as `run`, and not a byte written."""

import json
import sys

import pandas as pd
import pytest
from helpers import Desk, small_book
from stored import unversion

from ratewright import flows

SETTINGS = "[rates]\nchange = 0.03\nswing = 0.1\nexpense_ratio = 0.25\n"


@pytest.fixture
def loaded(desk):
    book = small_book(classes=12)
    desk.load("experience", book.experience)
    desk.load("underlying", book.underlying)
    return desk


def files(desk):
    return {path.name: path.read_bytes() for path in desk.folder.iterdir()}


@pytest.mark.slow
def test_a_preview_gives_what_a_run_publishes_and_changes_nothing(loaded, monkeypatch):
    config = loaded.write("r.toml", SETTINGS)
    monkeypatch.setitem(sys.modules, "ratewright.flows.running.prefect_flow", None)  # so that Prefect cannot be used
    before = files(loaded)
    previewed = flows.revise(loaded.db, config=config, preview=True)
    printed = loaded.command("run", "--preview", "--config", config, "--format", "json")
    assert files(loaded) == before

    published = loaded.revise(config=config)
    assert (previewed.run_id, published.run_id, list(previewed.tables)) == (0, 1, list(published.tables))
    for name, rows in published.tables.items():
        pd.testing.assert_frame_equal(previewed.tables[name], rows, check_exact=True)
    assert json.loads(printed.out) == published.tables["rates"].to_dict("records")
    assert "Nothing was published" in printed.err

    largest = published.tables["rates"].sort_values("change", key=abs).iloc[-1]
    first = previewed.summary.partition("The largest moves")[2].splitlines()[3].split()
    assert (first[0], first[-2]) == (largest["state"], f"{largest['change']:+.1%}")


@pytest.mark.long
def test_a_preview_migrates_nothing_and_marks_no_abandoned_run(loaded):
    published = loaded.revise()
    unversion(loaded)
    loaded.sql("update audit.runs set status = 'running', process = null, started_at = '2001-01-01'")
    before = files(loaded)
    assert loaded.command("run", "--preview", "--format", "csv").frame["rate"].tolist() == list(
        published.tables["rates"]["rate"]
    )
    assert files(loaded) == before


def test_a_preview_that_fails_leaves_no_failed_run(loaded, tmp_path):
    before = files(loaded)
    outcome = loaded.command("run", "--preview", "--through", 1999)
    assert (outcome.code, "1999" in outcome.err, files(loaded)) == (2, True, before)
    assert "no warehouse" in Desk(tmp_path / "empty").command("run", "--preview").err
