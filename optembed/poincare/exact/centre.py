"""The centre of the optimal solutions, where no constraint is tight unless it has to be.

The solver may end on the edge of a large set of optima, where rounding breaks a constraint. An
interior-point method ends in the middle, so small instances are solved again by Clarabel.
"""

import numpy as np
import scipy.sparse as sp

from optembed.base.arrays import Floats
from optembed.poincare.classes import PairClasses
from optembed.poincare.exact.equilibrium import Estimate


def central_estimate(classes: PairClasses, distances: Floats) -> Estimate:
    """Minimize t subject to 1 <= stretch <= t, with a semidefinite Gram matrix about point 0."""
    import clarabel

    n, count = len(distances), classes.count
    i, j = np.add(np.tril_indices(n - 1), 1)
    scale = np.where(i == j, 1, np.sqrt(2)) / (distances[0, i] * distances[0, j])
    first, second = np.r_[0 * i, 0 * j, i], np.r_[i, j, j]
    values = np.r_[scale, scale, -scale] * distances[first, second] ** 2
    places = np.tile(np.arange(len(i)), 3), classes.table[first, second]
    gram = sp.csc_array((values, places), shape=(len(i), count + 1))[:, :count]
    identity = sp.eye_array(count)
    rows = [[-identity, None], [identity, -np.ones((count, 1))], [-gram, None]]
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    solution = clarabel.DefaultSolver(
        sp.csc_matrix((count + 1, count + 1)),
        np.r_[np.zeros(count), 1],
        sp.csc_matrix(sp.block_array(rows)),
        np.r_[-np.ones(count), np.zeros(count + len(i))],
        [clarabel.NonnegativeConeT(2 * count), clarabel.PSDTriangleConeT(n - 1)],
        settings,
    ).solve()
    far, near = np.reshape(solution.z[: 2 * count], (2, count))
    return Estimate(np.array(solution.x[:count]), near - far)
