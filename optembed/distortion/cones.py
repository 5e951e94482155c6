"""The semidefinite parts of the interior-point method, under Nesterov-Todd scaling.

The Gram matrix G is block diagonal. Blocks of one size are stacked, so every matrix here has the
shape (blocks, k, k). Constraint p contributes <A_p, G> to its ratio.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import blas, lapack

from optembed.base.arrays import Floats


@dataclass
class RankOne:
    """One block with A_p = a_p a_p', as for plain pairs. `rows` holds the a_p."""

    rows: Floats

    def in_basis(self, basis: Floats) -> "RankOne":
        return RankOne(self.rows @ basis[0])

    def apply(self, matrix: Floats) -> Floats:
        """<A_p, matrix> for every p."""
        return np.asarray(np.einsum("pk,pk->p", self.rows @ matrix[0], self.rows))

    def apply_diagonal(self, diagonal: Floats) -> Floats:
        return (self.rows * self.rows) @ diagonal[0]

    def combine(self, weights: Floats) -> Floats:
        """The sum of weights[p] A_p."""
        return ((self.rows.T * weights) @ self.rows)[None]

    def add_products(self, products: Floats | None) -> Floats:
        """Add <A_p, A_q> to the lower triangle of `products`."""
        own = blas.dsyrk(1.0, self.rows.T, trans=1, lower=1)
        own *= own
        return np.asarray(own if products is None else products + own)


@dataclass
class Dense:
    """Small blocks with each A_p written out, as for classes of pairs."""

    matrices: Floats  # (constraints, blocks, k, k)

    @property
    def _flat(self) -> Floats:
        return self.matrices.reshape(len(self.matrices), -1)

    def in_basis(self, basis: Floats) -> "Dense":
        count, blocks, size, _ = self.matrices.shape
        # Two tall products a block are far faster than two tiny ones a constraint.
        half = self.matrices.transpose(1, 0, 2, 3).reshape(blocks, -1, size) @ basis
        half = half.reshape(blocks, count, size, size).transpose(0, 1, 3, 2)
        whole = (half.reshape(blocks, -1, size) @ basis).reshape(blocks, count, size, size)
        return Dense(np.ascontiguousarray(whole.transpose(1, 0, 2, 3)))

    def apply(self, matrix: Floats) -> Floats:
        return self._flat @ matrix.ravel()

    def apply_diagonal(self, diagonal: Floats) -> Floats:
        return self.apply(diagonal_matrices(diagonal))

    def combine(self, weights: Floats) -> Floats:
        return (weights @ self._flat).reshape(self.matrices.shape[1:])

    def add_products(self, products: Floats | None) -> Floats:
        onto = {} if products is None else {"beta": 1.0, "c": products, "overwrite_c": 1}
        return np.asarray(blas.dsyrk(1.0, self._flat.T, trans=1, lower=1, **onto))


Constraints = RankOne | Dense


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
