"""The mixed model: what a class's input rates, its groups, its other measures and its other states say.

The logarithm of a row's relativities is the sum of its state's level, slopes on its terms, an effect for each of its
groups, and effects for the class in all states and in this one. A grouping's covariance is a share of the classes'.
Groupings that nest with the finest are solved together and exactly. Each other chain of them, and the states with their
industry groups, takes one step in turn. A measure is seen through a quasi-Poisson likelihood, taken as normal about the
current estimate, so that loss-free classes count like any other.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ratewright.actuarial.arrays import Floats, Labels
from ratewright.actuarial.credibility.adaptive.beliefs import (
    PRIOR_VARIANCE,
    VARIANCE_BOUNDS,
    Belief,
    improved_covariance,
    without_own,
)
from ratewright.actuarial.credibility.adaptive.hierarchy import Hierarchy, Posterior, Solution, nested_chains
from ratewright.actuarial.credibility.adaptive.scatter import Scatter
from ratewright.actuarial.credibility.adaptive.shares import improved_shares, scaled
from ratewright.actuarial.credibility.adaptive.slopes import SIZE, Slopes, Term

CLASS, NATION, LEVEL, STATE, LOCAL = "class", "other_states", "level", "state", "industry_group_in_state"
# The variance between classes that trusted input rates leave has a lognormal prior with this median.
PRIOR_VARIANCE_LEFT = 0.001
_MOST_PRECISION = 1e7  # past which rounding would swamp the variances
_FREE = 100.0  # the variance of a level, about which nothing is known beforehand


@dataclass
class _Side:
    """A chain that is not solved with the classes. Its leaves are the groups of the main chain's level `leaves`."""

    hierarchy: Hierarchy
    leaves: int
    total: Floats
    posterior: Posterior | None = None
    solution: Solution | None = None


