"""The last digits of the concurrent flow, by column generation.

    minimize    x
    subject to  sum_r weight_r congestion_r(e) <= x   for each edge e,
                sum_r weight_r = 1                    over the routes r of each group.

An edge gets its row only once it is congested; next to a tight cut that is a handful of edges.
"""

import numpy as np
import scipy.sparse as sp

from optembed.base.arrays import Floats, Ints
from optembed.cuts.flow_bracket import FlowBracket
from optembed.cuts.routing import Group, Route
from optembed.numerics.linear_program import Solution, solve_lp

CONGESTED = 0.9  # of the greatest congestion
_SMOOTHING = (0.7, 0.3, 0.0)  # shares of the best prices so far in those that trees are grown for
_IDLE_ROUNDS = 3  # after which an unused route leaves
_PATIENCE = 60  # rounds without progress


def finish_flow(bracket: FlowBracket, groups: list[Group], guide: Floats) -> None:
    """Narrow `bracket` to its goal. `guide` has positive prices, which steer among equal routes."""
    master = _Master(bracket, groups)
    best, waited = 1.0, 0
    while waited < _PATIENCE and master.solve() and not bracket.finished:
        best, waited = (bracket.gap, 0) if bracket.gap < 0.99 * best else (best, waited + 1)
        bracket.look_for_cut(master.prices + 1e-9 * guide)
        crowding = np.exp(8 * (master.congestion / master.congestion.max() - 1))
        steering = (guide + crowding / crowding.sum()) * bracket.gap
        for share in _SMOOTHING:
            mixed = share * bracket.prices + (1 - share) * master.prices
            mixed += steering * (0.1 if share else 1e-6)
            costs = bracket.offer_prices(mixed)
            if costs is None or bracket.finished:
                return
            refined = bracket.refine(master.groups(), mixed, costs)
            if len(refined) > len(master.members):
                master = _Master(bracket, refined)
                break
            if master.add_cheaper_routes(mixed):
                break
        else:
            return


class _Master:
    """The routes on offer, and the LP's latest verdict on them."""

    def __init__(self, bracket: FlowBracket, groups: list[Group]) -> None:
        self.bracket, self.router = bracket, bracket.router
        self.members = [group.members for group in groups]
        self.routes = [route for group in groups for route in group.routes]
        self.owners = np.repeat(np.arange(len(groups)), [len(group.routes) for group in groups])
        self.weights = np.concatenate([group.weights for group in groups])
        self.idle = np.zeros(len(self.routes), np.intp)
        self.congestion = self.router.congestion(groups)
        self.watched: Ints = np.flatnonzero(self.congestion > CONGESTED * self.congestion.max())
        self.prices = np.zeros(len(self.congestion))

    def groups(self) -> list[Group]:
        groups = [Group(members) for members in self.members]
        totals = np.bincount(self.owners, self.weights)
        for index in np.flatnonzero(self.weights):
            owner = self.owners[index]
            groups[owner].routes.append(self.routes[index])
            groups[owner].weights.append(self.weights[index] / totals[owner])
        return groups

    def solve(self) -> bool:
        """Mix the routes at their best. False if the budget ran out."""
        bracket, before = self.bracket, self.congestion.max()
        starts = np.cumsum([0, *(len(route.amounts) for route in self.routes)])
        amounts = np.concatenate([route.amounts for route in self.routes]) * bracket.lower
        edges = np.concatenate([route.edges for route in self.routes])
        table = sp.csc_array((amounts, edges, starts), (len(self.prices), len(self.routes)))
        while (solution := self._solve_watched(table)) is not None:
            weights = solution.values[1 : len(self.routes) + 1]
            # An interior solution gives every route a little; the least needed go without.
            peaks = np.maximum.reduceat(amounts, starts[:-1]) * weights
            self.weights = np.where(np.maximum(peaks, weights) > bracket.goal / 1e3, weights, 0)
            groups = self.groups()
            self.congestion = self.router.congestion(groups)
            bracket.offer_flow(groups, self.congestion)
            level = max(self.congestion[self.watched].max(), 1 / bracket.upper)
            excess = self.congestion / level
            excess[self.watched] = 0
            if excess.max() <= 1 + bracket.goal / 100:
                self.prices[self.watched] = (-solution.duals[: len(self.watched)]).clip(0)
                self._retire(table, has_improved=self.congestion.max() < before * (1 - 1e-10))
                return True
            self.watched = np.append(self.watched, np.flatnonzero(excess > CONGESTED))
        return False

    def _solve_watched(self, table: sp.csc_array) -> Solution | None:
        """Columns: x, the routes, a slack for each watched edge. Rows: those edges, the groups."""
        edges, groups = len(self.watched), len(self.members)
        owners = sp.eye_array(groups, format="csc")[:, self.owners]
        matrix = sp.block_array(
            [[-np.ones((edges, 1)), table[self.watched], sp.eye_array(edges)], [None, owners, None]]
        )
        return solve_lp(
            matrix,
            np.repeat([0.0, 1.0], [edges, groups]),
            np.eye(1, matrix.shape[1])[0],
            dense_rows=edges,
            gap=min(1e-4, self.bracket.gap / 100),
            budget=self.bracket.budget,
        )

    def _least_costs(self, costs: Floats) -> Floats:
        least = np.full(len(self.members), np.inf)
        np.minimum.at(least, self.owners, costs)
        return least

    def _retire(self, table: sp.csc_array, *, has_improved: bool) -> None:
        """Drop idle routes, but only on progress, or they could return for ever."""
        costs = table.T @ self.prices
        excess = costs - self._least_costs(costs)[self.owners]
        self.idle = np.where(excess * len(self.members) > self.weights + 1e-9, self.idle + 1, 0)
        kept = np.flatnonzero(self.idle < _IDLE_ROUNDS)
        if has_improved:
            self.routes = [self.routes[index] for index in kept]
            self.owners, self.weights = self.owners[kept], self.weights[kept]
            self.idle = self.idle[kept]

    def add_cheaper_routes(self, trial_prices: Floats) -> bool:
        """Grow a tree for each group, and offer those that the LP's own prices favour."""
        least = self._least_costs(np.array([route.cost(self.prices) for route in self.routes]))
        lengths = trial_prices / self.router.capacities
        found: dict[int, Route] = {}
        for owner, members in enumerate(self.members):
            route = self.router.best_route(members, lengths)
            if route.cost(self.prices) < least[owner] * (1 - self.bracket.goal / 100):
                found[owner] = route
        self.routes += found.values()
        self.owners = np.append(self.owners, np.array(list(found), np.intp))
        self.weights = np.append(self.weights, np.zeros(len(found)))
        self.idle = np.append(self.idle, np.zeros(len(found), np.intp))
        return bool(found)
