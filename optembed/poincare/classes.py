"""Classes of pairs that symmetry cannot tell apart. An optimum is constant on each."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from optembed.base.arrays import Floats, Ints
from optembed.poincare.inequality import Inequality


@dataclass(frozen=True, eq=False)
class PairClasses:
    """`table[i, j]` is the class of a pair, from 0; on the diagonal it is `count`."""

    table: Ints

    @classmethod
    def of(cls, distances: Floats) -> Self:
        """Without symmetry, each pair is a class."""
        from optembed.spaces.symmetry import pair_classes

        colours = pair_classes(distances)
        return cls.singletons(len(distances)) if colours is None else cls._numbered(colours)

    @classmethod
    def singletons(cls, n: int) -> Self:
        return cls._numbered(np.arange(n * n).reshape(n, n))

    @classmethod
    def _numbered(cls, colours: Ints) -> Self:
        unordered = np.minimum(colours, colours.T).astype(np.intp)
        np.fill_diagonal(unordered, unordered.max() + 1)
        number = np.cumsum(np.bincount(unordered.ravel()) > 0) - 1
        return cls(number[unordered])

    @property
    def count(self) -> int:
        return int(self.table[0, 0])

    @cached_property
    def sizes(self) -> Ints:
        return np.bincount(self.table.ravel())[:-1] // 2

    @cached_property
    def examples(self) -> Ints:
        """One pair i < j of each class."""
        first = np.unique(self.table, return_index=True)[1][:-1]
        return np.column_stack(np.divmod(first, len(self.table)))

    def members(self, chosen: Ints) -> tuple[Ints, Ints]:
        """All pairs i < j of the chosen classes, which are in order; and where each class is."""
        pairs = np.argwhere(np.triu(np.isin(self.table, chosen), 1))
        return pairs, np.searchsorted(chosen, self.table[tuple(pairs.T)])

    def shares(self, inequality: Inequality, distances: Floats) -> Floats:
        """Each class's part of the near sum, less its part of the far sum, over the near sum."""
        whole = inequality.in_integers()
        largest = whole.near.values.max()
        far, near = (
            np.bincount(
                side.at(self.table),
                (side.values / largest).astype(float) * side.at(distances) ** 2,
                self.count,
            )
            for side in (whole.far, whole.near)
        )
        return np.asarray((near - far) / near.sum())
