"""Is the indication believable, and does each expense enter it once?"""

import math
import re
from statistics import median

import pandas as pd

from ratewright import findings
from ratewright.book.align import book_states
from ratewright.errors import listing
from ratewright.flows.engine.stage import Context, stage
from ratewright.flows.stages.claims.book import PART_FACTORS
from ratewright.flows.stages.development.bases import PAYROLL
from ratewright.flows.stages.experience.input_checks import EVERY_INPUT
from ratewright.schemas import join, keys
from ratewright.schemas.inputs import BOOK_KINDS, kinds_where

_FAR = 1.5
_LEAST_EXPENSES = 0.1
_UNDEVELOPED = 0.9
_OF_LAE = re.compile(r"(?:^|_)(?:[au]?lae|dcce?|expenses?|loss_adjustment)(?:_|$)")


@stage(
    reads=["rate_level", "rate_level_sources", "rate_level_years", "rate_level_losses", "book_years", PART_FACTORS],
    settings=["rate_level", "rates"],
)
def rate_level_review(context: Context) -> None:
    states = join.inner(context["rate_level"], context["rate_level_sources"], keys.STATE)
    far = states[~(1 + states["experience_change"]).between(1 / _FAR, _FAR)]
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
    losses, book = context["rate_level_losses"], context["book_years"]
    of_classes = context["rate_level_sources"].query("losses_from == 'classes'")["state"]
    as_input = losses.groupby("state").filter(lambda rows: (rows["ultimate"] == rows["latest"]).all())["state"]
    states = set(of_classes) & set(as_input) & set(book.loc[book["report"].isna(), "state"])
    for state, years in context["rate_level_years"].groupby("state"):
        if state in states:
            *earlier, last = years["loss_ratio"]
            is_low = bool(earlier) and last < min(_UNDEVELOPED * median(earlier), *earlier)
            told = findings.latest_year_lowest if is_low else findings.taken_as_ultimate
            context.report(told(years[["state"]].head(1)))


def _expenses(context: Context, states: pd.DataFrame) -> None:
    settings, factors = context.settings, context[PART_FACTORS]
    expenses, in_rates = settings.rate_level.expenses, settings.rates.expense_ratio
    loads = factors[factors["kind"].str.contains(_OF_LAE) & (factors["factor"] != 1) & (factors["part"] != "expense")]
    twice = states[states["state"].isin(loads["state"]) & (states["lae"] > 0)]
    context.report(findings.expenses_twice(twice[["state"]]))

    on_payroll = states["premium_from"] == PAYROLL
    if expenses and not math.isclose(expenses, in_rates):
        context.report(
            findings.expenses_not_in_change(states.loc[on_payroll, ["state"]], expenses=expenses, in_rates=in_rates)
        )
    elif not expenses:
        context.report(findings.no_expenses(states.loc[~on_payroll, ["state"]]))
    if settings.rate_level.loss_deviation and settings.rates.change == "indicated":
        context.report(findings.deviation_unused(states[["state"]]))
    _against_loss_costs(context, max(expenses, in_rates), has_expenses=expenses >= _LEAST_EXPENSES)


def _against_loss_costs(context: Context, share: float, has_expenses: bool) -> None:
    """Payroll at the current loss costs shows whether the input premium has expenses in it."""
    loaded = context["rate_level_sources"].loc[lambda rows: rows["premium_from"] != PAYROLL, ["state"]]
    book = context["book_years"].query("unpriced_share < 0.05").drop_duplicates(keys.YEAR)
    years = join.among(context["rate_level_years"], loaded, keys.STATE)
    years = join.inner(years, book, keys.YEAR, "loss_cost_premium")
    years["on_level"] = years["premium"] * years["premium_development"] * years["on_level_factor"]
    totals = years.groupby("state", as_index=False)[["on_level", "loss_cost_premium"]].sum()
    totals["ratio"] = totals["on_level"] / totals["loss_cost_premium"]
    wrong = totals[((totals["ratio"] > (1 - share) ** -0.5) != has_expenses) & (share >= _LEAST_EXPENSES)]
    seen = [f"On level, it is {ratio:.2f} times the payroll at the current loss costs" for ratio in wrong["ratio"]]
    rows = wrong[["state"]].assign(seen=seen)
    if has_expenses:
        context.report(findings.premium_at_loss_costs(rows))
    else:
        context.report(findings.expenses_missing(rows))
