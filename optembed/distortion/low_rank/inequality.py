"""Turning approximate multipliers into a valid inequality at little cost to its bound.

If the far form is at most f times the near form, then far / f and near are valid. Multipliers are
least accurate where they are tiny, and there f can be large. So such spots are first patched with
a little near weight on the very edges that the offending vectors stretch.
"""

import math
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from optembed.base.arrays import Floats
from optembed.distortion.bracket import Bracket
from optembed.distortion.low_rank.spectrum import Excess, find_excess, is_dominated, laplacian
from optembed.distortion.problem import Weights

_PATCH_ROUNDS = 3
_EVEN_SHARE = 0.1  # of the gap: the near weight spread over all reference pairs
_CHEAP = 0.2  # the near weight that it may take to lower a vector's excess by 1


class Diagnosis(NamedTuple):
    """The bound that some multipliers are estimated to give, and where they fall short."""

    lower: float
    excess: Excess
    deficit: sp.csr_array  # the far form less the near form


class Mender:
    """Remembers its patches, since the weak spots stay where they are from round to round."""

    def __init__(self, bracket: Bracket, rng: np.random.Generator) -> None:
        self.bracket, self.problem, self.rng = bracket, bracket.problem, rng
        self._patches = np.zeros(len(self.problem.reference.values))  # as shares of the gap

    def offer(self, far: Weights, near: Weights, points: Floats, value: float) -> Diagnosis:
        """Offer the mended inequality. `value` estimates the square of the optimum."""
        bracket, problem, reference = self.bracket, self.problem, self.problem.reference
        gap = max(min(bracket.gap, 0.3), bracket.goal)
        far_form = laplacian(problem, far)
        patches = gap * (self._patches / 2 + _EVEN_SHARE * reference.values)
        trials = []
        for _ in range(_PATCH_ROUNDS):
            patched = near.plus(reference._replace(values=patches))
            near_form = laplacian(problem, patched)
            excess = find_excess(far_form, near_form, points, self.rng)
            square = far.values.sum() / excess.values[0] / patched.values.sum()
            trials.append((square, patched, near_form, excess))
            more = self._patch(excess, gap)
            if not more.any() or bracket.budget.stop_reason:
                break
            patches = patches + more
        self._patches = patches / max(gap, patches.sum())

        square, patched, near_form, excess = max(trials, key=lambda trial: trial[0])
        allowance = max(abs(value / square - 1), bracket.goal) / 30
        while square / (1 + allowance) > bracket.lower**2:
            factor = excess.values[0] * (1 + allowance)
            if is_dominated(far_form, near_form, factor):
                bracket.offer_inequality(far.times(1 / factor), patched)
                break
            allowance *= 6
        _, _, first_form, first_excess = trials[0]
        return Diagnosis(math.sqrt(square), first_excess, far_form - first_form)

    def _patch(self, excess: Excess, gap: float) -> Floats:
        """Near weights that would cancel, three times over, each excess that is cheap to cancel."""
        first, second, _ = self.problem.reference
        offenders = excess.values > 1 + gap / 10
        vectors = excess.vectors[:, offenders]
        ratios = (
            (vectors[first] - vectors[second]) / self.problem.distances[first, second, None]
        ) ** 2
        cures = ratios / (ratios**2).sum(axis=0)
        amounts = 3 * (excess.values[offenders] - 1) * (cures.sum(axis=0) < _CHEAP)
        return np.asarray((cures * amounts).max(axis=1, initial=0))
