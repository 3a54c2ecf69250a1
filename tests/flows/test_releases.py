"""A warehouse of an earlier release opens whole, and its runs verify: unless someone has edited them."""

import shutil
from dataclasses import replace
from importlib.metadata import version

import kept
import pytest
from helpers import ROOT, Desk, assert_same, read
from stored import contents

from ratewright import flows
from ratewright.flows.stages.common_level import development
from ratewright.flows.stored_runs import corrections
from ratewright.flows.stored_runs.corrections import Correction

RELEASES = sorted(path.parent.name for path in ROOT.glob("tests/releases/*/warehouse.duckdb.gz"))
# Today's release holds its own runs to their recomputed figures, and an earlier release's to their hashes as well.
OF_EARLIER = pytest.mark.parametrize("opened", [one for one in RELEASES if one != version("ratewright")], indirect=True)
FLOWS = ["revision", "revision", "comparison", "backtest", "prospective", "schedule", "experience", "excess"]


@pytest.fixture(scope="module", params=RELEASES)
def opened(request, tmp_path_factory):
    """The release's warehouse once a command has opened it, with the rows that each table had before."""
    desk = Desk(tmp_path_factory.mktemp("opened"))
    kept.unpack(ROOT / "tests/releases" / request.param / "warehouse.duckdb.gz", desk.db)
    before = {name: found[0][0] for name, found in contents(desk.db).items() if name != "audit.format_version"}
    assert desk.command("runs", "--format", "csv").frame["flow"].tolist() == FLOWS
    return desk, before


@pytest.fixture
def old(opened, desk):
    shutil.copy(opened[0].db, desk.db)
    return desk


def test_it_opens_whole_and_is_worked_on(opened, old):
    assert opened[1].items() <= {name: found[0][0] for name, found in contents(old.db).items()}.items()
    assert flows.explain("0864", old.db, run=1)["step"].iloc[-1] == "rate"
    assert flows.adopt("adaptive", old.db).rows_loaded > 50
    assert len(flows.diff(1, old.revise().run_id, old.db).query("what == 'class'")) > 10


def test_its_revision_is_filed_with_the_rates_that_it_stored(old):
    state = old.value("select min(state) from result.rates where run_id = 1")
    filed = flows.filing("filing", 1, old.db, state=state)
    stored = old.sql(f"select class_code, rate from result.rates where run_id = 1 and state = '{state}' order by 1")
    assert_same(read(filed.folder / "rates.csv").merge(stored[["class_code"]]), stored, "class_code")
    assert any("made by Ratewright 0.1.0" in notice for notice in filed.notices) == bool(
        flows.verify(1, old.db).corrected
    )


@pytest.mark.parametrize("run_id", range(1, len(FLOWS) + 1), ids=FLOWS)
def test_each_run_verifies(opened, run_id):
    found = flows.verify(run_id, opened[0].db)
    assert found.tables + len(found.corrected) == opened[0].value(
        f"select count(*) from audit.stages where run_id = {run_id}"
    )


@OF_EARLIER
@pytest.mark.parametrize(
    ("edit", "words"),
    [
        ("update result.rates set loss_cost = loss_cost * (1 + 1e-13)", "result.rates was edited"),
        ("update result.rates set capped = null", "result.rates was edited"),
        ("delete from result.rates; delete from audit.stages where stage = 'rates'", "result.rates differs"),
        ("insert into result.annuities (run_id, state, age) values (1, 'A', 3)", "result.annuities was edited"),
        ("update audit.snapshot_claims set medical = medical + 1", "snapshot_claims was edited"),
        ("update audit.runs set settings = replace(settings, '1.05', '1.06')", "result.development_factors differs"),
    ],
)
def test_an_edited_run_exits_1(old, edit, words):
    old.sql(edit)
    outcome = old.command("verify", 1)
    assert (outcome.code, words in outcome.err) == (1, True), outcome.err


@OF_EARLIER
@pytest.mark.slow
def test_only_a_correction_that_is_later_and_affects_the_run_explains_a_difference(old, monkeypatch):
    sound = development.development_factors
    changed = replace(sound, compute=lambda context: sound.compute(context).eval("to_ultimate = 2 * to_ultimate"))
    monkeypatch.setattr(development, "development_factors", changed)
    listed = Correction("9.0.0", "doubled", "Development is doubled.", ("development_factors",), lambda run: True)
    real = corrections.CORRECTIONS
    for unfit in ({"release": "0.1.0"}, {"tables": ("rates",)}, {"affects": lambda run: False}):
        monkeypatch.setattr(corrections, "CORRECTIONS", [*real, replace(listed, **unfit)])
        assert "result.development_factors differs" in old.command("verify", 1).err

    monkeypatch.setattr(corrections, "CORRECTIONS", [*real, listed])
    outcome = old.command("verify", 1)
    assert outcome.code == 0
    assert "doubled, of 9.0.0, changes result.development_factors. Development is doubled." in outcome.out
    # The stages after the corrected one are still held to their stored tables.
    old.sql("update audit.runs set settings = replace(settings, '-0.01', '-0.02')")
    assert "result.year_factors differs" in old.command("verify", 1).err


def test_a_run_of_adaptive_verifies_under_its_own_edition_with_no_correction_to_its_model(opened):
    found = flows.verify("adaptive", opened[0].db)
    assert not {"formula_pure_premiums", "year_weights", "method_constants"} & set(found.corrected)
    assert "adaptive_edition" not in {one.code for listed in found.corrected.values() for one in listed}
