"""Douglas-Rachford splitting, for dense tables whose distances are all of one size.

A table that is nearly Euclidean has an optimal inequality of low rank, with weight on almost every
pair, so no working set is small. Here all pairs move at once: the table of squared distances is
projected in turn on the Euclidean tables (one eigendecomposition) and on the box
d**2 <= D <= t d**2. What the first projection removes is a semidefinite matrix with zero row sums,
which is to say a valid inequality; what it leaves is an embedding.
"""

import math

import numpy as np

from optembed.base.arrays import Floats
from optembed.distortion.bracket import Bracket
from optembed.distortion.problem import Weights

_MEMORY = 10
_WEIGH_EVERY = 10
_BALANCE_EVERY = 100
_FIRST_REVIEW = 100
_MAX_STEPS = 6_400


def split(bracket: Bracket, *, needed_gain: float, promising_gap: float = math.inf) -> None:
    """Narrow `bracket` for as long as doubling the steps divides the gap by `needed_gain`.

    The first review compares the gap with `promising_gap`.
    """
    if not bracket.finished:
        with bracket.budget.stage("splitting"):
            _split(bracket, needed_gain, promising_gap)


def _split(bracket: Bracket, needed_gain: float, reviewed_gap: float) -> None:
    squares = bracket.problem.distances**2
    squares /= squares.mean()
    table, mixer = squares.copy(), _Anderson(squares.size)
    top, pressure, next_review = 1.0, 0.0, _FIRST_REVIEW
    for step in range(_MAX_STEPS):
        values, vectors = np.linalg.eigh(_centred(table))
        positive = values > 1e-14 * -values[0]
        excess = (vectors[:, positive] * values[positive]) @ vectors[:, positive].T
        euclidean = table - excess
        pressure = pressure or np.abs(excess * squares).sum() / 2 + 1e-12
        reflected = euclidean - excess
        top = _level(reflected, squares, pressure, top)
        move = np.clip(reflected, squares, top * squares) - euclidean

        if step % _WEIGH_EVERY == 0 or bracket.budget.stop_reason:
            points = vectors[:, values < 0] * np.sqrt(-values[values < 0])
            lower, upper = _weigh(bracket, points, excess * squares)
            if bracket.finished:
                return
            if step == next_review:
                is_nearly_there = bracket.gap < 10 * bracket.goal
                if bracket.gap * needed_gain > reviewed_gap and not is_nearly_there:
                    return
                reviewed_gap, next_review = bracket.gap, 2 * step
            if step and step % _BALANCE_EVERY == 0:
                # More pressure on t helps the inequality, and less helps the embedding.
                lag = (abs(top / lower**2 - 1) + 1e-15) / (abs(upper**2 / top - 1) + 1e-15)
                if not 0.4 < lag < 2.5:
                    factor = min(2.0, max(0.5, math.sqrt(lag)))
                    table, pressure = euclidean + factor * excess, factor * pressure
                    mixer.forget()
                    continue
        table = mixer.next(table.ravel(), move.ravel()).reshape(table.shape)


def _centred(table: Floats) -> Floats:
    means = table.mean(axis=0)
    return np.asarray(table - means - means[:, None] + means.mean())


def _level(table: Floats, squares: Floats, pressure: float, top: float) -> float:
    """The t >= 1 at which the entries above t d**2 push back with `pressure`, by Newton."""
    for _ in range(100):
        excess = (table - top * squares) * squares
        is_above = excess > 0
        if not is_above.any():
            if top == 1:
                break
            top = 1.0
            continue
        change = (excess[is_above].sum() - pressure) / (squares[is_above] ** 2).sum()
        top, before = max(1.0, top + float(change)), top
        if abs(top - before) < 1e-14 * top:
            break
    return top


def _weigh(bracket: Bracket, points: Floats, weights: Floats) -> tuple[float, float]:
    """Offer the embedding and the inequality, and return the bounds that they give."""
    problem = bracket.problem
    steps = problem.frame.steps(points)
    ratios = problem.ratios(steps)
    bracket.offer_embedding(steps, (ratios.min(), ratios.max()))
    signed = Weights(*problem.pairs, weights[problem.pairs])
    far, near = signed.above(0), signed.times(-1).above(0)
    lower = 1.0
    if len(far.values) and len(near.values):
        bracket.offer_inequality(far, near)
        lower = math.sqrt(far.values.sum() / near.values.sum())
    return lower, math.sqrt(ratios.max() / max(ratios.min(), 1e-30))


class _Anderson:
    """Extrapolates a fixed-point iteration from its last few moves."""

    def __init__(self, size: int) -> None:
        self._move_changes, self._image_changes = np.empty((2, _MEMORY, size))
        self._products = np.empty((_MEMORY, _MEMORY))
        self._count = 0
        self._last: tuple[Floats, Floats] | None = None

    def forget(self) -> None:
        self._count, self._last = 0, None

    def next(self, point: Floats, move: Floats) -> Floats:
        image, last = point + move, self._last
        self._last = move, image
        if last is None:
            return image
        if self._count and move @ move > 4 * (last[0] @ last[0]):  # it overshot: step back
            self.forget()
            return last[1]
        slot, used = self._count % _MEMORY, min(self._count + 1, _MEMORY)
        self._count += 1
        self._move_changes[slot], self._image_changes[slot] = move - last[0], image - last[1]
        changes = self._move_changes[:used]
        self._products[slot, :used] = self._products[:used, slot] = changes @ changes[slot]
        products = self._products[:used, :used]
        damping = (1e-10 * np.trace(products) + 1e-300) * np.eye(used)
        mixture = np.linalg.solve(products + damping, changes @ move)
        return np.asarray(image - mixture @ self._image_changes[:used])
