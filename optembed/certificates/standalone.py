#!/usr/bin/env python3
"""Check an optembed certificate of least Euclidean distortion, in exact arithmetic.

    python3 THIS_FILE CERTIFICATE.json[.gz]

Exit status: 0 valid, 1 rejected, 2 malformed. Needs only Python 3.8 or later. MIT licence.

The certificate gives distances d among n points, and weights far, near >= 0 on pairs. Let L(w)
be the matrix of the quadratic form  sum of w_ij (x_i - x_j)^2.

Lower bound. If L(near) - L(far) is positive semidefinite then, coordinate by coordinate, any
points f_i in Euclidean space have  sum of far_ij |f_i - f_j|^2 <= sum of near_ij |f_i - f_j|^2.
If d_ij <= |f_i - f_j| <= c d_ij, it follows that c^2 >= sum(far d^2) / sum(near d^2).

Upper bound. The certificate's points have distortion max(|f_i - f_j| / d_ij) / min(the same).
"""

import gzip
import heapq
import json
import math
import re
import sys
from fractions import Fraction
from itertools import combinations
from operator import mul

NUMBER = re.compile(r"[-+]?(\d+/\d+|(\d+\.?\d*|\.\d+)([eE](?P<exponent>[-+]?\d+))?)", re.ASCII)


class Rejected(Exception):
    """The certificate is well formed, but does not prove what it claims."""


def require(condition: object, problem: str) -> None:
    if not condition:
        raise ValueError(problem)


def number(value: object) -> Fraction:
    """An integer, or text such as "3/7" or "1.25". What would take long to expand is refused."""
    text = str(value).strip()
    match = NUMBER.fullmatch(text)
    if match is None or len(text) > 4000 or abs(int(match["exponent"] or 0)) > 4000:
        raise ValueError(f"{text[:40]!a} is not a number of reasonable size")
    return Fraction(text)


def listed(value: object, length: int = -1) -> list:
    if not isinstance(value, list) or length not in (-1, len(value)):
        raise ValueError("a list is missing, or has the wrong length")
    return value


def weighted_pairs(rows: object, n: int) -> list:
    triples = [listed(row, 3) for row in listed(rows)]
    ends = [end for row in triples for end in row[:2]]
    require(all(type(end) is int and 0 <= end < n for end in ends), "an index is out of range")
    return [(i, j, number(weight)) for i, j, weight in triples]


def common_denominator(values: list) -> int:
    common = 1
    for value in values:
        common *= value.denominator // math.gcd(common, value.denominator)
    return common


def squared_norms(rows: object, n: int, norm: str) -> dict:
    """The squared distance of each pair i < j of rows."""
    points = [[number(entry) for entry in listed(row)] for row in listed(rows, n)]
    require(len({len(row) for row in points}) == 1, "the points differ in dimension")
    require(norm in ("l1", "l2", "linf"), "the norm is unknown")
    scale = common_denominator([entry for row in points for entry in row])
    whole = [[int(entry * scale) for entry in row] for row in points]
    squares = {}
    for i, j in combinations(range(n), 2):
        gaps = [abs(entry - whole[j][axis]) for axis, entry in enumerate(whole[i])]
        if norm == "l2":
            square = sum(gap * gap for gap in gaps)
        else:
            square = (sum(gaps) if norm == "l1" else max(gaps, default=0)) ** 2
        squares[i, j] = Fraction(square, scale**2)
    return squares


def squared_path_lengths(edges: list, n: int) -> dict:
    """The squared length of a shortest path for each pair i < j, by Dijkstra's algorithm."""
    scale = common_denominator([length for _, _, length in edges])
    neighbours: list = [[] for _ in range(n)]
    for i, j, length in edges:
        require(length > 0, "an edge's length is not positive")
        neighbours[i].append((j, int(length * scale)))
        neighbours[j].append((i, int(length * scale)))
    squares = {}
    for source in range(n):
        settled: dict = {}
        queue = [(0, source)]
        while queue:
            distance, vertex = heapq.heappop(queue)
            if vertex not in settled:
                settled[vertex] = distance
                for neighbour, length in neighbours[vertex]:
                    heapq.heappush(queue, (distance + length, neighbour))
        require(len(settled) == n, "the graph is not connected")
        for target in range(source + 1, n):
            squares[source, target] = Fraction(settled[target], scale) ** 2
    return squares


