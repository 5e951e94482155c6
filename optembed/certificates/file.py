"""The certificate file: one JSON object, gzipped if its name ends in .gz."""

import gzip
import io
import json
import os
import sys
import zlib
from collections.abc import Mapping
from typing import IO, Any

from optembed.base import limits
from optembed.base.errors import InputError
from optembed.base.files import FilePath, atomic_write

_REMEDY = "Give a whole file that --certificate wrote."


def write_certificate(path: FilePath, certificate: Mapping[str, Any]) -> None:
    """Write a certificate, one field a line. The file appears whole or not at all."""
    lines = (
        f"{json.dumps(key)}: {json.dumps(value, separators=(',', ':'), allow_nan=False)}"
        for key, value in certificate.items()
    )
    data = ("{\n" + ",\n".join(lines) + "\n}\n").encode()
    if os.fspath(path).lower().endswith(".gz"):
        data = gzip.compress(data, compresslevel=4, mtime=0)
    with atomic_write(path) as file:
        file.write(data)


def read_certificate(path: FilePath) -> dict[str, Any]:
    """Read a certificate from a file, or from standard input for "-". It is not yet checked."""
    try:
        # A decimal stays text, so that it is later read exactly as written.
        certificate = json.loads(
            _contents(path), parse_float=str, parse_constant=str, object_pairs_hook=_unique_keys
        )
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{path} is not JSON ({error.msg}: {place}). {_REMEDY}") from None
    except UnicodeError:
        raise InputError(f"{path} is not JSON text. {_REMEDY}") from None
    except ValueError:
        raise InputError(f"{path} has a number of too many digits. {_REMEDY}") from None
    except RecursionError:
        raise InputError(f"{path} is nested too deeply. {_REMEDY}") from None
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise InputError(f"{path} is a damaged gzip file. {_REMEDY}") from None
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}. Check the name.") from None
    if not isinstance(certificate, dict):
        raise InputError(f"{path} is not a certificate: it is no JSON object. {_REMEDY}")
    return certificate


def _contents(path: FilePath) -> bytearray:
    if path == "-":
        data = _read_at_most(sys.stdin.buffer, limits.MAX_FILE_BYTES, "bytes")
    else:
        _require_size(os.path.getsize(path), limits.MAX_FILE_BYTES, "bytes")
        with open(path, "rb") as file:
            data = _read_at_most(file, limits.MAX_FILE_BYTES, "bytes")
    if not data.startswith(b"\x1f\x8b"):
        return data
    with gzip.open(io.BytesIO(data)) as unzipped:
        return _read_at_most(unzipped, limits.MAX_DECOMPRESSED_BYTES, "decompressed bytes")


def _read_at_most(file: IO[bytes] | gzip.GzipFile, limit: int, what: str) -> bytearray:
    data = bytearray()
    while chunk := file.read(2**20):
        if b"\0\0\0\0\0\0\0\0" in chunk and not (data or chunk).startswith(b"\x1f\x8b"):
            raise InputError(f"it is not JSON text. {_REMEDY}")
        data += chunk
        _require_size(len(data), limit, what)
    return data


def _require_size(size: int, limit: int, what: str) -> None:
    limits.require_at_most(size, limit, what, "Certify a smaller instance.")


def _unique_keys(members: list[tuple[str, Any]]) -> dict[str, Any]:
    """A reader might see one of two values under a key while the checker sees the other."""
    unique = dict(members)
    if len(unique) < len(members):
        raise InputError(f"an object has the same key twice. {_REMEDY}")
    return unique
