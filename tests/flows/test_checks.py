"""Every check that a run records can fail: each stage is broken in the way that its check is there to see."""

from dataclasses import replace

import pandas as pd
import pytest
from bench import Bench, empty_warehouse
from books import every_input

from ratewright.actuarial.credibility.methods import METHODS
from ratewright.flows import CheckError
from ratewright.flows.engine.stage import Stage, Value
from ratewright.flows.stages.plan import METHOD
from ratewright.flows.stages.rates import final
from ratewright.warehouse.workbench import Workbench

pytestmark = pytest.mark.slow

LIMITED = {"claims": {"claim_limit": 20_000}, "development": {"tail": 1.1}, "trend": {"annual": 0.02}}


@pytest.fixture(scope="module")
def every_flow(tmp_path_factory):
    """A bench that has run every flow, and each stage that ran with what it was given and what it computed."""
    bench, ran, apply = Bench(tmp_path_factory.mktemp("flows"), empty_warehouse()), {}, Stage.apply

    def recording(stage, given):
        written, done = apply(stage, given)
        tables = [rows for name, rows in written.items() if not isinstance(name, Value)]
        if tables and all(map(len, tables)):
            ran[stage.name, tuple(stage.reads)] = stage, done, tuple(written.values())
        return written, done

    for kind, rows in every_input().items():
        bench.load(kind, rows)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Stage, "apply", recording)
        bench.publish(method="auto", years=2, **LIMITED)
        bench.publish(method="adaptive", **LIMITED)
        bench.compare(2, "bureau", 2024)
        bench.backtest(["flat", "indicated"], 2024)
        for what in ("prospective", "schedule", "experience", "excess"):
            bench.rate(what, amended_law={"wage_share": 0.8})
    bench.connection.commit()
    return bench, list(ran.values())


@pytest.fixture
def loaded(every_flow, tmp_path):
    yield Bench(tmp_path, every_flow[0].connection)
    every_flow[0].connection.rollback()


@pytest.mark.long
def test_rates_that_do_not_collect_the_selected_change_stop_the_run(every_flow, monkeypatch):
    [(stage, context, _)] = [one for one in every_flow[1] if one[0].name == "rates"]
    swing = final.within_swing
    monkeypatch.setattr(final, "within_swing", lambda proposed, *others: swing(1.00001 * proposed, *others))
    with pytest.raises(CheckError, match="do not collect the selected change"):
        stage.apply(replace(context, workbench=Workbench()))


def recorded(bench, kind):
    """Each stage and check of this kind in the audit trail."""
    rows = bench.sql("select distinct stage, unnest(string_split(checks, '; ')) as name from audit.stages")
    return {(stage, name) for stage, name in rows.to_numpy() if name.startswith(kind)}


@pytest.mark.long
def test_every_recorded_check_is_of_a_kind_that_is_tested_here(loaded):
    names = ("model", "keeps total", "balances by", "reconciles to the listing", "collects the selected change")
    kinds = [recorded(loaded, kind) for kind in names]
    assert all(kinds)
    assert set().union(*kinds) == recorded(loaded, "")


def test_every_stage_fails_its_model_with_a_repeated_row(every_flow, loaded):
    broken = set()
    for stage, context, tables in every_flow[1]:
        for i, rows in enumerate(tables):
            if isinstance(stage.writes[i], Value):
                continue
            damaged = (*tables[:i], pd.concat([rows, rows[:1]]), *tables[i + 1 :])
            with pytest.raises(CheckError, match=f"{stage.name} gave an invalid table"):
                replace(stage, compute=lambda _, damaged=damaged: damaged).apply(replace(context, validates=True))
        broken.add((stage.name, "model"))
    assert broken == recorded(loaded, "model")


def test_every_stage_that_keeps_a_total_fails_if_it_is_off_by_a_millionth(every_flow, loaded):
    broken = set()
    for stage, context, (first, *others) in every_flow[1]:
        for column in stage.keeps:
            damaged = (first.assign(**{column: first[column] * 1.000001}), *others)
            with pytest.raises(CheckError, match=f"{stage.name} turned {column}"):
                replace(stage, compute=lambda _, damaged=damaged: damaged).apply(replace(context, validates=True))
            broken.add((stage.name, f"keeps total {column}"))
    assert broken == recorded(loaded, "keeps total")


@pytest.mark.parametrize("method", [name for name in METHODS if METHODS[name].balances_by])
def test_every_method_that_balances_fails_if_it_is_off_by_a_millionth(every_flow, monkeypatch, method):
    [(stage, context, _)] = (one for one in every_flow[1] if one[0].name == "formula_pure_premiums")
    fit = METHODS[method].fit

    def too_high(book):
        found = fit(book)
        return replace(found, premiums=found.premiums.eval("formula = formula * 1.000001"))

    monkeypatch.setitem(METHODS, method, replace(METHODS[method], fit=too_high))
    with pytest.raises(CheckError, match="do not equal actual losses"):
        stage.apply(context.having({METHOD: method}))


@pytest.mark.parametrize(
    ("name", "damage", "stops_at"),
    [
        ("claim_experience", lambda rows: rows.eval("losses = losses + 0.01"), "claim_reconciliation"),
        ("class_years", lambda rows: rows.query("policy_year != 2022"), "claim_reconciliation"),
        ("levelled_experience", lambda rows: rows.eval("losses = losses * loss_factor"), "claim_reconciliation"),
        (
            "levelled_experience",
            lambda rows: rows.eval("losses = losses - spread_losses * loss_factor"),
            "claim_reconciliation",
        ),
        ("indications", lambda rows: rows[1:], "indications"),
        ("class_list", lambda rows: rows.assign(rated_as=None), "class_list"),
    ],
    ids=["a cent gained", "a year lost", "factors twice", "excess not put back", "a class lost", "an empty cell"],
)
@pytest.mark.one_in(2)
def test_a_broken_stage_stops_the_run_and_nothing_is_published(loaded, monkeypatch, name, damage, stops_at):
    apply = Stage.apply

    def breaking(stage, given):
        def compute(context):
            first, *others = found if isinstance(found := stage.compute(context), tuple) else (found,)
            return damage(first), *others

        return apply(replace(stage, compute=compute) if stage.name == name else stage, given)

    monkeypatch.setattr(Stage, "apply", breaking)
    with pytest.raises(CheckError):
        loaded.publish(**LIMITED)
    last = loaded.sql("select run_id, status, failed_stage from audit.runs order by run_id desc").iloc[0]
    assert (last["status"], last["failed_stage"]) == ("failed", stops_at)
    assert loaded.value("select max(run_id) from audit.publications") < last["run_id"]
