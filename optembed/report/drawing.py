"""The look that all pictures share, and the marks that several of them use."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.transforms import Bbox

from optembed.base.arrays import Floats, Ints
from optembed.base.text import printable

# Blue and orange stay apart under the common kinds of colour blindness.
INK, MUTED, FAINT = "#1c2530", "#5b6775", "#c5ccd5"
BLUE, ORANGE, GREEN = "#1f6fb5", "#d95f18", "#1b8a6b"

WIDTH = 5.0  # inches: text stays legible when a panel fills the width of a phone
RASTER_MARKS = 3_000  # more marks than this go into a page as pixels, to keep it small

STYLE = {
    "axes.axisbelow": True,
    "axes.edgecolor": FAINT,
    "axes.labelcolor": MUTED,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "font.size": 10.5,
    "grid.color": "#e9ecf0",
    "legend.frameon": False,
    "svg.fonttype": "none",
    "text.color": INK,
    "xtick.color": FAINT,
    "xtick.labelcolor": MUTED,
    "ytick.color": FAINT,
    "ytick.labelcolor": MUTED,
}

_MOST_LABELS = 40
_LONGEST_LABEL = 18
_LABEL_POINTS = 9.0


def draw_pairs(axes: Axes, places: Floats, pairs: Ints, **look: Any) -> None:
    """A segment between the places of each pair."""
    many = len(pairs) > RASTER_MARKS
    segments: Any = places[pairs]
    axes.add_collection(LineCollection(segments, capstyle="round", rasterized=many, **look))


def draw_places(axes: Axes, places: Floats, colour: Any = INK) -> None:
    """Dots on a bare canvas with equal scales, smaller where there are many."""
    size = float(np.clip(3000 / len(places), 2, 46))
    many = len(places) > RASTER_MARKS
    x, y = places.T
    axes.scatter(x, y, size, colour, edgecolors="white", lw=size / 60, zorder=5, rasterized=many)
    axes.margins(0.08)
    axes.set_aspect("equal", adjustable="datalim")
    axes.set_axis_off()


def draw_labels(axes: Axes, places: Floats, labels: Sequence[str], priority: Floats) -> None:
    """Name the places of highest priority, each on a side where it covers no other name."""
    span = 1.16 * np.ptp(places, axis=0).max() or 1.0
    page = (places - places.mean(axis=0)) * (72 * WIDTH * 0.95 / span)  # in printer's points
    left, right = page[:, 0].min() - 24, page[:, 0].max() + 24
    taken: list[Bbox] = []
    for index in np.argsort(-priority, kind="stable")[:_MOST_LABELS]:
        text = _shortened(printable(labels[index]))
        width, height = 0.6 * _LABEL_POINTS * len(text), _LABEL_POINTS
        offsets = [(4, 3), (-4 - width, 3), (4, -3 - height), (-4 - width, -3 - height)]
        for offset in offsets[:: 1 if page[index, 0] >= 0 else -1]:
            box = Bbox.from_bounds(*(page[index] + offset), width, height).padded(1)
            if left <= box.x0 and box.x1 <= right and not box.count_overlaps(taken):
                taken.append(box)
                _annotate(axes, text, places[index], offset)
                break


def _annotate(axes: Axes, text: str, place: Floats, offset: tuple[float, float]) -> None:
    on_right = offset[0] > 0
    axes.annotate(
        text,
        tuple(place),
        (4 if on_right else -4, offset[1] + 1),
        textcoords="offset points",
        ha="left" if on_right else "right",
        fontsize=_LABEL_POINTS,
        parse_math=False,
        bbox={"boxstyle": "round,pad=0.08", "facecolor": "white", "alpha": 0.75, "lw": 0},
        zorder=6,
        in_layout=False,
    )


def _shortened(label: str) -> str:
    return label if len(label) <= _LONGEST_LABEL else label[: _LONGEST_LABEL - 1] + "…"


def line_key(label: str, colour: str, **look: Any) -> Line2D:
    return Line2D([], [], label=label, color=colour, linewidth=2, **look)


def dot_key(label: str, colour: str) -> Line2D:
    return line_key(label, colour, marker="o", linestyle="")


def draw_key(axes: Axes, handles: Sequence[Any] | None = None, columns: int = 3) -> None:
    """The legend, in a row above the picture."""
    handles = axes.get_legend_handles_labels()[0] if handles is None else handles
    if handles:
        axes.legend(
            handles=handles,
            loc="lower center",
            bbox_to_anchor=(0.5, 1),
            ncols=columns,
            fontsize=10,
            columnspacing=1.2,
            handlelength=1.5,
            handletextpad=0.5,
        )
