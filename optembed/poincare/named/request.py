"""What a named bound is asked about."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from optembed.base.arrays import Floats, Ints
from optembed.base.budget import Budget
from optembed.base.errors import InputError
from optembed.certificates.metrics import Distances, read_metric
from optembed.poincare.inequality import Inequality
from optembed.spaces.metric import Metric

TIE = 1e-9  # the relative difference within which a search takes two lengths as equal


class NotApplicable(InputError):
    """The metric lacks the structure that an inequality is about."""


@dataclass(frozen=True)
class Options:
    """The target space, and the choices that some of the methods take."""

    p: Fraction = Fraction(2)
    dim: int | None = None
    distortion: Fraction | None = None
    steps: int | None = None
    seed: int = 0

    @property
    def norm(self) -> str:
        return f"l{float(self.p):.12g}"

    @property
    def power(self) -> int:
        """Squares for l2, and else first powers: a bound for l1 holds in lp, which embeds in it."""
        return 2 if self.p == 2 else 1

    @property
    def certified_norm(self) -> str:
        return f"l{self.power}"


@dataclass(frozen=True, eq=False)
class Request:
    metric: Metric
    options: Options
    budget: Budget
    weights: Inequality | None = None  # the user's own
    hurried: bool = False  # whether all methods are run, so that none should take long

    @cached_property
    def distances(self) -> Floats:
        """The table for searches: of diameter 1, and with no square too small for a float."""
        table = np.maximum(self.metric.distances / self.metric.distances.max(), 1e-100)
        np.fill_diagonal(table, 0)
        return np.asarray(table)

    @cached_property
    def instance(self) -> dict[str, Any]:
        return self.metric.instance()

    @cached_property
    def exact_metric(self) -> Distances:
        return read_metric(self.instance)

    def sample(self, count: int) -> Ints:
        """All points if there are at most `count`, or else that many at random, in order."""
        rng = np.random.default_rng(self.options.seed)
        return np.sort(rng.permutation(self.metric.n)[:count])

    def landmarks(self, count: int) -> Ints:
        """Points to search from: `count` each of the most central, remote, crowded and random."""
        d = self.distances
        if len(d) <= 4 * count:
            return np.argsort(d.max(axis=1), kind="stable")
        nearest = np.partition(d, 1, axis=1)[:, 1:2]
        ranks = [d.max(axis=1), -d.max(axis=1), -(d <= nearest * (1 + TIE)).sum(axis=1)]
        chosen = [np.argsort(rank, kind="stable")[:count] for rank in ranks]
        return np.array(list(dict.fromkeys(np.concatenate([*chosen, self.sample(count)]))))
