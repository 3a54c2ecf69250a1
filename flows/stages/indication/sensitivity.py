"""How the indicated change responds to each selection, with all else held."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import pandas as pd

from ratewright.actuarial.indication.change import complement_of, credibility_of, indicated_change
from ratewright.actuarial.indication.ultimates import JUDGMENT, METHODS, estimates
from ratewright.flows.engine.stage import Context, stage
from ratewright.flows.stages.development.triangles import LINE
from ratewright.flows.stages.indication.collected import RATES
from ratewright.flows.stages.indication.ultimates import EVIDENCE, evidence
from ratewright.flows.stages.indication.uncertainty import SETTINGS
from ratewright.schemas import join, keys
from ratewright.schemas.indication import RateLevelSensitivity
from ratewright.schemas.inputs.indication import LOSS_BASES

_POINT = 0.01
_RECENT = 3
_AVERAGES = {
    "volume": "Volume-weighted factors of all years",
    "simple": "Simple average factors",
    "medial": "Factors less the highest and the lowest",
    "last_three": "Factors of the last three years",
}


@dataclass(frozen=True)
class _Case:
    """`evidence` is what the ultimates are estimated from, and `chosen` has the basis and the method of each year and
    part of the period. `terms` are the rows of rate_level, by state."""

    evidence: pd.DataFrame
    chosen: pd.DataFrame
    terms: pd.DataFrame

    def change(self) -> "pd.Series[float]":
        """NaN in a state that lacks one of the estimates."""
        rows = join.left(self.chosen, self.evidence, [*keys.PART_YEAR, "basis"], "level", "projected_premium")
        rows = join.left(rows, estimates(self.evidence), [*keys.PART_YEAR, "basis", "method"], "ultimate")
        losses = (rows["given"].fillna(rows["ultimate"]) * rows["level"]).groupby(rows["state"]).sum(skipna=False)
        premium = rows.drop_duplicates(keys.YEAR).groupby("state")["projected_premium"].sum()
        terms = self.terms.assign(loss_ratio=losses / premium, complement=complement_of(self.terms))
        changes: pd.Series[float] = indicated_change(terms)
        return changes


@stage(
    RateLevelSensitivity,
    reads=[*EVIDENCE, "ultimates", "triangle_factors", "rate_level_years", "rate_level_sources", "rate_level"],
    settings=["trend.historical", "rate_level.expected_loss_ratio", *SETTINGS],
)
def rate_level_sensitivity(context: Context) -> pd.DataFrame:
    chosen = join.among(context["ultimates"].query("selected"), context["rate_level_years"], keys.YEAR)
    chosen = chosen[[*keys.PART_YEAR, "basis", "method"]].assign(
        given=chosen["ultimate"].where(chosen["method"] == JUDGMENT)
    )
    base = _Case(evidence(context), chosen, context["rate_level"].set_index("state"))
    cases = (*_ultimates(base), *_development(context, base), *_trends(context, base), *_others(context, base))
    rows = pd.concat(
        pd.DataFrame({"selection": selection, "alternative": alternative, "indicated_change": case.change()})
        for selection, alternative, case in cases
    )
    rows = rows.dropna().rename_axis("state").reset_index()
    rows["difference"] = rows["indicated_change"] - rows["state"].map(base.terms["indicated_change"])
    rows = rows[rows["difference"].abs() > 1e-9]  # the others are what was selected, or do not apply
    return rows.assign(position=rows.groupby("state").cumcount() + 1)


def _ultimates(base: _Case) -> Iterator[tuple[str, str, _Case]]:
    for basis in (one for one in LOSS_BASES if (base.evidence["basis"] == one).any()):
        for method, name in zip(METHODS, ("Chain ladder", "Bornhuetter-Ferguson", "Cape Cod"), strict=True):
            chosen = base.chosen.assign(basis=basis, method=method, given=float("nan"))
            yield "ultimates", f"{name} on {basis} losses", replace(base, chosen=chosen)


def _development(context: Context, base: _Case) -> Iterator[tuple[str, str, _Case]]:
    factors = context["triangle_factors"].iloc[::-1]

    def times(ratios: "pd.Series[float] | float") -> _Case:
        return replace(base, evidence=base.evidence.assign(to_ultimate=base.evidence["to_ultimate"] * ratios))

    for name, words in _AVERAGES.items() if len(factors) else ():
        steps = (factors[name].where(factors[name] > 0) / factors["age_to_age"]).fillna(1)
        ratios = factors[[*LINE, "report"]].assign(ratio=steps.groupby([factors[key] for key in LINE]).cumprod())
        moved = join.left(base.evidence[[*LINE, "report"]], ratios, [*LINE, "report"])["ratio"]
        yield "development", words, times(moved.fillna(1))
    yield "development", "A tail 1% higher", times(1 + _POINT)


def _trends(context: Context, base: _Case) -> Iterator[tuple[str, str, _Case]]:
    rows, terms = base.evidence, base.terms
    wages = join.left(rows[keys.YEAR], context["premium_levels"], keys.YEAR)
    of_wages = 1 + terms["wage_trend"]
    spans = rows["trend_years"]
    if context.settings.trend.historical is not None:
        spans = spans.groupby([rows["state"], rows["part"]]).transform("min")
    for step, word in ((_POINT, "higher"), (-_POINT, "lower")):
        level = rows["level"] * (1 + step / (1 + rows["annual_trend"])) ** spans
        net = terms["net_trend"] + step / of_wages * (spans.abs().groupby(rows["state"]).max() > 0)
        case = replace(base, evidence=rows.assign(level=level), terms=terms.assign(net_trend=net))
        yield "trend", f"Loss trend one point {word}", case
    for step, word in ((_POINT, "higher"), (-_POINT, "lower")):
        premium = (
            rows["projected_premium"] * (1 + step / (1 + wages["annual_payroll_trend"])) ** wages["payroll_trend_years"]
        )
        moved = step * (wages["payroll_trend_years"].abs().groupby(rows["state"]).max() > 0)
        net = (1 + terms["net_trend"]) * of_wages / (of_wages + moved) - 1
        case = replace(base, evidence=rows.assign(projected_premium=premium), terms=terms.assign(net_trend=net))
        yield "trend", f"Wage trend one point {word}", case


def _others(context: Context, base: _Case) -> Iterator[tuple[str, str, _Case]]:
    years, terms = context["rate_level_years"], base.terms
    from_last = years.groupby("state").cumcount(ascending=False)
    for words, kept in (
        ("The last three years alone", from_last < _RECENT),
        ("Without the latest year", from_last > 0),
    ):
        claims = years[kept].groupby("state")["claims"].sum(min_count=1).reindex(terms.index)
        share = years[kept].groupby("state")["projected_premium"].sum() / terms["projected_premium"]
        fewer = terms.assign(claims=claims, standard_error=terms["standard_error"] / share**0.5)
        credibility = credibility_of(fewer, context.settings.rate_level)
        chosen = join.among(base.chosen, years[kept], keys.YEAR)
        yield "years", words, _Case(base.evidence, chosen, terms.assign(credibility=credibility))
    has_expenses = context["rate_level_sources"].set_index("state")["premium_basis"] == RATES
    others = {
        "Loss adjustment expense one point higher": {"lae": terms["lae"] + _POINT},
        "Fixed expenses one point higher": {"fixed_expense": terms["fixed_expense"] + _POINT * has_expenses},
        "Variable expenses or profit one point lower": {"profit": terms["profit"] - _POINT * has_expenses},
    }
    yield from (("expenses", words, replace(base, terms=terms.assign(**one))) for words, one in others.items())
    yield "credibility", "Full credibility", replace(base, terms=terms.assign(credibility=1.0))
