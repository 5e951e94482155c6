"""The checker for basis pursuit: minimize sum w_j |x_j| subject to |Ax - b|_2 <= noise.

Any y with |a_j'y| <= w_j for all j (only a_j'y <= w_j, if x must be nonnegative) gives
|z|_w >= y'Az for every z. Three proofs follow from this:

- a lower bound, b'y less what the residual can take from it;
- infeasibility, when that bound is positive with every w_j replaced by 0;
- that x is a minimizer for the right-hand side Ax, when |x|_w = y'Ax. Every minimizer then lies
  on the columns where the inequality is tight, so x is the only one if those are independent.
"""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from optembed.base.numbers import round_down, round_up, show_upper
from optembed.certificates import fields
from optembed.certificates.recovery_arrays import (
    ExactArray,
    read_matrix,
    read_sparse_vector,
    read_vector,
)
from optembed.certificates.recovery_duals import Dual, read_dual
from optembed.certificates.verdict import Proved, Rejected

# Past the noise, a residual may be this share of |b| + ||A| |x||. Any more is not rounding.
_LARGEST_MISFIT = Fraction(1, 10**6)


@dataclass(frozen=True, eq=False)
class Instance:
    """One matrix and its right-hand sides, which are the rows of `measurements`."""

    matrix: ExactArray
    measurements: ExactArray
    weights: ExactArray
    noise: Fraction
    nonnegative: bool

    @classmethod
    def read(cls, instance: Any) -> "Instance":
        n = len(fields.labels(instance))
        matrix, measurements = (
            read_matrix(fields.member(instance, key, "instance"), f"instance.{key}")
            for key in ("matrix", "measurements")
        )
        if sp.issparse(measurements.entries) or matrix.shape != (measurements.shape[1], n):
            raise fields.malformed("instance.matrix", "does not match the labels and measurements")
        if sp.issparse(matrix.entries):
            matrix = ExactArray(matrix.entries.tocsc())
        weights = read_vector(instance.get("weights", [1] * n), n, "instance.weights")
        noise = Fraction(fields.number(instance.get("noise", 0), "instance.noise"))
        if noise < 0 or (weights < 0).any():
            raise fields.malformed("instance", "has a negative noise or weight")
        nonnegative = bool(_flag(instance, "nonnegative", "instance"))
        return cls(matrix, measurements, weights, noise, nonnegative)

    @cached_property
    def magnitudes(self) -> ExactArray:
        return abs(self.matrix)

    def dual(self, dual: Any, place: str) -> Dual:
        return read_dual(dual, self.matrix, self.magnitudes, self.weights, place)

    def loads(self, dual: Dual) -> ExactArray:
        """Upper bounds on what must not exceed the weights."""
        return (dual.center if self.nonnegative else abs(dual.center)) + dual.radius

    def vector(self, vector: Any, place: str) -> ExactArray:
        """A candidate x, with its zeros filled in."""
        n = self.matrix.shape[1]
        x = ExactArray(np.zeros(n, dtype=object)).replaced(*read_sparse_vector(vector, n, place))
        if self.nonnegative and (x < 0).any():
            raise Rejected(f"{place} has a negative entry")
        return x

    def apply(self, x: ExactArray) -> ExactArray:
        support = np.flatnonzero(x.entries)
        return self.matrix[:, support] @ x[support]

    def cost(self, x: ExactArray) -> Fraction:
        return self.weights.dot(abs(x))


class Finding(NamedTuple):
    """What is proved about one right-hand side."""

    lower: Fraction | None  # None if it is infeasible
    upper: Fraction | None = None
    residual: Fraction | None = None
    unique: bool | None = None

    def details(self) -> dict[str, Any]:
        return {
            "infeasible": self.lower is None,
            "lower": None if self.lower is None else round_down(self.lower),
            "upper": None if self.upper is None else round_up(self.upper),
            "residual": None if self.residual is None else round_up(self.residual),
            "unique": self.unique,
        }


def check_recovery(certificate: Any) -> Proved:
    """With several right-hand sides, the bounds are on the sum of their least norms."""
    instance = Instance.read(fields.member(certificate, "instance"))
    count = instance.measurements.shape[0]
    solutions = fields.array(fields.member(certificate, "solutions"), "solutions", count)
    findings = [check_solution(instance, *numbered) for numbered in enumerate(solutions)]
    lowers, uppers, residuals, uniques = zip(*findings, strict=True)
    total = Finding(
        None if None in lowers else sum(lowers, Fraction(0)),
        None if None in uppers else sum(uppers, Fraction(0)),
        None if None in residuals else max(residuals),
        False if False in uniques else None if None in uniques else True,
    )
    details = {key: total.details()[key] for key in ("infeasible", "residual", "unique")}
    details["solutions"] = [finding.details() for finding in findings]
    return Proved(total.lower, total.upper, _statement(total, instance), details)


