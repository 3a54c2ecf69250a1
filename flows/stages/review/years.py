"""Are the years' losses of a believable size, and are the latest years developed?"""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from ratewright import findings
from ratewright.actuarial.arrays import floats, labels
from ratewright.actuarial.credibility.national import marginal_total_levels
from ratewright.flows.engine.stage import Context, stage
from ratewright.flows.stages.experience.exposure_bases import on_payroll
from ratewright.flows.stages.plan import PLAN
from ratewright.schemas import join, keys

# A difference is more than chance if it is this many standard errors. A run asks of many states and parts.
STANDARD_ERRORS = 3.5
_BELIEVABLE = (0.02, 50.0)  # a whole year's losses per 100 of payroll
_UNDEVELOPED = 0.85
_USUAL_COST = 1.5
_UNIT_SIZES = {"hundreds": 100, "thousands": 1000, "millions": 1_000_000}


def whole_years(rows: pd.DataFrame, *key: str) -> pd.DataFrame:
    """Payroll and losses by state, `key` and policy year, all parts together. `rows` has one row per part, or more."""
    by = ["state", *key, "policy_year"]
    parts = rows.groupby([*by, "part"], as_index=False)[["payroll", "losses"]].sum()
    return parts.groupby(by, as_index=False).agg({"payroll": "max", "losses": "sum"})


@stage(reads=["class_years", "experience_sources"])
def bare_years(context: Context) -> None:
    """Among the years that are rated or tested on. The money is what the state's other years suggest."""
    years, sources = whole_years(context["class_years"]).query("payroll > 0"), context["experience_sources"]
    others = years[years["losses"] != 0].groupby("state")[["payroll", "losses"]].sum()
    # A gap in a thin listing has a finding of its own.
    gaps = sources.loc[(sources["source"] == "claims") & ~sources["has_claims"], keys.YEAR]
    bare = join.without(years[(years["losses"] == 0) & years["state"].isin(others.index)], gaps, keys.YEAR)
    due = bare["payroll"] * bare["state"].map(others["losses"] / others["payroll"]).astype(float)
    context.report(findings.year_without_losses(bare.assign(money=due)))


def unbelievable_years(rows: pd.DataFrame) -> list[findings.Finding]:
    """`rows` has one row per part, or more."""
    years = whole_years(rows).query("payroll > 0")
    years["cost"] = 100 * years["losses"] / years["payroll"]
    seen = [
        f"In {year}, losses are {cost:,.4g} per 100 of payroll, as if {_likely_unit(cost)}"
        for year, cost in zip(years["policy_year"], years["cost"], strict=True)
    ]
    years = years.assign(money=years["losses"], seen=seen)
    is_tiny = years.groupby("state")["cost"].transform("max").between(0, _BELIEVABLE[0], inclusive="neither")
    return [
        findings.losses_exceed_payroll(years[years["cost"] > _BELIEVABLE[1]]),
        findings.losses_tiny(years[is_tiny]),
    ]


def _likely_unit(cost: float) -> str:
    """The unit that would bring a whole book's loss cost nearest to the usual one."""
    times = max(abs(cost), 1e-12) / _USUAL_COST
    unit = min(_UNIT_SIZES, key=lambda name: abs(abs(math.log(times)) - math.log(_UNIT_SIZES[name])))
    return f"{'payroll' if times > 1 else 'losses'} were in {unit}"


def unbelievable_losses(context: Context) -> Iterator[findings.Finding]:
    levelled = on_payroll(context["levelled_experience"], context["class_list"])
    years = whole_years(levelled).query("payroll > 0")
    high = years[100 * years["losses"] / years["payroll"] > _BELIEVABLE[1]]
    yield from unbelievable_years(levelled)

    # One large claim can pass a small class's payroll, but not year after year.
    cells = whole_years(levelled[~levelled["state"].isin(high["state"])], "class_code").query("payroll > 0")
    by_class = cells.assign(is_above=cells["losses"] > cells["payroll"]).groupby(keys.CLASS)
    classes = by_class.agg(money=("losses", "sum"), above=("is_above", "sum"), years=("is_above", "size")).reset_index()
    classes = classes[(classes["above"] > 1) & (classes["above"] > classes["years"] / 2)]
    yield findings.class_losses_exceed_payroll(classes)


def undeveloped_years(context: Context) -> findings.Finding:
    """The latest year is the lowest, and is below the median of the others by a margin and by more than chance. Levels
    are fitted beside class effects, so that a change in the mix of classes does not count."""
    chance = context["chance_variances"].set_index(keys.PART)["chance_variance"].fillna(0)
    found = []
    exposed = context["levelled_experience"].query("payroll > 0")
    for key, rows in exposed[exposed["state"].isin(context[PLAN].states)].groupby(keys.PART):
        years, losses = labels(rows, ("policy_year",)), floats(rows["losses"]).clip(0)
        totals = np.bincount(years, losses)
        if len(totals) < 2 or not totals[-1] > 0:
            continue
        level, _ = marginal_total_levels(floats(rows["payroll"]), losses, labels(rows, ("class_code",)), years)
        usual = np.median(level[:-1])
        if not 0 < level[-1] < min(_UNDEVELOPED * usual, level[:-1].min()):
            continue
        due = totals[-1] * usual / level[-1]
        # The median of n years has about pi / 2n of one year's variance.
        error = np.sqrt(chance.get(key, 0) * due * (1 + np.pi / 2 / (len(level) - 1)))
        if due - totals[-1] > STANDARD_ERRORS * error:
            shares = ", ".join(f"{share:.0%}" for share in level / level.max())
            shortfall = np.sum(totals[level > 0] * np.maximum(usual / level[level > 0] - 1, 0))
            found.append(
                [*key, shortfall, f"From the oldest year to the latest, losses are at {shares} of the highest level"]
            )
    return findings.undeveloped_level(pd.DataFrame(found, columns=["state", "part", "money", "seen"]))
