"""What `optembed distortion` adds to the solver's bracket: a closed form and a short proof."""

from dataclasses import dataclass, fields, replace
from typing import Any

from optembed.distortion.result import DistortionResult
from optembed.poincare import ClosedForm, ShortProof, closed_form, simplify


@dataclass(frozen=True, repr=False, eq=False)
class ReadableResult(DistortionResult):
    """`certificate` is the short or the exact proof, if any. The bounds are the solver's."""

    closed: ClosedForm | None = None
    short: ShortProof | None = None

    def facts(self) -> list[tuple[str, str]]:
        facts = super().facts()
        if self.closed:
            facts.insert(1, ("exact", str(self.closed)))
        if self.short:
            facts = [fact for fact in facts if fact[0] != "lower"]
            facts += [("lower", self.short.headline()), *self.short.facts()]
        return facts

    def to_json(self) -> dict[str, Any]:
        answer = super().to_json() | {"closed_form": self.closed and self.closed.to_json()}
        return answer | {"simplified": self.short.to_json()} if self.short else answer


def make_readable(solved: DistortionResult, keep: float | None, thorough: bool) -> ReadableResult:
    """Look for a closed form and, given the part of the bound to `keep`, for a short proof."""
    result = ReadableResult(**{field.name: getattr(solved, field.name) for field in fields(solved)})
    if result.norm != "l2" or result.status == "interrupted":
        return result
    try:
        if keep is not None:
            short = simplify(result.metric, result.certificate, keep=keep)
            return replace(
                result,
                short=short,
                closed=short.closed_form,
                certificate=short.certificate,
                notices=(*result.notices, *short.notices),
            )
        if result.status == "time_limit":
            return result
        closed = closed_form(result.metric, result.certificate, thorough=thorough)
        exact = closed.certificate if closed else None
        return replace(result, closed=closed, certificate=exact or result.certificate)
    except KeyboardInterrupt:  # the bracket is proved already, and must not be lost
        return replace(result, status="interrupted")
