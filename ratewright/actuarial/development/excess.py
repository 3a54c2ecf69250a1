"""The losses that are expected above a limit, estimated mostly from the claims below it.

Amounts are in units of the limit. A class's `size` is sum(y^2) / sum(y) over its limited accidents y: how near the
limit its average dollar lies. One very large claim moves that no more than a claim at the limit does.
"""

import numpy as np
import pandas as pd

from ratewright.actuarial.arrays import Floats, Labels, floats, ratio, sums
from ratewright.actuarial.credibility.buhlmann import hierarchical

# So many accidents give half of the weight to the layer just under the limit, and to the actual excess.
_HALF_FOR_LAYER, _HALF_FOR_EXCESS = 3, 25
# So much expected excess gives half of the weight to a class's own, in which an accident counts up to this.
_HALF_FOR_OWN, _MOST_COUNTED = 10, 2


def usual_load(size: Floats) -> Floats:
    """Excess over limited losses. It is close to that of lognormal claims with a sigma of 1.5, at usual limits."""
    return 1.5 * size**3


def expected_loads(accidents: pd.DataFrame, classes: Labels, groups: Labels) -> tuple[Floats, Floats]:
    """Each class's expected excess over its limited losses, and the credibility of its own claim sizes.

    A row has a `count` of accidents that are alike, with their `limited` and `excess` amounts. `classes` has each row's
    class, and `groups` each class's group."""
    count, limited, excess = (floats(accidents[name]) for name in ("count", "limited", "excess"))
    money, near = count * limited, np.minimum(limited, 1)
    weights = sums(money, classes)
    own = ratio(sums(money * near, classes), weights, 0.0)
    within = float((money * limited) @ (near - own[classes]) ** 2 / money.sum())
    # A class's own mean takes up some of its scatter, and all of it if the class has one claim.
    within *= (effective := money.sum() ** 2 / (money @ limited)) / max(effective - len(weights), 1)
    sizes = hierarchical(weights, own, within, groups)
    loads = usual_load(sizes.credibility * own + (1 - sizes.credibility) * sizes.complement)

    # Under Pareto's law with a shape of 2, the layer from half the limit to the limit costs as much as the excess.
    expected = usual = float(weights @ loads)
    for seen, number, half in (
        (count @ np.maximum(near - 0.5, 0), max(float(count @ (near > 0.5)), 4 * usual), _HALF_FOR_LAYER),
        (count @ excess, max(float(count @ (excess > 0)), usual), _HALF_FOR_EXCESS),
    ):
        expected += number / (number + half) * (float(seen) - expected)
    # A large class's own excess corrects its load, and no one accident counts for much in that.
    own_excess = sums(count * np.minimum(excess, _MOST_COUNTED), classes)
    loads *= (_HALF_FOR_OWN + own_excess) / (_HALF_FOR_OWN + weights * loads * own_excess.sum() / usual)
    return loads * expected / (weights @ loads), sizes.credibility
