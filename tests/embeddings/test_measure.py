"""Distortion in blocks, against all pairs at once."""

import math
import tracemalloc

import networkx as nx
import numpy as np
import pytest
from scipy.spatial.distance import pdist

from optembed import InputError, Metric, embed
from optembed.embeddings import distortion_of
from optembed.spaces import measure as measuring
from optembed.spaces.measure import measure


@pytest.mark.parametrize("p", [1, 2, 3, math.inf])
@pytest.mark.parametrize("dimension", [3, 40])
def test_blocks_find_the_extreme_pairs(p, dimension, monkeypatch):
    monkeypatch.setattr(measuring, "BLOCK_ENTRIES", 500)
    before, after = np.random.default_rng(0).normal(size=(2, 70, dimension))
    found = measure(Metric.from_points(before, labels=range(70)), after, p)
    stretch = pdist(after, "minkowski", p=p) / pdist(before)
    pairs = np.transpose(np.triu_indices(70, 1)).astype(str)
    assert found.distortion == pytest.approx(stretch.max() / stretch.min(), rel=1e-12)
    assert found.stretched[:2] == tuple(pairs[stretch.argmax()])
    assert found.squeezed[:2] == tuple(pairs[stretch.argmin()])


def test_close_points_far_from_the_centre_keep_their_digits():
    points = np.random.default_rng(1).normal(size=(40, 50))
    points[:20] += 1e9
    table = Metric.from_matrix(pdist(points))
    assert measure(table, points).error < 1e-12


def test_two_points_in_one_place_give_infinity():
    found = distortion_of("cycle:4", [[0], [1], [2], [1]])
    assert found.distortion == math.inf
    assert found.to_json()["distortion"] is None
    assert found.squeezed == (found.labels[1], found.labels[3], 0)
    assert "infinite" in found.headline()
    assert any("one place" in notice for notice in found.notices)


def test_the_square_distorts_the_4_cycle_by_root_2_and_not_at_all_in_l1():
    square = [[0, 0], [0, 1], [1, 1], [1, 0]]
    assert distortion_of("cycle:4", square).distortion == pytest.approx(math.sqrt(2))
    assert distortion_of("cycle:4", square, norm="l1").distortion == 1


@pytest.mark.parametrize("points", [[[0], [1]], [[0], [1], [2], [math.nan]], [0, 1, 2, 3]])
def test_unusable_coordinates_are_refused(points):
    with pytest.raises(InputError):
        distortion_of("cycle:4", points)


def test_past_the_stated_size_the_distortion_is_a_labelled_estimate(monkeypatch):
    monkeypatch.setattr(measuring, "ALL_PAIRS_POINTS", 100)
    sampled = embed("regular:3,400", "bourgain", trials=1)
    whole = embed("regular:3,400", "bourgain", trials=1, all_pairs=True)
    assert sampled.estimated and sampled.to_json()["estimated"] and not whole.estimated
    assert "estimate" in sampled.headline() and "estimate" in sampled.notices[-1]
    assert 1 < sampled.distortion <= whole.distortion * (1 + 1e-12)
    assert sampled.stretched.stretch == pytest.approx(whole.stretched.stretch)


def test_a_sample_does_not_miss_a_collision(monkeypatch):
    monkeypatch.setattr(measuring, "ALL_PAIRS_POINTS", 100)
    monkeypatch.setattr(measuring, "SAMPLED_POINTS", 1)
    before = np.random.default_rng(2).normal(size=(500, 2))
    after = before.copy()
    after[400] = after[17]
    found = measure(Metric.from_points(before, labels=range(500)), after)
    assert found.squeezed == ("17", "400", 0)


def test_bourgain_on_a_graph_forms_no_table():
    metric = Metric.from_graph(nx.grid_2d_graph(60, 60))
    tracemalloc.start()
    embed(metric, "bourgain", dim=12)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * metric.n**2 / 2
