"""Does one claim or one year make a class's rate, and does little experience count for more than it should?

In any large book, chance does such things to a few small classes. So each is a warning only where it is extreme or
moves a material share of the state's losses, and is otherwise a note.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ratewright import findings
from ratewright.actuarial.arrays import GROUP, PART, Floats, floats, labels, ratio, totals
from ratewright.findings.definition import Definition, Finding
from ratewright.flows.engine.stage import Context
from ratewright.flows.stages.claims.losses import with_listing
from ratewright.schemas import join, keys

_MOST_OF_THE_RATE = 0.5
_NEARLY_ALL_OF_IT = 0.9
_FAR, _VERY_FAR = 2.0, 10.0  # as a factor, up or down, beside the state's own change
_WORTH_A_NOTE = 0.1
_LITTLE_CREDIBILITY = 0.25
_STANDS_ALONE = 4  # times the state's next largest claim
# Of the state's losses: what is material, and what is enough in an extreme case.
_MATERIAL, _NOTICEABLE = 0.05, 0.001


def _graded(told: Definition, rows: pd.DataFrame, context: Context, is_extreme: "pd.Series[bool]") -> Iterator[Finding]:
    """The finding as a warning for the rows that matter, and as a note for the others."""
    losses = rows["state"].map(context["pure_premiums"].groupby("state")["losses"].sum()).astype(float)
    matters = rows["money"].abs() > np.where(is_extreme, _NOTICEABLE, _MATERIAL) * losses
    yield told(rows[matters])
    yield told(rows[~matters]).as_note()


def _own_share(premiums: pd.DataFrame) -> Floats:
    """The share of each row's complement that is its own experience. Where an industry group balances, its complements
    share out the losses that credibility leaves over, and so a class takes back its share of its own."""
    group, payroll = labels(premiums, GROUP), floats(premiums["payroll"])
    balances = np.isclose(totals(payroll * premiums["formula"] / 100, group), totals(premiums["losses"], group))
    taken = (1 - floats(premiums["credibility"])) * payroll * floats(premiums["complement"].fillna(0))
    return ratio(taken * balances, totals(taken, group), 0.0)


def _years_in_the_rate(context: Context) -> pd.DataFrame:
    """The rows of levelled_experience. `weight` is the share of each loss that reaches the class's own rate, which is
    `rated` in money: directly, through its group's balance, and through a national pure premium built with them."""
    premiums, years = context["pure_premiums"], context["levelled_experience"]
    everywhere = years.groupby(["class_code", "part"], as_index=False)[["payroll"]].sum()
    built = context["national_pure_premiums"].query("basis == 'built'")[keys.CLASS_PART]
    built = join.inner(built, everywhere, ["class_code", "part"])
    pooled = join.left(premiums[keys.CLASS_PART], built, keys.CLASS_PART)["payroll"]
    leans = (premiums["complement_source"] == "national") & (not context.settings.national.exclude_own_state)
    returned = np.maximum(_own_share(premiums), leans * ratio(premiums["payroll"], pooled, 0.0))
    weight = premiums["credibility"] + (1 - premiums["credibility"]) * returned
    premiums = premiums.assign(weight=weight.where(premiums["selected"] == premiums["formula"], 0))
    premiums["rated"] = (
        (premiums["payroll"] * premiums["selected"] / 100).groupby([premiums[k] for k in keys.CLASS]).transform("sum")
    )
    return join.inner(years, premiums[premiums["rated"] > 0], keys.CLASS_PART, "weight", "rated")


def dominant_losses(context: Context) -> Iterator[Finding]:
    parts = _years_in_the_rate(context)
    by_year = parts.assign(money=parts["weight"] * parts["losses"]).groupby(keys.CLASS_YEAR, as_index=False)
    years = by_year.agg({"money": "sum", "payroll": "max", "rated": "max"})
    others = years.groupby(keys.CLASS)[["money", "payroll"]].transform("sum") - years[["money", "payroll"]]
    years["usual"] = years["payroll"] * ratio(others["money"], others["payroll"])
    years = _most_of_the_rate(years)
    if len(years) and len(context["input.claims"]):
        suspects = join.among(parts, years, keys.CLASS_YEAR)
        claims = _most_of_the_rate(with_listing(context, "largest_claims", {"suspects": suspects}))
        names = "claim " + claims["claim"] + " of " + claims["policy_year"].astype(str)
        largest = claims.assign(name=names, stands_alone=_stands_alone(context, claims))
        yield from _dominant(context, findings.one_claim_makes_rate, largest)
        years = join.without(years, claims, keys.CLASS)
    # A year counts for what it has above the class's other years.
    names = "policy year " + years["policy_year"].astype(str)
    years = _most_of_the_rate(years.assign(money=years["money"] - years["usual"], name=names))
    yield from _dominant(context, findings.one_year_makes_rate, years.assign(stands_alone=False))


