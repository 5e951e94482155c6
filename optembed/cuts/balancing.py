"""A good concurrent flow without an LP: the exponential method of multipliers.

An edge's price grows exponentially with its congestion. Group by group, flow moves from the
dearest tree in use to the cheapest tree there is, as in traffic assignment. Every few passes the
prices become the new base prices, so they tend to the LP's dual solution.
"""

import numpy as np

from optembed.base.arrays import Floats
from optembed.cuts.flow_bracket import FlowBracket
from optembed.cuts.routing import Group, Router

_PASSES = 2  # between updates of the base prices
_STEEPNESS = 10.0  # the log of the price ratio between the most congested edge and an empty one
_SHIFTS = 4  # for each group and pass


class Balancer:
    """The flow being improved, and its prices."""

    def __init__(self, bracket: FlowBracket) -> None:
        self.bracket, self.router = bracket, bracket.router
        self.prices = np.ones(len(self.router.ends))
        self.groups = self.router.first_groups(self.prices / self.router.capacities)
        self.congestion = self.router.congestion(self.groups)
        self.trees_grown = 0
        self._base = self.prices
        self._steepness = 4.0
        self._grown_when_weighed = 0
        bracket.offer_flow(self.groups, self.congestion)

    def run_round(self) -> None:
        bracket = self.bracket
        for _ in range(_PASSES):
            self._run_pass()
            if bracket.finished:
                return
        self.prices /= self.prices.sum()
        bracket.look_for_cut(self.prices)
        # Weighing a metric takes a tree from every terminal, so it waits for as much other work.
        if self.trees_grown - self._grown_when_weighed >= len(self.router.terminals) / 2:
            self._grown_when_weighed = self.trees_grown
            if (costs := bracket.offer_prices(self.prices)) is not None:
                self.groups = bracket.refine(self.groups, self.prices, costs)
        if bracket.gap < 0.3:  # the floor lets a forgotten edge regain its price soon
            self._base = self.prices + bracket.gap / len(self.prices)
        self._steepness = min(_STEEPNESS, 1.5 * self._steepness)

    def _run_pass(self) -> None:
        rate = self._steepness / self.congestion.max()
        self.prices = self._base * np.exp(rate * self.congestion - self._steepness)
        for index in self.bracket.rng.permutation(len(self.groups)):
            if self.bracket.budget.stop_reason:
                break
            group = self.groups[index]
            self.groups[index] = _rebalance(self.router, group, self.congestion, self.prices, rate)
        self.trees_grown += len(self.groups)
        self.congestion = self.router.congestion(self.groups)
        self.bracket.offer_flow(self.groups, self.congestion)


def _rebalance(
    router: Router, group: Group, congestion: Floats, prices: Floats, rate: float
) -> Group:
    """Offer one group its shortest-path tree. Updates `congestion` and `prices`."""
    routes = [*group.routes, router.best_route(group.members, prices / router.capacities)]
    weights = np.array([*group.weights, 0.0])
    edges = np.array([route.tree[2] for route in routes])
    amounts = np.array([route.amounts for route in routes])
    for _ in range(min(len(group.routes), _SHIFTS)):
        costs = np.einsum("ke,ke->k", prices.take(edges), amounts)
        to, away = costs.argmin(), np.where(weights > 0, costs, -np.inf).argmax()
        if costs[to] >= costs[away] * (1 - 1e-12):
            break
        moved = router.shift_flow(
            congestion,
            prices,
            rate,
            edges[to],
            amounts[to],
            edges[away],
            amounts[away],
            weights[away],
        )
        weights[to] += moved
        weights[away] -= moved
    return Group(group.members, routes, weights.tolist()).in_use()
