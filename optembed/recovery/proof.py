"""One problem from validated input to a sealed certificate, for basis pursuit and decoding."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import chain
from typing import Any

import numpy as np

from optembed.base.arrays import Floats
from optembed.base.budget import Budget
from optembed.base.numbers import Exact, encode
from optembed.certificates import Rejected, Verdict, seal
from optembed.certificates.recovery import Instance, check_solution
from optembed.recovery.drafts import Draft, Drafter
from optembed.recovery.inputs import Numbers, encode_floats
from optembed.recovery.problem import Scaling
from optembed.recovery.solve import Answer


@dataclass(frozen=True, eq=False)
class Statement:
    """The problem as the user gave it. Each row of `measurements` is a right-hand side."""

    matrix: Numbers
    measurements: Numbers
    weights: Numbers
    noise: Exact = 0
    nonnegative: bool = False

    def scaling(self) -> Scaling:
        return Scaling.of(
            self.matrix.floats,
            self.weights.floats,
            noisy=bool(self.noise),
            nonnegative=self.nonnegative,
        )

    def encoded(self) -> dict[str, Any]:
        weights = self.weights.floats if self.weights.given is None else self.weights.given
        instance = {
            "labels": list(map(str, range(len(weights)))),
            "matrix": self.matrix.encoded(),
            "measurements": self.measurements.encoded(),
            "noise": encode(self.noise),
            "nonnegative": self.nonnegative,
        }
        return instance if (weights == 1).all() else instance | {"weights": encode_floats(weights)}


def prove(
    statement: Statement, answers: Sequence[tuple[Scaling, Answer]], budget: Budget
) -> tuple[dict[str, Any], Verdict]:
    """Seal the strongest draft that holds for each answer, whose x is in the user's units."""
    encoded = statement.encoded()
    instance = cache(lambda: Instance.read(encoded))
    is_typed = all(isinstance(encoded[key], list) for key in ("matrix", "measurements"))
    choices = []
    for index, (scaling, answer) in enumerate(answers):
        drafter = Drafter(scaling, instance, index, is_typed, budget)
        choices.append(
            drafter.with_x(answer.x, answer.y) if answer.fits else drafter.without_x(answer.y)
        )
    head = {"problem": "basis-pursuit", "instance": encoded}
    solutions = [next(drafts) for drafts in choices]
    try:
        certificate, verdict = seal(head | {"solutions": solutions})
    except Rejected:
        solutions = [
            _first_valid(instance(), index, chain([solutions[index]], drafts))
            for index, drafts in enumerate(choices)
        ]
        certificate, verdict = seal(head | {"solutions": solutions})
    for solution, finding in zip(solutions, verdict.details["solutions"], strict=True):
        if finding["residual"] is not None:
            solution["residual"] = repr(finding["residual"])
    return certificate, verdict


def _first_valid(instance: Instance, index: int, drafts: Iterator[Draft]) -> Draft:
    for draft in drafts:
        try:
            check_solution(instance, index, draft)
        except Rejected:
            continue
        return draft
    raise AssertionError("the last draft claims nothing, so it cannot be rejected")


def floats_of(vector: Draft, length: int) -> Floats:
    """A certificate's sparse vector in floats."""
    values = np.zeros(length)
    values[vector["support"]] = list(map(to_float, vector["values"]))
    return values


def to_float(number: int | str) -> float:
    numerator, _, denominator = str(number).partition("/")
    return int(numerator) / int(denominator) if denominator else float(numerator)
