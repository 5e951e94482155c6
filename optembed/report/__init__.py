"""Results as pages and pictures."""

from optembed.base.lazy import lazy_names

_HOMES = {"write_report": ".page"}
__all__ = list(_HOMES)
__getattr__ = lazy_names(__name__, _HOMES)
