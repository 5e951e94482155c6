"""A random metric, written in each format and style, reads back as the same one."""

import bz2
import gzip
import itertools
import lzma
import random

import format_samples as samples
import networkx as nx
import numpy as np
import pytest
from format_samples import NAMES, certified, condensed, random_table, read
from scipy.spatial.distance import pdist, squareform

SHAPES = [("square", True), *itertools.product(("lower", "upper"), (True, False))]
LABELS = {
    "words": NAMES,
    "spaced": [f"{name}, the {k}th" for k, name in enumerate(NAMES)],
    "from 0": [str(k) for k in range(11)],
    "from 1": [str(k) for k in range(1, 12)],
    "codes": [str(k) for k in (310, 207, 955, 12, 48, 666, 731, 19, 84, 502, 77)],
}


def tables(seed, count):
    rng = random.Random(str(seed))
    for _ in range(count):
        yield rng, random_table(rng, rng.randint(3, 11), rng.choice([0, 2, 25]))


@pytest.mark.parametrize(("part", "diagonal"), [*SHAPES, ("square", False)])
@pytest.mark.parametrize("header", [True, False])
@pytest.mark.parametrize("labelled", [True, False])
def test_delimited_layouts(part, diagonal, header, labelled):
    for rng, table in tables((part, diagonal, header, labelled), 40):
        delimiter = rng.choice([",", ";", "\t", " ", ", ", "   ", "|"])
        spaced = delimiter.isspace() and delimiter != "\t"
        fillers = ["-", "NA"] + [""] * (not spaced) + [None] * (part != "square" or diagonal)
        is_told_apart = header and labelled and diagonal  # else numbers as labels are ambiguous
        labels = LABELS[rng.choice(list(LABELS)[: 5 if is_told_apart else 2])][: len(table)]
        corner = rng.choice(["name", None] + [""] * (not spaced))
        written = table
        if delimiter in ";\t" and rng.random() < 0.5:
            written = [[cell.replace(".", ",") for cell in row] for row in table]
        rows = samples.grid_rows(
            written, labels, part, diagonal, header, labelled, rng.choice(fillers), corner
        )
        text = samples.delimited(rows, delimiter, quote=rng.random() < 0.2)
        try:
            metric = read(text)
        except Exception as error:
            pytest.fail(f"{error}\n{text}")
        assert metric.kind == "distances", text
        assert certified(metric) == condensed(table), text
        assert not (header or labelled) or list(metric.labels) == labels, text


@pytest.mark.parametrize("name", samples.TABLE_WRITERS)
def test_table_formats(name):
    for seed in range(5):
        rng = random.Random(seed)
        table = random_table(rng, rng.randint(3, 9), 2)
        metric = read(samples.TABLE_WRITERS[name](table, NAMES[: len(table)]))
        assert certified(metric) == condensed(table)


@pytest.mark.parametrize(("part", "diagonal"), SHAPES)
def test_phylip_styles(part, diagonal):
    for rng, table in tables((part, diagonal), 30):
        strict = rng.random() < 0.5
        pool = [[f"Taxon {k}" for k in range(1, 12)], [f"{name:x<10}" for name in NAMES]]
        if not strict:
            pool = [[name * 4 for name in NAMES], LABELS["from 1"]]
        elif diagonal and part != "square":
            pool.pop()  # a name that runs into a 0 reads as a longer name
        labels = rng.choice([NAMES, *pool])[: len(table)]
        text = samples.phylip(table, labels, part, diagonal, strict, rng.choice([3, 8, 99]))
        metric = read(text)
        assert (certified(metric), list(metric.labels)) == (condensed(table), labels), text


@pytest.mark.parametrize(("part", "diagonal"), [*SHAPES, ("square", False)])
def test_nexus_styles(part, diagonal):
    for rng, table in tables((part, diagonal), 6):
        labels = LABELS[rng.choice(list(LABELS))][: len(table)]
        metric = read(samples.nexus(table, labels, part, diagonal, rng.random() < 0.5))
        assert (certified(metric), list(metric.labels)) == (condensed(table), labels)


@pytest.mark.parametrize(
    "layout",
    [
        "FULL_MATRIX",
        *map("".join, itertools.product(("UPPER", "LOWER"), ("", "_DIAG"), ("_ROW", "_COL"))),
    ],
)
def test_tsplib_layouts(layout):
    for _, table in tables(layout, 3):
        assert certified(read(samples.tsplib(table, layout))) == condensed(table)


