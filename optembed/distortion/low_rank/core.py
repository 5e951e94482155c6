"""The few points that carry most of a proof, as a problem of their own.

On real networks the multipliers soon gather on a small part, but those left elsewhere are slow to
die out, and spoil the inequality. An inequality for a subspace holds for the whole space.
"""

import numpy as np

from optembed.base.arrays import Ints
from optembed.distortion.bracket import Bracket
from optembed.distortion.problem import Problem, Weights
from optembed.spaces.metric import Metric

_SHARE, _MAX_POINTS = 0.2, 1_000
_NEEDED_LOAD = 0.5


def heaviest_points(n: int, far: Weights, near: Weights) -> Ints | None:
    """The points with the most weight on their pairs, or None if the weight is spread evenly."""
    loads = np.zeros(n)
    for first, second, values in (far, near):
        if len(values):
            loads += (np.bincount(first, values, n) + np.bincount(second, values, n)) / values.sum()
    chosen = np.argsort(-loads, kind="stable")[: min(int(_SHARE * n), _MAX_POINTS)]
    return np.sort(chosen) if loads[chosen].sum() > _NEEDED_LOAD * loads.sum() else None


class Core:
    """A subspace, whose lower bounds pass to the `whole`."""

    def __init__(self, whole: Bracket, members: Ints) -> None:
        self._whole, self._members = whole, members
        subspace = Metric.from_matrix(whole.problem.distances[np.ix_(members, members)])
        self.bracket = Bracket(Problem(subspace), whole.tol / 5, whole.budget)

    @property
    def is_promising(self) -> bool:
        """Whether solving it further could close a good part of the whole gap."""
        whole = self._whole
        room = min(self.bracket.upper, whole.upper) - whole.lower
        is_open = not (whole.finished or self.bracket.finished)
        return is_open and room > (whole.upper - whole.lower) / 5

    def pass_on(self) -> None:
        if self.bracket.lower > self._whole.lower:
            far, near = (
                Weights(self._members[first], self._members[second], values)
                for first, second, values in (self.bracket.far, self.bracket.near)
            )
            self._whole.offer_inequality(far, near)
