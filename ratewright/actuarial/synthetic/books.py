"""Synthetic books of experience whose true pure premiums are known."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ratewright.actuarial.arrays import Floats


@dataclass(frozen=True)
class SyntheticPart:
    """A part of an average class: claims per million of payroll, and their lognormal mean and CV."""

    name: str
    frequency: float
    average_claim: float
    cv: float


PARTS = (
    SyntheticPart("serious", frequency=0.07, average_claim=90_000, cv=1.5),
    SyntheticPart("non_serious", frequency=1.0, average_claim=6_000, cv=1.2),
    SyntheticPart("medical", frequency=2.2, average_claim=2_500, cv=2.5),
)
_GROUP_HAZARDS = {"contracting": 1.8, "manufacturing": 1.0, "other": 0.55}


@dataclass(frozen=True)
class SyntheticBook:
    """`experience` and `underlying` are ready to load. `truth` has the true pure premium of every state,
    class, policy year and part: 100 x its expected losses / payroll."""

    experience: pd.DataFrame
    underlying: pd.DataFrame
    truth: pd.DataFrame


def synthetic_book(
    seed: int,
    states: Sequence[str] = ("A", "B", "C", "D"),
    classes: int = 600,
    years: Sequence[int] = range(2019, 2025),
    parts: Sequence[SyntheticPart] = PARTS,
    median_payroll: float = 8e6,
    drift: float = 0.04,
    trend: float = 0.02,
    state_spread: float = 0.15,
    severity_spread: float = 0.15,
) -> SyntheticBook:
    """Poisson claims of lognormal size, for a few large classes and many thin ones.

    A class's hazard is shared by its parts and by all states, each with a departure of its own; a state's is
    `state_spread`. Hazards take a random walk with yearly steps of `drift`, half of whose variance is
    nationwide. Classes' average claims vary by `severity_spread`, and all grow by `trend` a year. Spreads are
    standard deviations of logarithms. The underlying pure premiums are the first year's truth, 20% in error.
    """
    random = np.random.default_rng(seed)
    shape = n_states, n_classes, n_years, n_parts = len(states), classes, len(years), len(parts)

    def noise(spread: float, *size: int) -> Floats:
        return random.lognormal(0, spread, size)

    group = random.choice(list(_GROUP_HAZARDS), n_classes, p=[0.2, 0.45, 0.35])
    age = np.arange(n_years).reshape(1, 1, -1, 1)
    steps = noise(drift / 2**0.5, 1, n_classes, n_years, 1) * noise(drift / 2**0.5, *shape[:3], 1)
    frequency = (
        np.array([part.frequency for part in parts])
        * np.array([_GROUP_HAZARDS[name] for name in group]).reshape(1, -1, 1, 1)
        * (noise(0.6, 1, n_classes, 1, 1) * noise(0.2, 1, n_classes, 1, n_parts))
        * (noise(state_spread, n_states, n_classes, 1, 1) * noise(state_spread / 2, n_states, n_classes, 1, n_parts))
        * steps.cumprod(axis=2)
    )
    average_claim = (
        np.array([part.average_claim for part in parts])
        * (noise(severity_spread, 1, n_classes, 1, n_parts) * noise(0.2, n_states, 1, 1, n_parts))
        * (1 + trend) ** age
    )
    payroll = np.ceil(
        median_payroll
        * (noise(1.5, 1, n_classes, 1, 1) * noise(0.7, n_states, n_classes, 1, 1) * noise(0.3, n_states, 1, 1, 1))
        * (noise(0.08, *shape[:3], 1) * 1.03**age)
    )

    claims = random.poisson(payroll / 1e6 * frequency)
    codes = [f"{code:04d}" for code in np.sort(random.choice(max(9999, classes), classes, replace=False)) + 1]
    key = ["state", "class_code", "policy_year"]
    experience = pd.MultiIndex.from_product([states, codes, years], names=key).to_frame(index=False)
    experience["industry_group"] = np.broadcast_to(group[:, None], shape[:3]).ravel()
    experience["payroll"] = payroll.ravel()
    for i, part in enumerate(parts):
        counts = claims[..., i].ravel()
        log_variance = np.log1p(part.cv**2)
        sizes = random.lognormal(-log_variance / 2, log_variance**0.5, counts.sum())
        relative = np.bincount(np.repeat(np.arange(len(counts)), counts), sizes, minlength=len(counts))
        experience[f"{part.name}_claims"] = counts
        experience[f"{part.name}_losses"] = np.round(relative * average_claim[..., i].ravel(), 2)

    names = [part.name for part in parts]
    truth = pd.MultiIndex.from_product([states, codes, years, names], names=[*key, "part"]).to_frame(index=False)
    truth["pure_premium"] = (frequency * average_claim / 1e4).ravel()
    underlying = truth[truth["policy_year"] == years[0]].drop(columns="policy_year").reset_index(drop=True)
    underlying["pure_premium"] = (underlying["pure_premium"] * noise(0.2, len(underlying))).round(4)
    return SyntheticBook(experience, underlying, truth)
