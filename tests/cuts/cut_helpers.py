"""Random networks, and answers for them that share no code with the package."""

from fractions import Fraction
from itertools import combinations

import networkx as nx
import numpy as np

from optembed.spaces.network import Network


def random_network(seed, *, largest=9, decades=0, uniform=None):
    """A connected graph with capacities spread over `decades`, and uniform or random demands."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(2, largest + 1))

    def amount():
        return int(rng.integers(1, 6)) * Fraction(10) ** int(rng.integers(-decades, decades + 1))

    graph = nx.gnp_random_graph(n, rng.uniform(0.1, 0.7), seed=seed)
    graph.add_edges_from((k, int(rng.integers(k))) for k in range(1, n))
    for edge in graph.edges:
        graph.edges[edge]["capacity"] = amount()
    demands = None
    if not (rng.random() < 0.4 if uniform is None else uniform):
        pairs = list(combinations(range(n), 2))
        chosen = rng.permutation(len(pairs))[: rng.integers(1, len(pairs) + 1)]
        demands = [(*pairs[k], amount()) for k in chosen]
    return Network.from_graph(graph, "capacity", demands=demands)


def demands_of(network):
    """Exact demands by pair."""
    if network.demand_pairs is None:
        return dict.fromkeys(combinations(range(network.n), 2), 1)
    return dict(zip(map(tuple, network.demand_pairs.tolist()), network.exact_demands, strict=True))


def exact_sparsity(network, side):
    side = set(map(int, side))
    capacities = zip(network.edges.tolist(), network.exact_capacities, strict=True)
    capacity, demand = (
        sum(amount for (i, j), amount in pairs if (i in side) != (j in side))
        for pairs in (capacities, demands_of(network).items())
    )
    return Fraction(capacity) / demand if demand else float("inf")


def brute_force(network):
    sizes = range(1, network.n // 2 + 1)
    sides = (side for size in sizes for side in combinations(range(network.n), size))
    return min(exact_sparsity(network, side) for side in sides)
