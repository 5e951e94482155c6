"""What NumPy, pandas and R write by default."""

import io

import numpy as np
import pytest

import optembed
from optembed.formats import edges

EDGES = np.array([[0, 1, 1.5], [1, 2, 2], [2, 3, 1], [3, 4, 3]])


@pytest.fixture
def load(tmp_path):
    def load(text, **options):
        (tmp_path / "input").write_text(text.replace(" / ", "\n"))
        return optembed.load(tmp_path / "input", **options)

    return load


def saved(array, **style):
    np.savetxt(text := io.StringIO(), array, **style)
    return text.getvalue()


@pytest.mark.parametrize("style", [{}, {"delimiter": ","}, {"fmt": "%.1f"}])
@pytest.mark.parametrize(("width", "length"), [(2, 4), (3, 7.5)])
def test_vertices_written_as_floats(load, style, width, length):
    metric = load(saved(EDGES[:, :width], **style))
    assert metric.labels == tuple("01234")
    assert metric.distances[0, 4] == length
    assert "--as points" in metric.notices[0]


@pytest.mark.parametrize("style", [{}, {"fmt": "%d"}])
def test_a_commented_header_names_coordinates(load, style):
    assert load(saved(EDGES[:, :2], header="x y", **style)).kind == "points"


def test_a_lattice_of_floats_stays_points(load):
    assert load(saved([[0, 0], [0, 1], [1, 0], [1, 1]])).kind == "points"


def test_default_column_names_are_no_point(load):
    metric = load("0,1 / 0.5,0.5 / 3.5,0.5 / 0.5,4.5 / 1.0,1.0")
    assert metric.n == 4
    assert "--no-header" in metric.notices[0]


@pytest.mark.parametrize(
    ("text", "option"),
    [
        ("0,1,2 / 0,1,5 / 1,2,1 / 2,3,1 / 3,4,1", "--header"),
        (",0,1 / 0,0,1 / 1,1,2 / 2,2,3 / 3,3,0", "--as graph"),
    ],
)
def test_doubts_about_default_names_are_stated(load, text, option):
    assert option in " ".join(load(text).notices)


@pytest.mark.parametrize(
    ("text", "labels", "diameter"),
    [
        ("V1,V2 / a,b / b,c", "abc", 2),
        ("geneA,geneB / a,b / b,c", "abc", 2),
        (",node1,node2 / 0,5,6 / 1,6,7 / 2,7,8 / 3,8,9", "56789", 4),
        (",Var1,Var2,value / 1,1,1,0 / 2,2,1,3 / 3,1,2,3 / 4,2,2,0", "12", 3),
        ("  1 2 3 / 2 3 / 3 4 5 / 4 5 4 3", "1234", 5),
    ],
)
def test_headers_that_programs_supply(load, text, labels, diameter):
    metric = load(text)
    assert metric.labels == tuple(labels)
    assert metric.distances.max() == diameter


@pytest.mark.parametrize("text", ["a b / b c / c d", "*Vertices 3 / *Edges / 1 2 / 2 3 / 1 3"])
def test_too_many_edges_are_refused(load, monkeypatch, text):
    monkeypatch.setattr(edges, "MAX_LISTED_EDGES", 2)
    with pytest.raises(optembed.InputError, match="3 edges is past the limit"):
        load(text)


def test_masked_entries_are_missing():
    table = np.ma.array([[0, 9], [9, 0]])
    assert optembed.load(table).distances[0, 1] == 9
    with pytest.raises(optembed.InputError, match=r"missing|NaN"):
        optembed.load(np.ma.masked_equal(table, 9))


def test_a_data_frame_of_edges_is_no_table():
    frame = pytest.importorskip("pandas").DataFrame(EDGES[:3], columns=["source", "target", "w"])
    with pytest.raises(optembed.InputError, match="from_pandas_edgelist"):
        optembed.load(frame)
