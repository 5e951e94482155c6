"""Recognising a tree metric, in a graph or in a table, and rooting its tree."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import depth_first_order

from optembed.base.arrays import Floats, Ints
from optembed.base.text import plural
from optembed.embeddings.construction import NotApplicable
from optembed.spaces.metric import Metric
from optembed.spaces.sources import GraphSource

_ROUNDING = 1e-13  # of the diameter: what adding up a path can lose


@dataclass(frozen=True, eq=False)
class RootedTree:
    """Vertices in depth-first order from the root 0. The edge above a vertex goes by its number."""

    parents: Ints
    lengths: Floats  # of the edge above each vertex; 0 at the root
    vertex_of: Ints  # each point of the metric; other vertices are branch points

    def __len__(self) -> int:
        return len(self.parents)

    @cached_property
    def sizes(self) -> Ints:
        """Vertex v and those below it are v, v + 1, ..., v + sizes[v] - 1."""
        parents, sizes = self.parents.tolist(), [1] * len(self)
        for vertex in range(len(self) - 1, 0, -1):
            sizes[parents[vertex]] += sizes[vertex]
        return np.array(sizes)

    def accumulate(self, steps: Floats) -> Floats:
        """Replace each vertex's row of `steps` by the sum of the rows on its path from the root."""
        for vertex, parent in enumerate(self.parents[1:].tolist(), start=1):
            steps[vertex] += steps[parent]
        return steps


def tree_of(metric: Metric) -> RootedTree:
    """The tree whose path lengths are the metric, rooted at a centroid."""
    source = metric.source
    if not isinstance(source, GraphSource):
        return _rooted(*_reconstruct(metric))
    if cycles := len(source.edges) - source.n + 1:
        raise NotApplicable(
            f"needs a tree, but the graph has {plural(cycles, 'independent cycle')}"
        )
    return _rooted(source.edges, source.lengths, np.arange(source.n))


def _rooted(edges: Ints, lengths: Floats, vertex_of: Ints) -> RootedTree:
    n = len(edges) + 1
    links = sp.csr_array((np.ones(n - 1), tuple(edges.astype(np.int32).T)), shape=(n, n))

    def from_root(root: int) -> tuple[RootedTree, Ints]:
        order, before = depth_first_order(links, root, directed=False)
        number = np.argsort(order)
        above = np.zeros(n)
        above[number[edges].max(axis=1)] = lengths
        parents = np.concatenate([[0], number[before[order[1:]]]])
        return RootedTree(parents, above, number[vertex_of]), order

    tree, order = from_root(0)
    centroid = order[np.flatnonzero(2 * tree.sizes > n)[-1]]
    return from_root(centroid)[0]


def _reconstruct(metric: Metric) -> tuple[Ints, Floats, Ints]:
    """Grow the tree from point 0, hanging each point where its path from 0 leaves the others.

    The paths to x and y share the length (d(0,x) + d(0,y) - d(x,y)) / 2.
    """
    table = metric.distances
    depth, slack = table[0], _ROUNDING * table.max()
    parents, depths, vertex_of = [0], [0.0], [0]

    def add_vertex(parent: int, at_depth: float) -> int:
        parents.append(parent)
        depths.append(at_depth)
        return len(parents) - 1

    for x in range(1, metric.n):
        shared = (depth[x] + depth[:x] - table[x, :x]) / 2
        y = int(shared.argmax())
        fork = shared[y]
        implied = np.minimum(fork, (depth[y] + depth[:x] - table[y, :x]) / 2)
        faults = np.abs(shared - implied)
        if max(faults.max(), fork - min(depth[x], depth[y])) > slack:
            names = ", ".join(metric.labels[k] for k in sorted({0, x, y, int(faults.argmax())}))
            raise NotApplicable(f"needs a tree metric, but no tree has the distances among {names}")
        vertex = vertex_of[y]
        while vertex and depths[parents[vertex]] >= fork - slack:
            vertex = parents[vertex]
        if depths[vertex] > fork + slack:
            branch = add_vertex(parents[vertex], fork)
            parents[vertex], vertex = branch, branch
        vertex_of.append(add_vertex(vertex, depth[x]) if depth[x] > fork + slack else vertex)
    edges = np.column_stack([parents, np.arange(len(parents))])[1:]
    return edges, np.diff(np.array(depths)[edges], axis=1)[:, 0], np.array(vertex_of)
