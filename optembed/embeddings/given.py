"""Scoring coordinates that were made elsewhere."""

import time
from typing import Any

from optembed.base.errors import InputError
from optembed.embeddings.linear import as_rows, dense
from optembed.embeddings.norms import norm_name, parse_norm
from optembed.embeddings.result import Embedding
from optembed.embeddings.trials import measurement_notices
from optembed.formats import load
from optembed.spaces.measure import distinct, measure


def distortion_of(
    metric: Any, points: Any, *, norm: str | float = "l2", all_pairs: bool = False
) -> Embedding:
    """Measure your own embedding of `metric`: one row of `points` for each input point.

    Of input points at distance 0, the first one's row counts.
    """
    started = time.perf_counter()
    space, rows, p = load(metric), dense(as_rows(points)), parse_norm(norm)
    if len(rows) != len(space.input_labels):
        raise InputError(
            f"the metric has {len(space.input_labels)} points, but there are {len(rows)} rows of "
            "coordinates. Give one row for each point, in the same order."
        )
    found = measure(space, distinct(space, rows), p, all_pairs=all_pairs)
    return Embedding(
        space,
        "given",
        norm_name(p),
        rows,
        found,
        (found.distortion,),
        seconds=time.perf_counter() - started,
        notices=(*space.all_notices(), *measurement_notices(found)),
    )
