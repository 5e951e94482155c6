"""The semidefinite program of a metric with symmetry: one ratio a class, and small blocks.

Averaging a Gram matrix over the classes of pairs keeps it semidefinite and averages its ratios
within each class. So it is enough to bound each class's mean ratio, and to let the Gram matrix
live on one copy of each irreducible subspace. The first block places the centres of the groups of
alike points; the others spread each group around its centre.
"""

import numpy as np
from scipy.linalg import lapack
from scipy.spatial.distance import squareform

from optembed.base.arrays import Floats, Ints
from optembed.base.budget import Budget
from optembed.distortion.algebra import Block, irreducible_blocks
from optembed.distortion.constraints import Constraints, Dense, RankOne
from optembed.distortion.frame import Frame
from optembed.distortion.model import reference_by_ratio
from optembed.distortion.problem import Problem, Weights, squared_distances
from optembed.spaces.symmetry import pair_classes

_MAX_SPREAD = 1e4  # the blocks are found numerically, which blurs the smallest distances
_SECONDS_PER_PAIR = 1e-6  # roughly, if there is symmetry; with less time, it is not looked for


def symmetric_model(problem: Problem, max_groups: int, budget: Budget) -> "SymmetricModel | None":
    """The reduced model, or None if there is too little symmetry to pay for it."""
    if problem.spread > _MAX_SPREAD or budget.remaining < _SECONDS_PER_PAIR * problem.n**2:
        return None
    classes = pair_classes(problem.distances, min(max_groups, int(0.95 * problem.n)))
    if classes is None or budget.stop_reason:
        return None
    groups = np.unique(np.diagonal(classes), return_inverse=True)[1]
    blocks = irreducible_blocks(classes, groups, max_entries=6 * problem.n)
    return SymmetricModel(problem, classes, groups, blocks) if blocks else None


class SymmetricModel:
    """See `Model`."""

    def __init__(self, problem: Problem, classes: Ints, groups: Ints, blocks: list[Block]) -> None:
        self._problem, self._groups = problem, groups
        unordered = squareform(np.minimum(classes, classes.T), checks=False)
        self._ratio_of_pair = (np.cumsum(np.bincount(unordered) > 0) - 1)[unordered]
        self._sizes = np.bincount(self._ratio_of_pair)
        self._members = np.argsort(self._ratio_of_pair, kind="stable")
        self._starts = np.cumsum(self._sizes) - self._sizes
        self._first, self._second = (ends[self._members[self._starts]] for ends in problem.pairs)
        self._distances = problem.distances[self._first, self._second]
        self.count = len(self._sizes)

        table = squareform(self._ratio_of_pair)
        np.fill_diagonal(table, self.count)
        leaders = np.unique(groups, return_index=True)[1]
        self.by_point = table[leaders]
        self.reference, self.can_be_largest = reference_by_ratio(problem, table, self.count)
        self.spanning = table[problem.frame.children, problem.frame.parents]

        between = np.full((len(leaders), len(leaders)), np.inf)
        np.minimum.at(between, groups, problem.distances[:, leaders])
        self._centres = Frame(between) if len(leaders) > 1 else None

        sizes = sorted({block.basis.shape[1] for block in blocks})
        self._stacks = [[b for b in blocks if b.basis.shape[1] == size] for size in sizes]
        self._bases = [np.array([block.basis for block in stack]) for stack in self._stacks]
        self._columns = np.hstack([block.basis for stack in self._stacks for block in stack])
        owner = np.repeat(np.arange(len(blocks)), sorted(b.basis.shape[1] for b in blocks))
        self._entries = np.nonzero(owner[:, None] == owner)  # of the blocks, stack after stack
        self._known: dict[int, Floats] = {}
        self.order = len(leaders) - 1 + len(owner)

    def _pairs_of(self, ratio: int) -> Ints:
        return self._members[self._starts[ratio] : self._starts[ratio] + self._sizes[ratio]]

    def _block_entries(self, ratio: int) -> Floats:
        """The class's mean of a a', where a = (u_i - u_j) / d_ij in the blocks' bases u."""
        if ratio not in self._known:
            pairs, (first, second) = self._pairs_of(ratio), self._problem.pairs
            gaps = self._columns[first[pairs]] - self._columns[second[pairs]]
            scale = len(pairs) * self._distances[ratio] ** 2
            self._known[ratio] = (gaps.T @ gaps)[self._entries] / scale
        return self._known[ratio]

    def constraints(self, chosen: Ints) -> list[Constraints]:
        parts: list[Constraints] = []
        if self._centres is not None:
            first, second = self._groups[self._first[chosen]], self._groups[self._second[chosen]]
            parts.append(RankOne(self._centres.rows(first, second, self._distances[chosen])))
        entries = np.array([self._block_entries(ratio) for ratio in chosen.tolist()])
        for blocks, _, size in (basis.shape for basis in self._bases):
            own, entries = np.split(entries, [blocks * size * size], axis=1)
            parts.append(Dense(own.reshape(-1, blocks, size, size)))
        return parts

    def _mean_squares(self, factors: list[Floats]) -> Floats:
        """The mean squared distance in each class."""
        parts = [
            np.hstack(list(basis @ factor))
            for basis, factor in zip(self._bases, factors[-len(self._bases) :], strict=True)
        ]
        if self._centres is not None:
            parts.append((self._centres.paths @ factors[0][0])[self._groups])
        squares = squared_distances(np.hstack(parts))
        return np.bincount(self._ratio_of_pair, squares) / self._sizes

    def ratios(self, factors: list[Floats]) -> Floats:
        return self._mean_squares(factors) / self._distances**2

    def gram_blocks(self, pair_ratios: Floats) -> list[Floats]:
        means = np.bincount(self._ratio_of_pair, pair_ratios) / self._sizes
        squares = squareform((means * self._distances**2)[self._ratio_of_pair])
        grams = [
            np.array([-block.copies / 2 * block.basis.T @ squares @ block.basis for block in stack])
            for stack in self._stacks
        ]
        if self._centres is None:
            return grams
        mean = np.eye(self._groups.max() + 1)[self._groups] / np.bincount(self._groups)
        return [self._centres.gram(mean.T @ squares @ mean)[None], *grams]

    def steps(self, factors: list[Floats]) -> Floats:
        squares = squareform(self._mean_squares(factors)[self._ratio_of_pair])
        root, order, rank, _ = lapack.dpstrf(self._problem.frame.gram(squares), lower=1)
        return np.asarray(np.tril(root)[np.argsort(order), :rank])

    def weights(self, chosen: Ints, values: Floats) -> Weights:
        pairs = np.concatenate([chosen[:0], *map(self._pairs_of, chosen.tolist())])
        first, second = self._problem.pairs
        sizes = self._sizes[chosen]
        return Weights(first[pairs], second[pairs], np.repeat(values / sizes, sizes))
