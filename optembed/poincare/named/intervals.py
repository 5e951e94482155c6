"""Irrational bounds, computed in ball arithmetic and rounded outward."""

from collections.abc import Iterable
from fractions import Fraction

from flint import arb, fmpq

from optembed.base.numbers import Exact, round_down


def ball(value: Exact) -> arb:
    return arb(fmpq(value.numerator, value.denominator))


def weighted_powers(weights: Iterable[Exact], squares: Iterable[Exact], p: Exact) -> arb:
    """The sum of weight * distance**p, given the squared distances."""
    terms = zip(weights, squares, strict=True)
    return sum((ball(w) * ball(square) ** ball(Fraction(p, 2)) for w, square in terms), arb(0))


def least(value: arb) -> Fraction:
    """A number at most every number in the ball."""
    mantissa, exponent = value.lower().man_exp()
    return int(mantissa) * Fraction(2) ** int(exponent)


def as_distortion(value: arb) -> float:
    """A float at most the value, but at least 1, as every distortion is."""
    return max(1.0, round_down(least(value)))
