"""Two calculations against other packages. As a program, it prints one side's seconds: peers.py WORK ours|theirs."""

import logging
import sys
import timeit
from collections.abc import Callable
from functools import partial
from itertools import product

import numpy as np
import pandas as pd

from ratewright.actuarial.arrays import Floats, floats, labels, sums
from ratewright.actuarial.chance.claim_sizes import LognormalSizes
from ratewright.actuarial.chance.compound import CompoundPoisson
from ratewright.actuarial.chance.curves import PROBABILITIES
from ratewright.actuarial.credibility import buhlmann

CLAIMS, CV, TOLERANCE = 40, 1.79, 1e-3


def _seconds(work: Callable[[], object], repeats: int) -> float:
    return min(timeit.repeat(work, number=1, repeat=repeats))


def _our_premiums(rows: pd.DataFrame) -> Floats:
    classes, weights, ratios = labels(rows, ("class",)), floats(rows["weight"]), floats(rows["ratio"])
    totals = sums(weights, classes)
    means = sums(weights * ratios, classes) / totals
    found = buhlmann.buhlmann_straub(totals, means, buhlmann.within_variance(weights, ratios, classes))
    return found.credibility * means + (1 - found.credibility) * found.complement


def _their_premiums(rows: pd.DataFrame) -> Floats:
    from actuarcredibility import BuhlmannStraubModel

    return floats(BuhlmannStraubModel().fit(rows, "class", "ratio", "weight").credibility_premium().sort_index())


def buhlmann_straub(ours: bool) -> float:
    """From one frame of 100,000 classes by 10 years to a premium for each class."""
    random = np.random.default_rng(1)
    classes, weights = np.repeat(np.arange(100_000), 10), random.lognormal(3, 1, 1_000_000)
    ratios = random.gamma(weights, random.gamma(4, 0.25, 100_000)[classes] / weights)
    rows = pd.DataFrame({"class": classes, "ratio": ratios, "weight": weights})
    if ours:
        return _seconds(partial(_our_premiums, rows), 20)
    np.testing.assert_allclose(_our_premiums(rows), _their_premiums(rows), rtol=1e-9)
    return _seconds(partial(_their_premiums, rows), 20)


def _our_quantiles(points: int) -> Floats:
    return CompoundPoisson(CLAIMS, LognormalSizes(CV), points).quantile(PROBABILITIES)


def _their_quantiles(points: int, width: float, method: str) -> Floats:
    from gemact import Frequency, LossModel, Severity

    spread = np.log1p(CV**2) ** 0.5
    model = LossModel(
        Severity("lognormal", {"shape": spread, "scale": np.exp(-(spread**2) / 2)}),
        Frequency("poisson", {"mu": CLAIMS}),
        aggr_loss_dist_method="fft",
        tilt=True,
        sev_discr_method=method,
        n_aggr_dist_nodes=points,
        sev_discr_step=width * CLAIMS / points,
    )
    return floats(model.ppf(np.array(PROBABILITIES))) / CLAIMS


def compound(ours: bool) -> float:
    """Six quantiles, at the side's quickest settings that come within TOLERANCE of gemact's on four million points."""
    import gemact  # noqa: F401
    import twiggy

    twiggy.emitters.clear()
    logging.disable()
    truth = _their_quantiles(2**22, 128, "massdispersal")
    for points in (2**power for power in range(8, 21)):
        ways = [partial(_our_quantiles, points)]
        if not ours:
            settings = product((8, 12, 16, 24, 32), ("massdispersal", "localmoments"))
            ways = [partial(_their_quantiles, points, width, method) for width, method in settings]
        if accurate := [way for way in ways if np.abs(way() / truth - 1).max() <= TOLERANCE]:
            return min(_seconds(way, 20) for way in accurate)
    raise RuntimeError("no setting is accurate enough")


if __name__ == "__main__":
    print({"buhlmann-straub": buhlmann_straub, "compound": compound}[sys.argv[1]](sys.argv[2] == "ours"))
