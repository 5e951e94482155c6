"""Lower bounds that a person can read: named inequalities, short proofs and closed forms."""

from typing import TYPE_CHECKING

from optembed.base.lazy import lazy_names

if TYPE_CHECKING:
    from optembed.poincare.boolean import influences, walsh_hadamard
    from optembed.poincare.exact.value import ClosedForm, closed_form
    from optembed.poincare.result import BoundResult
    from optembed.poincare.short.proof import ShortProof, simplify

__all__ = [
    "BoundResult",
    "ClosedForm",
    "ShortProof",
    "closed_form",
    "influences",
    "simplify",
    "walsh_hadamard",
]

__getattr__ = lazy_names(
    __name__,
    {
        "BoundResult": ".result",
        "ClosedForm": ".exact.value",
        "ShortProof": ".short.proof",
        "closed_form": ".exact.value",
        "influences": ".boolean",
        "simplify": ".short.proof",
        "walsh_hadamard": ".boolean",
    },
)
