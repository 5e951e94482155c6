"""`optembed neighbors` as a user meets it."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist


@pytest.fixture
def trees(tmp_path):
    path = tmp_path / "trees.csv"
    path.write_text("name,x,y\nash,0,0\n=birch,3,4\ncedar,3.75,4.25\ntwin,3,4\n")
    return path


def found(run):
    return {r["query"]: [n["label"] for n in r["neighbors"]] for r in run.json["results"]}


@pytest.mark.parametrize("how", [("--success", 0.999999), ("--exact",)])
@pytest.mark.parametrize(("norm", "near"), [("l2", ["cedar"]), ("l1", [])])
def test_labels_repeats_and_norms(cli, trees, how, norm, near):
    arguments = "neighbors", trees, "-", "--radius", 1.2, "--norm", norm, *how, "--json"
    run = cli(*arguments, stdin="name,x,y\nhere,3,3.5\nthere,9,9\n")
    assert found(run) == {"here": ["=birch", "twin", *near], "there": []}


def test_one_bare_query_with_text_and_csv(cli, trees, tmp_path):
    out = tmp_path / "near.csv"
    run = cli("neighbors", trees, "-", "--radius", 0.5, "--out", out, stdin="3,4\n")
    assert "2 neighbours within 0.5 in l2" in run.stdout and "at least 0.99" in run.stdout
    assert out.read_text() == "query,point,distance\n0,'=birch,0.0\n0,twin,0.0\n"


def test_columns_are_matched_by_name_or_else_with_a_notice(cli, trees):
    arguments = "neighbors", trees, "-", "--radius", 0.1, "--exact", "--json"
    swapped = cli(*arguments, stdin="Y,name,X\n4.25,here,3.75\n")
    renamed = cli(*arguments, stdin="name,east,north\nhere,3.75,4.25\n")
    assert found(swapped) == found(renamed) == {"here": ["cedar"]}
    assert swapped.json["notices"] == [] and "by position" in renamed.json["notices"][0]


def test_the_recall_reported_is_the_true_one(cli, tmp_path):
    points = np.random.default_rng(0).random((400, 4))
    np.save(path := tmp_path / "points.npy", points)
    run = cli("neighbors", path, path, "--radius", 0.2, "--success", 0.5, "--check", "--json")
    recall = sum(map(len, found(run).values())) / (cdist(points, points) <= 0.2).sum()
    assert 0.5 <= run.json["recall"] == recall < 1


def test_a_real_file(cli, shared):
    iris = shared / "data" / "points" / "iris.csv"
    answer = cli("neighbors", iris, iris, "--radius", 0.45, "--check", "--json").json
    assert (answer["n"], answer["dimension"]) == (150, 4) and answer["recall"] >= 0.99


@pytest.mark.parametrize(
    ("options", "queries", "message"),
    [
        (["--radius", -1], "1,2\n", "radius must be a positive"),
        (["--radius", 1e305], "1,2\n", "other units"),
        (["--radius", 1, "--success", 1], "1,2\n", "--exact"),
        (["--radius", 1, "--metric", "l1"], "1,2\n", "--norm l1"),
        (["--radius", 1], "1,2,3\n4,5,7\n", "3 coordinates, but the points have 2"),
    ],
)
def test_bad_input(cli, trees, options, queries, message):
    run = cli("neighbors", trees, "-", *options, stdin=queries)
    assert run.status == 2 and message in run.stderr
