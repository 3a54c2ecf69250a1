"""Is the overall level believable beside the current one?"""

import math
from collections.abc import Iterator

import pandas as pd

from ratewright import findings
from ratewright.exhibits.terminal.summary import collected
from ratewright.flows.engine.stage import Context
from ratewright.flows.stages.plan import IS_PROSPECTIVE, PLAN
from ratewright.flows.stages.review.years import STANDARD_ERRORS, chance_by_state
from ratewright.schemas import join, keys

_FAR, _UNBELIEVABLE = 4 / 3, 2


def far_level(context: Context, where: pd.DataFrame, times: float, error: float) -> Iterator[findings.Finding]:
    """Of losses that are so many `times` what is provided for, with this relative standard error."""
    change, distance = context.settings.rates.change, abs(math.log(times))
    if distance <= max(math.log(_FAR), STANDARD_ERRORS * error):
        return
    if distance > math.log(_UNBELIEVABLE):
        yield findings.level_unbelievable(where, times=times)
    else:
        is_open = change is None and not context[IS_PROSPECTIVE] and context.settings.rate_level.loss_deviation is None
        yield findings.far_from_current(where, change=times - 1).asked_if(is_open)


def far_classes(context: Context) -> Iterator[findings.Finding]:
    """Where an input premium gives the change, the rates still start from the current loss costs."""
    states = collected(context["rates"].assign(loss_cost=context["rates"]["selected"])).groupby("state").sum()
    states = join.inner(states.query("current > 0 and loss_cost > 0").reset_index(), context["provisions"], keys.STATE)
    states = join.inner(states, context["rate_level"], keys.STATE, "experience_change")
    chance, sources = chance_by_state(context), context["rate_level_sources"].query("premium_from != 'payroll'")
    for row in join.among(states, sources, keys.STATE).fillna({"modification": 1}).to_dict("records"):
        needed = row["loss_cost"] * (1 + row["lae"]) / row["modification"] / (1 + row["experience_change"])
        where = pd.DataFrame({"state": [row["state"]], "money": [needed - row["current"]]})
        yield from far_level(context, where, needed / row["current"], (chance[row["state"]] / row["loss_cost"]) ** 0.5)


def other_coverage(context: Context) -> findings.Finding:
    """The underlying pure premiums name no coverage, so only the run that they were adopted from shows theirs."""
    adopted = context["adoptions"][context["adoptions"]["state"].isin(context[PLAN].states)]
    others = adopted[adopted["coverage"].str.lower() != (context.settings.coverage or "").lower()]
    others = others.dropna(subset="coverage")
    return findings.current_of_other_coverage(
        others[["state"]].assign(seen=[f"Run {row.run_id} rated {row.coverage} alone" for row in others.itertuples()])
    )
