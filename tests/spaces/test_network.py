"""Network: capacities, demands and the sparsity of a cut."""

from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

from optembed import InputError
from optembed.spaces.network import Network


@pytest.mark.parametrize("seed", range(10))
def test_sparsity_against_networkx(seed):
    rng, graph = np.random.default_rng(seed), nx.MultiGraph(nx.path_graph(8))
    graph.add_weighted_edges_from(rng.integers(8, size=(10, 3)).tolist())
    nx.set_edge_attributes(graph, {(k, k + 1, 0): 1 for k in range(7)}, "weight")
    side = rng.permutation(8) < 3
    crossing = sum(w for u, v, w in graph.edges(data="weight") if side[u] != side[v])
    assert Network.from_graph(graph, "weight").sparsity(side) == crossing / 15


def test_demands_add_up_exactly():
    demands = [(0, 2, 0.1), (2, 0, 0.2), (1, 1, 5), (0, 1, 0)]
    network = Network.from_graph(nx.path_graph(3), demands=demands)
    assert network.exact_demands == [Fraction(3, 10)]
    assert network.sparsity(np.array([False, True, False])) == np.inf
    assert "ignored 1 demand" in network.notices[0]


def test_demands_follow_the_largest_component():
    graph = nx.Graph([("x", "y"), ("a", "b"), ("b", "c")])
    demands = {("a", "c"): 2, ("a", "x"): 1}
    network = Network.from_graph(graph, demands=demands, largest_component=True)
    assert (network.labels, network.instance()["demands"]) == (("a", "b", "c"), [[0, 2, 2]])


@pytest.mark.parametrize(
    ("demands", "part"),
    [
        ([(0, 9, 1)], "no vertex '9'"),
        ([(0, 1, 1), (0, 1, -1)], "demand 2.*negative"),
        ([(0, 1, float("nan"))], "not a number"),
        ([(0,)], "source, target, amount"),
        ([], "no positive demand"),
    ],
)
def test_faulty_demands(demands, part):
    with pytest.raises(InputError, match=part):
        Network.from_graph(nx.path_graph(3), demands=demands)


def test_one_vertex_has_no_cut():
    with pytest.raises(InputError, match="2 vertices"):
        Network.from_graph(nx.path_graph(1))
