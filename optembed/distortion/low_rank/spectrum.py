"""How far the multipliers are from a valid inequality, and in which directions."""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from scipy.linalg import lapack
from scipy.sparse.linalg import splu

from optembed.base.arrays import Floats
from optembed.distortion.problem import Problem, Weights

_BLOCK, _DEPTH = 16, 14


class Excess(NamedTuple):
    """The largest values found of far(v) / near(v), first the highest, and their vectors v."""

    values: Floats
    vectors: Floats


def laplacian(problem: Problem, weights: Weights) -> sp.csr_array:
    """The weighted sum of ratios, as a quadratic form in one coordinate."""
    first, second, values = weights.above(0)
    entries = values / problem.distances[first, second] ** 2
    half = sp.csr_array((entries, (first, second)), shape=(problem.n, problem.n))
    both = half + half.T
    return sp.csr_array(sp.diags_array(both.sum(axis=1)) - both)


def find_excess(
    far: sp.csr_array, near: sp.csr_array, points: Floats, rng: np.random.Generator
) -> Excess:
    """Rayleigh-Ritz on the coordinates, which are nearly top eigenvectors, and a Krylov space."""
    far, near = far[1:, 1:], near[1:, 1:]
    solver = splu(
        sp.csc_array(near), "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True}
    )
    basis = _orthonormal(points[1:] - points[0], near)
    block = rng.standard_normal((len(basis), _BLOCK))
    for _ in range(_DEPTH):
        block = block[:, : len(basis) - basis.shape[1]]
        if not block.size:
            break
        for _ in range(2):
            block = _orthonormal(block - basis @ (basis.T @ (near @ block)), near)
        basis = np.hstack([basis, block])
        block = solver.solve(far @ block)
    values, mixtures = np.linalg.eigh(basis.T @ (far @ basis))
    count = points.shape[1] + _BLOCK
    vectors = basis @ mixtures[:, ::-1][:, :count]
    return Excess(values[::-1][:count], np.vstack([np.zeros(vectors.shape[1]), vectors]))


def _orthonormal(vectors: Floats, metric: sp.csr_array) -> Floats:
    energies, axes = np.linalg.eigh(vectors.T @ (metric @ vectors))
    is_real = energies > 1e-10 * energies.max(initial=0)
    return np.asarray(vectors @ (axes[:, is_real] / np.sqrt(energies[is_real])))


def is_dominated(far: sp.csr_array, near: sp.csr_array, factor: float) -> bool:
    """Whether far <= factor * near. A Krylov space can miss a direction; Cholesky cannot."""
    difference = (factor * near - far)[1:, 1:].toarray()
    return bool(lapack.dpotrf(difference.T, lower=1, overwrite_a=1, clean=0)[1] == 0)
