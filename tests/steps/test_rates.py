"""Step 7: swing limits, expenses and rounding."""

from decimal import ROUND_HALF_UP, Decimal

import numpy as np
import pytest
from books import one_year

from ratewright.actuarial.rounding import half_up
from ratewright.exhibits.terminal.summary import rounding_effect
from ratewright.flows import InputError
from ratewright.settings import Settings


def test_the_limits_keep_the_total(bench):
    rates = one_year(bench, [160, 70, 70], [100, 100, 100], rates={"swing": 0.25, "change": 0.0}).tables["rates"]
    assert rates["loss_cost"].tolist() == [125, 87.5, 87.5]
    assert rates["capped"].tolist() == [True, False, False]
    assert rates["change"].tolist() == [0.25, -0.125, -0.125]


def test_a_new_class_takes_the_level_but_no_limit_and_expenses_are_added(bench):
    rates = one_year(bench, [4, 2, 50], [1, 2], rates={"change": 0.005, "swing": 0.5, "expense_ratio": 0.5}).tables[
        "rates"
    ]
    assert rates["loss_cost"].tolist() == pytest.approx([1.505, 1.51, 50 * 1.005 / 2])
    assert rates["rate"].tolist() == [3.01, 3.02, 50.25]
    assert rates.loc[2, ["current", "change"]].isna().all()


def test_without_settings_the_loss_cost_is_the_selected_pure_premium(bench):
    rates = one_year(bench, [1.005, 0.001], []).tables["rates"]
    assert rates["loss_cost"].tolist() == pytest.approx([1.005, 0.001])
    assert (rates["rate"].tolist(), rates["capped"].any()) == ([1.01, 0], False)


@pytest.mark.parametrize(
    ("indicated", "current", "rates", "message"),
    [
        ([300, 0, 0], [100] * 3, {"swing": 0.25}, "class b, c is selected at 0"),
        ([1, 2], [], {"change": 0.03}, "no class with payroll has a current loss cost.*load underlying"),
        ([0, 0], [1, 1], {"change": 0.03}, "every rate is 0"),
        ([1, 2], [1, 1], {"swing": -0.1}, "rates.swing"),
        ([1, 2], [1, 1], {"change": -1}, "rates.change"),
    ],
)
def test_what_cannot_be_met_says_why(bench, indicated, current, rates, message):
    with pytest.raises(InputError, match=message):
        one_year(bench, indicated, current, rates=rates)


@pytest.mark.parametrize(
    ("decimals", "expected", "effect"),
    [(None, [0.13, 1.23], (1.36 - 1.3595) / 1.3), (3, [0.125, 1.235], 0.0005 / 1.3), (1, [0.1, 1.2], -0.0595 / 1.3)],
)
def test_rates_are_rounded_to_the_decimals_that_are_set(bench, decimals, expected, effect):
    bench.load("experience", "class_code,policy_year,payroll,losses\nA,2024,1e6,1250\nB,2024,1e6,12345")
    bench.load("underlying", "class_code,pure_premium\nA,0.1\nB,1.2")
    rates = bench.revise(method="indicated", rates={"decimals": decimals}).tables["rates"]
    assert rates["rate"].tolist() == expected
    assert rounding_effect(rates, Settings()) == pytest.approx(effect)


def test_rounding_agrees_with_decimal_arithmetic():
    random = np.random.default_rng(3)
    cents, thousandths = random.integers(0, 10**6, 5000).tolist(), random.integers(500, 1500, 5000).tolist()
    exact = [Decimal(a) / 100 * Decimal(b // 50) / 20 for a, b in zip(cents, thousandths, strict=True)]
    found = half_up([a / 100 * (b // 50 / 20) for a, b in zip(cents, thousandths, strict=True)], 2)
    assert sum(amount * 1000 % 10 == 5 for amount in exact) > 100
    assert found.tolist() == [float(amount.quantize(Decimal("0.01"), ROUND_HALF_UP)) for amount in exact]
