"""Recognising a rational or a quadratic irrational from its digits."""

import math
from fractions import Fraction
from typing import NamedTuple

_SPARE_DIGITS = 6  # that must agree beyond those that any number could match by chance
_MAX_HEIGHT = 10**12  # of a polynomial whose root is still worth printing


class Surd(NamedTuple):
    """The number rational + coefficient * sqrt(radicand), with a squarefree radicand."""

    rational: Fraction
    coefficient: Fraction = Fraction(0)
    radicand: int = 1

    def __float__(self) -> float:
        root = Fraction(math.isqrt(self.radicand << 400), 1 << 200)
        return float(self.rational + self.coefficient * root)

    def __str__(self) -> str:
        return self.written(" sqrt({})", "({})/{}")

    def written(self, root: str, quotient: str) -> str:
        """As text, given the patterns of a square root and of a quotient."""
        if not self.coefficient:
            return str(self.rational)
        denominator = math.lcm(self.rational.denominator, self.coefficient.denominator)
        a, b = self.rational * denominator, self.coefficient * denominator
        surd = f"{'' if abs(b) == 1 else abs(b)}{root.format(self.radicand)}".strip()
        top = f"{a} {'-' if b < 0 else '+'} {surd}" if a else surd
        return top if denominator == 1 else quotient.format(top, denominator)


def recognise(value: Fraction, digits: int) -> Surd | None:
    """The simple number that agrees with `value` to this many digits, if there is one.

    Lattice reduction finds the polynomial with small coefficients that nearly vanishes there.
    """
    from flint import fmpz, fmpz_mat

    for degree in (1, 2):
        scale = 10**digits / value**degree
        lattice = [
            [int(k == power) for k in range(degree + 1)] + [round(scale * value**power)]
            for power in range(degree + 1)
        ]
        *polynomial, residue = map(int, fmpz_mat(lattice).lll().tolist()[0])
        height = max(map(abs, [*polynomial, residue]))
        chance = height ** (degree + 1) * 10**_SPARE_DIGITS / scale
        if not polynomial[-1] or height > _MAX_HEIGHT or chance > 1:
            continue
        if degree == 1:
            return Surd(Fraction(-polynomial[0], polynomial[1]))
        c, b, a = polynomial
        discriminant, middle = b * b - 4 * a * c, Fraction(-b, 2 * a)
        if discriminant > 0:
            radicand = math.prod(int(p) for p, power in fmpz(discriminant).factor() if power % 2)
            size = Fraction(math.isqrt(discriminant // radicand), abs(2 * a))
            if radicand > 1:
                return Surd(middle, size if value > middle else -size, radicand)
    return None
