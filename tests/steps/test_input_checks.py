"""Inputs and settings that are each valid, but do not fit together."""

import pytest
from books import TWO_YEARS, revise_claims

from ratewright.flows import InputError


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "rows", "settings", "message"),
    [
        (None, None, {"state": "NY"}, 'state "NY"'),
        (None, None, {"through": 2019}, "2019: that policy year is not loaded"),
        (None, None, {"method": "classical"}, "no claim counts"),
        (None, None, {"against": "underlying"}, "load underlying"),
        (None, None, {"standards": {"totl": 5}}, 'Did you mean "total"'),
        ("factors", "policy_year,part,kind,factor\n2020,serious,trend,2\n", {}, 'no part "serious"'),
        ("overrides", "class_code,part,pure_premium,reason\n7,total,1,Why\n", {}, 'no class "7"'),
        ("classes", "class_code,merged_into\n1,2\n2,1\n", {}, "circle"),
        ("experience", "class_code,policy_year,payroll,a_losses\n1,2022,5,5\n", {}, "the same parts"),
    ],
)
def test_inputs_that_do_not_fit_together_fail_the_run(bench, kind, rows, settings, message):
    bench.load("experience", TWO_YEARS)
    if kind:
        bench.load(kind, rows)
    with pytest.raises(InputError, match=message):
        bench.publish(**settings)
    assert bench.value("select status from audit.runs") == "failed"
    assert bench.value("select count(*) from result.class_list") == 0


@pytest.mark.slow
@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"trend": {"annual": 3}}, '"trend.annual" is 3, but it should be from -0.3 to 0.3'),
        ({"trend": {"effective_date": "July"}}, "trend.effective_date"),
        ({"trend": {"annual": {"medicle": 0.1}}}, 'Did you mean "medical"'),
        ({"development": {"tail": {"serious": 0}}}, '"development.tail.serious" is 0'),
        ({"claims": {"injury_types": {"8": "grave"}}}, "claims.injury_types.8"),
    ],
)
def test_bad_settings(bench, settings, message):
    with pytest.raises(InputError, match=message):
        revise_claims(bench, "1,a,2020,1,5,1,1,", **settings)


@pytest.mark.medium
@pytest.mark.parametrize(
    ("kind", "header", "own", "hidden", "beside"),
    [
        ("underlying", "class_code,part,pure_premium", "05,total,2", "5,medical,1", "6,medical,1"),
        ("national", "class_code,pure_premium", "5,2", "5,1", "6,1"),
        ("classes", "class_code,industry_group", "5,goods", "5,office", "6,office"),
        ("factors", "policy_year,part,kind,factor", "2024,total,law,1.1", "2024,total,law,1.2", "2023,total,law,1.2"),
    ],
)
def test_rows_for_all_states_that_a_states_own_hide_are_pointed_out(bench, kind, header, own, hidden, beside):
    def found(text):
        return bench.load(kind, text).findings["code"].tolist()

    assert found(f"state,{header}\nOH,{own}\nALL,{hidden}") == []
    assert found(f"{header}\n{beside}") == []
    assert found(f"{header}\n{hidden}\n{beside}") == ["hidden_by_state"]
