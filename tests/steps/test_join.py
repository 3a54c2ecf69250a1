"""The joins of frames."""

import pandas as pd
import pytest

from ratewright.schemas import join

ROWS = pd.DataFrame({"state": ["A", "A", "B"], "payroll": [1, 2, 3]})


@pytest.mark.parametrize(("how", "expected"), [(join.inner, [1, 2]), (join.left, [1, 2, 3])])
def test_a_lookup_fails_on_a_repeated_key_and_is_blind_to_a_new_column(how, expected):
    other = pd.DataFrame({"state": ["A"], "trend": [0.1], "payroll": [9]})
    found = how(ROWS, other, ["state"], "trend")
    assert (found["payroll"].tolist(), found["trend"].count()) == (expected, 2)
    with pytest.raises(pd.errors.MergeError):
        how(ROWS, pd.concat([other, other]), ["state"], "trend")


def test_a_filter_keeps_each_row_once():
    other = pd.DataFrame({"state": ["A", "A"], "payroll": [8, 9]})
    assert join.among(ROWS, other, ["state"]).to_numpy().tolist() == [["A", 1], ["A", 2]]
    assert join.without(ROWS, other, ["state"]).to_numpy().tolist() == [["B", 3]]
