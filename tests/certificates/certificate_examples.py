"""Small certificates built without any solver, and plain reference computations."""

import json
from fractions import Fraction
from itertools import combinations
from pathlib import Path

import networkx as nx
import numpy as np
import scipy.linalg

from optembed.certificates import check, seal

SAMPLES = Path(__file__).parent / "samples"
HAIR = Fraction(1, 10**20)


def sample(name):
    return json.loads((SAMPLES / f"{name}.json").read_text())


def names(n):
    return [f"v{index}" for index in range(n)]


def graph_instance(n, edges):
    return {"labels": names(n), "kind": "graph", "edges": [list(edge) for edge in edges]}


def rejection(certificate):
    verdict = check(certificate)
    assert not verdict.valid and verdict.lower is None and verdict.upper is None
    return verdict.reason


def cube(k):
    """The short diagonals inequality, which is tight: the bounds are both sqrt(k)."""
    n = 2**k
    edges = [[v, v | 1 << bit, 1] for v in range(n) for bit in range(k) if not v >> bit & 1]
    return {
        "problem": "l2-distortion",
        "instance": graph_instance(n, edges),
        "far": [[v, n - 1 - v, 1] for v in range(n // 2)],
        "near": [list(edge) for edge in edges],
        "points": [[v >> bit & 1 for bit in range(k)] for v in range(n)],
    }


def diamond(level):
    """The short diagonals inequality of every quadrilateral, which proves sqrt(level + 1)."""
    n, edges, far = 2, [(0, 1)], [[0, 1, 1]]
    for _ in range(level):
        finer = []
        for u, v in edges:
            finer += [(u, n), (n, v), (u, n + 1), (n + 1, v)]
            far.append([n, n + 1, 1])
            n += 2
        edges = finer
    near = [[u, v, 1] for u, v in edges]
    return {
        "problem": "l2-distortion",
        "instance": graph_instance(n, near),
        "far": far,
        "near": near,
    }


def random_instance(rng, n, kind, scale=1):
    """An instance, and its squared distances by pair, found the plain way."""

    def number():
        return Fraction(int(rng.integers(1, 10**6)), int(rng.choice([1, 7, 1000]))) * scale

    pairs = list(combinations(range(n), 2))
    if kind == "distances":
        table = [number() for _ in pairs]
        instance = {"labels": names(n), "kind": kind, "distances": list(map(str, table))}
        return instance, {pair: d * d for pair, d in zip(pairs, table, strict=True)}
    if kind == "graph":
        ends = [(v, int(rng.integers(v))) for v in range(1, n)]
        ends += rng.integers(n, size=(n, 2)).tolist()
        graph = nx.MultiGraph([(u, v, {"weight": number()}) for u, v in ends])
        d = dict(nx.all_pairs_dijkstra_path_length(graph))
        edges = [(u, v, str(length)) for u, v, length in graph.edges(data="weight")]
        return graph_instance(n, edges), {(i, j): d[i][j] ** 2 for i, j in pairs}
    points = [[number() for _ in range(3)] for _ in range(n)]
    rows = [list(map(str, row)) for row in points]
    instance = {"labels": names(n), "kind": "points", "norm": kind, "points": rows}
    return instance, {(i, j): squared_distance(points[i], points[j], kind) for i, j in pairs}


def squared_distance(x, y, norm="l2"):
    gaps = [abs(a - b) for a, b in zip(x, y, strict=True)]
    return {"l1": sum(gaps) ** 2, "l2": sum(g * g for g in gaps), "linf": max(gaps) ** 2}[norm]


def squared_distortion(squares, image):
    ratios = [Fraction(image(i, j)) / square for (i, j), square in squares.items()]
    return max(ratios) / min(ratios)


def laplacian(n, rows):
    matrix = np.zeros((n, n))
    for i, j, weight in rows:
        matrix[np.ix_([i, j], [i, j])] += float(weight) * np.array([[1, -1], [-1, 1]])
    return matrix


def random_inequality(rng, squares, n, margin=1e-8):
    """Short pairs against long ones, with `far` scaled to leave the given relative margin."""
    by_length = sorted(squares, key=squares.get)
    tree = nx.minimum_spanning_tree(
        nx.Graph([(i, j, {"weight": rank}) for rank, (i, j) in enumerate(by_length)])
    )
    near = [[i, j, int(rng.integers(2**40, 2**42))] for i, j in [*tree.edges, *by_length[:n]]]
    far = [[i, j, rng.uniform(1, 2)] for i, j in by_length[-n:]]
    largest = scipy.linalg.eigvalsh(laplacian(n, far)[1:, 1:], laplacian(n, near)[1:, 1:])[-1]
    return [[i, j, int(weight / largest * (1 - margin))] for i, j, weight in far], near


def random_certificate(seed, kind, scale=1):
    """A sealed l2 certificate, and the squared distances of its instance."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(3, 12))
    instance, squares = random_instance(rng, n, kind, scale)
    far, near = random_inequality(rng, squares, n)
    points = rng.integers(-(2**50), 2**50, size=(n, 3)).tolist()
    draft = {"instance": instance, "far": far, "near": near, "points": points}
    return seal({"problem": "l2-distortion", **draft})[0], squares
