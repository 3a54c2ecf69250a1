"""Groupings of classes that nest, and the exact normal posterior of their effects, in time linear in the classes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ratewright.actuarial.arrays import Floats, Labels, floats
from ratewright.actuarial.credibility.adaptive.beliefs import Grouping


def nested_chains(groupings: Mapping[str, Labels]) -> list[list[str]]:
    """The groupings in chains, each from fine to coarse, in which every group lies within one of the next. The first
    chain has the finest grouping. One that joins no classes, parts none, or repeats another is left out.

    >>> nested_chains({"half": np.array([0, 0, 0, 0, 1, 1]), "pair": np.arange(6) // 2, "odd": np.arange(6) % 2})
    [['pair', 'half'], ['odd']]
    """
    sizes = {name: int(labels.max()) + 1 for name, labels in groupings.items()}

    def is_within(fine: str, coarse: str) -> bool:
        return len(np.unique(groupings[fine] * sizes[coarse] + groupings[coarse])) == sizes[fine]

    chains: list[list[str]] = []
    for name in sorted(groupings, key=lambda name: -sizes[name]):
        equals = (other for chain in chains for other in chain if sizes[other] == sizes[name])
        if 1 < sizes[name] < len(groupings[name]) and not any(is_within(other, name) for other in equals):
            home = next((chain for chain in chains if is_within(chain[-1], name)), None)
            if home is None:
                chains.append([name])
            else:
                home.append(name)
    return chains


class Hierarchy:
    """Named levels from fine to coarse. `members` has each leaf's group at every level."""

    def __init__(self, members: Mapping[str, Labels]) -> None:
        self.names, self.members = list(members), list(members.values())
        self.links, below = [], np.arange(len(self.members[0]))
        for level in self.members:
            parent = np.zeros(below.max() + 1, np.intp)
            parent[below] = level
            self.links.append(Grouping(parent))
            below = level


@dataclass(frozen=True)
class Solution:
    """By level, then group and measure. `scores` are the log likelihood's derivatives by the groups' effects, and
    `totals` the posterior means of a group's effect plus those above it."""

    scores: list[Floats]
    totals: list[Floats]


class Posterior:
    """Each level's effects are normal with its entry of `covariances`, which may differ by group. A leaf sees the sum
    of its effects with the `precision`. One pass up the hierarchy and one down give the posterior.

    By level and group, `collapsed` is the precision with which all below sees the levels above, `spread` the posterior
    covariance of the total, and `information` the expected square of the score."""

    def __init__(self, hierarchy: Hierarchy, covariances: Sequence[Floats], precision: Floats) -> None:
        self.hierarchy, self.covariances = hierarchy, covariances
        self.damping: list[Floats] = []
        self.collapsed: list[Floats] = []
        for link, covariance in zip(hierarchy.links, covariances, strict=True):
            precision = link.sum(precision)
            self.damping.append(_inverse(np.eye(precision.shape[-1]) + precision @ covariance))
            precision = self.damping[-1] @ precision
            self.collapsed.append(precision)
        self.spread: list[Floats] = []
        self.information: list[Floats] = []
        for level in reversed(range(len(covariances))):
            damping, collapsed = self.damping[level], self.collapsed[level]
            above = self._from_above(level, self.spread, collapsed)
            self.spread.insert(0, covariances[level] @ damping + damping.swapaxes(1, 2) @ above @ damping)
            self.information.insert(0, collapsed - collapsed @ above @ collapsed)

    def solve(self, pull: Floats) -> Solution:
        """`pull` is the precision times the observation, by leaf and measure. A third axis holds several at once."""
        pulls = []
        for link, damping in zip(self.hierarchy.links, self.damping, strict=True):
            pull = damping @ link.sum(pull)
            pulls.append(pull)
        found = Solution([], [])
        for level in reversed(range(len(pulls))):
            above = self._from_above(level, found.totals, pulls[level])
            found.scores.insert(0, pulls[level] - self.collapsed[level] @ above)
            found.totals.insert(0, above + self.covariances[level] @ found.scores[0])
        return found

    def seen_and_due(self, level: int, solution: Solution) -> tuple[Floats, Floats]:
        """For each effect of a level, the outer square of its score and the expected one, each times its covariance.
        The first has the larger trace where a wider covariance would fit better."""
        scores, covariance = solution.scores[level], self.covariances[level]
        return scores * (covariance @ scores).swapaxes(1, 2), self.information[level] @ covariance

    def passed_down(self, levels: int) -> Floats:
        """By leaf, the share of a change above its lowest `levels` levels that their own effects do not take up."""
        members = self.hierarchy.members
        passed = np.broadcast_to(np.eye(self.damping[0].shape[-1]), (len(members[0]), *self.damping[0].shape[1:]))
        for level in range(levels):
            passed = self.damping[level][members[level]] @ passed
        return passed

    def effects_by_leaf(self, solution: Solution) -> list[tuple[Floats, Floats]]:
        """By level and leaf, that level's effect, and its posterior covariance with the sum of the leaf's effects."""
        levels = list(enumerate(self.hierarchy.members))
        means = [solution.totals[level][members, :, 0] for level, members in levels]
        shared = [self.spread[level][members] @ self.passed_down(level) for level, members in levels]
        means, shared = [*means, 0 * means[0]], [*shared, 0 * shared[0]]
        return [(means[level] - means[level + 1], shared[level] - shared[level + 1]) for level, _ in levels]

    def _from_above(self, level: int, found: Sequence[Floats], like: Floats) -> Floats:
        return found[0][self.hierarchy.links[level + 1].labels] if found else np.zeros_like(like)


def _inverse(matrices: Floats) -> Floats:
    return floats(1 / matrices if matrices.shape[-1] == 1 else np.linalg.inv(matrices))
