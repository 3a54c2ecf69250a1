"""The parallelogram method (Werner and Modlin 2010, chapter 5), exact for any dates and any term.

Policies are written evenly, and earn evenly. Exposure thus lies evenly on the band of the plane in which the date of
earning is within one term after the date of writing. Dates and terms are in years.
"""

from dataclasses import dataclass

import numpy as np

from ratewright.actuarial.arrays import Floats, Mask


@dataclass(frozen=True)
class History:
    """A change that is `to_all` goes by the date of earning, and any other by the date of writing."""

    dates: Floats
    changes: Floats
    to_all: Mask

    @property
    def today(self) -> float:
        """The index after every change. It is 1 before the first."""
        return float(np.prod(1 + self.changes))

    def mean(self, start: float, term: float, by_accident: bool) -> float:
        """The mean index of the policies that are written in the year from `start`, or `by_accident` of all that is
        earned in it.

        >>> history = History(np.array([2010.5, 2011, 2012.25]), np.array([0.05, 0.1, -0.01]), np.zeros(3, bool))
        >>> round(history.today / history.mean(2011, term=1, by_accident=True), 6)
        1.043056
        """
        written, at_writing = self._steps(~self.to_all, start, -term if by_accident else 0, 1)
        earned, at_earning = self._steps(self.to_all, start, 0, 1 if by_accident else 1 + term)
        lag = earned[None, :] - written[:, None]
        # Differenced over both dates, this is the area of the band within each cell of the two sets of steps.
        corners = (np.maximum(term - lag, 0) ** 2 - np.maximum(-lag, 0) ** 2) / 2
        shares = -np.diff(np.diff(corners, axis=0), axis=1) / term
        return float(at_writing @ shares @ at_earning)

    def _steps(self, chosen: Mask, start: float, low: float, high: float) -> tuple[Floats, Floats]:
        """The edges of the spans between these changes, from `low` to `high` after the start, and the index in each."""
        order = np.argsort(self.dates[chosen], kind="stable")
        edges = np.clip(self.dates[chosen][order] - start, low, high)
        return np.concatenate([[low], edges, [high]]), np.append(1, (1 + self.changes[chosen][order]).cumprod())
