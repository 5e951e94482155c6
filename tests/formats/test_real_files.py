"""Published files, against other people's readers."""

import csv
import gzip
import itertools
import re

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse as sp
from Bio import Phylo, SeqIO
from scipy.spatial.distance import pdist, squareform

from optembed import InputError
from optembed.formats import each_instance, load, load_network, read_matrix

REFUSED = {
    "disconnected.*--largest-component": "jean.col rome99.gr email-Eu-core.txt ERDOS991.NET "
    "hartford_drug.edgelist lanl_routes.edgelist netscience.gml GraphList.net",
    "instances.*--pick.*survey": "graph7c.g6 graph8c.g6 graphs-with-header.g6 sr16622.g6 "
    "sr251256.g6 sr281264.g6 dm.phylip",
    "not symmetric.*--symmetrize": "br17.atsp distances.squarerep",
    "one point.*--repair closure": "brg180.tsp",
    "negative length.*--weight none": "LFAT5.mtx west0067.mtx",
}


@pytest.fixture
def data(shared):
    def files(pattern):
        found = sorted((shared / "data").glob(pattern))
        assert found
        return found

    return files


def test_every_file_loads_or_gets_the_right_message(data):
    messages = {name: message for message, names in REFUSED.items() for name in names.split()}
    for path in data("*/*"):
        if path.name in messages:
            with pytest.raises(InputError, match=messages[path.name]):
                load(path)
        elif path.parent.name != "bp" and path.suffix != ".gz":
            assert load(path).n > 1


def test_published_sums(shared, cli):
    with (shared / "known-values.tsv").open() as file:
        rows = [row for row in csv.reader(file, delimiter="\t") if row[1] == "distance_sum"]
    found = [cli("info", shared / row[0], "--json").json["distance_sum"] for row in rows]
    assert rows
    assert found == pytest.approx([float(row[2]) for row in rows], rel=1e-12)


def assert_same_graph(network, graph, weight=None):
    """The same vertices and pairs, and the same weights unless an edge repeats."""
    pairs = [frozenset(network.labels[k] for k in edge) for edge in network.edges.tolist()]
    edges = [(u, v, w) for u, v, w in graph.edges(data=weight or "", default=1) if u != v]
    expected = {frozenset((str(u), str(v))): float(w) for u, v, w in edges}
    assert (set(network.labels), set(pairs)) == (set(map(str, graph)), set(expected))
    if len(expected) == len(edges):
        assert dict(zip(pairs, network.capacities, strict=True)) == expected


def test_gml_and_graphml(data):
    for path in data("gml/*"):
        text = re.sub(r"graph\s*\[", "graph [ multigraph 1", path.read_text(), count=1)
        weight = "value" if path.stem in ("lesmis", "netscience") else None
        graph = nx.parse_gml(text, label="id")
        assert_same_graph(load_network(path, label="id", weight=weight), graph, weight)
    for path in data("graphml/*"):
        assert_same_graph(load_network(path, label="id"), nx.read_graphml(path), "weight")


def test_edge_lists(data):
    for path in data("edgelist/*"):
        rows = path.read_text().splitlines()[path.suffix == ".dat" :]
        graph = nx.parse_edgelist(rows, create_using=nx.MultiGraph, data=[("weight", float)])
        assert_same_graph(load_network(path), graph, "weight")


def test_pajek(data):
    for path in data("pajek/[Uf]*"):  # NetworkX does not know the sections of the others
        text = re.sub(r"\*Arcs\s+(?=\*)|\*Edges\s*$", "", path.read_text())
        assert_same_graph(load_network(path), nx.parse_pajek(text), "weight")
    sizes = [(n.n, len(n.edges)) for n in map(load_network, data("pajek/[EGT]*"))]
    assert sizes == [(492, 1417), (12, 19), (11, 32)]


