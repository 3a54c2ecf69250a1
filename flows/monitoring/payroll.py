"""How much of its whole payroll a year in progress has in the inputs."""

import pandas as pd

from ratewright.actuarial.development.ages import YEAR
from ratewright.errors import InputError, listing
from ratewright.flows.engine.stage import Context
from ratewright.flows.stages.claims.book import EXPERIENCE
from ratewright.schemas import join, keys

_READINGS = {
    "whole": "it is that of the whole year, or an input factor takes it there",
    "earned": "it is what had been earned when the losses were valued",
    "written": "it is the whole payroll of the policies that had been written by then",
}
_SAME = 0.02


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
    """Of one state. No input says which it is, and a book that grows looks like one with more months of payroll."""
    each = shares.groupby("policy_year")[list(_READINGS)].first()
    running = each.index[each["earned"] < 1 - _SAME]
    if running.empty:
        return "whole"
    payroll = join.among(context[EXPERIENCE], shares, keys.STATE).groupby("policy_year")["payroll"].sum()
    whole = (1 / each).reindex(payroll.index, fill_value=1).mul(payroll, axis="index").where(payroll > 0, axis="index")
    growth = (whole / whole.shift() - 1).reindex(running).iloc[-1]
    answers = [
        f"\n    --payroll {name}  # {_READINGS[name]}"
        + f", so the book changed by {growth[name]:+.0%}" * bool(pd.notna(growth[name]))
        for name in each.T.drop_duplicates().index
    ]
    raise InputError(
        f"The policies of {listing(running)} may still have been running in state {shares['state'].iloc[0]} when the "
        "losses were valued, so the payroll could be read in more than one way. Which is it? For a scheduled firing, "
        f"write the answer as experience.latest_payroll in the file of --config.{''.join(answers)}"
    )
