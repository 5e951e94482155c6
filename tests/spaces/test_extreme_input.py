"""Input that floating point cannot hold, or that is of the wrong type altogether."""

import pytest

from optembed import InputError, Metric, sparsest_cut


def test_points_too_close_for_floating_point_are_named():
    with pytest.raises(InputError, match="points 1 and 2 differ only"):
        Metric.from_points([[5, 5], [0, 0], [3e-200, 4e-200]])


def test_a_tiny_coordinate_alone_is_harmless():
    assert Metric.from_points([[0, 1e-200], [3, 4], [3, 4]]).distances[0, 1] == 5


def test_demands_that_are_no_rows_get_a_message():
    with pytest.raises(InputError, match="source, target, amount"):
        sparsest_cut("cycle:5", demands=5)
