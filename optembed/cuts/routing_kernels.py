"""The inner loops of routing over shortest-path trees."""

import heapq
import math

import numpy as np

from optembed.base.arrays import Floats, Ints
from optembed.numerics.compiled import Kernel


@Kernel
def shortest_path_tree(
    starts: Ints, neighbours: Ints, links: Ints, lengths: Floats, root: int
) -> tuple[Ints, Floats]:
    """Dijkstra. The tree is three rows, nearest vertex first: vertex, parent, edge between them."""
    n = len(starts) - 1
    distance = np.full(n, np.inf)
    parent, edge = np.empty(n, np.int32), np.empty(n, np.int32)
    tree, count = np.empty((3, n - 1), np.int32), 0
    distance[root] = 0.0
    heap = [(0.0, np.int64(root))]
    while heap:
        reach, vertex = heapq.heappop(heap)
        if reach > distance[vertex]:
            continue
        if vertex != root:
            tree[0, count], tree[1, count], tree[2, count] = vertex, parent[vertex], edge[vertex]
            count += 1
        for slot in range(starts[vertex], starts[vertex + 1]):
            other, further = neighbours[slot], reach + lengths[links[slot]]
            if further < distance[other]:
                distance[other], parent[other], edge[other] = further, vertex, links[slot]
                heapq.heappush(heap, (further, other))
    return tree[:, :count].copy(), distance  # type: ignore[return-value]


@Kernel
def subtree_sums(tree: Ints, values: Floats) -> Floats:
    """For each tree edge, the sum of `values` below it."""
    totals, sums = values.copy(), np.empty(tree.shape[1])
    for place in range(tree.shape[1] - 1, -1, -1):
        sums[place] = totals[tree[0, place]]
        totals[tree[1, place]] += sums[place]
    return sums


@Kernel
def shift_flow(
    congestion: Floats,
    price: Floats,
    rate: float,
    to_edges: Ints,
    to_amounts: Floats,
    from_edges: Ints,
    from_amounts: Floats,
    available: float,
) -> float:
    """Move up to `available` weight between two trees, as far as that lowers the sum of prices.

    A price grows as exp(rate * congestion). Updates both arrays and returns the weight moved.
    """
    change = np.zeros(len(congestion))
    for place in range(len(to_edges)):
        change[to_edges[place]] += to_amounts[place]
        change[from_edges[place]] -= from_amounts[place]
    edges = np.flatnonzero(change)
    # Newton on log(rise / fall), which is nearly linear, with bisection as the safeguard.
    low, high, step = 0.0, np.inf, 0.0
    for attempt in range(60):
        rise = fall = rise_slope = fall_slope = 1e-300
        for edge in edges:
            speed = rate * change[edge]
            term = abs(speed) * price[edge] * math.exp(min(speed * step, 200.0))
            if speed > 0:
                rise, rise_slope = rise + term, rise_slope + term * speed
            else:
                fall, fall_slope = fall + term, fall_slope - term * speed
        imbalance = math.log(rise) - math.log(fall)
        if imbalance < 0:
            low = step
        else:
            high = step
        if low == available or high == 0 or (attempt > 0 and abs(imbalance) < 1e-3):
            break
        step = min(available, step - imbalance / (rise_slope / rise + fall_slope / fall))
        if not low < step < high or attempt == 59:
            step = low if attempt == 59 else (low + min(high, available)) / 2
    for edge in edges:
        congestion[edge] += step * change[edge]
        price[edge] = max(1e-200, price[edge] * math.exp(min(rate * step * change[edge], 200.0)))
    return step
