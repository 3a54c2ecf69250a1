"""Step 7: swing limits, expenses and rounding."""

import pytest
from books import one_year

from ratewright.flows import InputError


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
