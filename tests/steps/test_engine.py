"""A stage has only what it declared, and the declarations give the order, a stop at any table, and what is unused."""

from dataclasses import replace

import pytest
from books import TWO_YEARS, revise_claims
from helpers import by_class

from ratewright.errors import InputError, UndeclaredError
from ratewright.flows.backtesting import BACKTEST
from ratewright.flows.comparison import comparison
from ratewright.flows.engine.declared import covers
from ratewright.flows.engine.graph import in_order
from ratewright.flows.engine.stage import Stage, Value
from ratewright.flows.indication import INDICATION
from ratewright.flows.monitoring.start import MONITORING
from ratewright.flows.multipliers.start import LCM
from ratewright.flows.rating.start import RATINGS
from ratewright.flows.revision import REVISION
from ratewright.flows.running import claim_listing
from ratewright.flows.running.run import Run
from ratewright.settings import Settings, sections
from ratewright.settings.model import setting_names

FLOWS = [LCM, REVISION, MONITORING, INDICATION, BACKTEST, comparison(["1", "2"], [2020]), *RATINGS.values()]
FOUND = Value("found")


def found_by(compute, **declared):
    run = Run(Settings(years=3, claims={"year_start": 7}))
    run.tables |= {"mine": 1, "other": 2}
    run.do([Stage("probe", compute, [FOUND], **declared)])
    return run.tables[FOUND]


@pytest.mark.parametrize(
    ("compute", "declared", "expected"),
    [
        (lambda context: context["other"], {"reads": ["other"]}, 2),
        (lambda context: context.settings.years, {"settings": ["years"]}, 3),
        (lambda context: context.settings.rates.weights, {"settings": ["rates"]}, "period"),
        (lambda context: context.settings.claims.year_named_by, {"settings": ["claims.year_named_by"]}, "start"),
        (lambda context: context.settings.claims.months_to_start, {"settings": ["claims.year_named_by"]}, 6),
        (
            lambda context: context.through([Stage("inner", lambda _: 5, [FOUND], ["other"], ["years"])])[FOUND],
            {"reads": ["other"], "settings": ["years"]},
            5,
        ),
    ],
    ids=["a table", "a setting", "a section", "a setting of a section", "one that follows from two", "an inner stage"],
)
def test_a_stage_fails_if_it_reads_what_it_did_not_declare(compute, declared, expected):
    usual = {"reads": ["mine"], "settings": ["claims.year_start"]}
    whole = {name: [*usual[name], *declared.get(name, ())] for name in usual}
    assert found_by(compute, **whole) == expected
    for name in declared:
        with pytest.raises(UndeclaredError):
            found_by(compute, **whole | {name: usual[name]})


@pytest.mark.medium
@pytest.mark.parametrize(
    ("name", "hidden", "error"),
    [
        ("listing_traits", "listing", "the table listing"),
        ("claim_experience", "listing", "the table listing"),
        ("claim_experience", "input.exposure", "input_exposure does not exist"),
    ],
)
def test_nor_does_its_sql_see_an_undeclared_table(bench, name, hidden, error):
    revise_claims(bench, "1,a,2020,1,5,3,0,", until="claim_experience")
    stages = [replace(s, reads=[n for n in s.reads if n != hidden]) if s.name == name else s for s in REVISION.stages]
    with pytest.raises(Exception, match=error):
        bench.unpublished(replace(REVISION, stages=stages), until=["claim_experience"])


def test_every_declared_setting_exists_and_every_setting_is_declared():
    declared = {name for flow in FLOWS for stage in flow.stages for name in stage.settings} | {*claim_listing.SETTINGS}
    exist = {name.replace(".from", ".first_year") for name in setting_names()}
    assert declared <= exist
    assert {name for name in exist - sections().keys() if not covers(declared, name)} == {
        "strict",
        "accepted",
        "reasons",
        "states",
        # These shape the inputs, before any stage.
        *("experience.same_class", "experience.pool_coverages", "company", "bureau.complement"),
    }


@pytest.mark.parametrize("flow", FLOWS, ids=lambda flow: flow.name)
def test_the_order_follows_from_the_declarations(flow):
    written = [name for stage in flow.stages for name in stage.outputs]
    assert len(written) == len(set(written))
    to_come = set(written)
    for stage in in_order(flow.stages[::-1]):
        assert to_come.isdisjoint(stage.reads), stage.name
        to_come -= set(stage.outputs)
    assert to_come == set()
    assert in_order(flow.stages) == list(flow.stages)  # so that the list reads as the run goes


def test_a_run_stops_at_the_table_that_is_asked_for_and_still_makes_its_checks(bench):
    bench.load("experience", "class_code,policy_year,payroll,losses\n1,2020,1000,10\n1,2021,3000,50\n")
    run = bench.revise(("indications",))
    assert by_class(run, "indicated", "indications") == {"1": 100 * 60 / 4000}
    assert {"pure_premiums", "chance_variances", "claim_reconciliation"}.isdisjoint(run.tables)
    with pytest.raises(InputError, match='no part "medicl"'):
        bench.revise(("indications",), trend={"annual": {"medicl": 0.1}})


@pytest.mark.medium
def test_a_run_knows_which_settings_and_inputs_it_did_not_use(bench):
    bench.load("experience", TWO_YEARS)
    bench.load("workforce", "class_code,workers,payroll\n1,20,1000\n")
    bench.answers = {}
    given = {"years": 2, "claims": {"serious_above": 9.0}, "rate_level": {"lae": 0.1, "prior_error": 0.2}}
    run = bench.revise(**given, rates={"expense_ratio": 0.2}, name="mine")
    assert run.unused_settings == ["claims.serious_above", "rate_level.prior_error"]
    assert run.unused_inputs == ["workforce"]
