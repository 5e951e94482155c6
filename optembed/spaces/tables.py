"""Validating a table of distances, and repairing it on request."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import csgraph_from_dense, floyd_warshall
from scipy.spatial.distance import squareform

from optembed.base.arrays import Floats, Ints
from optembed.base.errors import InputError
from optembed.base.limits import MAX_TABLE_POINTS, require_at_most
from optembed.base.numbers import exact
from optembed.base.text import plural
from optembed.spaces.graph import LARGEST_WEIGHT, SMALLEST_WEIGHT
from optembed.spaces.sources import TableSource, Typed

Place = Callable[[int, int], str]  # where entry (i, j) stands in its file, such as "on line 4"

ROUNDING = 1e-9  # relative differences up to this are taken for floating-point noise
_TILE = 256
_exact_entries = np.frompyfunc(exact, 1, 1)
_COMBINE: dict[str, Callable[[Any, Any], Any]] = {
    "mean": lambda a, b: (a + b) * Fraction(1, 2) if a.dtype == object else (a + b) / 2,
    "min": np.minimum,
    "max": np.maximum,
}


def require_table_size(n: int) -> None:
    require_at_most(n, MAX_TABLE_POINTS, "points in a table of all pairs", "Use a sample of them.")


def real_array(values: Any, what: str) -> tuple[Floats, Typed | None]:
    """A copy of `values` as floats, with the exact entries where floats would change them."""
    try:
        array = np.array(values.toarray() if sp.issparse(values) else values)
    except ValueError:
        raise InputError(f"the {what} have rows of unequal lengths. Fill every row.") from None
    if array.dtype.kind == "c":
        raise InputError(f"the {what} are complex. Give real numbers.")
    if np.ma.is_masked(values):
        return np.ma.filled(values.astype(float), np.nan), None
    is_wide = (
        array.dtype.kind in "iu" and array.size and max(array.max(), -int(array.min())) > 2**53
    )
    if array.dtype.kind in "biuf" and not is_wide:
        return array.astype(float, copy=False), None
    entries, floats = np.empty(array.shape, object), np.empty(array.shape)
    for index in np.ndindex(array.shape):
        try:
            entries[index] = exact(array[index])
            floats[index] = entries[index]
        except (InputError, OverflowError) as error:
            raise InputError(f"the {what} have a bad entry at index {index}: {error}.") from None
    return floats, lambda: entries


def square_array(matrix: Any) -> tuple[Floats, Typed | None]:
    """A square matrix from a square matrix or a condensed vector."""
    if sp.issparse(matrix):
        require_table_size(max(matrix.shape))
    values, typed = real_array(matrix, "distances")
    if values.ndim == 1:
        n = (1 + math.isqrt(1 + 8 * len(values))) // 2
        if n * (n - 1) // 2 != len(values):
            raise InputError(
                f"a condensed vector has n(n-1)/2 entries, such as {n * (n - 1) // 2} or "
                f"{n * (n + 1) // 2}, not {len(values)}. Give one entry for each pair."
            )
        require_table_size(n)
        return squareform(values, checks=False), typed and (lambda: _unfold(typed(), n))
    if values.ndim != 2 or values.shape[0] != values.shape[1]:
        raise InputError(
            f"a table of distances must be square, not of shape {values.shape}. "
            "If its rows are points, use --as points or Metric.from_points."
        )
    require_table_size(len(values))
    return values, typed


def frame_table(frame: Any) -> tuple[list[object], Any]:
    """A data frame's labels, and its entries with the columns in the order of the rows."""
    rows, columns = list(frame.index), list(frame.columns)
    if rows == list(range(len(rows))) and set(rows) != set(columns):
        return columns, frame.to_numpy()
    if set(rows) == set(columns) and len(set(rows)) == len(rows):
        frame = frame[rows]
    return rows, frame.to_numpy()


def _unfold(condensed: Any, n: int) -> Any:
    upper = np.zeros((n, n), object)
    upper[np.triu_indices(n, 1)] = condensed
    return upper + upper.T


