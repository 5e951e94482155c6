"""The sparsest-cut checker, against flows and metrics worked out path by path."""

from collections import Counter
from fractions import Fraction
from itertools import combinations, pairwise, permutations

import networkx as nx
import numpy as np
import pytest
from certificate_examples import HAIR, names, rejection, sample, squared_distance

from optembed import InputError
from optembed.certificates import Rejected, check, seal


def random_network(rng, uniform):
    """A draft with no proof, its edges, and its demands by pair. One edge is doubled."""
    n = int(rng.integers(2, 10))
    ends = [(v, int(rng.integers(v))) for v in range(1, n)]
    ends += [tuple(rng.choice(n, 2, replace=False).tolist()) for _ in range(n)] + ends[:1]
    edges = [(i, j, Fraction(int(rng.integers(1, 50)), 7)) for i, j in ends]
    demands = dict.fromkeys(combinations(range(n), 2), Fraction(1))
    if not uniform:
        kept = [pair for pair in demands if pair == (0, 1) or rng.random() < 0.4]
        demands = {pair: Fraction(int(rng.integers(1, 20)), 6) for pair in kept}
    instance = {
        "labels": names(n),
        "kind": "network",
        "edges": [[i, j, str(capacity)] for i, j, capacity in edges],
        "demands": "uniform" if uniform else [[t, s, str(d)] for (s, t), d in demands.items()],
    }
    return {"problem": "sparsest-cut", "instance": instance, "side": [0]}, edges, demands


def random_tree(rng, edges):
    graph = nx.MultiGraph()
    for index, (i, j, _) in enumerate(edges):
        graph.add_edge(i, j, index=index, weight=rng.random())
    return nx.Graph(nx.minimum_spanning_tree(graph))


def random_flow(rng, edges, demands, size):
    """A flow without its unit; and the loads and what pairs receive, added up path by path."""
    flow, loads, received = {"sources": [], "trees": []}, Counter(), Counter()
    for _ in range(3):
        tree = random_tree(rng, edges)
        sources = rng.integers(len(tree), size=len(tree)).tolist()
        weights = [int(rng.integers(1, 100)) * size for _ in sources]
        indices = [index for _, _, index in tree.edges(data="index")]
        flow["trees"].append({"edges": indices, "sources": sources, "weights": weights})
        for source, weight in zip(sources, weights, strict=True):
            for pair in (pair for pair in demands if source in pair):
                received[pair] += weight * demands[pair]
                for u, v in pairwise(nx.shortest_path(tree, *pair)):
                    loads[tree[u][v]["index"]] += weight * demands[pair]
    for source in rng.integers(len(tree), size=int(rng.integers(8))).tolist():
        tree, amounts = random_tree(rng, edges), Counter()
        for target in set(tree) - {source}:
            amount = int(rng.integers(100)) * size
            received[min(source, target), max(source, target)] += amount
            for u, v in pairwise(nx.shortest_path(tree, source, target)):
                index = tree[u][v]["index"]
                amounts[index] += amount if edges[index][0] == u else -amount
                loads[index] += amount
        flow["sources"].append([source, list(amounts), list(amounts.values())])
    return flow, loads, received


@pytest.mark.parametrize("uniform", [True, False])
@pytest.mark.parametrize("size", [1, 2**50, 2**54, 2**57, 2**100])
def test_a_flow_proves_what_its_paths_deliver_and_no_edge_may_overflow(uniform, size):
    rng = np.random.default_rng(size % 1009)
    for _ in range(12):
        draft, edges, demands = random_network(rng, uniform)
        flow, loads, received = random_flow(rng, edges, demands, size)
        unit = min(edges[index][2] / load for index, load in loads.items() if load)
        verdict = seal({**draft, "flow": {**flow, "unit": str(unit)}})[1]
        assert verdict.exact_lower == unit * min(received[p] / d for p, d in demands.items())
        capacity = sum(c for i, j, c in edges if 0 in (i, j))
        assert verdict.exact_upper == capacity / sum(d for p, d in demands.items() if 0 in p)
        with pytest.raises(Rejected, match="overloads"):
            seal({**draft, "flow": {**flow, "unit": str(unit * (1 + HAIR))}})


def proves_relaxation_upper(draft, value):
    certificate, verdict = seal(draft)
    best = min(value, verdict.exact_upper)
    assert check({**certificate, "relaxation_upper": str(best)}).valid
    assert "claims" in rejection({**certificate, "relaxation_upper": str(best * (1 - HAIR))})
    return value < verdict.exact_upper


@pytest.mark.parametrize("uniform", [True, False])
@pytest.mark.parametrize("size", [1, 2**49, 2**300])
def test_lengths_prove_the_value_of_their_path_metric(uniform, size):
    rng, better_than_the_cut = np.random.default_rng(0), 0
    for _ in range(15):
        draft, edges, demands = random_network(rng, uniform)
        lengths = [int(rng.integers(4, 9)) * size + int(rng.integers(3)) for _ in edges]
        lengths[1] = 0
        rows = list(zip(edges, lengths, strict=True))
        graph = nx.MultiGraph([(i, j, {"weight": length}) for (i, j, _), length in rows])
        spread = sum(d * nx.dijkstra_path_length(graph, *pair) for pair, d in demands.items())
        if spread:
            value = sum(capacity * length for (_, _, capacity), length in rows) / spread
            better_than_the_cut += proves_relaxation_upper({**draft, "lengths": lengths}, value)
    assert better_than_the_cut


