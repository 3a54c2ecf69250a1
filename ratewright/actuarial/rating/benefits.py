"""What a compensation law pays for each casualty (Olifiers 1915). Wages and benefits are weekly."""

import math
from dataclasses import dataclass

import numpy as np

from ratewright.actuarial.arrays import Floats
from ratewright.actuarial.rating.annuities import LifeTable, certain

WEEKS = 52


@dataclass(frozen=True)
class Law:
    """The fields are the settings under [law]."""

    wage_share: float = 2 / 3
    weekly_minimum: float = 0.0
    weekly_maximum: float = math.inf
    waiting_days: float = 0.0
    retroactive_days: float = math.inf
    temporary_weeks: float = math.inf
    permanent_weeks: float = math.inf
    death_weeks: float = math.inf
    spouse_share: float = 0.5
    child_share: float = 0.1
    dependants_share: float = 2 / 3
    child_until_age: float = 18.0
    burial: float = 0.0

    def weekly(self, wage: Floats, share: Floats | float | None = None) -> Floats:
        """The benefit for total disability, or for dependants who have this `share`. No share, no minimum."""
        share = self.wage_share if share is None else share
        return np.where(np.asarray(share) > 0, np.clip(share * wage, self.weekly_minimum, self.weekly_maximum), 0.0)

    def weeks_paid(self, weeks: Floats) -> Floats:
        """The waiting period is paid after all where the disability lasts longer than the retroactive one.

        >>> Law(waiting_days=7, retroactive_days=21, temporary_weeks=10).weeks_paid(np.array([0.5, 3, 4, 50]))
        array([ 0.,  2.,  4., 10.])
        """
        unpaid = np.where(7 * weeks > self.retroactive_days, 0, self.waiting_days / 7)
        return np.clip(weeks - unpaid, 0, self.temporary_weeks)


@dataclass(frozen=True)
class Basis:
    """At the degree of disability a, the force of mortality is the table's times 1 + `extra_mortality` x a."""

    table: LifeTable
    interest: float
    extra_mortality: float = 0.0


def permanent_weeks(law: Law, basis: Basis, age: Floats, degree: Floats) -> Floats:
    """The present value of 1 a week: Olifiers's continuous annuity for the degree a, in formula 2."""
    multiple = 1 + basis.extra_mortality * degree
    return WEEKS * basis.table.continuous(age, basis.interest, law.permanent_weeks / WEEKS, multiple)


def death_cost(law: Law, basis: Basis, wage: Floats, spouse_age: Floats, children: Floats, child_age: Floats) -> Floats:
    """Burial, and annuities to the dependants: the wage times B in formula 1. An age is NaN where there is nobody.

    A spouse is paid for life, and children for certain until they come of age.
    """
    married, longest = ~np.isnan(spouse_age), law.death_weeks / WEEKS
    minority = np.where(children > 0, np.clip(law.child_until_age - np.nan_to_num(child_age), 0, longest), 0)
    age = np.where(married, spouse_age, basis.table.first_age)
    early, whole = (married * basis.table.continuous(age, basis.interest, years) for years in (minority, longest))
    orphans, family, spouse = (
        law.weekly(wage, np.minimum(share, law.dependants_share))
        for share in (law.child_share * children, law.child_share * children + law.spouse_share, law.spouse_share)
    )
    annuities = orphans * (certain(minority, basis.interest) - early) + family * early + spouse * (whole - early)
    return law.burial + WEEKS * annuities