@pytest.mark.parametrize(("part", "diagonal"), SHAPES)
@pytest.mark.parametrize("margin", [0, 2])
def test_workbook_layouts(part, diagonal, margin):
    table, labels = random_table(random.Random(1), 5, 2), NAMES[:5]
    rows = samples.grid_rows(table, labels, part, diagonal, True, True, "")
    metric = read(samples.workbook([["Table 2"], [], *rows], [], margin=margin))
    assert (certified(metric), list(metric.labels)) == (condensed(table), labels)


@pytest.mark.parametrize(
    ("name", "weight"),
    [(name, "weight") for name in samples.WEIGHTED_WRITERS]
    + [(name, None) for name in samples.UNWEIGHTED_WRITERS],
)
def test_graph_formats(name, weight):
    write = (samples.WEIGHTED_WRITERS if weight else samples.UNWEIGHTED_WRITERS)[name]
    for seed in range(15):
        rng = random.Random(seed)
        graph = samples.random_graph(rng, rng.randint(4, 17))
        metric = read(write(graph))
        order = np.argsort(list(map(int, metric.labels)))
        expected = nx.floyd_warshall_numpy(graph, weight=weight)
        assert np.array_equal(metric.distances[np.ix_(order, order)], expected), write(graph)


@pytest.mark.parametrize("metric", ["l1", "l2", "linf"])
@pytest.mark.parametrize("header", [True, False])
@pytest.mark.parametrize("label_column", [None, 0, -1])
def test_points(metric, header, label_column):
    for seed in range(12):
        rng = np.random.default_rng(seed)
        points = rng.normal(size=(rng.integers(2, 12), rng.integers(2, 7))).round(4)
        rows = [[f"c{k}" for k in range(points.shape[1])]] * header + points.astype(str).tolist()
        for row, name in zip(rows, ["name"] * header + NAMES, strict=False):
            if label_column is not None:
                row.insert(len(row) * -label_column, name)
        text = samples.delimited(rows, ",\t ;"[seed % 4])
        found = read(text, metric=metric)
        expected = squareform(pdist(points, "minkowski", p=float(metric[1:])))
        assert np.allclose(found.distances, expected), text
        assert label_column is None or list(found.labels) == NAMES[: len(points)]


def test_newick_trees():
    for seed in range(20):
        rng, tree = random.Random(seed), nx.Graph()
        clades = {name: name for name in NAMES[: rng.randint(2, 11)]}
        while len(clades) > 1:
            parent, parts = len(tree) + 1000 * len(clades), []
            for child in rng.sample(list(clades), min(len(clades), rng.randint(2, 3))):
                tree.add_edge(parent, child, weight=(length := rng.randint(1, 99)))
                parts.append(f"{clades.pop(child)}[&x=1]:{length / 100}")
            clades[parent] = f"({', '.join(parts)}){rng.choice(['', '95'])}"
        metric = read(f"{clades.popitem()[1]};")
        pairs = itertools.combinations(metric.labels, 2)
        expected = [nx.shortest_path_length(tree, *pair, weight="weight") for pair in pairs]
        assert [100 * entry for entry in certified(metric)] == expected


DISGUISES = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "windows": lambda text: text.replace("\n", "\r\n") + "\x1a",
    "old mac": lambda text: text.replace("\n", "\r"),
    "padded": lambda text: "\n" + text.replace("\n", " \n") + "\n\n",
    "unfinished line": str.rstrip,
    "code fence": lambda text: f"```text\n{text}\n```\n",
    "gzip": lambda text: gzip.compress(text.encode()),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode()),
}


@pytest.mark.parametrize("disguise", DISGUISES)
def test_every_text_format_survives(disguise):
    for name, content in samples.one_of_each().items():
        if isinstance(content, str):
            plain, disguised = read(content), read(DISGUISES[disguise](content))
            assert (disguised.format, disguised.instance()) == (plain.format, plain.instance()), (
                name
            )


@pytest.mark.parametrize("name", ["gml", "pajek", "dimacs", "tsplib", "nexus", "mtx", "sndlib"])
@pytest.mark.parametrize("case", [str.upper, str.lower])
def test_keywords_in_any_case(name, case):
    text = samples.one_of_each()[name]
    assert np.array_equal(read(case(text)).distances, read(text).distances)
