"""Binary containers: opening a zip archive safely, and reporting damage as bad input."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager

from optembed.base.errors import InputError
from optembed.formats.decoding import require_expansion
from optembed.formats.document import Document

FREE_ARRAY_EXPANSION = 2**30  # a dense matrix that is mostly 0 shrinks a thousandfold


@contextmanager
def reporting_damage(what: str) -> Iterator[None]:
    """The libraries that read binary files raise almost anything when a file is damaged."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except InputError:
        raise
    except Exception as error:
        cause = str(error)[:100] or type(error).__name__
        raise InputError(f"this is not a whole {what} file ({cause}). Save it again.") from None


def member_names(document: Document) -> list[str]:
    """The names in a zip archive. Empty if the document is not one."""
    if not document.binary.startswith(b"PK\x03\x04"):
        return []
    with reporting_damage("zip"):
        return zipfile.ZipFile(io.BytesIO(document.binary)).namelist()


def open_archive(document: Document, free_expansion: int) -> zipfile.ZipFile:
    """`zipfile` reads no more than the sizes that an archive declares, so those are checked."""
    archive = zipfile.ZipFile(io.BytesIO(document.binary))
    unpacked = sum(member.file_size for member in archive.infolist())
    require_expansion(len(document.binary), unpacked, free_expansion)
    return archive