def test_graph6(data):
    for path in data("graph6/*"):
        codes = path.read_bytes().split()
        parse = nx.from_sparse6_bytes if path.suffix == ".s6" else nx.from_graph6_bytes
        pairs = list(zip(each_instance(path), codes, strict=True))
        for instance, code in pairs[:: -1 - len(pairs) // 20]:
            if len(graph := parse(code)) > 1:
                assert_same_graph(instance.load_network(), graph)


def test_matrix_market(data):
    for path in data("*/*.mtx"):
        matrix = sp.csr_array(scipy.io.mmread(path))
        assert (read_matrix(path) != matrix).nnz == 0
        if path.parent.name == "mtx":
            graph = nx.convert_node_labels_to_integers(nx.DiGraph(matrix), first_label=1)
            assert_same_graph(load_network(path, weight="none"), graph)


def test_metis_and_dimacs(data):
    def ours(pattern):
        network = load_network(*data(pattern))
        return nx.Graph((*edge, {"weight": w}) for *edge, w in network.instance()["edges"])

    assert nx.utils.edges_equal(ours("metis/karate.graph").edges, nx.karate_club_graph().edges)
    same_weight = nx.isomorphism.numerical_edge_match("weight", 1)
    assert nx.is_isomorphic(
        ours("metis/lesmis.graph"), nx.les_miserables_graph(), None, same_weight
    )
    assert nx.is_isomorphic(ours("dimacs/myciel4.col"), nx.mycielski_graph(5))
    cage = nx.LCF_graph(30, [-13, -9, 7, -7, 9, 13], 5)
    assert nx.is_isomorphic(ours("dimacs/Tutte*"), cage)


def test_sndlib(data):
    for path in data("sndlib/*"):
        amounts = re.findall(r"\) 1 (\S+) UNLIMITED", path.read_text())
        network = load_network(path)
        assert network.demand_amounts.sum() == pytest.approx(sum(map(float, amounts)))
        assert "capacities come from" in network.notices[0]


def test_tsplib(data):
    tsplib95 = pytest.importorskip("tsplib95", reason="pip install --no-deps tsplib95 Deprecated")
    for path in data("tsplib/*.tsp"):
        if path.stem != "brg180":
            problem, metric = tsplib95.load(path), load(path)
            nodes, point = list(problem.get_nodes()), metric.representative
            chosen = range(0, len(nodes), 1 + len(nodes) // 40)
            for i, j in itertools.combinations(chosen, 2):
                assert metric.distances[point[i], point[j]] == problem.get_weight(
                    nodes[i], nodes[j]
                )


def test_tables(data):
    for path in [
        *data("lsmat/*"),
        *data("csv/eurodist*"),
        *data("csv/saitou*"),
        *data("csv/*.tab"),
    ]:
        separator = "," if path.suffix == ".csv" else "\t"
        frame = pd.read_csv(path, sep=separator, index_col=0, dtype=str)
        metric = load(path)
        assert list(metric.labels) == [label.strip() for label in frame.index]
        assert np.array_equal(np.tril(metric.distances), np.tril(frame.astype(float).fillna(0)))
    (path,) = data("csv/european*")
    assert np.array_equal(
        load(path).distances, np.loadtxt(path, delimiter=";", usecols=range(1, 25))
    )
    (path,) = data("csv/UScities*")
    assert np.array_equal(load(path).distances, squareform(pd.read_csv(path)["x"]))
    (path,) = data("pairs/*")
    table = pd.read_csv(path, sep="\t", header=None).pivot(index=0, columns=1, values=2)
    labels = list(load(path).labels)
    assert np.allclose(load(path).distances, table.loc[labels, labels], rtol=1e-12, atol=0)


def test_points(data):
    (path,) = data("points/*")
    rows = pd.read_csv(path).iloc[:, :4].drop_duplicates()
    assert np.allclose(squareform(load(path).distances), pdist(rows))


def test_phylip(data):
    for path in [*data("phylip/distances.[lu]*"), *data("phylip/*.dat"), *data("phylip/*.out")]:
        distances = load(path).distances
        whole = np.ones(distances.shape, bool)
        written = {".lower": np.tril(whole, -1), ".upper": np.triu(whole, 1)}.get(
            path.suffix, whole
        )
        numbers = re.findall(r"\d+\.\d+", path.read_text())
        assert distances[written].tolist() == list(map(float, numbers))
    assert "Squir Monk" in load(*data("phylip/*.lower")).labels


def test_nexus(data):
    for path in data("nexus/*"):
        text = re.sub(r"\[[^]]*\]|'[^'\n]*'", "", path.read_text())
        matrix = re.search(r"(?is)begin distances.*?matrix(.*?);", text)[1]
        rows = [re.findall(r"(?<!\S)[\d.E-]+(?!\S)", row) for row in matrix.strip().splitlines()]
        distances = load(path).distances
        assert len(rows) == len(distances)
        for found, row in zip(distances, rows, strict=True):
            assert found[: len(row)].tolist() == list(map(float, row))


def test_newick(data):
    for path in data("newick/*"):
        tree, metric = Phylo.read(path, "newick"), load(path)
        assert list(metric.labels) == [leaf.name for leaf in tree.get_terminals()]
        expected = [tree.distance(metric.labels[3], label) for label in metric.labels]
        assert metric.distances[3].tolist() == pytest.approx(expected, rel=1e-12)


def test_strings(data, tmp_path):
    for path in data("strings/*.fasta"):
        with path.open() as file:
            records = list(SeqIO.parse(file, "fasta"))
        metric = load(path, metric="hamming")
        assert list(metric.labels) == [record.id for record in records]
        assert list(metric.strings) == [str(record.seq).upper() for record in records]
    (path,) = data("strings/*.gz")
    (tmp_path / "words").write_bytes(
        b"\n".join(gzip.decompress(path.read_bytes()).split(b"\n")[:15])
    )
    assert load(tmp_path / "words").labels == ("aargh", "abaca", "abaci", "aback", "abaft")
