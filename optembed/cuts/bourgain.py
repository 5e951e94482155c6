"""Rounding the metric LP by Bourgain's embedding (Linial, London and Rabinovich).

The distances to random sets of 1, 2, 4, ... terminals embed the LP's metric in l1. No edge is
stretched, and with k terminals no demand pair shrinks by more than O(log k), so the best threshold
cut is within O(log k) of the LP's value.
"""

import numpy as np
from scipy.sparse.csgraph import dijkstra

from optembed.base.arrays import Floats
from optembed.cuts.matrices import symmetric, terminals
from optembed.cuts.sweep import Cut, best_sweep
from optembed.spaces.network import Network

_SETS_PER_BIT = 3  # sets of each size, for each bit of k


def bourgain_rounding(network: Network, lengths: Floats, rng: np.random.Generator) -> Cut:
    """The best threshold cut of distances to random sets, under these edge lengths."""
    usable = network.capacities > 0
    graph = symmetric(network.n, network.edges[usable], lengths[usable])
    pool = terminals(network)
    bits = (len(pool) - 1).bit_length()
    coordinates = [
        dijkstra(graph, indices=rng.choice(pool, 2**scale, replace=False), min_only=True)
        for scale in range(bits)
        for _ in range(_SETS_PER_BIT * bits)
    ]
    return best_sweep(network, np.array(coordinates))
