"""Where a metric's distances come from: a table, a graph, or points under a norm.

Each source gives floats to compute with, and exact numbers for a certificate to be about.
"""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import dijkstra
from scipy.spatial.distance import cdist, squareform

from optembed.base.arrays import Floats, Ints
from optembed.base.numbers import Exact, encode, exact

# Gives, when a certificate needs them, the entries as typed: an array of the same shape as the
# floats, of strings or exact numbers. Without one, a float stands for its shortest decimal.
Typed = Callable[[], Any]

EXACT_NORMS = {1.0: "l1", 2.0: "l2", math.inf: "linf"}
_SHORT_DECIMAL = re.compile(r"(-?(?:0|[1-9][0-9]{0,30}))(?:\.([0-9]{0,30}))?")


def encode_floats(values: Floats) -> list[Any]:
    """A vector of floats as exact JSON numbers, each its shortest decimal."""
    if (np.abs(values) < 2**53).all() and (values == np.rint(values)).all():
        return list(values.astype(np.int64).tolist())
    return list(map(repr, values.tolist()))


def _encode_typed(values: Any) -> list[Any]:
    return list(map(_encode_entry, values.tolist()))


def _encode_entry(entry: Any) -> int | str:
    """Short decimals, which most tables are made of, need no arithmetic."""
    if type(entry) is str and (match := _SHORT_DECIMAL.fullmatch(entry)):
        whole, places = match[1], (match[2] or "").rstrip("0")
        return f"{whole}.{places}" if places else int(whole)
    return encode(exact(entry))


def _portable(typed: Typed | None) -> Typed | None:
    """The same entries from something that can be pickled, as a reader's closure cannot."""
    return typed and partial(np.asarray, typed())


@dataclass(frozen=True, eq=False)
class TableSource:
    """Every distance, written out."""

    table: Floats
    typed: Typed | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return TableSource, (self.table, _portable(self.typed))

    def rows(self, indices: Ints) -> Floats:
        return self.table[indices]

    def instance(self) -> dict[str, Any]:
        if self.typed is None:
            entries = encode_floats(squareform(self.table, checks=False))
        else:
            entries = _encode_typed(np.asarray(self.typed())[np.triu_indices(len(self.table), 1)])
        return {"kind": "distances", "distances": entries}


@dataclass(frozen=True, eq=False)
class GraphSource:
    """Shortest paths in a connected graph with positive lengths, each edge once as i < j."""

    n: int
    edges: Ints
    lengths: Floats
    exact_lengths: Sequence[Exact] | None = None  # None: all are 1

    @cached_property
    def adjacency(self) -> sp.csr_array:
        """The symmetric matrix of edge lengths."""
        ends = self.edges.astype(np.int32).T
        half = sp.coo_array((self.lengths, tuple(ends)), shape=(self.n, self.n))
        return sp.csr_array(half + half.T)

    def rows(self, indices: Ints) -> Floats:
        return np.asarray(dijkstra(self.adjacency, indices=indices))

    def instance(self) -> dict[str, Any]:
        lengths = self.exact_lengths or [1] * len(self.edges)
        rows = zip(self.edges.tolist(), lengths, strict=True)
        return {"kind": "graph", "edges": [[i, j, encode(length)] for (i, j), length in rows]}


@dataclass(frozen=True, eq=False)
class PointSource:
    """Distinct points under the lp norm."""

    points: Floats
    p: float = 2.0
    typed: Typed | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return PointSource, (self.points, self.p, _portable(self.typed))

    def rows(self, indices: Ints) -> Floats:
        if self.p in EXACT_NORMS:
            return np.asarray(cdist(self.points[indices], self.points, "minkowski", p=self.p))
        return np.array([self._row(index) for index in indices]).reshape(-1, len(self.points))

    def _row(self, index: int) -> Floats:
        """Distances from one point, each scaled first so that a large p cannot overflow."""
        gaps = np.abs(self.points - self.points[index])
        largest = gaps.max(axis=1, keepdims=True)
        gaps /= np.where(largest > 0, largest, 1)
        return np.asarray(largest[:, 0] * (gaps**self.p).sum(axis=1) ** (1 / self.p))

    def instance(self) -> dict[str, Any]:
        if self.p not in EXACT_NORMS:  # irrational distances, so the proof is about their floats
            return TableSource(self.rows(np.arange(len(self.points)))).instance()
        if self.typed is None:
            rows = [encode_floats(row) for row in self.points]
        else:
            rows = [_encode_typed(row) for row in np.asarray(self.typed())]
        return {"kind": "points", "norm": EXACT_NORMS[self.p], "points": rows}


Source = TableSource | GraphSource | PointSource
