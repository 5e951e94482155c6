"""`optembed cut` as a user meets it."""

import csv
import subprocess
import sys
from collections import Counter

import pytest


def read_csv(path):
    with path.open() as file:
        return list(csv.DictReader(file))


def test_json_certificate_and_verify(cli, tmp_path):
    proof = tmp_path / "proof.json.gz"
    answer = cli("cut", "karate", "--json", "--certificate", proof).json
    assert [answer["lower"], answer["upper"]] == pytest.approx([4 / 145] * 2, rel=1e-6)
    assert (answer["n"], answer["status"], len(answer["side"])) == (34, "optimal", 5)
    assert {"relaxation_upper", "seconds", "notices"} < set(answer)
    assert cli("verify", proof, "--input", "karate", "--json").json["valid"]
    assert cli("verify", proof, "--input", "petersen").status == 1


def test_the_text_shows_each_rounding(cli):
    text = cli("cut", "karate").stdout
    for part in ("Bourgain rounding", "local improvement", "spectral sweep", "Cheeger (estimates)"):
        assert part in text


def test_weights_are_capacities(cli):
    run = cli("cut", "-", stdin="a b 10\nb c 1\n")
    assert "capacities from" in run.stdout and "1 of 3 vertices: c" in run.stdout


def test_a_disconnected_graph(cli):
    answer = cli("cut", "-", "--json", stdin="p q\nq r\ns t\n").json
    assert (answer["lower"], answer["upper"], answer["side"]) == (0, 0, ["s", "t"])
    kept = cli("cut", "-", "--json", "--largest-component", stdin="p q\nq r\ns t\n").json
    assert (kept["n"], kept["upper"]) == (3, 0.5)


def test_the_classic_demands_with_flow_and_lengths(cli, tmp_path):
    demands, flow, lengths = (tmp_path / f"{name}.csv" for name in ("demands", "flow", "lengths"))
    demands.write_text("source,target,amount\n0,1,1\n2,3,1\n2,4,1\n3,4,1\n")
    files = "--demands", demands, "--flow", flow, "--lengths", lengths
    answer = cli("cut", "bipartite:2,3", *files, "--json").json
    assert answer["lower"] == pytest.approx(0.75)
    assert (answer["upper"], answer["status"]) == (1, "relaxation_gap")

    edges = read_csv(lengths)
    assert [float(edge["load"]) for edge in edges] == pytest.approx([1] * 6, rel=1e-5)
    assert sum(edge["cut"] == "1" for edge in edges) in (2, 3)
    arrived = Counter()
    for row in read_csv(flow):
        arrived[row["origin"], row["to"]] += float(row["amount"])
        arrived[row["origin"], row["from"]] -= float(row["amount"])
    for s, t in ("01", "23", "24", "34"):
        assert arrived[s, t] + arrived[t, s] == pytest.approx(0.75, rel=1e-5)


@pytest.mark.parametrize("name", ["abilene", "germany50", "polska"])
def test_sndlib_networks(cli, shared, tmp_path, name):
    path, proof = shared / "data" / "sndlib" / f"{name}.txt", tmp_path / "proof.json"
    run = cli("cut", path, "--certificate", proof, "--json")
    assert run.json["status"] in ("optimal", "relaxation_gap") and run.json["lower"] > 0
    origin = "pre-installed" if name == "abilene" else "module"
    assert origin in run.json["reading"] and "uniform" not in run.json["reading"]
    assert cli("verify", proof, "--input", path).status == 0


@pytest.mark.parametrize(
    ("graph", "demands", "words"),
    [
        ("a b 1\nb c -2\n", "a c 1\n", ["line 2", "negative"]),
        ("a b\nb c\n", "a c 1\na b -1\n", ["line 2", "negative"]),
        ("a b\nb c\n", "a c 1\na z 1\n", ["line 2", "'z'"]),
        ("a b\nb c\n", "a c 0\n", ["no positive demand"]),
        ("a b\nb c\n", "", ["wanted.txt", "no rows"]),
    ],
)
def test_bad_input(cli, tmp_path, graph, demands, words):
    (tmp_path / "wanted.txt").write_text(demands)
    run = cli("cut", "-", "--demands", tmp_path / "wanted.txt", stdin=graph)
    assert run.status == 2 and all(word in run.stderr for word in words), run.stderr


def test_a_small_graph_waits_for_no_compiler():
    script = (
        "import sys, optembed; optembed.sparsest_cut('petersen');"
        "assert not {'numba', 'cvxpy'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