def squared_distances(instance: dict, n: int) -> dict:
    """d^2 for each pair i < j."""
    if instance["kind"] == "graph":
        return squared_path_lengths(weighted_pairs(instance["edges"], n), n)
    if instance["kind"] == "points":
        squares = squared_norms(instance["points"], n, instance["norm"])
        require(all(squares.values()), "the instance has a point twice")
        return squares
    require(instance["kind"] == "distances", "the kind of instance is unknown")
    table = [number(entry) for entry in listed(instance["distances"], n * (n - 1) // 2)]
    require(all(distance > 0 for distance in table), "a distance is not positive")
    return {pair: table[k] ** 2 for k, pair in enumerate(combinations(range(n), 2))}


def is_clearly_definite(matrix: list) -> bool:
    """A short cut: write a multiple of the matrix as R R' + E, by Cholesky's method on integers.

    Off the diagonal, E holds remainders of divisions by entries of R; on it, at least `margin`,
    which outweighs a row of those. So E is diagonally dominant, and the matrix is definite.
    """
    largest = max([1] + [row[i] for i, row in enumerate(matrix)])
    scale = largest << 128
    margin = len(matrix) * math.isqrt(largest * scale)
    factor: list = []
    for i, row in enumerate(matrix):
        new: list = []
        for j, old in enumerate(factor):
            new.append((scale * row[j] - sum(map(mul, new, old))) // old[j])
        rest = scale * row[i] - sum(map(mul, new, new)) - margin
        if rest <= 0:
            return False
        factor.append([*new, math.isqrt(rest)])
    return True


def is_positive_semidefinite(matrix: list) -> bool:
    """Symmetric elimination on integers. Dividing by the last pivot is exact (Bareiss)."""
    remaining, previous = list(range(len(matrix))), 1
    while remaining:
        k = remaining.pop()
        pivot, row = matrix[k][k], matrix[k]
        if pivot < 0 or (pivot == 0 and any(row[i] for i in remaining)):
            return False
        if pivot > 0:
            for i in remaining:  # only entries on and below the diagonal are kept up
                for j in range(i + 1):
                    matrix[i][j] = (pivot * matrix[i][j] - row[i] * row[j]) // previous
            previous = pivot
    return True


def squared_lower_bound(far: list, near: list, squares: dict, n: int) -> Fraction:
    if any(weight < 0 for _, _, weight in far + near):
        raise Rejected("a weight is negative")
    scale = common_denominator([weight for _, _, weight in far + near])
    form = [[0] * n for _ in range(n)]
    for sign, pairs in ((1, near), (-1, far)):
        for i, j, weight in pairs:
            for a, b, entry in ((i, i, 1), (j, j, 1), (i, j, -1), (j, i, -1)):
                form[a][b] += sign * entry * int(weight * scale)
    # The form ignores a shift of all x, so one x may be held at 0; rows of zeros do not matter.
    kept = [i for i in range(n) if any(form[i])][1:]
    form = [[form[i][j] for j in kept] for i in kept]
    if not (is_clearly_definite(form) or is_positive_semidefinite(form)):
        raise Rejected("L(near) - L(far) is not positive semidefinite")
    far_sum, near_sum = (
        sum(weight * squares[min(i, j), max(i, j)] for i, j, weight in pairs if i != j)
        for pairs in (far, near)
    )
    return Fraction(far_sum, near_sum) if far_sum > near_sum else Fraction(1)


def squared_upper_bound(embedded: dict, squares: dict) -> Fraction:
    ratios = [embedded[pair] / square for pair, square in squares.items()] or [Fraction(1)]
    if min(ratios) == 0:
        raise Rejected("the embedding sends two points to the same place")
    return max(ratios) / min(ratios)


def check(certificate: dict) -> tuple:
    """The squares of the proved bounds; the upper is None without points. Raises if not valid."""
    require(certificate["format"] == "optembed-certificate", "this is not a certificate")
    require(repr(certificate["version"]) == "1", "only version 1 is known")
    require(certificate["problem"] == "l2-distortion", "only l2-distortion is checked here")
    labels = listed(certificate["instance"]["labels"])
    n = len(labels)
    require(n and n == len({x for x in labels if isinstance(x, str)}), "labels must be distinct")
    claimed_lower = number(certificate["lower"])
    claimed_upper = None if certificate.get("upper") is None else number(certificate["upper"])
    squares = squared_distances(certificate["instance"], n)
    far, near = (weighted_pairs(certificate[key], n) for key in ("far", "near"))

    upper = None
    if certificate.get("points") is not None:
        upper = squared_upper_bound(squared_norms(certificate["points"], n, "l2"), squares)
    lower = squared_lower_bound(far, near, squares, n)
    if claimed_lower > 0 and claimed_lower**2 > lower:
        raise Rejected("it claims a higher lower bound than it proves")
    if claimed_upper is not None and (not upper or claimed_upper < 0 or claimed_upper**2 < upper):
        raise Rejected("it claims a lower upper bound than it proves")
    return lower, upper


def root(square: Fraction, up: bool) -> str:
    """The square root to 12 decimals, rounded down or up."""
    digits = math.isqrt(math.floor(square * 10**24))
    digits += up and digits**2 < square * 10**24
    return f"{digits // 10**12}.{digits % 10**12:012}"


def unique_keys(members: list) -> dict:
    require(len(dict(members)) == len(members), "an object has the same key twice")
    return dict(members)


def main(arguments: list) -> int:
    try:
        require(len(arguments) == 1, "give the name of one certificate file")
        with open(arguments[0], "rb") as file:
            data = file.read()
        data = gzip.decompress(data) if data.startswith(b"\x1f\x8b") else data
        lower, upper = check(json.loads(data, parse_float=str, object_pairs_hook=unique_keys))
        at_most = "" if upper is None else f" and at most {root(upper, True)}"
        print(f"valid: the least distortion in l2 is at least {root(lower, False)}{at_most}")
        return 0
    except Rejected as reason:
        print(f"rejected: {reason}")
        return 1
    except Exception as error:  # whatever went wrong, nothing is proved
        problem = f"the field {error} is missing" if isinstance(error, KeyError) else error
        print(f"error: cannot check this certificate: {problem}", file=sys.stderr)
        return 2


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
