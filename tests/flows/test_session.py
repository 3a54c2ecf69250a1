"""Every what-if of a session is what a fresh run would give."""

import gc
import os
import random
import shutil

import pandas as pd
import pytest
from helpers import Desk, command, small_book
from loss_runs import dated, exposure

from ratewright import flows
from ratewright.flows.engine import memo
from ratewright.flows.engine.stage import Stage
from ratewright.settings.reading import with_flags

pytestmark = pytest.mark.slow
BASE = {"method": "hierarchical", "development": {"tail": 1.02}, "trend": {"annual": 0.0}}
CHANGES = [
    *({"rates": {"swing": 0.1}}, {"rates": {"change": 0.04}}, {"rates": {"expense_ratio": 0.3}}, {"years": 3}),
    *({"trend": {"annual": 0.03, "effective_date": "2025-07-01"}}, {"development": {"tail": 1.1}}),
    *(
        {"development": {"average": "simple"}},
        {"claims": {"claim_limit": 40_000}},
        {"claims": {"valued": "2022-12-31"}},
    ),
    *({"method": "bailey"}, {"rate_level": {"lae": 0.1}}, {"states": {"B": {"trend": {"annual": 0.05}}}}),
    *({"premium": {"minimum": 90_000}}, {"accepted": {"far_from_current": "It is meant."}}, {"state": ["A"]}),
]
EDITS = [
    "delete from input.claims where claim_id = (select min(claim_id) from input.claims)",
    "update input.exposure set payroll = 1.1 * payroll",
]


def aged(db):
    """As if it had been written a while ago, so that a session trusts its time."""
    os.utime(db, (when := db.stat().st_mtime - 60, when))


@pytest.fixture
def book(once, tmp_path):
    def fill(desk):
        desk.load("exposure", pd.concat(exposure().assign(state=state) for state in "AB"))
        claims = dated()
        desk.load(
            "claims", pd.concat([claims.assign(state="A"), claims.assign(state="B", claim_id="B" + claims["claim_id"])])
        )
        desk.load("underlying", "class_code,pure_premium\n5403,12\n8810,6")
        desk.load("policies", "state,risk_id,class_code,payroll\nA,p,5403,900000\nB,q,8810,200000")

    shutil.copy(once("two-listed-states", fill).db, (desk := Desk(tmp_path)).db)
    aged(desk.db)
    return desk


def assert_alike(tried, fresh):
    assert (list(tried.tables), tried.summary) == (list(fresh.tables), fresh.summary)
    for name, rows in fresh.tables.items():
        pd.testing.assert_frame_equal(tried.tables[name], rows, check_exact=True)
    pd.testing.assert_frame_equal(tried.findings, fresh.findings, check_exact=True)
    assert (tried.unused_settings, tried.unused_inputs) == (fresh.unused_settings, fresh.unused_inputs)


@pytest.mark.parametrize(
    ("seed", "steps"), [(0, 4), *(pytest.param(n, 12, marks=pytest.mark.long) for n in range(1, 5))]
)
def test_random_changes_to_settings_overrides_and_inputs(book, seed, steps):
    draw, settings, other = random.Random(seed), {}, Desk(book.folder / "fresh")
    with flows.Session(book.db, **BASE) as session:
        rates = session.what_if().tables["rates"]
        rates["rate"] = 0.0  # what a caller does to a result harms no other
        for step in range(steps):
            settings = with_flags(settings if draw.random() < 0.7 else {}, draw.choice(CHANGES))
            if step % 4 == 2:
                book.sql(EDITS[(seed + step // 4) % 2])
                if draw.random() < 0.5:
                    aged(book.db)
            shutil.copy(book.db, other.db)
            trials = [{"state": "A", "class_code": "8810", "pure_premium": draw.uniform(4, 8), "reason": "Why"}] * (
                step % 2
            )
            for one in trials:
                flows.set_override(db=other.db, **one)
            tried = session.what_if(overrides=trials, **settings)
            assert_alike(tried, flows.revise(other.db, preview=True, **with_flags(BASE, settings)))


def test_only_what_a_change_reaches_and_what_is_asked_for_is_computed(book, monkeypatch):
    session, done, applied = flows.Session(book.db, **BASE), [], Stage._applied
    monkeypatch.setattr(Stage, "_applied", lambda self, *given: done.append(self.name) or applied(self, *given))
    session.what_if()
    assert "rates" in done and not {"tested_rates", "comparison_report", "rate_level_sensitivity"} & set(done)
    done.clear()
    tried = session.what_if(rates={"swing": 0.01})
    assert done[0] == "rates" and set(done) <= {"rates", "review", "rate_table", "impact", "impact_totals"}
    assert len(tried.tables["comparison_report"]) and "tested_rates" in done
    done.clear()
    session.what_if(trend={"annual": 0.02}, tables=["rate_level"])
    assert "rate_level" in done and not {"claim_triangles", "triangle_factors", "formula_pure_premiums"} & set(done)
    with pytest.raises(flows.InputError, match="has the states A, B"):
        session.what_if(overrides={"8810": 5})


def test_a_preview_has_the_findings_of_the_run_in_their_order(desk):
    desk.load("experience", small_book(states=["A"], classes=8).experience)
    previewed, published = flows.revise(desk.db, preview=True, method="classical"), desk.revise(method="classical")
    assert previewed.findings.drop(columns="run_id").equals(published.findings.drop(columns="run_id"))
    told = command("run", "--direct", "--method", "flat", "--db", desk.db).err.splitlines()
    assert len(told) == len(set(told)) <= 13 and "... making the rates" in told


@pytest.mark.long
@pytest.mark.parametrize(("most", "is_bounded"), [(120, True), (10_000, False)])
def test_no_more_tables_are_held_however_many_tries_are_made(book, monkeypatch, most, is_bounded):
    """The benchmark measures the bytes. In so few tries they would mostly be pandas's own dead references, which it
    clears only when a column has hundreds."""
    monkeypatch.setattr(memo, "MOST_RESULTS", most)
    session, held = flows.Session(book.db, **BASE), []
    for number in range(1, 51):
        session.what_if(rates={"swing": number / 1000})
        if number in (25, 50):
            gc.collect()
            held.append(sum(type(one) is pd.DataFrame for one in gc.get_objects()))
    assert (held[1] <= held[0] + 5) is is_bounded, held
