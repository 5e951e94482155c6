"""Metrics on strings and on matrices, against their definitions."""

import itertools
import math
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import pdist, squareform

from optembed import InputError, Metric, embed


@cache
def edits(a, b):
    if not (a and b):
        return len(a + b)
    return min(edits(a[1:], b) + 1, edits(a, b[1:]) + 1, edits(a[1:], b[1:]) + (a[0] != b[0]))


@given(st.lists(st.text("abé漢", max_size=6), min_size=2, max_size=6, unique=True))
def test_the_edit_distance_is_its_recurrence(words):
    expected = [[edits(a, b) for b in words] for a in words]
    assert Metric.from_strings(words).distances.tolist() == expected


def test_binary_words_under_the_hamming_distance_are_the_cube():
    corners = list(itertools.product([0, 1], repeat=4))
    metric = Metric.from_strings(["".join(map(str, c)) for c in corners], "hamming")
    assert squareform(metric.distances).tolist() == pdist(corners, "cityblock").tolist()
    assert embed(metric, "classical-scaling").distortion == pytest.approx(2)
    with pytest.raises(InputError, match="equal lengths"):
        Metric.from_strings(["ab", "abc"], "hamming")


@pytest.mark.parametrize("p", [1, 2, 3, math.inf])
def test_schatten_norms_of_turned_diagonal_matrices_are_lp_norms(p):
    rng = np.random.default_rng(0)
    diagonals = rng.normal(size=(8, 3))
    left, right = np.linalg.qr(rng.normal(size=(5, 3)))[0], np.linalg.qr(rng.normal(size=(3, 3)))[0]
    metric = Metric.from_matrices([left * diagonal @ right for diagonal in diagonals], p)
    assert squareform(metric.distances) == pytest.approx(pdist(diagonals, "minkowski", p=p))


def test_the_schatten_2_norm_is_euclidean():
    metric = Metric.from_matrices(np.random.default_rng(1).normal(size=(10, 2, 3)), 2)
    assert embed(metric, "four-wise").distortion <= math.sqrt(3)
