"""The answers of basis pursuit and of decoding."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from optembed.base.arrays import Floats, Ints
from optembed.base.numbers import show_lower, show_upper
from optembed.base.result import Result
from optembed.base.text import plural

_SHOWN = 8  # entries of a vector in the printed answer
_UNIQUE = {True: "yes, proved", False: "no, proved by a second minimizer", None: "undecided"}


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class RecoveryResult(Result):
    """The x of least l1 norm that gives the measurements b, and what is proved about it.

    Attributes
    ----------
    x : the minimizer, with exact zeros off its support; None if nothing that fits b was found.
    lower, upper : proved bounds on the least (weighted) l1 norm; None where there is no proof.
    residual : the l2 norm of Ax - b, rounded up.
    unique : whether x is the only minimizer for the right-hand side Ax; None if undecided.
    other : a second minimizer, when `unique` is False.
    status : "optimal", "infeasible", "time_limit", "interrupted" or "stalled".
    y, correlations : the dual vector, and A'y / weights, which is the sign of x on its support.
    estimates : for an operator too large to check exactly, unproved stand-ins for the bounds.
        Its `residual` and `status` then rest on floating point too.
    parts : one result for each column of b, when b is a matrix. Then x has a column for each,
        the bounds are sums, and `residual` is the largest.
    stages : seconds spent on "solve" and on "proof".
    """

    status: str
    x: Floats | None = None
    lower: float | None = None
    upper: float | None = None
    residual: float | None = None
    unique: bool | None = None
    other: Floats | None = None
    y: Floats | None = None
    correlations: Floats | None = None
    estimates: tuple[float, float] | None = None
    parts: tuple["RecoveryResult", ...] = ()
    solver: str
    reading: str
    seconds: float = 0.0
    stages: dict[str, float] = field(default_factory=dict)
    certificate: dict[str, Any] | None = None
    notices: tuple[str, ...] = ()

    def headline(self) -> str:
        if self.status == "infeasible":
            return self._infeasible_headline()
        norm = "least l1 norm"
        if self.parts:
            norm += f" (sum over {plural(len(self.parts), 'right-hand side')})"
        if self.estimates is not None:
            return f"{norm}: about {self.estimates[1]:.8g} (an estimate, not proved)"
        if self.lower is None:
            return f"{norm}: not found"
        if self.upper is None:
            return f"{norm}: at least {show_lower(self.lower)} (proved); no x was found"
        return f"{norm}: {_bracket(self.lower, self.upper)} (proved)"

    def _infeasible_headline(self) -> str:
        if self.parts:
            count = sum(part.status == "infeasible" for part in self.parts)
            return f"infeasible: no x fits {count} of {plural(len(self.parts), 'right-hand side')}"
        if self.lower is None:
            return "infeasible: no x fits the measurements (proved)"
        return (
            "infeasible to working precision: an x that fits has l1 norm at least "
            f"{show_lower(self.lower, 2)} (proved)"
        )

    def facts(self) -> list[tuple[str, str]]:
        facts = [("status", self.status)]
        if self.x is not None and not self.parts:
            facts.append(("x", describe_sparse(self.x)))
        if self.residual is not None:
            kind = " (estimate)" if self.estimates else ""
            facts += [("residual", show_upper(self.residual, 3) + kind)]
            facts += [("unique", _UNIQUE[self.unique])]
        if self.other is not None:
            facts.append(("other x", describe_sparse(self.other)))
        for column, part in enumerate(self.parts[:_SHOWN]):
            facts.append((f"column {column}", part.headline()))
        times = ", ".join(f"{stage} {seconds:.3g} s" for stage, seconds in self.stages.items())
        solver = f"{self.solver} ({times})" if times else self.solver
        return [*facts, ("problem", self.reading), ("solver", solver)]

    def to_json(self) -> dict[str, Any]:
        answer: dict[str, Any] = self._answer() | {"seconds": self.seconds, "stages": self.stages}
        if self.parts:
            answer["parts"] = [part._answer() for part in self.parts]
        return answer

    def _answer(self) -> dict[str, Any]:
        answer: dict[str, Any] = {
            "x": _listed(self.x),
            "lower": self.lower,
            "upper": self.upper,
            "residual": self.residual,
            "unique": self.unique,
            "other": _listed(self.other),
            "status": self.status,
            "solver": self.solver,
            "notices": list(self.notices),
        }
        if self.estimates is not None:
            answer["estimates"] = dict(zip(("lower", "upper"), self.estimates, strict=True))
        return answer


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class DecodingResult(Result):
    """The message w whose codeword Gw is nearest to the received word in the l1 norm.

    Attributes
    ----------
    message : the decoded w.
    corrupted : the entries, from 0, where the received word differs from Gw beyond rounding.
    errors : the received word less Gw on those entries, and zero on the rest.
    lower, upper : proved bounds on the least l1 norm of the errors.
    unique : whether every other message needs errors of a larger l1 norm; None if undecided.
    other : a second message that does as well, when `unique` is False.
    status : "optimal", "time_limit", "interrupted" or "stalled".
    """

    message: Floats
    corrupted: Ints
    errors: Floats
    lower: float
    upper: float
    unique: bool | None
    other: Floats | None
    status: str
    reading: str
    seconds: float
    certificate: dict[str, Any]
    notices: tuple[str, ...] = ()

    def headline(self) -> str:
        return (
            f"decoded {plural(len(self.message), 'symbol')}; "
            f"{len(self.corrupted):,} of the {len(self.errors):,} received were corrupted"
        )

    def facts(self) -> list[tuple[str, str]]:
        return [
            ("status", self.status),
            ("message", _abridged([f"{value:.10g}" for value in self.message])),
            ("corrupted", _abridged([str(index) for index in self.corrupted]) or "none"),
            ("l1 norm of errors", f"{_bracket(self.lower, self.upper)} (proved)"),
            ("unique", _UNIQUE[self.unique]),
            ("problem", self.reading),
        ]

    def to_json(self) -> dict[str, Any]:
        return {
            "message": self.message.tolist(),
            "corrupted": self.corrupted.tolist(),
            "errors": self.errors[self.corrupted].tolist(),
            "lower": self.lower,
            "upper": self.upper,
            "unique": self.unique,
            "other": _listed(self.other),
            "status": self.status,
            "seconds": self.seconds,
            "notices": list(self.notices),
        }


def describe_sparse(x: Floats) -> str:
    """Such as "2 of 5 nonzero: x[0] = 1, x[3] = -0.5"."""
    support = np.flatnonzero(x)
    entries = _abridged([f"x[{index}] = {x[index]:.10g}" for index in support[: _SHOWN + 1]])
    return f"{len(support):,} of {len(x):,} nonzero{': ' * bool(entries)}{entries}"


def _abridged(words: list[str]) -> str:
    return ", ".join(words[:_SHOWN] + ["..."] * (len(words) > _SHOWN))


def _bracket(lower: float, upper: float) -> str:
    low, high = show_lower(lower, 10), show_upper(upper, 10)
    return f"exactly {low}" if low == high else f"between {low} and {high}"


def _listed(values: Floats | None) -> list[Any] | None:
    return None if values is None else values.tolist()
