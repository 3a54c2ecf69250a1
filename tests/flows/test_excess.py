"""The excess and deductible tables."""

import numpy as np
import pytest
from risks import CLAIMS


@pytest.mark.slow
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


def test_the_claims_of_one_accident_are_one_loss(rated):
    rows = "".join(f"{n},a,2,5,100,0,{n // 2 + 1}\n" for n in range(40))
    rated.load("claims", "claim_id,class_code,policy_year,injury_type,indemnity,medical,accident_id\n" + rows)
    [found] = (
        rated.rate("excess", excess={"expected_claims": [2], "entry_ratios": [1]})
        .tables["excess_ratios"]
        .to_dict("records")
    )
    # Two claims are one accident. For a Poisson count with a mean of 1, the mean excess over 1 is 1 / e.
    assert (found["expected_losses"], found["excess_ratio"]) == pytest.approx((200, np.exp(-1)), rel=1e-3)
