"""Certificates, and the checkers that decide them exactly. Nothing here imports a solver."""

from typing import TYPE_CHECKING

from optembed.base.lazy import lazy_names

if TYPE_CHECKING:
    from optembed.certificates.claims import check, seal
    from optembed.certificates.file import read_certificate, write_certificate
    from optembed.certificates.verdict import Rejected, Verdict

__all__ = ["Rejected", "Verdict", "check", "read_certificate", "seal", "write_certificate"]

__getattr__ = lazy_names(
    __name__,
    {
        "Rejected": ".verdict",
        "Verdict": ".verdict",
        "check": ".claims",
        "read_certificate": ".file",
        "seal": ".claims",
        "write_certificate": ".file",
    },
)
