"""What every construction needs: a refusal before it allocates, and numbered vertices."""

import numpy as np
from numpy.typing import ArrayLike

from optembed.base.errors import InputError
from optembed.base.limits import MAX_EDGES, MAX_TABLE_POINTS, MAX_VERTICES
from optembed.spaces.graph import Graph


def power(base: int, exponent: int) -> int:
    """`base ** exponent`, or a smaller number that is still past every limit."""
    return int(base ** min(exponent, 64))


def require_size(vertices: int, edges: int, max_edges: int = MAX_EDGES) -> None:
    _require(vertices, MAX_VERTICES, "vertices")
    _require(edges, max_edges, "edges")


def require_table(points: int) -> None:
    _require(points, MAX_TABLE_POINTS, "points in a table of distances")


def _require(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(f"that is past the limit of {limit:,} {what}, so choose a smaller one.")


def numbered(n: int, first: ArrayLike, second: ArrayLike) -> Graph:
    """The graph on "0" to "n - 1" that joins each of `first` to the same entry of `second`."""
    ends = np.stack(np.broadcast_arrays(first, second), axis=-1)
    return Graph(list(map(str, range(n))), ends)
