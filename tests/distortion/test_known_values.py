"""Least Euclidean distortions that theory or an independent solver gives."""

import csv
from math import pi, sin, sqrt

import pytest

from optembed import euclidean_distortion, load, verify

CLOSED_FORMS = {
    **{f"cube:{k}": sqrt(k) for k in (2, 3, 4, 6)},  # Enflo
    "star:3": 2 / sqrt(3),
    "cycle:9": 8 * sin(pi / 18),  # regular polygons
    "cycle:10": 5 * sin(pi / 10),
    "cycle:200": 100 * sin(pi / 200),
    "bipartite:2,3": sqrt(2 * (2 - 1 / 2 - 1 / 3)),
    "petersen": sqrt(2),  # distance-regular graphs
    "heawood": sqrt(12 - 6 * sqrt(2)),
    "desargues": sqrt(25 / 6),
    "tutte-coxeter": sqrt(64 / 15),
}
# From other solvers: brackets narrower than 2e-6, rounded to six places.
COMPUTED = {
    "dodecahedron": 1.784110,
    "karate": 1.638417,
    "lesmis": 1.566908,
    "tree:5": 1.543483,
    "diamond:2": 1.791228,
    "wreg:60": 1.434104,
    "l1:60": 1.223093,
    "regular:3,50,1": 2.005079,
    "regular:3,100,1": 2.158723,
}
FILES = [
    "gml/dolphins.gml",
    "gml/polbooks.gml",
    "tsplib/gr17.tsp",
    "tsplib/bays29.tsp",
    "tsplib/eil51.tsp",
    "tsplib/brazil58.tsp",
    "csv/eurodist.csv",
    "phylip/fitch.dat",
    "dimacs/TutteCoxeterGraph.gr",
]


def assert_proves(metric, value, slack):
    result = euclidean_distortion(metric)
    assert result.status == "optimal"
    assert result.upper - result.lower <= 1e-6 * result.upper
    assert result.lower - slack * value <= value <= result.upper + slack * value
    verdict = verify(result.certificate, metric)
    assert verdict.valid
    assert result.lower <= verdict.lower <= verdict.upper <= result.upper


@pytest.fixture(scope="module")
def published(shared):
    with (shared / "known-values.tsv").open() as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t") if row["quantity"] == "c2"]
    return {row["instance"].split()[0]: float(row["value"]) for row in rows}


@pytest.mark.parametrize("name", CLOSED_FORMS)
def test_closed_form(name):
    assert_proves(load(name), CLOSED_FORMS[name], slack=1e-14)


@pytest.mark.parametrize("name", COMPUTED)
def test_computed_value(name):
    assert_proves(load(name), COMPUTED[name], slack=2e-6)


@pytest.mark.parametrize("name", FILES)
def test_real_file(name, shared, published):
    assert_proves(load(shared / "data" / name), published[f"data/{name}"], slack=2e-6)


@pytest.mark.parametrize("pick", [1, 2])
def test_strongly_regular_graphs(pick, shared):
    assert_proves(load(shared / "data/graph6/sr16622.g6", pick=pick), sqrt(2), slack=1e-14)
