"""Array arithmetic, against pandas."""

import numpy as np
import pandas as pd
import pytest

from ratewright.actuarial.arrays import labels


@pytest.mark.parametrize("spread", [3, 300, 2**62])
def test_labels_number_groups_as_pandas_does(spread):
    random = np.random.default_rng(spread)
    rows = pd.DataFrame({"a": random.integers(-spread, spread, 200), "b": random.choice(["x", "y", "10"], 200)})
    for by in (("a",), ("b", "a"), ("a", "b")):
        assert labels(rows, by).tolist() == rows.groupby(list(by)).ngroup().tolist()
