"""The inner loops over pairs. Far pairs come first in every array, then near pairs."""

import numpy as np

from optembed.base.arrays import Floats, Ints
from optembed.numerics.compiled import vectorised


@vectorised
def ratios_along(
    points: Floats, direction: Floats, first: Ints, second: Ints, scales: Floats, terms: Floats
) -> None:
    """Fill `terms` with each ratio at points + h direction, as a polynomial in h."""
    for pair in range(len(first)):
        x_i, x_j = points[first[pair]], points[second[pair]]
        v_i, v_j = direction[first[pair]], direction[second[pair]]
        constant = linear = quadratic = 0.0
        for axis in range(points.shape[1]):
            gap, drift = x_i[axis] - x_j[axis], v_i[axis] - v_j[axis]
            constant += gap * gap
            linear += gap * drift
            quadratic += drift * drift
        terms[0, pair] = constant * scales[pair]
        terms[1, pair] = 2 * linear * scales[pair]
        terms[2, pair] = quadratic * scales[pair]


@vectorised
def spring_forces(points: Floats, first: Ints, second: Ints, stiffness: Floats) -> Floats:
    """The Laplacian of `stiffness`, times `points`."""
    forces = np.zeros_like(points)
    for pair in range(len(first)):
        weight = stiffness[pair]
        if weight != 0:
            x_i, x_j = points[first[pair]], points[second[pair]]
            f_i, f_j = forces[first[pair]], forces[second[pair]]
            for axis in range(points.shape[1]):
                force = weight * (x_i[axis] - x_j[axis])
                f_i[axis] += force
                f_j[axis] -= force
    return forces


@vectorised
def respond(
    terms: Floats,
    step: float,
    multipliers: Floats,
    penalties: Floats,
    far_count: int,
    top: float,
    responses: Floats,
) -> tuple[float, float, float]:
    """Fill in the next multipliers at a step along the line, with t set so that near ones sum to 1.

    Returns t, and the Lagrangian's first and second derivatives along the line.
    """
    stiffness = 1.0
    for _ in range(100):
        total, stiffness, highest = 0.0, 0.0, -np.inf
        for pair in range(far_count, len(multipliers)):
            ratio = terms[0, pair] + step * (terms[1, pair] + step * terms[2, pair])
            push = ratio - top + multipliers[pair] / penalties[pair]
            responses[pair] = max(0.0, push) * penalties[pair]
            total += responses[pair]
            stiffness += penalties[pair] if push > 0 else 0.0
            highest = max(highest, push)
        if stiffness == 0:
            top, stiffness = top + highest - 1e-9 * (abs(top) + abs(highest)), 1.0
        elif abs(total - 1) <= 1e-14 * stiffness * abs(top) + 1e-12:
            break
        else:
            top += (total - 1) / stiffness

    slope = curvature = coupling = 0.0
    for pair in range(len(multipliers)):
        rate, sign = terms[1, pair] + 2 * step * terms[2, pair], 1.0
        if pair < far_count:
            ratio = terms[0, pair] + step * (terms[1, pair] + step * terms[2, pair])
            responses[pair], sign = (
                max(0.0, multipliers[pair] + penalties[pair] * (1 - ratio)),
                -1.0,
            )
        if responses[pair] > 0:
            slope += sign * responses[pair] * rate
            curvature += 2 * sign * responses[pair] * terms[2, pair] + penalties[pair] * rate * rate
            coupling += penalties[pair] * rate if sign > 0 else 0.0
    return top, slope, curvature - coupling * coupling / stiffness
