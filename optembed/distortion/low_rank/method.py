"""The method of multipliers on n by r coordinates (Burer and Monteiro).

Each round scans all pairs for a working set, moves the points, and updates the multipliers. The
points give an upper bound. The multipliers, made valid, give a lower bound, and the directions in
which they fail are the dimensions that the points lack.
"""

import math

import numpy as np

from optembed.base.arrays import Floats, Ints
from optembed.base.threads import all_blas_threads
from optembed.distortion.bracket import Bracket
from optembed.distortion.low_rank.core import Core, heaviest_points
from optembed.distortion.low_rank.descent import Preconditioner, descend
from optembed.distortion.low_rank.inequality import Mender
from optembed.distortion.low_rank.lagrangian import Lagrangian
from optembed.distortion.low_rank.rank import change_rank
from optembed.distortion.problem import NO_WEIGHTS, THREADED_POINTS, Weights, pair_codes
from optembed.distortion.scan import Scan, scan
from optembed.distortion.starts import classical_scaling

_PAIRS_PER_POINT = 60
_STEPS_PER_ROUND = 80
_RESCANS, _STEPS_PER_RESCAN = 3, 20
_FIRST_REVIEW = 15
_WIDEST_MARGIN = 0.15
_CORE_FROM_POINTS = 900
_FIRST_CORE, _CORE_ROUNDS = 8, 50


def low_rank(
    bracket: Bracket, rng: np.random.Generator, *, needed_gain: float, max_rounds: float = math.inf
) -> None:
    """Narrow `bracket` for as long as doubling the rounds divides the gap by `needed_gain`."""
    if bracket.finished:
        return
    with bracket.budget.stage("start"):
        run = _Run(bracket, rng)
    rounds, next_review, reviewed_gap = 0, _FIRST_REVIEW, math.inf
    next_core = _FIRST_CORE if bracket.problem.n > _CORE_FROM_POINTS else math.inf
    while rounds < max_rounds and not bracket.finished and run.has_time():
        run.run_round()
        rounds += 1
        if rounds >= next_core and not bracket.finished:
            with bracket.budget.stage("core"):
                _bound_from_core(run, rng)
            next_core *= 1.5
        if rounds == next_review:
            gap = bracket.upper / bracket.lower - 1
            if gap * needed_gain > reviewed_gap:
                return
            next_review, reviewed_gap = 2 * rounds, gap


def _bound_from_core(run: "_Run", rng: np.random.Generator) -> None:
    members = heaviest_points(run.problem.n, run.far, run.near)
    if members is None:
        return
    core = Core(run.bracket, members)
    with run.budget.aside():
        inner = _Run(core.bracket, rng)
    for _ in range(_CORE_ROUNDS):
        if not core.is_promising:
            return
        with run.budget.aside():
            inner.run_round()
        core.pass_on()