@pytest.mark.parametrize("size", [100, 2**31, 2**60])
def test_points_prove_the_value_of_their_mended_squared_distances(size):
    rng, better_than_the_cut = np.random.default_rng(0), 0
    for trial in range(12):
        draft, edges, demands = random_network(rng, trial % 2)
        x = rng.integers(size, size=(len(draft["instance"]["labels"]), 2)).tolist()
        d = [[squared_distance(p, q) for q in x] for p in x]
        triples = permutations(range(len(x)), 3)
        extra = max([0] + [d[i][k] - d[i][j] - d[j][k] for i, j, k in triples])
        value = sum(c * (d[i][j] + extra) for i, j, c in edges) / sum(
            amount * (d[s][t] + extra) for (s, t), amount in demands.items()
        )
        draft.update(relaxation="sdp", points=x)
        better_than_the_cut += proves_relaxation_upper(draft, value)
    assert better_than_the_cut


def test_the_classic_gap():
    certificate = sample("sparsest-cut")
    verdict = check(certificate)
    assert (verdict.lower, verdict.relaxation_upper, verdict.upper) == (0.75, 0.75, 1)
    assert "claims lower" in rejection({**certificate, "lower": str(Fraction(3, 4) + HAIR)})
    assert "claims upper" in rejection({**certificate, "upper": str(1 - HAIR)})
    # A path metric need not be of negative type, so it says nothing of the SDP.
    assert "claims relaxation_upper" in rejection({**certificate, "relaxation": "sdp"})


@pytest.mark.parametrize(
    ("tamper", "reason"),
    [
        (lambda c: c["flow"]["sources"].clear(), "claims lower"),
        (lambda c: c["instance"]["demands"].append([0, 1, 1]), "claims lower"),
        (lambda c: c["instance"]["demands"].append([1, 2, 1]), "does not connect"),
        (lambda c: c["instance"].update(demands="uniform"), "does not connect"),
        (lambda c: c["instance"]["edges"][4].__setitem__(2, "0.999"), "overloads edge 4"),
        (lambda c: c["flow"]["sources"][0][2].__setitem__(0, 3), "more leaves 'x'"),
        (lambda c: c["flow"]["trees"][0].update(edges=[0, 1]), "does not connect"),
        (lambda c: c["flow"]["trees"][0].update(edges=[0, 1, 3, 4]), "not a forest"),
        (lambda c: c["flow"]["trees"][0].update(edges=[0, 1, 2, 3, 4]), "not a forest"),
        (lambda c: c["flow"]["trees"][0].update(edges=[0, 1, 2, 2]), "not a forest"),
        (lambda c: c["flow"]["trees"][0].update(weights=[3, 3, -1]), "negative"),
        (lambda c: c["flow"].update(unit=-1), "negative"),
        (lambda c: c.update(lengths=[1, 1, 1, 1, 1, -1]), "negative"),
        (lambda c: c.update(lengths=[0] * 6), "claims relaxation_upper"),
        (lambda c: c.update(side=[]), "no demand crosses"),
        (lambda c: c.update(side=[0]), "claims upper"),
    ],
)
def test_tampering_is_rejected(tamper, reason):
    certificate = sample("sparsest-cut")
    tamper(certificate)
    assert reason in rejection(certificate)


def test_triangle_multipliers_prove_their_bound_and_no_more():
    certificate = sample("sparsest-cut-sdp")
    assert check(certificate).exact_lower == Fraction(1, 2)
    for bound, multipliers, reason in [
        (str(Fraction(1, 2) + HAIR), [[0, 1, 2, "1/2"]], "semidefinite"),
        ("1/2", [[1, 0, 2, "1/2"]], "semidefinite"),
        ("1/2", [], "semidefinite"),
        ("1/3", [], "claims lower"),
        (1, [[0, 1, 0, -9], [1, 2, 1, -9]], "negative"),
    ]:
        triangles = {"bound": bound, "multipliers": multipliers}
        assert reason in rejection({**certificate, "triangles": triangles})


def test_a_disconnected_graph_needs_no_flow():
    instance = {"labels": names(3), "kind": "network", "edges": [[0, 1, 1]], "demands": "uniform"}
    draft = {"problem": "sparsest-cut", "instance": instance, "side": [2], "lengths": [1]}
    verdict = seal(draft)[1]
    assert verdict.lower == verdict.upper == verdict.relaxation_upper == 0


@pytest.mark.parametrize(
    ("change", "place"),
    [
        ({"demands": [[0, 1, 0], [2, 2, 1]]}, "no demand"),
        ({"demands": [[0, 1, -1]]}, r"demands\[0\] is negative"),
        ({"edges": [[0, 1, -1]]}, r"edges\[0\] is negative"),
        ({"edges": [[0, 1, 1]]}, r"flow.sources\[0\]\[1\]"),
    ],
)
def test_malformed_networks_name_the_place(change, place):
    certificate = sample("sparsest-cut")
    certificate["instance"].update(change)
    with pytest.raises(InputError, match=place):
        check(certificate)


def test_loads_that_fit_int64_one_by_one_may_add_up_past_it():
    edges = [[0, 1, 40 * 2**60]]
    instance = {"labels": names(2), "kind": "network", "edges": edges, "demands": "uniform"}
    draft = {"problem": "sparsest-cut", "instance": instance, "side": [0]}
    tree = {"edges": [0], "sources": [0], "weights": [2**60]}
    assert seal({**draft, "flow": {"unit": 1, "trees": [tree] * 40}})[0]["lower"] == 40 * 2**60
    with pytest.raises(Rejected, match="overloads"):
        seal({**draft, "flow": {"unit": 1, "trees": [tree] * 41}})
