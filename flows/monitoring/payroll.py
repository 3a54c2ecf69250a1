"""How much of its whole payroll a year in progress has in the inputs."""

import numpy as np
import pandas as pd

from ratewright.actuarial.development.ages import YEAR
from ratewright.errors import InputError, listing
from ratewright.flows.engine.stage import Context
from ratewright.flows.stages.claims.book import EXPERIENCE
from ratewright.schemas import join, keys

_READINGS = {
    "whole": "it is that of the whole year",
    "earned": "it is what had been earned when the losses were valued",
    "written": "it is the whole payroll of the policies that had been written by then",
}
# A year's payroll may believably be this many times that of the year before, or one over this.
_BELIEVABLE, _SAME = 1.25, 0.02


def payroll_shares(context: Context, years: pd.DataFrame) -> "pd.Series[float]":
    """For each row of later years, with their `age` and `is_by_accident`."""
    passed, term = years["age"] / YEAR, context.settings.rate_level.term / YEAR
    written = passed.clip(upper=1)
    # Policies are written evenly through the year, and each earns evenly over its term.
    first, last, ended, over = ((passed - since).clip(lower=0) ** 2 / 2 for since in (0, 1, term, 1 + term))
    earned = ((first - last - ended + over) / term).mask(years["is_by_accident"].astype(bool), written)
    shares = years[keys.YEAR].assign(whole=1.0, earned=earned, written=written)
    found = pd.Series(1.0, years.index)
    for _, rows in shares.groupby("state"):
        found[rows.index] = rows[context.settings.experience.latest_payroll or _reading(context, rows)]
    return found


def _reading(context: Context, shares: pd.DataFrame) -> str:
    """Of one state: the only one under which its payroll moves believably from year to year."""
    payroll = join.among(context[EXPERIENCE], shares, keys.STATE).groupby("policy_year")["payroll"].sum()
    each = shares.groupby("policy_year")[list(_READINGS)].first()
    each = each[each["earned"] < 1 - _SAME]
    if each.empty:
        return "whole"
    whole = (1 / each).reindex(payroll.index, fill_value=1).mul(payroll, axis="index")
    growth = (whole / whole.shift()).loc[each.index]
    believable = growth.columns[((growth < _BELIEVABLE) & (growth > 1 / _BELIEVABLE)).all()]
    if len(believable) and np.allclose(each[believable], each[believable[:1]], _SAME):
        return str(believable[0])
    if believable.empty and (growth["whole"] > 1).all():  # any other reading would have it grow still more
        return "whole"
    answers = [
        f"\n    --payroll {name}  # {_READINGS[name]}, so the book changed by {growth[name].iloc[-1] - 1:+.0%}"
        for name in each.T.drop_duplicates().index
    ]
    raise InputError(
        f"The policies of {listing(each.index)} were still running in state {shares['state'].iloc[0]} when the losses "
        "were valued, and the payroll could be read in more than one way. Which is it? For a scheduled firing, write "
        f"the answer as experience.latest_payroll in the file of --config.{''.join(answers)}"
    )
