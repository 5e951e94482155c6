"""From a floating-point answer to drafts of its proof, the strongest first.

The checker decides among them. Exact arithmetic is spent here only on small problems, where it
makes the bounds meet, and on ties.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from optembed.base.arrays import Floats, Ints
from optembed.base.budget import Budget
from optembed.base.numbers import exact
from optembed.certificates.recovery import Instance
from optembed.certificates.recovery_arrays import ExactArray
from optembed.recovery import rational
from optembed.recovery.inputs import encode_floats
from optembed.recovery.problem import Problem, Scaling
from optembed.recovery.span import Span
from optembed.recovery.ties import Face, optimal_face

Draft = dict[str, Any]

_SMALL_SUPPORT = 40  # up to here a typed problem's x is found as exact fractions,
_SHORT_BITS = 200  # and kept if they are no longer than this
_SPARSE_COMBINATION = 32  # columns; a denser dependency is better served by an exact dual
_ORTHOGONAL = 1e-9


@dataclass(frozen=True, eq=False)
class Drafter:
    """Drafts for the right-hand side of this index. x is in the user's units, and y is scaled."""

    scaling: Scaling
    instance: Callable[[], Instance]  # the exact numbers, which most proofs never need
    index: int
    is_typed: bool
    budget: Budget

    @property
    def problem(self) -> Problem:
        return self.scaling.problem

    def with_x(self, x: Floats, y: Floats) -> Iterator[Draft]:
        support = np.flatnonzero(x)
        vertex = self._exact_vertex(x, support)
        if vertex is None:
            stated = {"support": support.tolist(), "values": encode_floats(x[support])}
        else:
            stated = rational.encode_sparse(vertex)
        face = optimal_face(self.problem, x, y, self.budget)
        for claim in self._claims(face, stated) if face else ():
            assert face is not None
            for dual in self._duals(face.y, face.tight, face.signs, exact_first=vertex is not None):
                if not self.problem.noise:
                    yield {"x": stated, "dual": dual, **claim}
                    continue
                # Under noise the bound needs a y along the residual, which need not be strict.
                for bounding in self._bounding_duals(y):
                    yield {"x": stated, "dual": bounding, "support_dual": dual, **claim}
        for dual in self._bounding_duals(y):
            yield {"x": stated, "dual": dual}
        yield from self.without_x(y)

    def without_x(self, y: Floats) -> Iterator[Draft]:
        """y may show that nothing fits. If not, it still gives a lower bound."""
        problem = self.problem
        lengths = _ORTHOGONAL * np.linalg.norm(y)
        loads = problem.loads(y)
        if loads.max() <= lengths:
            tight = np.flatnonzero(loads >= -lengths)
            for dual in self._duals(y, tight, np.zeros(len(loads)), exact_first=self.is_typed):
                yield {"infeasible": True, "dual": dual}
        for dual in self._bounding_duals(y):
            yield {"dual": dual}

    def _exact_vertex(self, x: Floats, support: Ints) -> ExactArray | None:
        if self.problem.noise or not self.is_typed or len(support) > _SMALL_SUPPORT:
            return None
        instance = self.instance()
        values = rational.solve_exactly(
            instance.matrix[:, support],
            instance.measurements[self.index],
            x[support],
            self.problem.columns(support),
            _SHORT_BITS,
        )
        if values is None or not np.array_equal(np.sign(values.entries), np.sign(x[support])):
            return None
        return rational.filled(len(x), support, values)

    def _claims(self, face: Face, stated: Draft) -> Iterator[Draft]:
        if face.direction is not None:
            other = self._second_minimizer(self.instance().vector(stated, "x"), face.direction)
            if other is not None:
                yield {"unique": False, "other": rational.encode_sparse(other)}
                return
        yield {"unique": True}

    def _second_minimizer(self, x: ExactArray, direction: Floats) -> ExactArray | None:
        """Go along an exact null vector until an entry of x reaches zero."""
        instance, used = self.instance(), rational.significant(direction)
        null = rational.solve_exactly(
            instance.matrix[:, used],
            instance.measurements[self.index] * 0,
            self.scaling.original_x(direction)[used],
            self.problem.columns(used),
        )
        if null is None or null.equals(0):
            return None
        pairs = zip(x[used].numbers(), null.numbers(), strict=True)
        step = min((-entry / slope for entry, slope in pairs if entry * slope < 0), default=1)
        other = x + rational.filled(len(direction), used, null * step)
        return other if rational.is_short(other) else None

    def _bounding_duals(self, y: Floats) -> Iterator[Draft]:
        """Duals for the lower bound alone, which is 0 if a column of weight zero is loaded."""
        problem = self.problem
        is_slack = problem.loads(y) < -_ORTHOGONAL * np.linalg.norm(y)
        free = np.flatnonzero((problem.weights == 0) & ~is_slack)
        if len(free) and y.any():
            yield from self._duals(y, free, np.zeros(len(is_slack)))
        yield {"y": encode_floats(self.scaling.original_y(y))}

    def _duals(
        self, y: Floats, tight: Ints, signs: Floats, *, exact_first: bool = False
    ) -> Iterator[Draft]:
        """Descriptions of a dual near y with A'y = signs * weights on the tight columns."""
        if not self.problem.can_factor(len(tight)):
            return
        span = Span(self.problem.columns(tight))
        pinned = np.sort(tight[span.basis])
        pins = {"pinned": pinned.tolist(), "signs": signs[pinned].astype(int).tolist()}
        if exact_first and (short := self._exact_dual(y, tight, signs, _SHORT_BITS)):
            yield short | pins
        combinations = self._combinations(tight, span)
        if combinations is not None:
            rounded = {"y": encode_floats(self.scaling.original_y(y))} | pins
            yield rounded | {"combinations": combinations} if combinations else rounded
        if dual := self._exact_dual(y, tight, signs, rational.MAX_BITS):
            yield dual if len(span.rest) else dual | pins

    def _exact_dual(self, y: Floats, tight: Ints, signs: Floats, max_bits: int) -> Draft | None:
        instance, rows = self.instance(), rational.significant(y)
        values = rational.solve_exactly(
            instance.matrix[:, tight][rows].T,
            instance.weights[tight] * ExactArray.of([exact(sign) for sign in signs[tight]]),
            self.scaling.original_y(y)[rows],
            self.problem.columns(tight)[rows].T,
            max_bits,
        )
        if values is None:
            return None
        return {"y": rational.encode_exact(rational.filled(len(y), rows, values))}

    def _combinations(self, tight: Ints, span: Span) -> list[Any] | None:
        """Each dependent column as an exact combination of a few others, if all are such."""
        combinations = []
        for column in tight[span.rest].tolist():
            guess = span.coefficients(self.problem.columns(np.array([column]))[:, 0])
            used, matrix = tight[rational.significant(guess)], self.instance().matrix
            if len(used) > _SPARSE_COMBINATION or self.budget.stop_reason:
                return None
            target, scaled = matrix[:, [column]].dense()[:, 0], self.problem.columns(used)
            values = rational.solve_exactly(matrix[:, used], target, np.zeros(len(used)), scaled)
            if values is None:
                return None
            vector = {"support": used.tolist(), "values": rational.encode_exact(values)}
            combinations.append([column, vector])
        return combinations