def check_solution(instance: Instance, index: int, solution: Any) -> Finding:
    """Check the proof for the right-hand side of this index."""
    place, b = f"solutions[{index}]", instance.measurements[index].as_integers()
    dual = instance.dual(fields.member(solution, "dual", place), f"{place}.dual")
    unique = _flag(solution, "unique", place)
    if "x" not in solution and unique is None:
        lower = _lower_bound(instance, dual, instance.weights * 0, -b, b * 0)
        if _flag(solution, "infeasible", place) and lower is not None:
            raise Rejected(f"{place}.dual does not prove that no x fits")
        return Finding(lower)

    x = instance.vector(fields.member(solution, "x", place), f"{place}.x")
    residual = instance.apply(x) - b
    _require_fit(instance, x, b, residual.norm(), solution, place)
    lower = _lower_bound(instance, dual, x, residual, residual)
    if lower is None or _flag(solution, "infeasible", place):
        raise Rejected(f"{place} has an x, so it cannot be infeasible")
    if unique is not None:
        if "support_dual" in solution:
            dual = instance.dual(solution["support_dual"], f"{place}.support_dual")
        _require_minimizer(instance, dual, x, place)
        if unique:
            _require_only_minimizer(instance, dual, place)
        else:
            _require_second_minimizer(instance, x, fields.member(solution, "other", place), place)
    return Finding(lower, instance.cost(x), residual.norm(), unique)


def _require_fit(
    instance: Instance, x: ExactArray, b: ExactArray, residual: Fraction, solution: Any, place: str
) -> None:
    claim = fields.number(solution["residual"], place) if "residual" in solution else residual
    excess = (residual - instance.noise) / _LARGEST_MISFIT - b.norm()
    if residual > claim or (excess > 0 and excess > (instance.magnitudes @ abs(x)).norm()):
        raise Rejected(f"{place}.x misses the measurements by {round_up(residual):.3g}")


def _lower_bound(
    instance: Instance, dual: Dual, x: ExactArray, residual: ExactArray, allowed: ExactArray
) -> Fraction | None:
    """A bound on every z whose residual is within the noise or as small as `allowed`.

    None if there is no such z. `residual` is Ax - b, for any x.
    """
    # b'y* = x'A'y* - residual'y*, which loses least to the enclosure when x nearly fits.
    gain = x.dot(dual.center) - abs(x).dot(dual.radius)
    gain -= residual.dot(dual.y) + abs(residual).dot(dual.drift)
    sizes = abs(dual.y) + dual.drift
    if instance.noise:
        gain -= max(instance.noise, allowed.norm()) * sizes.norm()
    else:
        gain -= abs(allowed).dot(sizes)
    if gain <= 0:
        return Fraction(0)
    loads, weights = instance.loads(dual), instance.weights
    loaded = loads > 0
    if not loaded.any():
        return None
    if not (weights[loaded] > 0).all():
        return Fraction(0)
    # Of the columns that share a weight, only the most loaded matters.
    heaviest = dict(sorted(zip(weights.entries[loaded], loads.entries[loaded], strict=True)))
    ratio = min(Fraction(weight, load) for weight, load in heaviest.items())
    return gain * ratio * weights.unit / loads.unit


def _require_minimizer(instance: Instance, dual: Dual, x: ExactArray, place: str) -> None:
    over = np.flatnonzero(instance.loads(dual) > instance.weights)
    if len(over):
        raise Rejected(f"the dual of {place} is not proved feasible at column {over[0]}")
    if x.dot(dual.center) - abs(x).dot(dual.radius) < instance.cost(x):
        raise Rejected(f"the dual of {place} does not match the signs of x")


def _require_only_minimizer(instance: Instance, dual: Dual, place: str) -> None:
    tight = np.flatnonzero(~(instance.loads(dual) < instance.weights))
    loose = np.setdiff1d(tight, dual.pinned)
    if len(loose):
        raise Rejected(f"{place} claims uniqueness, but column {loose[0]} may be tied")


def _require_second_minimizer(instance: Instance, x: ExactArray, vector: Any, place: str) -> None:
    other = instance.vector(vector, f"{place}.other")
    same_image = instance.apply(other - x).equals(0)
    if other.equals(x) or not same_image or instance.cost(other) > instance.cost(x):
        raise Rejected(f"{place}.other is not a second minimizer")


def _flag(parent: Any, key: str, place: str) -> bool | None:
    value = parent.get(key)
    if value is not None and not isinstance(value, bool):
        raise fields.malformed(f"{place}.{key}", f"is {fields.shown(value)}, not true or false")
    return value


def _statement(total: Finding, instance: Instance) -> str:
    count = instance.measurements.shape[0]
    if total.lower is None:
        return "no x fits the measurements" + (" of some right-hand side" if count > 1 else "")
    norm = "least l1 norm" if instance.weights.equals(1) else "least weighted l1 norm"
    if count > 1:
        norm += f", summed over {count:,} right-hand sides,"
    if total.residual is None:
        return f"the {norm} is at least the lower bound"
    residual = show_upper(round_up(max(total.residual, instance.noise)), 3)
    ending = {
        True: ", and x is the only minimizer for the right-hand side Ax",
        False: ", and x is one of several minimizers for the right-hand side Ax",
        None: "",
    }[total.unique]
    return f"the {norm} at a residual of {residual} lies between the bounds{ending}"


def is_about(certificate: Any, matrix: Any) -> bool:
    """Whether a certificate is about this matrix A, or about decoding with it, which uses [A I]."""
    stated = Instance.read(fields.member(certificate, "instance")).matrix.rounded()
    stated, given = sp.csc_array(stated), sp.csc_array(matrix)
    if given.shape != stated.shape:
        given = sp.hstack([given, sp.eye_array(given.shape[0])], format="csc")
    return given.shape == stated.shape and not (given != stated).nnz
