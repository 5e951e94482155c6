"""The constraints that the interior-point method currently heeds, with their variables."""

from dataclasses import dataclass

import numpy as np

from optembed.base.arrays import Floats, Ints, Mask
from optembed.distortion.model import Model


@dataclass
class WorkingSet:
    """Constraints `ratio >= 1` (far) and `ratio <= t` (near), each with slack and multiplier."""

    ratio: Ints
    is_far: Mask
    slack: Floats
    multiplier: Floats
    age: Ints  # iterations since it joined

    @classmethod
    def empty(cls) -> "WorkingSet":
        integers = np.empty(0, np.intp)
        return cls(integers, np.empty(0, bool), np.empty(0), np.empty(0), integers)

    def __len__(self) -> int:
        return len(self.ratio)

    def keeping(self, kept: Mask) -> "WorkingSet":
        return WorkingSet(*(column[kept] for column in vars(self).values()))

    def adding(self, ratio: Ints, is_far: bool, slack: Floats, product: float) -> "WorkingSet":
        """Newcomers start on the central path, where slack * multiplier = `product`."""
        new = (ratio, np.full(len(ratio), is_far), slack, product / slack, np.zeros_like(ratio))
        return WorkingSet(*map(np.concatenate, zip(vars(self).values(), new, strict=True)))

    def on_side(self, is_far: bool) -> Ints:
        return self.ratio[self.is_far == is_far]


def worst_by_point(model: Model, room: Floats, taken: Ints, count: int, below: float) -> Ints:
    """For each point, up to `count` of its ratios with the least room under `below`.

    Choosing by point spreads the newcomers out: the worst overall all share a few points.
    """
    room = np.append(room, np.inf)
    room[taken] = np.inf
    chosen = []
    rows = model.by_point
    for _ in range(count):
        worst = rows[np.arange(len(rows)), room[rows].argmin(axis=1)]
        is_short = room[worst] < below
        chosen.append(worst[is_short])
        room[worst], rows = np.inf, rows[is_short]
        if not len(rows):
            break
    return np.unique(np.concatenate(chosen))
