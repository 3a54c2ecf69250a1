"""Peters's standards of full credibility, and his credibility steps (Peters 1941, section B)."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from ratewright.actuarial.arrays import Floats, floats

STEPS = (0.0, 0.10, 0.15, 0.25, 0.50, 0.75, 1.0)
FROM_SERIOUS_CLAIMS = "average serious claim"
FROM_DEATHS = "average death and permanent total case"
FROM_NON_SERIOUS = "share of the non-serious standard"
FROM_CLAIMS = "average claim"


def full_credibility_standard(
    part: str,
    average_claims: Mapping[str, float],
    given: Mapping[str, float],
    death_and_permanent_total_cost: float | None = None,
    serious_cases: float = 25,
    claims: float = 300,
    medical_share: float = 0.8,
) -> tuple[float, str]:
    """The expected losses at which a part is fully credible (NaN if unknown), and how they were found.

    >>> full_credibility_standard("medical", {"non_serious": 6000.0}, {})
    (1440000.0, 'share of the non-serious standard')
    """
    if part in given:
        return given[part], "setting"
    if part == "serious" and death_and_permanent_total_cost:
        return serious_cases * death_and_permanent_total_cost, FROM_DEATHS
    if part == "medical":
        non_serious, _ = full_credibility_standard("non_serious", average_claims, given, claims=claims)
        if non_serious > 0:
            return medical_share * non_serious, FROM_NON_SERIOUS
    average = average_claims.get(part, np.nan)
    if not average > 0:
        return np.nan, "no claim counts"
    if part == "serious":
        return serious_cases * average, FROM_SERIOUS_CLAIMS
    return claims * average, FROM_CLAIMS


def stepped_credibility(expected_losses: ArrayLike, standard: ArrayLike, steps: Sequence[float] = STEPS) -> Floats:
    """The largest step that is not above expected losses / standard; 0 where there is none.

    >>> stepped_credibility([9, 10, 49, 50, 250], 100)
    array([0.  , 0.1 , 0.25, 0.5 , 1.  ])
    """
    ladder = np.unique([0.0, *steps])
    # A class that is exactly on a step must not fall off it by the last bit of a division.
    share = np.nan_to_num(floats(expected_losses) / floats(standard)) * (1 + 1e-12)
    return floats(ladder[np.searchsorted(ladder, share, side="right") - 1])
