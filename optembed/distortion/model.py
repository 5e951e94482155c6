"""The semidefinite program as the interior-point method sees it: numbered ratios of Gram blocks."""

from typing import Protocol

import numpy as np
from scipy.spatial.distance import squareform

from optembed.base.arrays import Floats, Ints, Mask
from optembed.distortion.constraints import Constraints, RankOne
from optembed.distortion.problem import Problem, Weights


class Model(Protocol):
    """Ratios 0 to count - 1, each linear in a block-diagonal Gram matrix."""

    count: int
    order: int  # of the Gram matrix
    by_point: Ints  # row by row, the ratios that involve one point; `count` fills the gaps
    can_be_largest: Mask
    spanning: Ints  # the ratios of the tree edges, whose upper constraints hold the points together
    reference: Floats  # the problem's reference weights, by ratio

    def constraints(self, chosen: Ints) -> list[Constraints]:
        """The chosen ratios as linear functions, one entry for each stack of blocks."""

    def ratios(self, factors: list[Floats]) -> Floats:
        """Every ratio, for the Gram blocks F F'."""

    def gram_blocks(self, pair_ratios: Floats) -> list[Floats]:
        """The Gram blocks, semidefinite or not, that give all pairs these condensed ratios."""

    def steps(self, factors: list[Floats]) -> Floats:
        """The embedding of all points that the Gram blocks F F' describe."""

    def weights(self, chosen: Ints, values: Floats) -> Weights:
        """Weights on ratios, as weights on pairs."""


class PairModel:
    """One ratio for each pair, and one block: the Gram matrix of the steps."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.count, self.order = problem.n * (problem.n - 1) // 2, problem.n - 1
        self.by_point = squareform(np.arange(self.count))
        np.fill_diagonal(self.by_point, self.count)
        self.reference, self.can_be_largest = reference_by_ratio(problem, self.by_point, self.count)
        self.spanning = self.by_point[problem.frame.children, problem.frame.parents]

    def constraints(self, chosen: Ints) -> list[Constraints]:
        first, second, _ = self.weights(chosen, np.empty(0))
        distances = self._problem.distances[first, second]
        return [RankOne(self._problem.frame.rows(first, second, distances))]

    def ratios(self, factors: list[Floats]) -> Floats:
        return self._problem.ratios(self.steps(factors))

    def gram_blocks(self, pair_ratios: Floats) -> list[Floats]:
        return [
            self._problem.frame.gram(self._problem.distances**2 * squareform(pair_ratios))[None]
        ]

    def steps(self, factors: list[Floats]) -> Floats:
        return np.asarray(factors[0][0])

    def weights(self, chosen: Ints, values: Floats) -> Weights:
        first, second = self._problem.pairs
        return Weights(first[chosen], second[chosen], values)


def reference_by_ratio(problem: Problem, ratio_of_pair: Ints, count: int) -> tuple[Floats, Mask]:
    """The reference weight of each ratio, and whether it needs an upper constraint."""
    first, second, values = problem.reference
    weights = np.bincount(ratio_of_pair[first, second], values, count).astype(float)
    return weights, np.ones(count, bool) if problem.edges is None else weights > 0
