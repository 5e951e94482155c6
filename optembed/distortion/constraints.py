"""Ratios as linear functions of the Gram matrix.

The Gram matrix G is block diagonal. Blocks of one size are stacked, so every matrix here has the
shape (blocks, k, k). Constraint p contributes <A_p, G> to its ratio.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import blas

from optembed.base.arrays import Floats
from optembed.numerics.cone import diagonal_matrices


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


@dataclass
class Dense:
    """Small blocks with each A_p written out, as for classes of pairs."""

    matrices: Floats  # (constraints, blocks, k, k)

    @property
    def flat(self) -> Floats:
        return self.matrices.reshape(len(self.matrices), -1)

    def in_basis(self, basis: Floats) -> "Dense":
        count, blocks, size, _ = self.matrices.shape
        # Two tall products a block are far faster than two tiny ones a constraint.
        half = self.matrices.transpose(1, 0, 2, 3).reshape(blocks, -1, size) @ basis
        half = half.reshape(blocks, count, size, size).transpose(0, 1, 3, 2)
        whole = (half.reshape(blocks, -1, size) @ basis).reshape(blocks, count, size, size)
        return Dense(np.ascontiguousarray(whole.transpose(1, 0, 2, 3)))

    def apply(self, matrix: Floats) -> Floats:
        return self.flat @ matrix.ravel()

    def apply_diagonal(self, diagonal: Floats) -> Floats:
        return self.apply(diagonal_matrices(diagonal))

    def combine(self, weights: Floats) -> Floats:
        return (weights @ self.flat).reshape(self.matrices.shape[1:])


Constraints = RankOne | Dense


def inner_products(parts: list[Constraints], precision: type) -> Floats:
    """The lower triangle of the matrix of <A_p, A_q>. Only the first part may be of rank one."""
    product = blas.get_blas_funcs("syrk", dtype=precision)
    onto = {}
    if isinstance(parts[0], RankOne):
        squares = product(1.0, parts[0].rows.T, trans=1, lower=1)
        squares *= squares
        if len(parts) == 1:
            return np.asarray(squares)
        onto = {"beta": 1.0, "c": squares, "overwrite_c": 1}
    entries = np.hstack([part.flat for part in parts if isinstance(part, Dense)])
    return np.asarray(product(1.0, entries.T, trans=1, lower=1, **onto))
