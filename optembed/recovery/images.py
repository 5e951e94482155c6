"""A generated picture, and the wavelets in which it is sparse."""

import numpy as np
from scipy.sparse.linalg import LinearOperator

from optembed.base.arrays import Floats, Mask
from optembed.base.errors import InputError

# The four Haar filters on a block of 2 by 2 pixels. The matrix is its own inverse.
_HAAR = np.array([[1, 1, 1, 1], [1, -1, 1, -1], [1, 1, -1, -1], [1, -1, -1, 1]]) / 2


def shapes_picture(side: int = 256) -> Floats:
    """A house, a tree and a fence in flat greys from 0 to 1, so only edges need wavelets."""
    down, across = (np.mgrid[:side, :side] + 0.5) / side

    def box(left: float, top: float, right: float, bottom: float) -> Mask:
        return (left < across) & (across < right) & (top < down) & (down < bottom)

    picture = np.full((side, side), 0.7)
    for shape, grey in [
        (down > 0.75, 0.35),
        (np.hypot(across - 0.78, down - 0.22) < 0.11, 1.0),
        (np.hypot((across - 0.22) / 3, down - 0.13) < 0.045, 0.85),
        (box(0.77, 0.6, 0.81, 0.84), 0.1),
        (np.hypot(across - 0.79, down - 0.55) < 0.12, 0.25),
        (box(0.04, 0.88, 0.96, 0.97) & (across % 0.09 > 0.045), 0.8),
        (box(0.19, 0.5, 0.56, 0.81), 0.9),
        ((down < 0.5) & (np.abs(across - 0.375) < down - 0.25), 0.15),
        (box(0.25, 0.62, 0.34, 0.81), 0.0),
        (box(0.41, 0.58, 0.5, 0.69), 0.5),
    ]:
        picture[shape] = grey
    return picture


def haar_wavelets(side: int) -> LinearOperator:
    """The orthogonal map from Haar coefficients to the pixels of a square, both flattened."""
    if side < 1 or side & (side - 1):
        raise InputError(f"Haar wavelets need a side that is a power of two, not {side}. Pad it.")
    halves = [2**level for level in range(int(side).bit_length() - 1)]

    def step(square: Floats, h: int, source: tuple[int, ...], target: tuple[int, ...]) -> None:
        """Filter the top left corner between four quadrants and interleaved blocks."""
        corner = square[: 2 * h, : 2 * h]
        shape = [(2, 2, h, h)[source.index(axis)] for axis in range(4)]
        filtered = _HAAR @ corner.reshape(shape).transpose(source).reshape(4, -1)
        corner[:] = filtered.reshape(2, 2, h, h).transpose(np.argsort(target)).reshape(corner.shape)

    quadrants, blocks = (0, 2, 1, 3), (1, 3, 0, 2)

    def to_pixels(coefficients: Floats) -> Floats:
        square = np.array(coefficients, dtype=float).reshape(side, side)
        for h in halves:
            step(square, h, quadrants, blocks)
        return square.ravel()

    def to_coefficients(pixels: Floats) -> Floats:
        square = np.array(pixels, dtype=float).reshape(side, side)
        for h in reversed(halves):
            step(square, h, blocks, quadrants)
        return square.ravel()

    return LinearOperator((side**2,) * 2, matvec=to_pixels, rmatvec=to_coefficients, dtype=float)
