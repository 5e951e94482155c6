"""Results of basis pursuit, read back from the checked proof: its status, bounds and notices."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.linalg import norm

from optembed.base.arrays import Floats
from optembed.recovery.drafts import Draft
from optembed.recovery.problem import ROUNDING, Point, Scaling
from optembed.recovery.proof import floats_of, to_float
from optembed.recovery.result import RecoveryResult
from optembed.recovery.solve import Answer

_WORST_FIRST = ("interrupted", "infeasible", "time_limit", "stalled", "optimal")


@dataclass(frozen=True)
class Outcomes:
    """Makes the result for each right-hand side. Answers come with x in the user's units."""

    tol: float
    unmet: str  # the status when the tolerance is not met
    reading: str

    def proved(
        self, scaling: Scaling, answer: Answer, solution: Draft, finding: dict[str, Any]
    ) -> RecoveryResult:
        lower, upper = finding["lower"], finding["upper"]
        if upper is None:
            is_infeasible = finding["infeasible"] or _separates(scaling, answer.y)
            return RecoveryResult(
                status="infeasible" if is_infeasible else self.unmet,
                lower=lower,
                solver=answer.solver,
                reading=self.reading,
                notices=_infeasible_notices(scaling, answer.x, lower) if is_infeasible else (),
            )
        x = floats_of(solution["x"], len(answer.x))
        y = scaling.scaled_y(np.array(list(map(to_float, solution["dual"]["y"]))))
        is_optimal = upper - lower <= self.tol * upper
        return RecoveryResult(
            status="optimal" if is_optimal else self.unmet,
            x=x,
            lower=lower,
            upper=upper,
            residual=finding["residual"],
            unique=finding["unique"],
            other=floats_of(solution["other"], len(x)) if "other" in solution else None,
            solver=answer.solver,
            reading=self.reading,
            notices=_rounding_notices(scaling, x) if is_optimal else (),
            **_dual_fields(scaling, y),
        )

    def estimated(self, scaling: Scaling, answer: Answer) -> RecoveryResult:
        common: dict[str, Any] = {
            "solver": answer.solver,
            "reading": self.reading,
            "notices": ("the operator is too large to check exactly, so figures are estimates",),
        }
        if not (answer.fits or answer.x.any()):
            return RecoveryResult(status=self.unmet, **common)
        lower, upper = scaling.problem.estimates(Point(scaling.scaled_x(answer.x), answer.y))
        return RecoveryResult(
            status="optimal" if answer.fits and upper - lower <= self.tol * upper else self.unmet,
            x=answer.x,
            residual=float(norm(scaling.original_residual(answer.x))),
            estimates=(scaling.original_cost(lower), scaling.original_cost(upper)),
            **_dual_fields(scaling, answer.y),
            **common,
        )

    def together(self, parts: list[RecoveryResult]) -> RecoveryResult:
        uniques = {part.unique for part in parts}
        columns = [part.x for part in parts if part.x is not None]
        estimates = [part.estimates for part in parts if part.estimates]
        is_whole = len(columns) == len(parts)
        places: dict[str, list[str]] = {}
        for column, part in enumerate(parts):
            for notice in part.notices:
                places.setdefault(notice, []).append(str(column))
        return RecoveryResult(
            status=min((part.status for part in parts), key=_WORST_FIRST.index),
            x=np.column_stack(columns) if is_whole else None,
            residual=max(part.residual or 0.0 for part in parts) if is_whole else None,
            unique=False if False in uniques else None if None in uniques else True,
            estimates=tuple(np.sum(estimates, axis=0).tolist()) if estimates and is_whole else None,
            parts=tuple(parts),
            solver=", ".join(dict.fromkeys(part.solver for part in parts)),
            reading=self.reading,
            notices=tuple(
                notice if len(where) == len(parts) else f"column {', '.join(where)}: {notice}"
                for notice, where in places.items()
            ),
        )


def _dual_fields(scaling: Scaling, y: Floats) -> dict[str, Any]:
    """From a scaled dual. A column of weight zero shows a correlation of zero."""
    problem = scaling.problem
    y = problem.feasible_dual(y)
    weights = np.where(problem.weights > 0, problem.weights, np.inf)
    return {"y": scaling.original_y(y), "correlations": problem.matrix.T @ y / weights}


def _separates(scaling: Scaling, y: Floats) -> bool:
    """Whether y proves infeasibility for a matrix that differs from A by rounding alone."""
    problem, length = scaling.problem, np.linalg.norm(y)
    is_orthogonal = problem.loads(y).max() <= 100 * ROUNDING * length
    return bool(is_orthogonal and problem.b @ y > (problem.noise + ROUNDING) * length)


def _infeasible_notices(scaling: Scaling, x: Floats, lower: float | None) -> tuple[str, ...]:
    notices = [
        f"a least-squares fit leaves a residual of about {norm(scaling.original_residual(x)):.3g}. "
        "If the measurements are rounded or noisy, rerun with a --noise above that"
    ]
    if lower is not None:
        notices.append(
            "only rounding in the matrix could let an x fit, so what is proved is the lower bound "
            "on the norm of such an x"
        )
    return tuple(notices)


def _rounding_notices(scaling: Scaling, x: Floats) -> tuple[str, ...]:
    """Measurements with few digits make an exact fit dense, which is rarely what is wanted."""
    problem, sizes = scaling.problem, np.abs(scaling.scaled_x(x)[x != 0])
    tiny = int((sizes < 1e-4 * sizes.max(initial=0)).sum())
    if problem.noise or len(sizes) < 0.9 * len(problem.b) or tiny < max(3, len(sizes) / 4):
        return ()
    return (
        f"{tiny:,} of the {len(sizes):,} nonzero entries are tiny. If the measurements were "
        "rounded, these only fit the rounding: give its l2 norm as --noise",
    )
