"""The excess and deductible tables."""

import numpy as np
import pytest
from risks import CLAIMS


def test_excess_and_deductible_tables(rated):
    sizes = {"a": [100, 300], "b": [1000, 2600]}
    rows = [f"{code}{size},,{code},2,5,{size},0," for code in sizes for size in sizes[code]]
    rated.load("claims", CLAIMS + "\n".join(rows))
    rated.load("classes", "class_code,hazard_group\na,low\nb,high\n")
    run = rated.rate("excess", excess={"deductibles": [200], "expected_claims": [3], "entry_ratios": [0.5, 1.5]})
    eliminated = run.tables["elimination_ratios"].set_index("hazard_group")["elimination_ratio"].to_dict()
    assert eliminated == pytest.approx({"low": 0.75, "high": 400 / 3600, "ALL": 700 / 4000})
    ratios = np.random.default_rng(0).poisson(0.75, (400_000, 4)) @ [100, 300, 1000, 2600] / 3000
    table = run.tables["excess_ratios"]
    for name, sign in (("excess_ratio", 1), ("savings", -1)):
        simulated = [np.maximum(sign * (ratios - entry), 0).mean() for entry in (0.5, 1.5)]
        assert table[name].tolist() == pytest.approx(simulated, abs=0.003)
