"""Exact arithmetic on the matrices of a recovery certificate, without unpacking their floats.

A binary float is an exact number, so a large matrix stays an array of floats. To multiply it is
cut into limbs (limbs.py), whose products BLAS computes without error.
"""

from __future__ import annotations

import binascii
import math
import operator
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
import scipy.sparse as sp

from optembed.base.arrays import Floats, Ints, Mask
from optembed.base.numbers import Exact
from optembed.certificates import fields, limbs
from optembed.certificates.verdict import Rejected

_TWO = Fraction(2)


@dataclass(frozen=True, eq=False)
class ExactArray:
    """The numbers `entries * unit`, with unit > 0. No operation on them rounds.

    `entries` is an array of Python integers, or a dense or sparse array of finite floats.
    """

    entries: Any
    unit: Fraction = Fraction(1)

    @classmethod
    def of(cls, numbers: Any) -> ExactArray:
        """From integers and fractions, or nested lists of them."""
        array = np.array(numbers, dtype=object)
        common = math.lcm(*{number.denominator for number in array.flat})
        entries = [number.numerator * (common // number.denominator) for number in array.flat]
        return cls(np.array(entries, dtype=object).reshape(array.shape), Fraction(1, common))

    @property
    def shape(self) -> tuple[int, ...]:
        return self.entries.shape

    @property
    def T(self) -> ExactArray:
        return ExactArray(self.entries.T, self.unit)

    def __getitem__(self, index: Any) -> ExactArray:
        return ExactArray(self.entries[index], self.unit)

    def dense(self) -> ExactArray:
        return ExactArray(self.entries.toarray(), self.unit) if sp.issparse(self.entries) else self

    def as_integers(self) -> ExactArray:
        """The same numbers, with Python integers for entries."""
        if self.entries.dtype == object:
            return self
        fractions, exponents = np.frexp(self.dense().entries)
        mantissas = (fractions * 2.0**53).astype(np.int64)
        lowest = int(exponents[mantissas != 0].min(initial=1024))
        entries = mantissas.astype(object) << np.maximum(exponents - lowest, 0).astype(object)
        common = math.gcd(*entries.flat) or 1
        return ExactArray(entries // common, self.unit * common * _TWO ** (lowest - 53))

    def numbers(self) -> list[Fraction]:
        """The entries of a vector."""
        vector = self.as_integers()
        return [entry * vector.unit for entry in vector.entries]

    def rounded(self) -> Any:
        """The nearest floats, for hints and display."""
        if self.entries.dtype != object and self.unit == 1:
            return self.entries
        array = self.as_integers()
        try:
            return (array.entries * array.unit.numerator / array.unit.denominator).astype(float)
        except OverflowError:
            raise Rejected("it holds numbers past the range of floating point") from None

    def _aligned(self, other: ExactArray | Exact) -> tuple[Any, Any, Fraction]:
        """The integer entries of both, in one unit."""
        left, right = self.as_integers(), _as_array(other).as_integers()
        ratio = left.unit / right.unit
        unit = left.unit / ratio.numerator
        return left.entries * ratio.numerator, right.entries * ratio.denominator, unit

    def __add__(self, other: ExactArray | Exact) -> ExactArray:
        left, right, unit = self._aligned(other)
        return ExactArray(left + right, unit)

    def __neg__(self) -> ExactArray:
        return ExactArray(-self.entries, self.unit)

    def __sub__(self, other: ExactArray | Exact) -> ExactArray:
        return self + -other

    def __abs__(self) -> ExactArray:
        return ExactArray(abs(self.entries), self.unit)

    def __mul__(self, other: ExactArray | Exact) -> ExactArray:
        left, right = self.as_integers(), _as_array(other).as_integers()
        return ExactArray(left.entries * right.entries, left.unit * right.unit)

    def __lt__(self, other: ExactArray | Exact) -> Mask:
        return (self - other).entries < 0

    def __gt__(self, other: ExactArray | Exact) -> Mask:
        return (self - other).entries > 0

    def equals(self, other: ExactArray | Exact) -> bool:
        return not (self - other).entries.any()

    def signs(self) -> ExactArray:
        return ExactArray(np.sign(self.as_integers().entries))

    def replaced(self, positions: Ints, values: ExactArray | Exact) -> ExactArray:
        entries, replacements, unit = self._aligned(values)
        entries[positions] = replacements
        return ExactArray(entries, unit)

    def sums(self, axis: int) -> ExactArray:
        array = self.as_integers()
        return ExactArray(array.entries.sum(axis), array.unit)

    def dot(self, other: ExactArray) -> Fraction:
        product = self * other
        return product.entries.sum() * product.unit

    def largest(self) -> Fraction:
        """The largest absolute value."""
        array = abs(self).as_integers()
        return array.entries.max(initial=0) * array.unit

    def norm(self) -> Fraction:
        """An upper bound on the l2 norm of a vector, within a factor 1 + 2**-80."""
        vector = self.as_integers()
        square = (vector.entries * vector.entries).sum() << 160
        root = math.isqrt(square)
        return Fraction(root + (root * root < square), 1 << 80) * vector.unit

    def __matmul__(self, other: ExactArray) -> ExactArray:
        """The product of two matrices, or of a matrix and a vector."""
        inner = other.shape[0]
        if not inner:
            return ExactArray(np.zeros(self.shape[:-1] + other.shape[1:], dtype=object))
        is_vector = min(len(self.shape), len(other.shape)) == 1
        if is_vector and self.entries.dtype == other.entries.dtype == object:
            return ExactArray(self.entries @ other.entries, self.unit * other.unit)
        if inner > limbs.MAX_INNER:
            first, second = slice(inner // 2), slice(inner // 2, None)
            return self[..., first] @ other[first] + self[..., second] @ other[second]
        (left, left_unit), (right, right_unit) = self._limbs, other._limbs
        sums = limbs.multiply(left, right, operator.matmul)
        return ExactArray(limbs.joined(sums), left_unit * right_unit)

    @cached_property
    def _limbs(self) -> tuple[list[Any], Fraction]:
        """The limbs, lowest first, and the unit of the lowest."""
        entries = self.entries
        if entries.dtype == object:
            return limbs.split(entries), self.unit
        if not sp.issparse(entries):
            parts, unit = _split_floats(entries)
            return parts, unit * self.unit
        parts, unit = _split_floats(entries.data)
        layout = entries.indices, entries.indptr
        return [type(entries)((part, *layout), self.shape) for part in parts], unit * self.unit


def _as_array(value: ExactArray | Exact) -> ExactArray:
    return value if isinstance(value, ExactArray) else ExactArray.of([value])


def _split_floats(values: Floats) -> tuple[list[Floats], Fraction]:
    largest = max(values.max(initial=0), -values.min(initial=0))
    shift = limbs.BITS - 1 - math.frexp(largest)[1]
    rest = np.ldexp(values, shift)
    if shift < 0 and not np.array_equal(np.ldexp(rest, -shift), values):  # it underflowed
        integers = ExactArray(values).as_integers()
        return limbs.split(integers.entries), integers.unit
    parts: list[Floats] = []
    while not parts or rest.any():
        # A float less its nearest integer is a float, so none of these steps rounds.
        parts.append(np.rint(rest))
        rest -= parts[-1]
        rest *= 2.0**limbs.BITS
    return parts[::-1], _TWO ** -(shift + limbs.BITS * (len(parts) - 1))


def read_vector(values: Any, length: int, place: str) -> ExactArray:
    numerators, denominator = fields.scaled(values, place, length)
    return ExactArray(numerators, Fraction(1, denominator))


def read_distinct(values: Any, count: int, place: str) -> Ints:
    indices = fields.indices(values, count, place)
    if len(np.unique(indices)) < len(indices):
        raise fields.malformed(place, "has an index twice")
    return indices


def read_sparse_vector(vector: Any, length: int, place: str) -> tuple[Ints, ExactArray]:
    """The support and the values of {"support": indices, "values": numbers}."""
    support = read_distinct(fields.member(vector, "support", place), length, f"{place}.support")
    values = fields.member(vector, "values", place)
    return support, read_vector(values, len(support), f"{place}.values")


def read_matrix(matrix: Any, place: str) -> ExactArray:
    """Rows of exact numbers, or {"shape", "float64"} with "positions" if it is sparse."""
    if not isinstance(matrix, Mapping):
        numerators, denominator = fields.matrix(matrix, place)
        if not numerators.size:
            raise fields.malformed(place, "is empty")
        return ExactArray(numerators, Fraction(1, denominator))
    shape = fields.array(fields.member(matrix, "shape", place), f"{place}.shape", 2)
    m, n = fields.indices(shape, 2**31, f"{place}.shape").tolist()
    values = _unpacked(matrix, "float64", "<f8", place)
    if not (m and n and np.isfinite(values).all()):
        raise fields.malformed(place, "is empty or has an entry that is not finite")
    if "positions" not in matrix:
        if len(values) != m * n:
            raise fields.malformed(place, f"has {len(values):,} entries, not {m:,} by {n:,}")
        return ExactArray(values.reshape(m, n))
    positions = _unpacked(matrix, "positions", "<i8", place)
    inside = ((positions >= 0) & (positions < m * n)).all()
    if len(positions) != len(values) or not inside or (np.diff(positions) <= 0).any():
        raise fields.malformed(f"{place}.positions", "is not one rising position for each entry")
    return ExactArray(sp.coo_array((values, np.divmod(positions, n)), shape=(m, n)))


def _unpacked(parent: Any, key: str, dtype: str, place: str) -> Any:
    text = fields.member(parent, key, place)
    try:
        return np.frombuffer(binascii.a2b_base64(text, strict_mode=True), dtype)
    except (TypeError, ValueError):
        raise fields.malformed(f"{place}.{key}", "is not base64 of 8-byte numbers") from None
