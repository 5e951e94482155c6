"""Reading input: a file is decoded, its format detected, and its content made into a space."""

from optembed.base.lazy import lazy_names

_HOMES = {
    "ReadOptions": ".options",
    "each_instance": ".several",
    "load": ".loading",
    "load_network": ".loading",
    "read_matrix": ".arrays",
    "read_vector": ".arrays",
}
__all__ = list(_HOMES)
__getattr__ = lazy_names(__name__, _HOMES)
