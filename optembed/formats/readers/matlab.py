"""MATLAB's .mat files up to version 7, with the fields of structures as variables of their own."""

import io
import re
import struct
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np
import scipy.sparse as sp

from optembed.base.errors import InputError
from optembed.formats.archives import reporting_damage
from optembed.formats.content import Content
from optembed.formats.conversion import require_dense_size
from optembed.formats.decoding import require_expansion
from optembed.formats.document import Document
from optembed.formats.variables import variable_content, variable_instances

_COMPRESSED = 15


def recognises(document: Document) -> bool:
    start = document.binary[:128]
    is_version_4 = (
        document.extension == "mat" and start[2:4] == b"\0\0" and start[:2] != b"\xff\xfe"
    )
    return bool(re.match(rb"MATLAB \d\.\d MAT-file", start)) or is_version_4


def variables(document: Document) -> dict[str, Any]:
    from scipy.io import loadmat, whosmat

    data = document.binary
    if data.startswith(b"MATLAB 7.3"):
        raise InputError("this is a version 7.3 .mat file. Save it again with save(..., '-v7').")
    with reporting_damage(".mat"):
        _check_expansion(data)
        for _, shape, kind in whosmat(io.BytesIO(data)):
            require_dense_size(shape[:1] if kind in ("sparse", "logical") else shape)
        waiting, found = list(loadmat(io.BytesIO(data)).items()), {}
        for name, value in waiting:
            if sp.issparse(value):
                if value.format == "csc":
                    value.check_format(full_check=True)
                found[name] = sp.csc_array(value)
            elif not isinstance(value, np.ndarray) or name.startswith("__") or not value.size:
                continue
            elif value.dtype.names and value.size == 1:  # such as SuiteSparse's Problem.A
                waiting += [(f"{name}.{part}", value[part].item()) for part in value.dtype.names]
            elif value.dtype != object:
                found[name] = value
            elif all(getattr(cell, "dtype", value.dtype).kind == "U" for cell in value.flat):
                found[name] = np.array(["".join(cell.flat) for cell in value.flat])
        return found


def _check_expansion(data: bytes) -> None:
    """Measure the compressed variables without keeping them."""
    order, position, size = "<" if data[126:128] == b"IM" else ">", 128, 0
    while data.startswith(b"MATLAB") and position + 8 <= len(data):
        kind, length = struct.unpack_from(f"{order}II", data, position)
        position += 8 + length
        inflater = zlib.decompressobj()
        for start in range(position - length, min(position, len(data)), 2**14):
            if kind == _COMPRESSED:
                size += len(inflater.decompress(data[start : min(position, start + 2**14)]))
                require_expansion(len(data), size, free=2**30)


def instances(document: Document) -> Iterator[Document]:
    return variable_instances(document, variables(document))


def read(document: Document) -> Content:
    return variable_content(document, variables(document))