class MixedModel:
    """The fit so far. `belief` is the posterior, and `outside` the same without the cell's own observation.

    `groupings` are by class. `pairs` has the columns of each frequency and its severity. `unknown` is, by row and term,
    the variance of a value that stands in for a missing one."""

    def __init__(
        self,
        state: Labels,
        code: Labels,
        groupings: Mapping[str, Labels],
        terms: Sequence[Term],
        unknown: Floats,
        pairs: Sequence[tuple[int, int]],
        start: Floats,
    ) -> None:
        rows, measures = start.shape
        self.linked = code.max() + 1 < rows  # whether any class is in two states
        self.terms, self._unknown, self._pairs, self._prior = terms, unknown, pairs, Slopes(terms)
        self._design = np.zeros((rows, measures, len(terms)))
        for index, term in enumerate(terms):
            self._design[:, term.column, index] = term.values
        self._columns = np.eye(measures)[[term.column for term in terms]]
        self.slopes = self._prior.mean

        first, *others = nested_chains(groupings) or [[]]
        classes = {CLASS: np.arange(rows)} | ({NATION: code} if self.linked else {})
        groups = {name: groupings[name][code] for name in first}
        self._main = Hierarchy(classes | groups | {LEVEL: np.zeros(rows, np.intp)})
        of_leaf = np.arange(code.max() + 1) if self.linked else code
        sides = [({name: groupings[name][of_leaf] for name in chain}, int(self.linked)) for chain in others]
        if state.any():
            industry = groupings["industry_group"][code]
            local = {LOCAL: np.unique(state * rows + industry, return_inverse=True)[1]}
            sides.append(((local if self.linked and industry.any() else {}) | {STATE: state}, 0))
        self._sides = [
            _Side(hierarchy, leaves, np.zeros((len(hierarchy.members[0]), measures, 1)))
            for levels, leaves in sides
            for hierarchy in [Hierarchy(levels)]
        ]
        hierarchies = [self._main, *(side.hierarchy for side in self._sides)]
        self.sizes = {n: int(m.max()) + 1 for one in hierarchies for n, m in zip(one.names, one.members, strict=True)}
        self.shares = {name: np.ones(measures) for name in self.sizes if name not in (CLASS, NATION, LEVEL, STATE)}
        self.state_covariance = np.eye(measures) * PRIOR_VARIANCE
        self.nation_covariance = self.state_covariance * self.linked
        self._basis = np.eye(measures)
        size = next(term.values for term in terms if term.source == SIZE)
        self.scatter = Scatter(len(classes), np.full(measures, 1 / (measures - len(pairs))), size)
        self.belief = self.outside = Belief(np.log(start), np.zeros_like(start))

    def improve(self, counts: Floats, exposures: Floats) -> None:
        """One round, for observations that are `counts` with the mean `exposures` x the relativity."""
        precision = exposures * self.belief.mean
        kept = _MOST_PRECISION / np.maximum(precision, _MOST_PRECISION)
        precision, counts = kept * precision, kept * counts
        pull = precision * self.belief.log_mean + counts - precision
        identity, weight = np.eye(precision.shape[1]), precision[:, :, None]
        main = Posterior(self._main, self._covariances(self._main), weight * identity)

        def left() -> Floats:
            return pull[:, :, None] - weight * self._aside()

        both = main.solve(np.concatenate([left(), weight * self._design], axis=2))
        products = np.tensordot(self._design, both.scores[0], ([0, 1], [0, 1]))
        self.slopes = self._prior.estimate(products[:, 1:], products[:, 0])
        sloped = self._design @ self.slopes[:, None]
        solution = main.solve(left() - weight * sloped)
        covariance = main.spread[0]
        for side in self._sides:
            collapsed = main.collapsed[side.leaves]
            side.posterior = Posterior(side.hierarchy, self._covariances(side.hierarchy), collapsed)
            side.solution = side.posterior.solve(solution.scores[side.leaves] + collapsed @ side.total)
            side.total = side.solution.totals[0][side.hierarchy.members[0]]
            solution = main.solve(left() - weight * sloped)
            if STATE not in side.hierarchy.names:
                passed = main.passed_down(side.leaves + 1)
                spread = side.posterior.spread[0][side.hierarchy.members[0][self._main.members[side.leaves]]]
                covariance = covariance + passed.swapaxes(1, 2) @ spread @ passed

        mean, variance = (sloped + self._aside() + solution.totals[0])[:, :, 0], np.einsum("rmm->rm", covariance)
        self.mean, self.covariance, self._posterior, self._solution = mean, covariance, main, solution
        self.outside = without_own(mean, variance, precision, pull)
        self.belief = self.belief.towards(mean, np.clip(variance, 0, 2 * VARIANCE_BOUNDS[1]))
        self._improve_variances(main, solution)

    def trust(self) -> Floats:
        """By measure, the sum of the slopes on input rates. A frequency's includes its severity's."""
        trust: Floats = (self.slopes * [term.source != SIZE for term in self.terms]) @ self._columns
        for frequency, severity in self._pairs:
            trust[frequency], trust[severity] = trust[frequency] + trust[severity], 0
        return trust

    def effects(self) -> dict[str, tuple[Floats, Floats]]:
        """By row, the posterior mean of each level's effect, and its covariance with the sum of all effects."""
        main, every = self._posterior, np.arange(len(self.mean))
        found: dict[str, tuple[Floats, Floats]] = {}
        chains = [(main, self._solution, every, main.passed_down(0))]
        for side in self._sides:
            assert side.posterior and side.solution
            passed = main.passed_down(side.leaves + 1) * (STATE not in side.hierarchy.names)
            chains.append((side.posterior, side.solution, self._main.members[side.leaves], passed))
        for posterior, solution, leaves, passed in chains:
            levels = zip(posterior.hierarchy.names, posterior.effects_by_leaf(solution), strict=True)
            found |= {name: (mean[leaves], covariance[leaves] @ passed) for name, (mean, covariance) in levels}
        return found

    def _aside(self) -> Floats:
        totals: Floats = sum((side.total[self._main.members[side.leaves]] for side in self._sides), np.zeros(1))
        return totals

    def _covariances(self, hierarchy: Hierarchy) -> list[Floats]:
        state, nation = self.state_covariance, self.nation_covariance
        free = _FREE * np.eye(len(state))
        known = {NATION: nation, LEVEL: free, STATE: free, CLASS: state}
        found = [known[name] if name in known else self._of_grouping(name) for name in hierarchy.names]
        if hierarchy is self._main:
            for level, scales in self.scatter.scales.items():
                found[level] = scales[:, None, None] * found[level]
            if self._unknown.any():
                found[0] = found[0] + (self._unknown * self.slopes**2 @ self._columns)[:, :, None] * np.eye(len(state))
        return found

    def _of_grouping(self, name: str) -> Floats:
        base = self._basis @ (self.state_covariance + (name != LOCAL) * self.nation_covariance) @ self._basis.T
        back, shares = np.linalg.inv(self._basis), np.minimum(self.shares[name], VARIANCE_BOUNDS[1] / np.diag(base))
        covariance: Floats = back @ scaled(base, shares) @ back.T
        return covariance

    def _improve_variances(self, main: Posterior, solution: Solution) -> None:
        # Good input rates fix a pure premium, and leave open how it splits into frequency and severity. So the priors
        # then apply to the sum of the two, in the place of frequency.
        trust = np.clip(self.trust(), 0, 1)
        basis = self._basis = np.eye(len(trust))
        for frequency, severity in self._pairs:
            basis[frequency, severity] = trust[frequency]
        back, prior = np.linalg.inv(basis), PRIOR_VARIANCE ** (1 - trust) * PRIOR_VARIANCE_LEFT**trust

        def improved(covariance: Floats, level: int) -> Floats:
            scales = self.scatter.scales.get(level, np.ones(len(solution.scores[level])))
            scores = np.sqrt(scales)[:, None] * solution.scores[level][:, :, 0] @ back
            information = np.tensordot(scales, main.information[level], 1)
            old = basis @ covariance @ basis.T
            new = improved_covariance(old, scores, back.T @ information @ back, prior)
            found: Floats = back @ new @ back.T
            return found

        self.state_covariance = improved(self.state_covariance, 0)
        if self.linked:
            self.nation_covariance = improved(self.nation_covariance, 1)
        for posterior, solved in [(main, solution), *((side.posterior, side.solution) for side in self._sides)]:
            assert posterior and solved
            for level, name in enumerate(posterior.hierarchy.names):
                if name in self.shares:
                    seen, due = (
                        np.diag(back.T @ one.sum(axis=0) @ basis.T) for one in posterior.seen_and_due(level, solved)
                    )
                    self.shares[name] = improved_shares(self.shares[name], seen, due)
        self.scatter.improve(main, solution)