class _Run:
    def __init__(self, bracket: Bracket, rng: np.random.Generator) -> None:
        self.bracket, self.problem, self.budget = bracket, bracket.problem, bracket.budget
        problem = self.problem
        self.mender = Mender(bracket, rng)
        self.far = self.near = NO_WEIGHTS
        self.penalty, self.top, self.margin = 2.0, 1.0, _WIDEST_MARGIN
        self.setup_seconds = 1.5e-11 * problem.n**3  # a guess, until one has been timed

        self.points = classical_scaling(problem, 32 if problem.n <= 1_000 else 64, rng)
        self._scan()
        # Noise fills the dimensions and the distances that classical scaling leaves empty.
        noise = 0.5 * min(1.0, math.sqrt(self.latest.greatest - self.latest.least))
        nearest = np.full(problem.n, np.inf)
        for ends in (problem.frame.children, problem.frame.parents):
            np.minimum.at(nearest, ends, problem.frame.lengths)
        kick = rng.standard_normal(self.points.shape) / math.sqrt(self.points.shape[1])
        self.points += noise * nearest[:, None] * kick
        self.top += noise
        if not bracket.finished:
            self._scan()

    @property
    def _width(self) -> float:
        """The room between the bounds on a ratio, by which slack is judged."""
        return min(1.0, max(self.top - 1, 1e-3))

    def has_time(self) -> bool:
        return self.budget.has_time(2.5 * self.setup_seconds)

    def _scan(self) -> None:
        reach = self.margin * self._width
        self.latest: Scan = scan(
            self.problem, self.points, 1 + reach, self.top * (1 - reach), _PAIRS_PER_POINT
        )
        self.bracket.offer_embedding(self.problem.frame.steps(self.points), self.latest[:2])

    def _lagrangian(self, keeping: Lagrangian | None = None) -> Lagrangian:
        """On the pairs that carry a multiplier or come close to a bound."""
        n, frame = self.problem.n, self.problem.frame
        far_codes = [self.latest.squeezed]
        near_codes = [self.latest.stretched, pair_codes(frame.children, frame.parents, n)]
        if keeping is not None:
            kept = np.split(pair_codes(keeping.first, keeping.second, n), [keeping.far_count])
            far_codes.append(kept[0])
            near_codes.append(kept[1])
        far_set, far = _carry_over(self.far, n, far_codes)
        near_set, near = _carry_over(self.near, n, near_codes)
        first, second = np.divmod(np.append(far_set, near_set), n)
        # Penalties in proportion to the multipliers keep weak and strong parts equally conditioned.
        penalties = self.penalty * np.append(far + 0.3 / n, near + 1 / n)
        multipliers = np.append(far, near)
        lagrangian = Lagrangian(
            self.problem, first, second, len(far), multipliers, penalties, self.top
        )
        lagrangian.move_to(self.points)
        return lagrangian

    def run_round(self) -> None:
        with all_blas_threads(self.problem.n >= THREADED_POINTS):
            lagrangian = self._move_points()
        self.far, self.near = lagrangian.next_multipliers()
        if self.bracket.gap <= self.bracket.goal:
            return
        if not len(self.far.values):  # nothing pushes, so the points are all too far apart
            self.points /= math.sqrt(self.latest.least)
            self._scan()
            return
        value, least, greatest = lagrangian.value(), *lagrangian.extremes()
        with self.budget.stage("inequality"):
            diagnosis = self.mender.offer(self.far, self.near, self.points, value)
            self.points = change_rank(
                self.problem, self.points, self.far, diagnosis, self.bracket.gap, self.top
            )
        # A high penalty favours the embedding, and a low one the inequality, which is the slower
        # of the two to recover.
        primal_lag, dual_lag = greatest / least / value - 1, abs(value / diagnosis.lower**2 - 1)
        if primal_lag > 4 * dual_lag:
            self.penalty = min(1e6, self.penalty * (1.4 if self._width > 0.5 else 2))
        elif primal_lag < dual_lag / 2:
            self.penalty = max(2.0, self.penalty / 1.2)

    def _move_points(self) -> Lagrangian:
        budget = self.budget
        with budget.stage("preconditioner"):
            started = budget.elapsed
            lagrangian = self._lagrangian()
            metric = Preconditioner(self.problem, lagrangian.stiffness(), self.points, self.penalty)
            self.setup_seconds = budget.elapsed - started
        with budget.holding_back(self.setup_seconds):
            for attempt in range(1 + _RESCANS):
                with budget.stage("descent"):
                    lagrangian = self._lagrangian(lagrangian) if attempt else lagrangian
                    before = lagrangian.ratios()
                    steps = _STEPS_PER_RESCAN if attempt else _STEPS_PER_ROUND
                    descend(lagrangian, self.points, metric, steps, budget)
                    lagrangian.move_to(self.points)
                    self.top = lagrangian.top
                    if not attempt:
                        drift = np.abs(lagrangian.ratios() - before).max() / self._width
                        self.margin = min(_WIDEST_MARGIN, 3 * drift + 0.003)
                with budget.stage("scan"):
                    self._scan()
                # Loosely held parts swing about and collide; they are parted before the update.
                known = self._violation(*lagrangian.extremes())
                if self._violation(*self.latest[:2]) <= 1.3 * abs(known) or self.bracket.finished:
                    break
        return lagrangian

    def _violation(self, least: float, greatest: float) -> float:
        return greatest / self.top - least


def _carry_over(weights: Weights, n: int, newcomers: list[Ints]) -> tuple[Ints, Floats]:
    """The codes of the weighted pairs and the newcomers, and the weight of each."""
    known = pair_codes(weights.first, weights.second, n)
    codes = np.unique(np.concatenate([known, *newcomers]))
    values = np.zeros(len(codes))
    values[np.searchsorted(codes, known)] = weights.values
    return codes, values
