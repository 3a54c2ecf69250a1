"""A synthetic administrator's loss run, whose claims are reported late, develop, close and now and then reopen."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

_LOST_TIME = 0.3
_MONTHS_TO_REPORT, _MONTHS_TO_CLOSE = 1.0, {True: 20.0, False: 3.0}
_FIRST_ESTIMATE, _REOPENED = 0.55, 0.03


def synthetic_loss_run(
    seed: int, claims_a_year: Mapping[str, float], years: Sequence[int], valuations: Sequence[str]
) -> pd.DataFrame:
    """Every claim of these classes and accident years that is known at each valuation, in the columns of `claims`."""
    random = np.random.default_rng(seed)
    cells = [
        (code, year) for code, mean in claims_a_year.items() for year in years for _ in range(random.poisson(mean))
    ]
    claims, count = pd.DataFrame(cells, columns=["class_code", "year"]), len(cells)
    is_lost_time = random.random(count) < _LOST_TIME
    start = pd.to_datetime(claims.pop("year").astype(str), format="%Y")
    claims = claims.assign(
        claim_id=[f"WC{number:06d}" for number in range(1, count + 1)],
        accident_date=start + pd.to_timedelta(random.integers(0, 365, count), "D"),
        injury_type=np.where(is_lost_time, "Lost Time", "Medical Only"),
        indemnity=is_lost_time * random.lognormal(9.2, 1.1, count),
        medical=random.lognormal(np.where(is_lost_time, 9.0, 6.8), 1.0),
        reported=random.exponential(_MONTHS_TO_REPORT, count),
        life=0.5 + random.exponential(np.where(is_lost_time, _MONTHS_TO_CLOSE[True], _MONTHS_TO_CLOSE[False])),
        reopens=random.random(count) < _REOPENED,
    )
    return pd.concat([_valued(claims, day) for day in valuations], ignore_index=True)


def _valued(claims: pd.DataFrame, day: str) -> pd.DataFrame:
    months = (pd.Timestamp(day) - claims["accident_date"]).dt.days / 30.4 - claims["reported"]
    rows, done = claims[months >= 0], (months / claims["life"])[months >= 0]
    is_reopened = rows["reopens"] & done.between(2, 4)
    share = np.minimum(done, 1)
    more = 1 + 0.25 * (rows["reopens"] & (done >= 2))
    known: pd.DataFrame = rows[["claim_id", "class_code", "injury_type"]].assign(
        accident_date=rows["accident_date"].dt.strftime("%Y-%m-%d"),
        valuation_date=day,
        status=np.select([is_reopened, done < 1], ["reopened", "open"], "closed"),
    )
    for part in ("indemnity", "medical"):
        incurred = rows[part] * (_FIRST_ESTIMATE + (1 - _FIRST_ESTIMATE) * share) * more
        paid = (incurred * share).mask(is_reopened, rows[part])
        known[f"paid_{part}"], known[f"reserve_{part}"] = paid.round(2), (incurred - paid).round(2)
    return known
