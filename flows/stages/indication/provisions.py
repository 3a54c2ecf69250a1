"""The one table of provisions, which the indication, the rates and the multiplier all take."""

import pandas as pd

from ratewright import findings
from ratewright.errors import InputError, listing
from ratewright.flows.engine.stage import Context, stage
from ratewright.flows.stages.indication.book import BOOK_TOTALS
from ratewright.flows.stages.plan import INDICATED, PLAN
from ratewright.schemas import join, keys
from ratewright.schemas.indication import Provisions
from ratewright.settings.model import EXPENSES

_NOTICEABLE, _SAMPLE = 0.02, 0.5
_OF_AN_INDICATION = ("expected_mod", "selections", "expected_loss_ratio")


@stage(
    Provisions,
    reads=[
        *("input.policies", "input.underlying", "input.classes", "input.rates", "class_years", BOOK_TOTALS),
        *(PLAN, INDICATED),
    ],
    settings=[
        *(*EXPENSES, "premium.current_rates"),
        *(
            f"rate_level.{name}"
            for name in ("lae", "loss_deviation", "current_multiplier", "method", *_OF_AN_INDICATION)
        ),
    ],
)
def provisions(context: Context) -> pd.DataFrame:
    settings, level, indicated = context.settings, context.settings.rate_level, context[INDICATED]
    idle = [name for name in _OF_AN_INDICATION if getattr(level, name)] + ["method"] * (level.method != "chain_ladder")
    if indicated is None and idle:
        raise InputError(
            f"{listing(f'rate_level.{name}' for name in idle)} cannot be used without an indication. Load the current "
            "loss costs as `underlying`, or the `premium`. Otherwise leave that out."
        )
    states = pd.DataFrame({"state": sorted({*context[PLAN].states, *(indicated or ())})})
    rows = _with_charged_levels(context, states)
    if level.current_multiplier:
        for row in rows[(rows["named_multiplier"] / level.current_multiplier - 1).abs() > _NOTICEABLE].itertuples():
            raise InputError(
                f"rate_level.current_multiplier is {level.current_multiplier:g}, but the rates that "
                f"premium.current_rates names are {row.named_multiplier:.3f} times the current loss costs. Keep one."
            )
    return rows.assign(
        lae=level.lae,
        fixed_expense=level.fixed_expense,
        variable_expense=level.variable_expense if level.expenses else settings.expense_ratio,
        profit=level.profit,
        expense_ratio=settings.expense_ratio,
        loss_deviation=level.loss_deviation,
        current_multiplier=rows["named_multiplier"].fillna(level.current_multiplier or float("nan")),
        **dict.fromkeys(("experience_mod", "modification"), level.expected_mod) if level.expected_mod else {},
    )


def _with_charged_levels(context: Context, states: pd.DataFrame) -> pd.DataFrame:
    sets = context["input.rates"]
    named = sets[sets["rate_set"] == context.settings.premium.current_rates]
    if context[INDICATED] is None or (named.empty and context["input.policies"].empty):
        return states.assign(**dict.fromkeys(("experience_mod", "modification", "named_multiplier"), float("nan")))
    rows = join.left(states, context.sql("charged_levels", {"named_rates": named}, **context[PLAN].period), keys.STATE)
    share = rows["policies_premium"] / rows["state"].map(
        context[BOOK_TOTALS].groupby("state")["loss_cost_premium"].last()
    )
    is_sample = (share < _SAMPLE) & ((rows["modification"] - 1).abs() > _NOTICEABLE)
    for at in rows.index[is_sample & (context.settings.rate_level.expected_mod is None)]:
        context.report(findings.few_policies(rows.loc[[at], ["state"]], mod=rows["modification"][at], share=share[at]))
    return rows
