"""Least-distortion embeddings, sparsest cuts and sparse recovery, with exact proofs.

Solvers search in floating point; every bound they return has been proved in exact arithmetic.
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

_HOMES = {
    "InputError": "base.errors",
    "Metric": "spaces.metric",
    "basis_pursuit": "recovery",
    "compare": "experiments.compare",
    "decode": "recovery",
    "embed": "experiments.embed",
    "euclidean_distortion": "distortion.euclidean",
    "l1_distortion": "distortion.l1",
    "load": "formats",
    "lower_bound": "experiments.bound",
    "sparsest_cut": "cuts.sparsest",
    "verify": "verification",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'optembed' has no attribute {name!r}")
    return getattr(import_module(f"optembed.{_HOMES[name]}"), name)
