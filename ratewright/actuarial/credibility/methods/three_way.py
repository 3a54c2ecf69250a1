"""The method `three-way`: the state's indication, the national pure premium and the underlying one."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ratewright import findings
from ratewright.actuarial.arrays import GROUP, PART, Floats, floats, labels, ratio
from ratewright.actuarial.credibility.methods.baselines import lacks_underlying
from ratewright.actuarial.credibility.methods.classical import lacks_standards, with_standards
from ratewright.actuarial.credibility.methods.interface import Book, Fit, Method, spare_loss_free
from ratewright.actuarial.credibility.methods.reversion import reversion_factors, revert
from ratewright.actuarial.credibility.priors import first_available
from ratewright.schemas import join, keys


def _fit(book: Book) -> Fit:
    classes, approximate = with_standards(book)

    def credibility_of(losses: Floats) -> Floats:
        return np.minimum(ratio(np.maximum(losses, 0), classes["standard"], 0.0) ** book.power, 1)

    own, spared = spare_loss_free(classes, credibility_of(floats(classes["expected_losses"])))
    elsewhere = _losses_elsewhere(book, classes)
    nation = np.minimum(np.where(np.isnan(elsewhere), 1, credibility_of(np.nan_to_num(elsewhere))), (1 - own) / 2)
    nation = np.where(classes["national"] > 0, nation, 0)

    underlying, source = first_available(classes, ("underlying", "national"))
    national = _levelled(classes, nation, first_available(classes, ("national", "underlying"))[0])
    underlying = _levelled(classes, 1 - own - nation, underlying)
    share = ratio(nation, 1 - own, 0.0)
    source = np.where(nation > 0, np.char.add("national and ", source), source)
    # Each is on the state's level already, so this factor is 1 unless a safeguard is needed.
    fit = revert(classes, own, share * national + (1 - share) * underlying, source)
    level = ratio(fit.premiums["complement"], share * national + (1 - share) * underlying, 0.0)
    premiums = fit.premiums.assign(
        national_credibility=nation,
        national_complement=np.where(nation > 0, level * national, np.nan),
        underlying_complement=level * underlying,
    )
    found = [
        approximate,
        spared,
        findings.no_underlying(classes[~(classes["underlying"] > 0)]),
        findings.three_way_without_national(classes[~(classes["national"] > 0) & (own < 1)]),
    ]
    return replace(fit, premiums=premiums, findings=[*found, *fit.findings])


def _losses_elsewhere(book: Book, classes: pd.DataFrame) -> Floats:
    """The other states' losses in each class and part; NaN where the national pure premiums were loaded."""
    everywhere = book.years.groupby(["class_code", "part"], as_index=False)[["losses"]].sum()
    key = ["class_code", "part"]
    others = floats(join.left(classes[key], everywhere, key)["losses"]) - floats(classes["losses"])
    others = np.where(np.abs(others) > 1e-12 * np.abs(classes["losses"]), others, 0)
    if book.loaded is None:
        return others
    loaded = book.loaded.loc[book.loaded["source"] == "national", list(PART)].drop_duplicates().assign(given=1)
    return np.where(join.left(classes[list(PART)], loaded, keys.PART)["given"] == 1, np.nan, others)


def _levelled(classes: pd.DataFrame, weight: Floats, base: Floats) -> Floats:
    """`base` x R, with R = sum(weight x losses) / sum(weight x payroll x base) in the group, or else in the part."""
    factor = np.full(len(classes), np.nan)
    for weights in (weight, np.ones(len(classes))):
        for by in (GROUP, PART):
            found = reversion_factors(classes, 1 - weights, base, labels(classes, by))
            factor = np.where(np.isnan(factor), found, factor)
    return floats(base * np.nan_to_num(factor, nan=1.0))


THREE_WAY = Method("three-way", _fit, GROUP, lambda book: lacks_underlying(book) or lacks_standards(book))
