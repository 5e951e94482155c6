"""A primal-dual pair of positive definite matrices, under Nesterov-Todd scaling.

Blocks of one size are stacked, so every matrix here has the shape (blocks, k, k).
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from optembed.base.arrays import Floats


@dataclass
class Cone:
    """The primal and dual matrices G = R D R' and S = inv(R') D inv(R), with D diagonal.

    Directions are taken in the basis R, where both matrices are D and nothing is ill-conditioned.
    """

    basis: Floats  # R
    diagonal: Floats  # (blocks, k)

    def factor(self) -> Floats:
        """F with G = F F'."""
        return self.basis * np.sqrt(self.diagonal)[:, None, :]

    def shrink_rate(self, direction: Floats) -> float:
        """The reciprocal of the longest step along `direction` that stays semidefinite."""
        scale = self.diagonal**-0.5
        return -least_eigenvalue(direction * scale[:, None, :] * scale[:, :, None])

    def target(self, mu: float, primal_change: Floats, dual_change: Floats) -> Floats:
        """The sum of the two changes that leads to G S = mu I, given a prediction of each."""
        diagonal, product = self.diagonal, primal_change @ dual_change
        second_order = (product + product.mT) / (diagonal[:, :, None] + diagonal[:, None, :])
        return np.asarray(diagonal_matrices(mu / diagonal - diagonal) - second_order)

    def moved(self, primal_change: Floats, dual_change: Floats) -> "Cone":
        here = diagonal_matrices(self.diagonal)
        root = np.linalg.cholesky(here + primal_change)
        squares, rotation = np.linalg.eigh(root.mT @ (here + dual_change) @ root)
        if not squares.min() > 0:
            raise np.linalg.LinAlgError("the dual matrix left its cone")
        diagonal = np.sqrt(squares)
        return Cone(self.basis @ (root @ rotation / np.sqrt(diagonal)[:, None, :]), diagonal)


def diagonal_matrices(diagonals: Floats) -> Floats:
    return diagonals[:, :, None] * np.eye(diagonals.shape[1])


def least_eigenvalue(matrices: Floats) -> float:
    """Over a stack of symmetric matrices."""
    if matrices.shape[-1] == 1:
        return float(matrices.min())
    if len(matrices) == 1:
        values, _, found, _, failure = lapack.dsyevr(matrices[0].T, compute_v=0, range="I", iu=1)
        if found and not failure:
            return float(values[0])
    return float(np.linalg.eigvalsh(matrices).min())


def whitening(matrices: Floats) -> Floats:
    """T with T' M T = I, for each of a stack of positive definite M."""
    return np.array([lapack.dtrtri(root, lower=1)[0].T for root in np.linalg.cholesky(matrices)])
