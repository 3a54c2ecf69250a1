"""Synthetic exposure and claim listings, with development, late reports and accidents of several claims."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

# Injury type: share of claims, and the mean ultimate indemnity and medical cost.
_TYPES = {
    1: (0.003, 180_000, 5_000),
    2: (0.002, 250_000, 80_000),
    3: (0.027, 70_000, 25_000),
    4: (0.078, 13_000, 6_000),
    5: (0.35, 3_500, 2_500),
    6: (0.54, 0, 700),
}
_CLAIMS_PER_MILLION = 2.2
# The share of its ultimate cost at which an open claim stands at each report.
_REPORTED = (0.65, 0.88, 1.0)


@dataclass(frozen=True)
class SyntheticListing:
    """Both are ready to load."""

    exposure: pd.DataFrame
    claims: pd.DataFrame


def synthetic_listing(
    seed: int, classes: pd.DataFrame, years: Sequence[int], state: str = "ALL", median_payroll: float = 2e6
) -> SyntheticListing:
    """`classes` has class_code, industry_group and `hazard`, which scales the number of claims.

    The last year is at its first report, and the earlier ones at up to three. A medical-only claim is closed at once
    and not reported again. One claim in twenty comes in a report late.
    """
    random = np.random.default_rng(seed)
    sized = classes.assign(size=random.lognormal(0, 1.1, len(classes)))
    cells = sized.merge(pd.DataFrame({"policy_year": years}), how="cross").assign(state=state)
    growth = 1.03 ** (cells["policy_year"] - years[0]) * random.lognormal(0, 0.08, len(cells))
    cells["payroll"] = np.ceil(median_payroll * cells["size"] * growth).astype("int64")

    counts = random.poisson(cells["payroll"] / 1e6 * _CLAIMS_PER_MILLION * cells["hazard"])
    claims = cells.loc[cells.index.repeat(counts), ["state", "class_code", "policy_year"]]
    number = np.arange(1, len(claims) + 1)
    shares, indemnity, medical = np.array(list(_TYPES.values())).T
    kind = random.choice(len(_TYPES), len(claims), p=shares)
    # A claim may share the accident of the one before it, in the same class and year.
    joins = (random.random(len(claims)) < 0.02) & claims.index.duplicated()
    accident = pd.Series(np.maximum.accumulate(np.where(joins, 0, number)))
    claims = claims.reset_index(drop=True).assign(
        claim_id=[f"C{n}" for n in number],
        injury_type=np.array(list(_TYPES))[kind],
        accident_id=("A" + accident.astype("str")).where(accident.duplicated(keep=False)),
        indemnity=indemnity[kind] * random.lognormal(-0.4, 0.9, len(claims)),
        medical=medical[kind] * random.lognormal(-0.6, 1.1, len(claims)),
    )

    first = 1 + (random.random(len(claims)) < 0.05)
    is_open = claims["indemnity"] > 0
    reports = []
    for report, share in enumerate(_REPORTED, 1):
        listed = (report <= years[-1] - claims["policy_year"] + 1) & ((report == first) | (is_open & (report > first)))
        reached = np.where(is_open & (share < 1), share * random.lognormal(-0.02, 0.2, len(claims)), 1)
        amounts = {name: (claims[name] * reached).round(2) for name in ("indemnity", "medical")}
        reports.append(claims.assign(report=report, **amounts)[listed])
    exposure = cells[["state", "class_code", "policy_year", "industry_group", "payroll"]]
    return SyntheticListing(exposure, pd.concat(reports).sort_index(kind="stable").reset_index(drop=True))


CAUSES = {"machines": 0.35, "falls": 0.25, "fire": 0.05, "other": 0.35}


def with_risks(seed: int, listing: SyntheticListing, per_class: int = 4, spread: float = 0.5) -> SyntheticListing:
    """The listing shared out among employers, whose hazards differ by `spread` in logarithms, with causes."""
    random = np.random.default_rng(seed)
    exposure = []
    owners: dict[str, str] = {}
    for code, years in listing.exposure.groupby("class_code"):
        names = [f"R{code}-{i + 1}" for i in range(per_class)]
        sizes = random.dirichlet(np.full(per_class, 2.0))
        weights = sizes * random.lognormal(0, spread, per_class)
        exposure += [
            years.assign(risk_id=name, payroll=np.ceil(years["payroll"] * size).astype("int64"))
            for name, size in zip(names, sizes, strict=True)
        ]
        ids = listing.claims.loc[listing.claims["class_code"] == code, "claim_id"].unique()
        owners |= dict(zip(ids, random.choice(names, len(ids), p=weights / weights.sum()), strict=True))
    causes = dict(zip(owners, random.choice(list(CAUSES), len(owners), p=list(CAUSES.values())), strict=True))
    ids = listing.claims["claim_id"]
    return SyntheticListing(pd.concat(exposure), listing.claims.assign(risk_id=ids.map(owners), cause=ids.map(causes)))
