"""Sparsest cut: the metric LP and the Goemans-Linial SDP, and rounding them to a cut."""

from optembed.base.lazy import lazy_names

__all__ = ["CutResult", "sparsest_cut"]
__getattr__ = lazy_names(__name__, {"CutResult": ".result", "sparsest_cut": ".sparsest"})
