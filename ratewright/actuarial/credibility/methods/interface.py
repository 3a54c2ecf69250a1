"""What a credibility method is given, and what it gives back."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ratewright import findings
from ratewright.actuarial.arrays import PART, Floats, floats, labels, pure_premium, ratio, totals
from ratewright.actuarial.credibility.standards import STEPS
from ratewright.findings.definition import Finding
from ratewright.schemas import join

# The Z of a class that would otherwise get a rate of zero from its own experience alone.
LOSS_FREE_CREDIBILITY = 0.75
_OF_SOME_METHODS = (
    *("standard", "weighted", "limited", "lower", "upper"),
    *("national_credibility", "national_complement", "underlying_complement"),
)


@dataclass(frozen=True)
class Book:
    """The experience period. `classes` has the columns of the table expected_losses, for the states to rate;
    `years` those of levelled_experience, for every state; `standards` those of standards, `chance` of
    chance_variances, and `loaded` of loaded_pure_premiums, for every state.

    For adaptive, `groups` has a state, class_code, grouping and group_name for each group of a class besides its
    industry group."""

    classes: pd.DataFrame
    years: pd.DataFrame
    standards: pd.DataFrame
    chance: pd.DataFrame
    steps: Sequence[float] = STEPS
    loaded: pd.DataFrame | None = None
    power: float = 0.5
    groups: pd.DataFrame | None = None


@dataclass(frozen=True)
class Fit:
    """`premiums` has the columns of formula_pure_premiums, and `constants` those of method_constants.
    `balance_waived` marks the rows of any part that had to be balanced as a whole instead of by group.
    `years` has the columns of year_weights, for a method that weights years otherwise than by payroll, and
    `sources` those of complement_sources, for one whose complement has several."""

    premiums: pd.DataFrame
    constants: pd.DataFrame = field(default_factory=lambda: constants(pd.DataFrame(columns=list(PART)), {}))
    findings: Sequence[Finding] = ()
    balance_waived: ArrayLike = False
    years: pd.DataFrame | None = None
    sources: pd.DataFrame | None = None

    @property
    def has_overlap(self) -> bool:
        """Whether the input rates appear to have been fitted on the same years."""
        return any(found.code == findings.input_rates_overlap.code for found in self.findings)


@dataclass(frozen=True)
class Method:
    """`balances_by` names the level at which formula losses equal actual losses, if there is one.
    `obstacle` says why the method cannot run on a book, or returns None. `uses_loaded` is whether loaded
    national or underlying pure premiums can reach its rates."""

    name: str
    fit: Callable[[Book], Fit]
    balances_by: tuple[str, ...] | None = None
    obstacle: Callable[[Book], str | None] = lambda book: None
    uses_loaded: bool = True


def blend(classes: pd.DataFrame, credibility: ArrayLike, complement: ArrayLike, source: ArrayLike) -> pd.DataFrame:
    """The classes with formula = Z x own_experience + (1 - Z) x complement. The first defaults to indicated."""
    weight = floats(credibility)
    absent = dict.fromkeys(_OF_SOME_METHODS, np.nan)
    defaults = pd.DataFrame(absent, index=classes.index).assign(own_experience=classes["indicated"])
    rows = classes.join(defaults.drop(columns=classes.columns, errors="ignore"))
    return rows.assign(
        credibility=np.broadcast_to(weight, len(classes)),
        complement=floats(complement),
        complement_source=np.broadcast_to(source, len(classes)),
        balance_factor=1.0,
        formula=weight * floats(rows["own_experience"]) + (1 - weight) * floats(complement),
    )


def spare_loss_free(classes: pd.DataFrame, credibility: Floats) -> tuple[Floats, Finding]:
    """Take full credibility from the classes that have no losses."""
    exposed = (credibility >= 1) & (floats(classes["indicated"]) == 0)
    finding = findings.credible_without_losses(classes[exposed], credibility=LOSS_FREE_CREDIBILITY)
    return np.where(exposed, LOSS_FREE_CREDIBILITY, credibility), finding


def rebalance(premiums: pd.DataFrame, where: ArrayLike) -> tuple[pd.DataFrame, Finding]:
    """Scale each part that has a row marked in `where`, so that its formula losses equal its actual losses."""
    part = labels(premiums, PART)
    marked = totals(where, part) > 0
    formula_losses = totals(premiums["payroll"] * premiums["formula"] / 100, part)
    factor = np.where(marked, ratio(np.maximum(totals(premiums["losses"], part), 0), formula_losses, 1.0), 1.0)
    scaled = premiums.assign(balance_factor=factor, formula=premiums["formula"] * factor)
    return scaled, findings.rebalanced(premiums.loc[~np.isclose(factor, 1), list(PART)])


def part_average(classes: pd.DataFrame) -> Floats:
    """For each row, the state's pure premium for the part, all classes together."""
    part = labels(classes, PART)
    return pure_premium(totals(classes["losses"], part), totals(classes["payroll"], part))


def constants(rows: pd.DataFrame, values: Mapping[str, ArrayLike]) -> pd.DataFrame:
    """Rows for method_constants. `rows` has state, part and perhaps industry_group, and `values` are parallel
    to it; repeats are dropped."""
    key = ["state", "part", "industry_group"]
    wide = rows.reindex(columns=key).assign(**{name: floats(value) for name, value in values.items()})
    return wide.drop_duplicates(key).melt(key, var_name="constant")


def imbalances(fit: Fit, by: tuple[str, ...]) -> pd.DataFrame:
    """The classes of every group whose formula losses miss its actual losses."""
    premiums = fit.premiums
    waived = np.broadcast_to(floats(fit.balance_waived) > 0, len(premiums))
    group = labels(premiums.assign(industry_group=premiums["industry_group"].mask(waived)), by)
    formula_losses = totals(premiums["payroll"] * premiums["formula"] / 100, group)
    actual = np.maximum(totals(premiums["losses"], group), 0)
    return premiums[~(np.abs(formula_losses - actual) <= 1e-9 * totals(premiums["losses"].abs(), group))]


def exposed_experience(book: Book) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The book without its class-years that have no payroll: the classes, and their years. A year's `row` is
    its class's position."""
    key = ["state", "class_code", "part"]
    rows = book.classes[key].assign(row=np.arange(len(book.classes)))
    years = join.inner(book.years[book.years["payroll"] > 0], rows, key)
    losses = np.bincount(years["row"], weights=years["losses"], minlength=len(rows))
    return book.classes.assign(losses=losses, indicated=pure_premium(losses, book.classes["payroll"])), years
