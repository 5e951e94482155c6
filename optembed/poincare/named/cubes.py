"""Quadrilaterals and cubes among the points of a metric.

Any 2**k points, taken as the corners of a cube, have squared long diagonals that sum to at most
the squared edges in l2 (Enflo). So a search may guess freely; a poor guess gives a weak bound.
"""

from itertools import combinations

import numpy as np

from optembed.base.arrays import Floats, Ints
from optembed.poincare.inequality import Inequality, Weights
from optembed.poincare.named.request import TIE, Request

_ALL_QUADRILATERALS = 80  # points, up to which every quadrilateral is tried
_DIRECTIONS = 6  # tried for each further dimension of a cube


def cube_inequality(corners: Ints) -> Inequality:
    """Corner u is opposite corner 2**k - 1 - u, and next to those that differ in one bit."""
    size = len(corners)
    bits = [1 << k for k in range(size.bit_length() - 1)]
    diagonals = ((corners[u], corners[~u], 1) for u in range(size // 2))
    edges = ((corners[u], corners[u | bit], 1) for u in range(size) for bit in bits if not u & bit)
    return Inequality(Weights.summed(diagonals), Weights.summed(edges))


def best_quadrilateral(distances: Floats, starts: Ints) -> Ints:
    """The corners with the longest diagonals for their sides; two of them may coincide.

    Among many points, the search begins with diagonals from `starts`.
    """
    squares, n = distances**2, len(distances)
    if n <= _ALL_QUADRILATERALS:
        found = [_complete(squares, a, c) for a, c in combinations(range(n), 2)]
        return max(found, key=lambda entry: round(entry[0], 12))[1]
    found = []
    for a in starts:
        by_distance = np.argsort(squares[a], kind="stable")
        for c in by_distance[np.unique(np.geomspace(2, n - 1, 20).astype(int))]:
            _, (_, b, d, _) = first = _complete(squares, a, c)
            found += [first] if b == d else [first, _complete(squares, b, d)]
    return max(found, key=lambda entry: round(entry[0], 12))[1]


def _complete(squares: Floats, a: int, c: int) -> tuple[float, Ints]:
    """The best second diagonal for a - c among the points nearest to both, and its ratio."""
    sides = squares[a] + squares[c]
    close = np.argsort(sides, kind="stable")[:_ALL_QUADRILATERALS]
    ratios = (squares[a, c] + squares[np.ix_(close, close)]) / np.add.outer(*[sides[close]] * 2)
    b, d = np.unravel_index(ratios.argmax(), ratios.shape)
    return float(ratios[b, d]), np.array([a, close[b], close[d], c])


def best_cube(request: Request) -> Ints:
    """Grow a cube from each of a few corners, by doubling it while that lengthens the diagonals."""
    d = request.distances
    best_ratio, best = 0.0, np.arange(2)
    for origin in request.landmarks(4):
        ratio, corners = 0.0, np.array([origin])
        while (grown := _best_doubling(d, corners)) and grown[0] > ratio * (1 + TIE):
            ratio, corners = grown
        if ratio > best_ratio * (1 + TIE):
            best_ratio, best = ratio, corners
        if 2 * len(best) > len(d) and best_ratio >= np.log2(len(best)) - TIE:
            break
    return best


def _best_doubling(d: Floats, corners: Ints) -> tuple[float, Ints] | None:
    if 2 * len(corners) > len(d):
        return None
    free = np.delete(np.arange(len(d)), corners)
    origin, step = corners[0], d[corners[0], free]
    # A new direction adds its length to the distance from every old corner.
    misfit = np.abs(d[np.ix_(corners, free)] - d[origin, corners, None] - step).mean(axis=0) / step
    found = []
    for neighbour in free[np.lexsort((step, np.round(misfit, 9)))[:_DIRECTIONS]]:
        doubled = _doubled(d, corners, neighbour)
        found.append((cube_inequality(doubled).ratio(d, 2), doubled))
        if found[-1][0] >= np.log2(len(doubled)) - TIE:
            break
    return max(found, key=lambda entry: entry[0])


def _doubled(d: Floats, corners: Ints, neighbour: int) -> Ints:
    """The cube and its best copy, moved so that the first corner goes to `neighbour`."""
    origin, step = corners[0], d[corners[0], neighbour]
    taken = np.zeros(len(d))
    taken[corners] = taken[neighbour] = np.inf
    copy = [neighbour]
    for u, corner in enumerate(corners[1:], 1):
        misfit = taken + np.abs(d[corner] - step) + np.abs(d[origin] - d[origin, corner] - step)
        for below in (u ^ 1 << k for k in range(u.bit_length()) if u >> k & 1):
            misfit += np.abs(d[copy[below]] - d[corners[below], corner])
        copy.append(int(misfit.argmin()))
        taken[copy[-1]] = np.inf
    return np.r_[corners, copy]
