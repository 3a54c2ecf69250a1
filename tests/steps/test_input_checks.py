"""Inputs and settings that are each valid, but do not fit together."""

import pytest
from books import TWO_YEARS, revise_claims

from ratewright.flows import InputError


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


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"trend": {"annual": 3}}, '"trend.annual" is 3, but it should be less than 1'),
        ({"trend": {"effective_date": "July"}}, "trend.effective_date"),
        ({"trend": {"annual": {"medicle": 0.1}}}, 'Did you mean "medical"'),
        ({"development": {"tail": {"serious": 0}}}, '"development.tail.serious" is 0'),
        ({"claims": {"injury_types": {"8": "grave"}}}, "claims.injury_types.8"),
    ],
)
def test_bad_settings(bench, settings, message):
    with pytest.raises(InputError, match=message):
        revise_claims(bench, "1,a,2020,1,5,1,1,", **settings)
