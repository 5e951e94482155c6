"""Kinds of input that trip other tools, through the command line."""

import math

import numpy as np
import pytest
import scipy.sparse as sp
from format_samples import lines

CYCLE = np.array([[0, 1, 2, 1], [1, 0, 1, 2], [2, 1, 0, 1], [1, 2, 1, 0]])


@pytest.fixture
def run(cli, tmp_path):
    def run_on(command, content, *options, name="input.txt"):
        data = content if isinstance(content, bytes) else lines(content).encode()
        (tmp_path / name).write_bytes(data)
        return cli(command, tmp_path / name, "--json", *options)

    return run_on


def refused(outcome, *parts):
    return (outcome.status, outcome.stdout) == (2, "") and all(p in outcome.stderr for p in parts)


def holds(answer, value):
    return answer["lower"] <= value <= answer["upper"] <= answer["lower"] * (1 + 1e-5)


def test_an_edge_of_length_zero_merges_its_ends(run):
    outcome = run("info", "a b 0 / b c 1 / a c 5")
    assert (outcome.json["labels"], outcome.json["diameter"]) == (["a", "c"], 1)
    assert "merged 1 repeated point" in outcome.stderr


def test_repeated_edges(run):
    assert run("info", "a b 2 / b a 3 / b c 1").json["distance_sum"] == 2 + 1 + 3
    added = run("cut", "a b 2 / b a 3 / b c 9")
    assert added.json["upper"] == 2.5
    assert "add up" in added.stderr
    assert run("cut", "a b 2 / b a 2 / b c 9 / c b 9").json["upper"] == 1


def test_weights_are_lengths_or_capacities(run):
    metric, cut = run("info", "a b 10 / b c 1").json, run("cut", "a b 10 / b c 1").json
    assert (metric["diameter"], cut["side"]) == (11, ["c"])
    assert "lengths from column 3" in metric["reading"]
    assert "capacities from column 3" in str(cut)


def test_repeated_points(run, tmp_path):
    outcome = run("distortion", "0,0 / 0,0 / 1,0 / 0,1", "--points", tmp_path / "out.csv")
    assert holds(outcome.json, 1)
    assert "merged" in outcome.stderr
    assert len((tmp_path / "out.csv").read_text().splitlines()) == 1 + 4


def test_distance_zero_between_rows_that_differ(run):
    table = ",p,q,r / p,0,0,2 / q,0,0,7 / r,2,7,0"
    assert refused(run("info", table), "d(p, q) = 0 on line 2", "--repair closure")
    assert run("info", table, "--repair", "closure").json["distance_sum"] == 2


@pytest.mark.parametrize("save", [np.save, lambda path, a: sp.save_npz(path, sp.csr_array(a))])
def test_distances_or_features(cli, tmp_path, save):
    save(tmp_path / "cycle", CYCLE)
    (path,) = tmp_path.iterdir()
    assert "a table of distances" in cli("info", path).stdout
    assert holds(cli("distortion", path, "--json").json, math.sqrt(2))
    assert "4 points in 4 dimensions" in cli("info", path, "--as", "points").stdout
    assert holds(cli("distortion", path, "--as", "points", "--json").json, 1)


def test_disconnected_graph(run):
    edges = "p q / q r / s t"
    assert refused(run("distortion", edges), "3 and 2", "--largest-component")
    assert run("info", edges, "--largest-component").json["labels"] == ["p", "q", "r"]
    cut = run("cut", edges).json
    assert (cut["upper"], sorted(cut["side"])) == (0, ["s", "t"])


def test_broken_triangle_inequality(run):
    table = "p,0,1,4 / q,1,0,1 / r,4,1,0"
    outcome = run("distortion", table)
    assert holds(outcome.json, 2)
    assert "d(p, r) = 4 > d(p, q) + d(q, r) = 2" in outcome.stderr
    assert "--repair closure" in outcome.stderr
    assert run("info", table).json["is_metric"] is False
    assert run("info", table, "--repair", "closure").json["is_metric"] is True


def test_asymmetry(run):
    table = "TYPE: ATSP / DIMENSION: 2 / EDGE_WEIGHT_TYPE: EXPLICIT / "
    table += "EDGE_WEIGHT_FORMAT: FULL_MATRIX / EDGE_WEIGHT_SECTION / 999 4 / 7 999"
    assert refused(run("info", table), "d(1, 2) = 4", "d(2, 1) = 7", "--symmetrize")
    for rule, distance in [("mean", 5.5), ("min", 4), ("max", 7)]:
        assert run("info", table, "--symmetrize", rule).json["diameter"] == distance
    rounded = run("info", "0 0.3333 / 0.3334 0")
    assert (rounded.status, "only by rounding" in rounded.stderr) == (0, True)


def test_phylip_layouts_agree(run):
    triangle = run("info", "3 / long_sample_one / long_sample_two 3 / z 4 5").json
    square = run("info", "3 / long_sample_one 0 3 4 / long_sample_two 3 0 5 / z 4 5 0").json
    assert triangle["labels"] == square["labels"] == ["long_sample_one", "long_sample_two", "z"]
    assert triangle["distance_sum"] == square["distance_sum"] == 12


def test_tsplib_rounding_is_not_silent(run):
    nodes = (
        "DIMENSION: 3 / EDGE_WEIGHT_TYPE: EUC_2D / NODE_COORD_SECTION / 1 0 0 / 2 1.4 0 / 3 2.8 0"
    )
    outcome = run("info", nodes)
    assert (outcome.json["diameter"], outcome.json["distance_sum"]) == (3, 5)
    assert "--unrounded" in outcome.stderr
    assert run("info", nodes, "--unrounded").json["distance_sum"] == pytest.approx(5.6)


@pytest.mark.parametrize("name", ["cycle.g6", "cycle"])
def test_graph6_line_ends_and_truncation(run, name):
    for content in (b">>graph6<<Cl\n", b">>graph6<<Cl\r\n", b"Cl"):
        assert run("info", content, name=name).json["distance_sum"] == 8
    for content in (b">>graph6<<C\n", b"C\n"):
        assert refused(run("info", content, name=name), "line 1", "cut off")


def test_gml_with_a_repeated_edge(run):
    edge = "edge [ source 1 target 2 ]"
    outcome = run("info", f"graph [ node [ id 1 ] node [ id 2 ] {edge} {edge} ]")
    assert (outcome.json["n"], outcome.json["notices"]) == (2, ["dropped 1 repeated edge"])


@pytest.mark.parametrize("text", ["Bw / Cl", "2 / a 0 1 / b 1 0 / 2 / a 0 2 / b 2 0"])
def test_several_instances(run, text):
    assert refused(run("info", text), "2 instances", "--pick", "survey")
    assert run("info", text, "--pick", "2").json["diameter"] == 2
