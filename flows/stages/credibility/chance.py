"""The size of chance in the experience period, and what it says of each class's dependability."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ratewright import findings
from ratewright.actuarial.arrays import Floats, floats, labels, ratio, totals
from ratewright.actuarial.chance import variances as sources
from ratewright.actuarial.chance.claim_sizes import ObservedSizes
from ratewright.actuarial.chance.mowbray import claims_needed
from ratewright.actuarial.chance.variances import ClassYears, estimate_chance
from ratewright.actuarial.grouping import grouped, positions_by
from ratewright.flows.engine.stage import Context, stage
from ratewright.flows.stages.plan import PLAN
from ratewright.schemas.credibility import ChanceVariances, DependabilityReport, EquivalentStandards
from ratewright.schemas.frames import from_records
from ratewright.warehouse.runs import Record

FEWEST_SIZES = 30


class ListedSizes:
    """Bands with the columns of claim_sizes, by state and part."""

    def __init__(self, bands: pd.DataFrame) -> None:
        found = grouped(bands, ["state", "part"], "policy_year", "average_claim", "claims")
        self._bands = {(key["state"], key["part"]): columns for key, columns in found}

    @classmethod
    def of_accidents(cls, sizes: pd.DataFrame, basis: str) -> "ListedSizes":
        """From the table accident_sizes."""
        names = {"accidents": "claims", "average_accident": "average_claim"}
        return cls(sizes[sizes["basis"] == basis].rename(columns=names))

    def of(self, state: str, part: str, factors: Mapping[int, float]) -> ObservedSizes | None:
        """The sizes of the listing's claims, if there are enough. `factors` has the years to take, and their scale."""
        years, amounts, claims = self._bands.get((state, part), np.zeros((3, 0)))
        scales = floats([factors.get(int(year), np.nan) for year in years])
        taken = ~np.isnan(scales)
        if claims[taken & (amounts > 0)].sum() < FEWEST_SIZES:
            return None
        return ObservedSizes((amounts * scales)[taken], claims[taken])


@stage(
    ChanceVariances,
    reads=["levelled_experience", "accident_sizes", PLAN],
    settings=["chance.default_cv", "chance.tolerance", "chance.probability"],
)
def chance_variances(context: Context) -> pd.DataFrame:
    settings, years = context.settings.chance, context["levelled_experience"]
    book, listed = ClassYears.of(years), ListedSizes.of_accidents(context["accident_sizes"], "limited")
    policy_years, factors = years["policy_year"].to_numpy(), floats(years["loss_factor"]) * _spread_factors(years)
    pieces = {}
    for (state, part), rows in positions_by(years, "state", "part").items():
        if state in context[PLAN].states:
            firsts = rows[np.unique(policy_years[rows], return_index=True)[1]]
            sizes = listed.of(state, part, dict(zip(policy_years[firsts], factors[firsts], strict=True)))
            pieces[state, part] = book.among(rows), sizes, settings.default_cv
    lines: list[Record] = []
    for (state, part), found in zip(pieces, context.each(estimate_chance, list(pieces.values())), strict=True):
        lines.append(
            {
                "state": state,
                "part": part,
                "source": found.source,
                "average_claim": found.variance / (1 + found.cv**2),
                "cv": found.cv,
                "chance_variance": found.variance,
                "mowbray_standard": found.variance * claims_needed(settings.tolerance, settings.probability),
            }
        )
    parts = from_records(ChanceVariances, lines)
    context.report(findings.default_cv(parts[parts["source"] == sources.FROM_COUNTS_ALONE]))
    context.report(findings.chance_unknown(parts[parts["source"] == sources.UNKNOWN]))
    return parts


def _spread_factors(years: pd.DataFrame) -> Floats:
    """For each row, by how much the expected excess raises the limited losses of its state, part and year."""
    cells = labels(years, ("state", "part", "policy_year"))
    limited = totals(years["loaded_losses"] - years["excess_losses"], cells)
    return 1 + ratio(totals(years["spread_losses"], cells), limited, 0.0)


@stage(
    DependabilityReport,
    reads=["pure_premiums", "chance_variances"],
    settings=["chance.tolerance", "chance.probability"],
    keeps=["payroll"],
    per="pure_premiums",
)
def dependability_report(context: Context) -> pd.DataFrame:
    settings = context.settings.chance
    needed = claims_needed(settings.tolerance, settings.probability)
    return context.sql("dependability_report", tolerance=settings.tolerance, claims_needed=needed)


@stage(
    EquivalentStandards,
    reads=["credibility_report", "chance_variances"],
    settings=["chance.tolerance"],
    per="credibility_report",
)
def equivalent_standards(context: Context) -> pd.DataFrame:
    return context.sql("equivalent_standards", tolerance=context.settings.chance.tolerance)
