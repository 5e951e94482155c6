"""Matrices and vectors, written by NumPy and SciPy."""

import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp
from format_samples import lines, read, saved, workbook

from optembed import InputError
from optembed.formats import read_matrix, read_vector
from optembed.formats.arrays import read_point_sets

REAL = np.array([[1, 0, -2.5], [0, 1e-9, 1 / 3]])
WRITERS = {
    "csv": lambda a: saved(np.savetxt, a, delimiter=","),
    "text": lambda a: saved(np.savetxt, a, header="made by NumPy"),
    "npy": lambda a: saved(np.save, a),
    "npy by columns": lambda a: saved(np.save, np.asfortranarray(a.astype(a.dtype.newbyteorder()))),
    "npz": lambda a: saved(np.savez, a),
    **{
        layout: lambda a, f=layout: saved(sp.save_npz, sp.coo_array(a).asformat(f))
        for layout in ("csr", "csc", "coo", "bsr", "dia")
    },
    "dense mtx": lambda a: saved(scipy.io.mmwrite, a),
    "sparse mtx": lambda a: saved(scipy.io.mmwrite, sp.coo_array(a)),
    "mat": lambda a: saved(scipy.io.savemat, {"M": a, "note": "text", "k": 3}),
    "mat 4": lambda a: saved(scipy.io.savemat, {"M": a}, format="4"),
    "mat 7": lambda a: saved(scipy.io.savemat, {"M": sp.csc_array(a)}, do_compression=True),
    "structure": lambda a: saved(scipy.io.savemat, {"Problem": {"title": "t", "A": a}}),
}


@pytest.fixture
def file(tmp_path):
    def write(content, name="array.mat"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else lines(content).encode())
        return path

    return write


def dense(matrix):
    return matrix.toarray() if sp.issparse(matrix) else matrix


@pytest.mark.parametrize("name", WRITERS)
@pytest.mark.parametrize("matrix", [REAL, REAL - 2j * REAL[::-1]], ids=["real", "complex"])
def test_round_trip(file, name, matrix):
    found = read_matrix(file(WRITERS[name](matrix)))
    assert found.dtype == matrix.dtype
    assert np.array_equal(dense(found), matrix)
    for vector in (matrix[:1], matrix[:1].T):
        assert np.array_equal(read_vector(file(WRITERS[name](vector))), matrix[0])


@pytest.mark.parametrize("layout", [np.array, sp.coo_array])
@pytest.mark.parametrize("matrix", [[[1, 2], [2, 3]], [[0, 2], [-2, 0]], [[1, 2j], [-2j, 3]]])
def test_matrix_market_symmetries(file, layout, matrix):
    content = saved(scipy.io.mmwrite, layout(np.array(matrix)))
    assert b"general" not in content
    assert np.array_equal(dense(read_matrix(file(content))), matrix)


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("1 1", [[1, 1]]),
        ("2", [[2]]),
        ("0,1,2 / 0,3,4 / 3,0,5 / 4,5,0", [[0, 1, 2], [0, 3, 4], [3, 0, 5], [4, 5, 0]]),
        ("0 1 2 3 / 0.5 0.5 0.5 0.5", [[0, 1, 2, 3], [0.5] * 4]),
        ("1,5,6 / 2,5,6 / 3,5,6 / 4,5,6", [[k, 5, 6] for k in range(1, 5)]),
        ("u;v / 1,5;2 / 3;4", [[1.5, 2], [3, 4]]),
        (",0,1 / 0,5,6 / 1,7,8", [[5, 6], [7, 8]]),
        ("1+2i,3 / -1i,0", [[1 + 2j, 3], [-1j, 0]]),
        ("b / 1j / 1j", [[1j], [1j]]),
        ("1 + 2i,3 / 4,j", [[1 + 2j, 3], [4, 1j]]),
        (workbook([["1", "2"], ["3", "4"]]), [[1, 2], [3, 4]]),
    ],
    ids=range(11),
)
def test_text_is_taken_as_it_stands(file, content, expected):
    assert read_matrix(file(content, "matrix.csv")).tolist() == expected


def test_one_file_may_hold_the_whole_problem(file):
    arrays = {"x": np.ones(3), "b": np.arange(2), "A": REAL}
    for path in (file(saved(np.savez, **arrays), "p.npz"), file(saved(scipy.io.savemat, arrays))):
        notices = []
        assert np.array_equal(read_matrix(path, notices=notices), REAL)
        assert notices == [f"{path}: took the array A"]
        assert read_vector(path).tolist() == [0, 1]
        assert read_vector(f"{path}:x").tolist() == [1, 1, 1]
        with pytest.raises(InputError, match=f"{path.name}:x"):
            read_matrix(path, names=["G"])


@pytest.mark.parametrize(
    ("content", "part"),
    [
        ("1,2 / 3,nan", "line 2"),
        ("nan / 1 / 2", "line 1"),
        ("1,nan / 3,nan", "line 1"),
        ("1,,2 / 3,,4 / 5,x6,7", "line"),
        ("1,oops,2", "'oops'"),
        ("1,2 / 3", "line 2"),
        ("1j 2 / 3j nanj", "row 2, column 2"),
        (saved(np.save, np.array([[1, 2], [np.inf, 4]])), "row 2, column 1"),
        (saved(np.save, np.ones((2, 2, 2))), "shape"),
        (saved(np.save, np.array(["a"])), "text"),
        (b"MATLAB 7.3 MAT-file" + bytes(200), "-v7"),
    ],
    ids=range(11),
)
def test_faults(file, content, part):
    with pytest.raises(InputError, match=part):
        read_matrix(file(content, "matrix.csv"))


def test_a_matrix_is_not_a_vector(file):
    path = file("1 2 / 3 4", "b.txt")
    with pytest.raises(InputError, match="2 by 2"):
        read_vector(path)
    assert read_vector(path, several=True).shape == (2, 2)


def test_points_keep_their_rows(file):
    [(labels, points, _)] = read_point_sets([file("name,x,y / p,0,1 / q,0,1", "points.csv")])
    assert (labels, points.tolist()) == (["p", "q"], [[0, 1], [0, 1]])


def test_matlab_labels_and_logical_matrices():
    table, names = np.array([[0, 2], [2, 0]]), np.array(["Zürich", "Bern"], object)
    assert read(saved(scipy.io.savemat, {"D": table, "names": names})).labels == tuple(names)
    adjacency = sp.csc_array(np.array([[0, 1, 0], [1, 0, 1], [0, 1, 0]], bool))
    assert read(saved(scipy.io.savemat, {"G": adjacency})).distances[0, 2] == 2
