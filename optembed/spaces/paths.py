"""From a graph as read to the source of its shortest-path metric."""

import numpy as np

from optembed.base.arrays import Ints
from optembed.base.errors import InputError
from optembed.base.text import plural
from optembed.spaces.graph import Graph, components
from optembed.spaces.sources import GraphSource


def path_source(graph: Graph) -> tuple[GraphSource, Ints, list[str]]:
    """The source, each vertex's point in it, and notices. `graph` has no loops.

    Edges of length 0 merge their ends. Of repeated edges the shortest counts.
    """
    lengths = graph.float_weights("length")
    _require_connected(graph)
    representative = components(graph.n, graph.edges[lengths == 0])
    n = int(representative.max()) + 1
    ends = np.sort(representative[graph.edges], axis=1)
    order = np.argsort(lengths, kind="stable")
    order = order[ends[order, 0] != ends[order, 1]]
    kept = order[np.unique(ends[order, 0] * n + ends[order, 1], return_index=True)[1]]
    notices = []
    if len(kept) < len(order):
        rule = "" if graph.weights is None else ", keeping the shortest of each"
        notices.append(f"dropped {plural(len(order) - len(kept), 'repeated edge')}{rule}")
    source = GraphSource(n, ends[kept], lengths[kept], graph.take_edges(kept).weights)
    return source, representative, notices


def _require_connected(graph: Graph) -> None:
    sizes = np.sort(np.bincount(components(graph.n, graph.edges)))[::-1].tolist()
    if len(sizes) > 1:
        shown = [*map(str, sizes[:5]), *([f"{len(sizes) - 5:,} more"] if len(sizes) > 5 else [])]
        raise InputError(
            f"the graph is disconnected, so some distances are infinite: its {len(sizes):,} "
            f"components have sizes {', '.join(shown[:-1])} and {shown[-1]}. "
            "Join them, or rerun with --largest-component."
        )
