"""A thin synthetic book whose hazards follow nested and crossed groups."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ratewright.actuarial.chance.scores import deviance_shares


class GroupedBook(NamedTuple):
    experience: pd.DataFrame
    classes: pd.DataFrame
    truth: pd.DataFrame


def grouped_book(seed, classes=400, years=range(2019, 2024), claims=0.6, counts=False):
    """The median class has `claims` a year at a hazard of 1. Trades lie within sectors, and regions cross them."""
    random, numbers = np.random.default_rng(seed), np.arange(classes)
    groups = {"sector": numbers // 40, "trade": numbers // 8, "region": random.integers(0, 6, classes)}
    frequency = random.lognormal(-0.3, 0.25, classes)
    for members in groups.values():
        frequency *= random.lognormal(0, 0.4, members.max() + 1)[members]
    groups["noise"] = random.integers(0, 30, classes)
    severity, payroll = (
        random.lognormal(np.log(1e4), 0.15, classes),
        np.ceil(random.lognormal(np.log(1e6), 1.3, classes)),
    )

    rows = np.repeat(numbers, len(years))
    number = random.poisson((claims * frequency * payroll / 1e6)[rows])
    codes = pd.DataFrame({"class_code": [str(1000 + i) for i in numbers]})
    experience = codes.iloc[rows].assign(
        policy_year=np.tile(years, classes),
        payroll=payroll[rows],
        losses=np.round(random.gamma(2 * number, severity[rows] / 2), 2),
        **({"claims": number} if counts else {}),
    )
    names = {f"group_{name}": [f"{name} {i}" for i in members] for name, members in groups.items()}
    truth = codes.assign(pure_premium=claims * frequency * severity / 1e4)
    return GroupedBook(experience.reset_index(drop=True), codes.assign(**names), truth)


def error_of(book, rates):
    """The deviance of the true pure premiums from these."""
    rows = book.truth.merge(rates, on="class_code").merge(
        book.experience.groupby("class_code")["payroll"].sum(), on="class_code"
    )
    return deviance_shares(*(rows[name].to_numpy() for name in ("payroll", "pure_premium_x", "pure_premium_y"))).sum()