@dataclass
class Table:
    """A square table on its way to becoming a metric's source."""

    values: Floats
    labels: Sequence[str]
    typed: Typed | None = None
    place: Place | None = None
    notices: list[str] = field(default_factory=list)

    def validated(self, symmetrize: str | None, repair: str | None) -> tuple[TableSource, Ints]:
        """The table of the distinct points, and each row's index among them."""
        if symmetrize is not None and symmetrize not in _COMBINE:
            raise InputError(f"--symmetrize must be mean, min or max, not {symmetrize!r}.")
        if repair not in (None, "closure"):
            raise InputError(f"--repair must be closure, not {repair!r}.")
        if not repair and _is_flawless(self.values):
            return TableSource(self.values, self.typed), np.arange(len(self.values))
        self._check_entries()
        self._symmetrize(symmetrize)
        if repair:
            self._close()
        return self._merge_repeats()

    def _entry(self, i: int, j: int) -> str:
        where = f" {self.place(i, j)}" if self.place else ""
        value = "" if np.isnan(self.values[i, j]) else f" = {self.values[i, j]:.15g}"
        return f"d({self.labels[i]}, {self.labels[j]}){value}{where}"

    def _refuse(self, faulty: Any, fault: str, remedy: str) -> None:
        if faulty.any():
            i, j = divmod(int(faulty.argmax()), len(faulty))
            count = plural(int(faulty.sum()), "entry", "entries")
            raise InputError(f"{self._entry(i, j)} {fault} ({count} in all). {remedy}")

    def _check_entries(self) -> None:
        values = self.values
        self._refuse(np.isnan(values), "is missing", "Fill it in, or remove the point.")
        self._refuse(np.isinf(values), "is infinite", "Give a finite distance.")
        diagonal = np.abs(np.diagonal(values))
        if diagonal.any():
            if diagonal.max() > 100 * ROUNDING * np.abs(values).max():
                self._refuse(
                    np.diag(diagonal == diagonal.max()),
                    "should be 0",
                    "Turn similarities into distances, or use --as points if the rows are points.",
                )
            np.fill_diagonal(values, 0)
            self.notices.append(f"took diagonal entries up to {diagonal.max():.2g} for rounded 0s")
        self._refuse(values < 0, "is negative", "Correct it, or use --as points for coordinates.")
        self._refuse(
            (values > LARGEST_WEIGHT) | ((values > 0) & (values < SMALLEST_WEIGHT)),
            f"is outside {SMALLEST_WEIGHT} to {LARGEST_WEIGHT}",
            "Use other units.",
        )

    def _exact_values(self) -> Typed:
        values, typed = self.values, self.typed
        return lambda: _exact_entries(values if typed is None else np.asarray(typed()))

    def _symmetrize(self, rule: str | None) -> None:
        values = self.values
        rows, columns = np.nonzero(np.triu(values != values.T))
        if not len(rows):
            return
        above, below = values[rows, columns], values[columns, rows]
        excess = np.abs(above - below) / np.maximum(above, below)
        differ = "1 pair differs" if len(rows) == 1 else f"{len(rows):,} pairs differ"
        if rule is None and excess.max() > ROUNDING and not _is_last_digit(above, below, values):
            i, j = rows[excess.argmax()], columns[excess.argmax()]
            raise InputError(
                f"the table is not symmetric: {self._entry(i, j)}, but {self._entry(j, i)} "
                f"({differ}). Correct them, or rerun with --symmetrize mean, min or max."
            )
        cause = "" if rule else " only by rounding"
        self.notices.append(f"{differ} between the two triangles{cause}; took the {rule or 'mean'}")
        combine, entries = _COMBINE[rule or "mean"], self._exact_values()
        self.values = combine(values, values.T)
        self.typed = lambda: combine(table := entries(), table.T)

    def _close(self) -> None:
        """Replace each distance by the shortest path through the table."""
        closed, before = floyd_warshall(
            csgraph_from_dense(self.values, null_value=np.inf), return_predecessors=True
        )
        shorter = closed < self.values * (1 - 1e-14)
        count = plural(int(shorter.sum()) // 2, "distance")
        self.notices.append(f"the closure shortened {count} to the shortest path")
        if shorter.any():
            entries = self._exact_values()
            self.values = np.where(shorter, closed, self.values)
            self.values = np.minimum(self.values, self.values.T)
            self.typed = lambda: _sum_paths(entries(), before, shorter)

    def _merge_repeats(self) -> tuple[TableSource, Ints]:
        values, typed = self.values, self.typed
        first = (values == 0).argmax(axis=1)
        for row in np.flatnonzero((values == 0).sum(axis=1) > 1).tolist():
            twin = int(first[row])
            differs = np.abs(values[row] - values[twin]) > ROUNDING * values[row]
            if differs.any():
                other = int(differs.argmax())
                raise InputError(
                    f"{self._entry(twin, row)}, so they are one point, yet "
                    f"{self._entry(twin, other)} and {self._entry(row, other)}. "
                    "Correct the table, or rerun with --repair closure."
                )
        kept, representative = np.unique(first, return_inverse=True)
        if len(kept) == len(values):
            return TableSource(values, typed), representative
        block = np.ix_(kept, kept)
        source = TableSource(values[block], typed and (lambda: np.asarray(typed())[block]))
        return source, representative


def _is_flawless(values: Floats) -> bool:
    """Whether there is nothing to report, as is usual. Tile by tile, to stay in the cache."""
    if np.diagonal(values).any():
        return False
    for top in range(0, len(values), _TILE):
        for left in range(top, len(values), _TILE):
            rows, columns = slice(top, top + _TILE), slice(left, left + _TILE)
            tile = values[rows, columns]
            fitting = np.count_nonzero((tile >= SMALLEST_WEIGHT) & (tile <= LARGEST_WEIGHT))
            if fitting != tile.size - len(tile) * (top == left):
                return False
            if not np.array_equal(tile, values[columns, rows].T):
                return False
    return True


def _is_last_digit(above: Floats, below: Floats, table: Floats) -> bool:
    """Whether the two triangles differ only as two roundings of one number can."""
    gap = np.abs(above - below)
    if (gap <= 1.01e-5 * above).all():  # single precision, or the six digits of "%g"
        return not (table == np.rint(table)).all()
    for places in range(13):
        scaled = table * 10**places
        if np.abs(scaled - np.rint(scaled)).max() < 1e-3:
            slight = above / (100 if places >= 3 else 1000)
            return places > 0 and bool((gap <= np.minimum(1.01 / 10**places, slight)).all())
    return False


def _sum_paths(entries: Any, before: Any, shorter: Any) -> Any:
    """Exact lengths of the paths that the predecessor matrix `before` describes."""
    totals = entries.copy()
    for start, end in zip(*np.nonzero(shorter), strict=True):
        total, vertex = 0, end
        while vertex != start:
            total += entries[before[start, vertex], vertex]
            vertex = before[start, vertex]
        totals[start, end] = total
    return np.minimum(totals, totals.T)
