"""What a fast method hands to the proof."""

from typing import NamedTuple

import numpy as np

from optembed.base.arrays import Floats


class Candidate(NamedTuple):
    """x, with exact zeros off its support, and a dual y with A'y = sign(x) on the support."""

    x: Floats
    y: Floats


def pull(correlations: Floats, nonnegative: bool) -> Floats:
    """How strongly each column is drawn into the support. A dual is feasible if none exceeds 1."""
    return correlations if nonnegative else np.abs(correlations)
