"""Splitting the matrices that are constant on classes of pairs into small blocks.

Those matrices form an algebra closed under transposition. Space splits into irreducible subspaces
that they all preserve, many of them copies of each other; a matrix of the algebra is semidefinite
exactly when it is so on one copy of each. The eigenspaces of one random element, linked by a few
more, reveal those subspaces (Murota, Kanno, Kojima and Kojima).
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components

from optembed.base.arrays import Floats, Ints

_PROBES = 5  # a quaternionic subspace meets each eigenspace in 4 dimensions


class Block(NamedTuple):
    basis: Floats  # orthonormal columns spanning one irreducible subspace
    copies: float


def irreducible_blocks(classes: Ints, groups: Ints, max_entries: int) -> list[Block] | None:
    """The blocks whose vectors sum to zero on each group of alike points.

    The one remaining block holds the vectors that are constant on groups. Returns None if the
    blocks would have more than `max_entries` entries in all.
    """
    moved = np.flatnonzero(np.bincount(groups)[groups] > 1)
    inside = classes[np.ix_(moved, moved)]
    present = np.flatnonzero(np.bincount(inside.ravel()))
    if len(present) - len(np.unique(groups[moved])) ** 2 > max_entries:
        return None
    rng = np.random.default_rng(0)

    def random_element() -> Floats:
        return rng.standard_normal(present[-1] + 1)[inside]

    element = random_element()
    values, vectors = np.linalg.eigh(element + element.T)
    starts = np.flatnonzero(np.diff(values, prepend=-np.inf) > 1e-10 * np.abs(values).max())
    spaces = np.split(np.arange(len(values)), starts[1:])
    # images[k, :, e]: where probe k sends one vector of eigenspace e, in the eigenbasis.
    images = np.array([vectors.T @ (random_element() @ vectors[:, starts]) for _ in range(_PROBES)])
    strength = np.add.reduceat((images**2).sum(axis=0), starts)
    count, family = connected_components(strength > 1e-11 * strength.max(), directed=False)

    group_sums = np.zeros((groups.max() + 1, len(starts)))
    np.add.at(group_sums, groups[moved], vectors[:, starts])
    blocks = []
    for members in (np.flatnonzero(family == number) for number in range(count)):
        if np.abs(group_sums[:, members]).max() > 1e-3:
            continue
        columns = [
            vectors[:, spaces[member]] @ _span(images[:, spaces[member], members[0]].T)
            for member in members
        ]
        basis = np.zeros((len(classes), sum(part.shape[1] for part in columns)))
        basis[moved] = np.hstack(columns)
        blocks.append(Block(basis, sum(len(spaces[m]) for m in members) / basis.shape[1]))
    return blocks


def _span(vectors: Floats) -> Floats:
    if len(vectors) == 1:
        return np.ones((1, 1))
    left, singular, _ = np.linalg.svd(vectors, full_matrices=False)
    return np.asarray(left[:, singular > 1e-5 * singular[0]])
