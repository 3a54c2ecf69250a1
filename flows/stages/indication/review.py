"""Is the indication believable, and does each expense enter it once?"""

import re
from statistics import median

import numpy as np
import pandas as pd

from ratewright import findings
from ratewright.book.align import book_states
from ratewright.errors import listing
from ratewright.flows.engine.stage import Context, stage
from ratewright.flows.stages.claims.book import PART_FACTORS
from ratewright.flows.stages.experience.input_checks import EVERY_INPUT
from ratewright.flows.stages.indication.uncertainty import MEASURED
from ratewright.flows.stages.review.years import STANDARD_ERRORS
from ratewright.schemas import join, keys
from ratewright.schemas.inputs import BOOK_KINDS, kinds_where

_FAR = 1.5
_UNDEVELOPED, _ONE_SIDED = 0.9, 3
_OF_LAE = re.compile(r"(?:^|_)(?:[au]?lae|dcce?|expenses?|loss_adjustment)(?:_|$)")


@stage(
    reads=[
        "rate_level",
        "rate_level_sources",
        "rate_level_years",
        "rate_level_losses",
        "experience_sources",
        PART_FACTORS,
        MEASURED,
    ],
)
def rate_level_review(context: Context) -> None:
    states = join.inner(context["rate_level"], context["rate_level_sources"], keys.STATE)
    moved = 1 + states["experience_change"]
    is_chance = (np.log(moved).abs() < STANDARD_ERRORS * states["standard_error"]) & (states["credibility"] < 1)
    far = states[~moved.between(1 / _FAR, _FAR) & ~is_chance]
    context.report(findings.far_indication(far))
    years = context["rate_level_years"]
    gaps = years[years.groupby("state")["policy_year"].diff() > 1]
    context.report(findings.year_missing_from_indication(gaps[keys.YEAR]))
    _undeveloped(context)
    _expenses(context, states)


@stage(reads=EVERY_INPUT)
def unused_states(context: Context) -> None:
    """A state that is spelt in two ways would lose its premium or its changes unseen."""
    inputs = {name.removeprefix("input."): rows for name, rows in context.tables.items()}
    # Rows for ALL have been copied to every state that any input has of its own.
    copied = kinds_where(lambda kind: kind.own_state)
    for kind, owners in (("premium", [*BOOK_KINDS, "triangles"]), ("changes", copied), ("factors", copied)):
        if strays := sorted(set(inputs[kind]["state"]) - set(book_states(inputs, owners))):
            context.report(findings.unused_state(kind=kind, names=listing(strays)))


def _undeveloped(context: Context) -> None:
    """The input `experience` is taken as ultimate unless factors develop it."""
    losses = context["rate_level_losses"]
    summed = join.among(context["experience_sources"].query("source == 'experience'"), losses, keys.YEAR)
    of_classes = context["rate_level_sources"].query("losses_from == 'classes'")["state"]
    as_input = losses.groupby("state").filter(lambda rows: (rows["ultimate"] == rows["latest"]).all())["state"]
    states = set(of_classes) & set(as_input) & set(summed["state"])
    errors = context[MEASURED]
    for state, years in context["rate_level_years"].groupby("state"):
        if state in states:
            *earlier, last = years["loss_ratio"]
            # One year varies more than the mean of them all.
            by_chance = _ONE_SIDED * errors.get(state, 0) * len(years) ** 0.5
            is_low = bool(earlier) and last < min(min(_UNDEVELOPED, np.exp(-by_chance)) * median(earlier), *earlier)
            told = findings.latest_year_lowest if is_low else findings.taken_as_ultimate
            context.report(told(years[["state"]].head(1)))


def _expenses(context: Context, states: pd.DataFrame) -> None:
    factors = context[PART_FACTORS]
    loads = factors[factors["kind"].str.contains(_OF_LAE) & (factors["factor"] != 1) & (factors["part"] != "expense")]
    twice = states[states["state"].isin(loads["state"]) & (states["lae"] > 0)]
    context.report(findings.expenses_twice(twice[["state"]]))
