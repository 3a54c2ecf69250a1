"""A large book is worked on a few states at a time. Here the least book counts as large."""

import gc
import hashlib
import json
import tempfile

import duckdb
import numpy as np
import pandas as pd
import pytest
from helpers import accepting, assert_same, small_book
from known_truth import known_book
from loss_runs import dated, exposure

from ratewright.flows import revise, verify
from ratewright.flows.running import claim_listing
from ratewright.schemas import frames
from ratewright.warehouse import batches


@pytest.fixture
def spill(monkeypatch, tmp_path):
    (folder := tmp_path / "temporary").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    return folder


def in_small_batches(monkeypatch):
    for name in ("MOST_ROWS", "FEW_ROWS", "ROWS_IN_MEMORY"):
        monkeypatch.setattr(batches, name, 1)


def test_every_state_is_in_exactly_one_batch(monkeypatch):
    monkeypatch.setattr(batches, "MOST_ROWS", 10)
    found = batches.Batches.of({"O'B": 30, "C": 6, "B": 4, "D": 1, "P": 2})
    states = "select list(state order by state) from unnest(['A', 'B', 'C', 'D', 'E', 'O''B', 'P', 'z']) as t (state)"
    members = [duckdb.execute(f"{states} where {condition}").fetchall()[0][0] for condition in found.conditions]
    assert (members, found.most_rows) == ([["A", "B", "C"], ["D", "E"], ["O'B"], ["P", "z"]], 30)
    assert not batches.Batches.of({"A": 1000}).are_several


@pytest.mark.slow
def test_batches_recover_the_true_rates(bench, monkeypatch):
    in_small_batches(monkeypatch)
    book = known_book("trend", "limits", "accidents", "mergers", "states")
    assert book.inputs["claims"]["state"].nunique() > 1
    run = book.load(bench).revise(method="indicated", **book.settings)
    assert_same(run.tables["rates"], book.truth, ["state", "class_code"])


@pytest.mark.long
def test_batches_change_no_table_verify_a_whole_run_and_leave_no_file(desk, monkeypatch, spill):
    """State A has exposure and no claims."""
    desk.load("exposure", pd.concat(exposure().assign(state=state) for state in "ABCD"))
    desk.load("claims", pd.concat(dated().iloc[::step].assign(state=s) for s, step in (("B", 1), ("C", 2), ("D", 3))))
    settings = {"state": ["B", "C", "D"], "claims": {"claim_limit": 50_000}, "development": {"tail": 1}}
    settings |= accepting("claim_in_two_states", "claims_vanished", "claims_appeared")
    whole = revise(desk.db, direct=True, **settings)
    in_small_batches(monkeypatch)
    used, each = [], batches.Batches.each
    monkeypatch.setattr(batches.Batches, "each", lambda *given: (used.append([*spill.iterdir()]), each(*given))[1])
    in_batches = revise(desk.db, direct=True, **settings)
    assert (len(used) >= len(batches.ON_LISTING + batches.ON_FRAMES), len(used[0])) == (True, 1)
    for name, rows in whole.tables.items():
        pd.testing.assert_frame_equal(in_batches.tables[name], rows, rtol=1e-11, atol=1e-11, obj=name)
    assert in_batches.findings["message"].tolist() == whole.findings["message"].tolist()
    assert desk.value("select count(distinct snapshots) from audit.runs") == 1
    assert verify(1, desk.db).rows == sum(map(len, whole.tables.values()))
    gc.collect()
    assert [*spill.iterdir()] == []


@pytest.mark.long
def test_batches_change_no_table_of_a_book_of_experience(bench, monkeypatch):
    book = small_book(states=["A", "B", "C", "D"], classes=30)
    bench.load("experience", book.experience)
    bench.load("underlying", book.underlying)
    whole = bench.publish().tables
    in_small_batches(monkeypatch)
    for name, rows in bench.publish().tables.items():
        pd.testing.assert_frame_equal(rows, whole[name], rtol=1e-11, atol=1e-11, obj=name)


def test_a_hash_does_not_depend_on_the_pieces_in_which_it_is_taken(monkeypatch):
    monkeypatch.setattr(frames, "_HASHED_AT_ONCE", 2)
    texts, codes = ["a", "\u00e9", "a", 'q"', None, "d", "e"], np.array([0, 1, 0, 2, -1, 3, 4], "<i8")
    whole = b'["id"]' + codes.tobytes() + json.dumps(["a", "\u00e9", 'q"', "d", "e"]).encode()
    assert frames.content_hash(pd.DataFrame({"id": texts})) == hashlib.sha256(whole).hexdigest()


@pytest.mark.long
def test_a_large_listing_is_gone_through_once_and_an_edit_is_still_seen(desk, monkeypatch):
    desk.load("exposure", exposure())
    desk.load("claims", dated())
    desk.load("underlying", "class_code,pure_premium\n5403,12\n8810,6")
    monkeypatch.setattr(batches, "MOST_ROWS", 1)
    taken, take_in = [], claim_listing._take_in
    monkeypatch.setattr(claim_listing, "_take_in", lambda *given: taken.append(1) or take_in(*given))
    settings = {"development": {"tail": 1}, "trend": {"annual": 0}, "rates": {"change": 0.0}}
    first, second = desk.indicate(**settings), desk.indicate(**settings)
    assert len(taken) == 1 and all(second.tables[name].equals(rows) for name, rows in first.tables.items())
    desk.indicate(**settings | {"trend": {"annual": 0.02}})
    assert len(taken) == 1
    limited = desk.indicate(**settings, claims={"claim_limit": 30_000})  # it finds out only once the file is let go
    assert len(taken) == 2 and verify(limited.run_id, desk.db).is_recomputed and verify(2, desk.db).is_recomputed

    desk.sql("update audit.kept_answers set answer = 'harmed'")
    assert desk.indicate(**settings).tables["rate_level"].equals(first.tables["rate_level"])
    desk.sql("update input.claims set class_code = '8810' where claim_id = 'WC000002'")
    assert not desk.indicate(**settings).tables["claim_experience"].equals(first.tables["claim_experience"])
    desk.sql("update audit.snapshot_claims set class_code = '8810' where claim_id = 'WC000003'")
    assert "audit.snapshot_claims was edited" in desk.command("verify", 2).err
