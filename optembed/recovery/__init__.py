"""Sparse recovery: basis pursuit, error correction over the reals, and sensing matrices."""

from optembed.base.lazy import lazy_names

_HOMES = {
    "DecodingResult": ".result",
    "Promises": ".promises",
    "RecoveryResult": ".result",
    "basis_pursuit": ".pursuit",
    "decode": ".decoding",
    "encode": ".decoding",
    "generator_matrix": ".decoding",
    "haar_wavelets": ".images",
    "matrix_promises": ".promises",
    "sensing_matrix": ".sensing",
    "shapes_picture": ".images",
}
__all__ = list(_HOMES)
__getattr__ = lazy_names(__name__, _HOMES)
