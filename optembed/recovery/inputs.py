"""Validating matrices and vectors once, and writing them into a certificate exactly."""

import binascii
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import LinearOperator

from optembed.base.arrays import Floats
from optembed.base.errors import InputError
from optembed.base.limits import MAX_VERTICES, require_at_most
from optembed.base.numbers import encode, exact
from optembed.spaces.tables import real_array

MAX_TYPED_ENTRIES = 10_000  # in a matrix that is proved as the decimals typed
MAX_WRITTEN_ENTRIES = 2**22  # in an operator that is written out, and so can be checked exactly


@dataclass(frozen=True, eq=False)
class Numbers:
    """Real, finite data: a float array, a CSC array or an operator."""

    floats: Any
    given: Any = None  # the exact entries, if they came as fractions, text or long integers
    notices: tuple[str, ...] = ()

    def encoded(self) -> Any:
        """The matrix for a certificate: short decimals as typed, and other floats in binary."""
        values = self.floats
        entries = self.given
        if entries is None and values.shape[0] * values.shape[1] <= MAX_TYPED_ENTRIES:
            dense = values.toarray() if sp.issparse(values) else values
            if all(float(f"{value:.15g}") == value for value in dense.flat):
                entries = dense
        if entries is not None:
            return [encode_floats(row) for row in entries]
        if not sp.issparse(values):
            return {"shape": list(values.shape), "float64": _packed(values, "<f8")}
        listed = values.tocsr().tocoo()
        positions = listed.row.astype(np.int64) * values.shape[1] + listed.col
        return {
            "shape": list(map(int, values.shape)),
            "float64": _packed(listed.data, "<f8"),
            "positions": _packed(positions, "<i8"),
        }

    def as_rows(self) -> "Numbers":
        """A vector as one row, or a matrix with its columns as rows."""
        given = None if self.given is None else np.atleast_2d(self.given.T)
        return Numbers(np.atleast_2d(self.floats.T), given)


def encode_floats(values: Any) -> list[int | str]:
    """Numbers for a certificate, each float as the shortest decimal that gives it."""
    return [
        repr(value) if isinstance(value, float) and not value.is_integer() else encode(exact(value))
        for value in values.tolist()
    ]


def _packed(values: Any, dtype: str) -> str:
    return binascii.b2a_base64(np.ascontiguousarray(values, dtype).data, newline=False).decode()


def checked_matrix(matrix: Any, name: str = "the matrix") -> Numbers:
    """A dense or sparse matrix, or an operator, which is written out if it is small enough."""
    shape = getattr(matrix, "shape", ())
    if len(shape) == 2:
        require_at_most(max(shape), MAX_VERTICES, "rows or columns", "Use a smaller matrix.")
    if hasattr(matrix, "matvec") and not sp.issparse(matrix):
        return _checked_operator(sp.linalg.aslinearoperator(matrix), name)
    if sp.issparse(matrix) and len(shape) == 2:
        stored = sp.csc_array(matrix, copy=True)
        stored.data = np.array(_real(stored.data, name), dtype=float)
        stored.sum_duplicates()
        if not np.isfinite(stored.data).all():
            listed = stored.tocoo()
            bad = int(np.isfinite(listed.data).argmin())
            raise _not_finite(name, listed.data[bad], (listed.row[bad], listed.col[bad]))
        numbers = Numbers(stored)
    else:
        numbers = checked_array(matrix, name)
    if numbers.floats.ndim != 2 or 0 in numbers.floats.shape:
        raise InputError(
            f"{name} has shape {numbers.floats.shape}. Give one with rows and columns, "
            "such as [[1, 2]] for a single equation."
        )
    return numbers


def checked_array(values: Any, name: str) -> Numbers:
    """A dense array of any shape."""
    if sp.issparse(values):
        values = values.toarray()
    if type(values) is np.ndarray and values.dtype == float:
        numbers = Numbers(values)  # without the copy, which a large matrix would notice
    else:
        floats, typed = real_array(_real(values, name), f"entries of {name}")
        numbers = Numbers(floats, typed and np.asarray(typed()))
    finite = np.isfinite(numbers.floats)
    if not finite.all():
        index = np.unravel_index(finite.argmin(), finite.shape)
        raise _not_finite(name, numbers.floats[index], index)
    return numbers


def checked_vector(values: Any, name: str, length: int, need: str) -> Numbers:
    """A vector of this length, which may come as one row or one column."""
    numbers = checked_array(values, name)
    shape = numbers.floats.shape
    if numbers.floats.size != length or max(shape, default=1) != length:
        raise InputError(f"{name} has shape {shape}, but {need}. Give {length:,} numbers.")
    return Numbers(numbers.floats.ravel(), None if numbers.given is None else numbers.given.ravel())


def _real(values: Any, name: str) -> Any:
    try:
        array = np.asarray(values)
    except ValueError:
        return values  # rows of unequal lengths, which real_array reports
    if array.dtype.kind != "c":
        return values
    if array.imag.any():
        raise _complex(name)
    return array.real


def _complex(name: str) -> InputError:
    return InputError(
        f"{name} is complex, and only real problems are solved. For a real x, stack the real "
        "parts of the matrix and of the measurements over their imaginary parts."
    )


def _not_finite(name: str, value: float, index: tuple[Any, ...]) -> InputError:
    words = ("row", "column") if len(index) == 2 else ("entry",) * len(index)
    place = ", ".join(f"{word} {position}" for word, position in zip(words, index, strict=True))
    return InputError(
        f"{name} has {'NaN' if np.isnan(value) else value} at {place or 'entry 0'} "
        "(counted from 0). Give a finite number there, or leave that measurement out."
    )


def _checked_operator(operator: LinearOperator, name: str) -> Numbers:
    m, n = operator.shape
    if np.dtype(operator.dtype).kind == "c":
        raise _complex(name)
    try:
        probe = operator.rmatvec(np.ones(m))
    except NotImplementedError:
        probe = None
    if m * n > MAX_WRITTEN_ENTRIES:
        if probe is None:
            raise InputError(f"{name} is an operator without a transpose. Give it an rmatvec.")
        checked_array(probe, f"the transpose of {name}, applied to ones,")
        return Numbers(operator)
    if probe is not None and m < n:
        entries = np.array([operator.rmatvec(_unit(m, row)) for row in range(m)])
    else:
        entries = np.array([operator.matvec(_unit(n, column)) for column in range(n)]).T
    notice = (
        "the operator was written out as a matrix of floats, and the proof is about that matrix"
    )
    return Numbers(checked_matrix(entries, name).floats, notices=(notice,))


def _unit(length: int, index: int) -> Floats:
    return np.eye(1, length, index)[0]