def _stands_alone(context: Context, claims: pd.DataFrame) -> "pd.Series[bool]":
    bands = context["claim_sizes"].sort_values("average_claim", ascending=False)
    # The largest claim may head both its indemnity's part and the medical one.
    others = bands[bands.groupby(keys.PART)["claims"].cumsum() > 1]
    next_largest = claims["state"].map(others.groupby("state")["average_claim"].max()).astype(float)
    return claims["amount"] > _STANDS_ALONE * next_largest


def _most_of_the_rate(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[rows["money"] > _MOST_OF_THE_RATE * rows["rated"]]


def _dominant(context: Context, told: Definition, rows: pd.DataFrame) -> Iterator[Finding]:
    shares = (rows["money"] / rows["rated"]).clip(upper=1)
    is_extreme = (shares > _NEARLY_ALL_OF_IT) | rows["stands_alone"]
    yield from _graded(told, rows[[*keys.CLASS, "money", "name"]].assign(share=shares), context, is_extreme)


def far_moves(context: Context) -> Iterator[Finding]:
    premiums = context["pure_premiums"].assign(credible=lambda rows: rows["credibility"] * rows["selected"])
    classes = premiums.groupby(keys.CLASS, as_index=False).agg({"credible": "sum", "override_reason": "count"})
    rates = join.inner(context["rates"].query("current > 0 and payroll > 0"), classes, keys.CLASS)
    money = rates[["current", "loss_cost"]].mul(rates["payroll"] / 100, axis="index")
    whole = money.groupby(rates["state"]).transform("sum")
    even = money["current"] * whole["loss_cost"] / whole["current"]
    rates = rates.assign(z=ratio(rates["credible"], rates["selected"], 0.0), money=money["loss_cost"] - even)
    rates["factor"] = np.exp(np.abs(np.log(ratio(money["loss_cost"], even, 1.0).clip(1e-9))))
    far = rates[(rates["factor"] > _FAR) & (rates["z"] < _LITTLE_CREDIBILITY) & (rates["override_reason"] == 0)]
    yield from _graded(findings.far_move, far, context, far["factor"] > _VERY_FAR)


def own_complements(context: Context) -> Iterator[Finding]:
    """The money is the class's distance from its underlying pure premiums, or else its national ones, on the part's
    level."""
    premiums = context["pure_premiums"]
    national = join.left(premiums[keys.CLASS_PART], context["national_pure_premiums"], keys.CLASS_PART)["national"]
    prior = (premiums["underlying"].fillna(national) * premiums["payroll"]).fillna(0)
    rated, part = premiums["payroll"] * premiums["selected"] / 100, labels(premiums, PART)
    due = (prior * ratio(totals(rated * (prior > 0), part), totals(prior, part))).where(prior > 0, rated)
    is_own = (_own_share(premiums) > _MOST_OF_THE_RATE) & (premiums["credibility"] < _LITTLE_CREDIBILITY)
    rows = premiums[keys.CLASS].assign(rated=rated, due=due.where(is_own & premiums["override_reason"].isna(), rated))
    classes = rows.assign(is_own=is_own).groupby(keys.CLASS, as_index=False).sum().query("is_own > 0 and due > 0")
    classes = classes[(classes["rated"] / classes["due"] - 1).abs() > _WORTH_A_NOTE]
    factor = classes["rated"] / classes["due"]
    rows = classes[keys.CLASS].assign(money=classes["rated"] - classes["due"], times=factor)
    yield from _graded(findings.own_complement, rows, context, ~factor.between(1 / _FAR, _FAR))
