"""The indication on many books: synthetic ones whose true change is known, and real insurers'."""

import numpy as np
import pandas as pd
import pytest
from indications import SETTINGS, level, load_synthetic, true_change

from ratewright.errors import InputError

BOOKS = 400


@pytest.mark.long
@pytest.mark.parametrize("annual", [SETTINGS["trend"]["annual"], "fitted"])
def test_the_mean_is_true_and_the_range_covers(bench, annual):
    load_synthetic(bench, BOOKS)
    found = bench.indicate(**SETTINGS | {"trend": SETTINGS["trend"] | {"annual": annual}}).tables["rate_level"]
    covered = ((found["low"] <= true_change()) & (true_change() <= found["high"])).mean()
    print(f"true {true_change():.4f}, mean {found['indicated_change'].mean():.4f}, covered {covered:.3f}")
    assert len(found) == BOOKS
    assert found["indicated_change"].mean() == pytest.approx(true_change(), abs=0.005)
    assert 0.85 <= covered <= 0.95


@pytest.mark.long
def test_every_insurer_gives_an_indication_or_a_clear_refusal(bench, shared):
    """The refusals are foretold from the file: a year with losses and no premium, or no losses at all."""
    path = shared / "data/cas_wkcomp_triangles.csv"
    rows, refused = pd.read_csv(path).query("DevelopmentYear == 1997"), {}
    bench.load("triangles", path, mapping={"state": "GroupCode"})
    bench.load("premium", rows, mapping={"state": "GroupCode", "premium": "NetEP"})
    for code, years in rows[rows["AccidentYear"] > 1992].groupby("GroupCode"):
        settings = {"state": str(code), "claims": {"valued": "1997-12-31"}, "rate_level": {"basis": "accident"}}
        has_losses = years["CumulativeIncurred"] != 0
        if (has_losses & (years["NetEP"] <= 0)).any() or not (years["CumulativeIncurred"] > 0).any():
            with pytest.raises(
                InputError, match=r"no premium above zero|no losses in the|come to zero or less"
            ) as error:
                bench.indicate(**settings)
            refused[code] = str(error.value)
            continue
        result = bench.indicate(**settings)
        assert np.isfinite([level(result)[name] for name in ("loss_ratio", "indicated_change")]).all()
        assert np.isfinite(result.tables["ultimates"]["ultimate"]).all()
        assert level(result)["projected_premium"] == years["NetEP"].clip(lower=0).sum()
    print(f"{rows['GroupCode'].nunique() - len(refused)} indicated, {len(refused)} refused")
    assert 0 < len(refused) < 66
