"""The l2 call as users see it: theorems, invariances, stopping and bad input."""

import math
import os
import signal

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import pdist, squareform

from optembed import InputError, Metric, euclidean_distortion, load, verify

seeds = st.integers(0, 2**32 - 1)


def random_table(seed):
    """Not a metric, as a rule."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(3, 14))
    return squareform(10 ** rng.uniform(0, rng.choice([0.3, 1, 2]), n * (n - 1) // 2))


def assert_solves(result, value):
    assert result.status == "optimal"
    assert result.lower <= value * (1 + 1e-15)
    assert result.upper >= value * (1 - 1e-15)


@given(seeds, st.sampled_from([1e-100, 1e-8, 0.3, 1e8, 1e100]))
def test_relabelling_and_rescaling_change_nothing(seed, scale):
    table = random_table(seed)
    order = np.random.default_rng(seed).permutation(len(table))
    plain = euclidean_distortion(Metric.from_matrix(table))
    changed = euclidean_distortion(Metric.from_matrix(scale * table[np.ix_(order, order)]))
    assert plain.status == changed.status == "optimal"
    assert max(plain.lower, changed.lower) <= min(plain.upper, changed.upper) * (1 + 1e-14)


@given(seeds)
def test_the_points_achieve_the_upper_bound_in_the_units_of_the_input(seed):
    table = 1e5 * random_table(seed)
    result = euclidean_distortion(Metric.from_matrix(table))
    stretches = pdist(result.points) / squareform(table)
    assert 1 <= stretches.min() <= 1 + 1e-7
    assert stretches.max() <= result.upper * (1 + 1e-7)
    assert verify(result.certificate, Metric.from_matrix(table)).valid


@given(st.floats(0.01, 100), st.floats(0.01, 100), st.floats(0.01, 100))
def test_three_points_are_distorted_by_their_broken_triangle(a, b, c):
    longest = max(a, b, c)
    others = sum(sorted([a, b, c])[:2])
    result = euclidean_distortion(Metric.from_matrix([a, b, c]))
    assert_solves(result, max(1, longest / others))


@pytest.mark.parametrize("table", [[[0]], [[0, 7], [7, 0]]])
def test_one_or_two_points_have_distortion_one(table):
    result = euclidean_distortion(Metric.from_matrix(table))
    assert (result.lower, result.upper, result.status) == (1, 1, "optimal")
    assert squareform(pdist(result.points)).tolist() == table


def test_euclidean_input_ends_at_once_in_its_own_dimension():
    points = np.random.default_rng(0).standard_normal((300, 4))
    result = euclidean_distortion(Metric.from_points(points))
    assert_solves(result, 1)
    assert result.dimension == 4
    assert set(result.stages) == {"start", "check"}


def test_repeated_points_keep_their_rows():
    result = euclidean_distortion(Metric.from_points([[0, 0], [0, 0], [1, 0], [0, 1]]))
    assert (result.n, len(result.labels), len(result.points)) == (3, 4, 4)
    assert result.points[0].tolist() == result.points[1].tolist()


@pytest.mark.parametrize("tiny", [1e-6, 1e-12, 1e-30])
def test_a_tiny_square_is_found_at_the_end_of_a_long_edge(tiny):
    graph = nx.cycle_graph(4)
    nx.set_edge_attributes(graph, tiny, "length")
    graph.add_edge(3, 4, length=1)
    assert_solves(euclidean_distortion(graph, length="length"), math.sqrt(2))


def test_needless_dimensions_are_dropped():
    assert euclidean_distortion("cycle:12").dimension == 2
    assert euclidean_distortion("cube:4").dimension == 4


@pytest.mark.parametrize("name", ["karate", "regular:3,200"])
def test_no_time_still_gives_a_proved_bracket(name):
    result = euclidean_distortion(name, time_limit=0)
    assert result.status == "time_limit"
    assert math.isfinite(result.upper)
    assert verify(result.certificate, name).valid


def test_ctrl_c_keeps_the_best_so_far():
    def interrupt_when_close(progress):
        if progress.upper < 1.65 and not sent:
            sent.append(os.kill(os.getpid(), signal.SIGINT))

    sent = []
    result = euclidean_distortion("karate", progress=interrupt_when_close)
    assert result.status == "interrupted"
    assert 1.2 < result.lower <= 1.638418 <= result.upper < 1.66
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_a_tolerance_past_floating_point_stalls_with_true_bounds():
    result = euclidean_distortion("star:3", tol=1e-17)
    assert result.status == "stalled"
    assert result.lower <= 2 / math.sqrt(3) <= result.upper < result.lower + 1e-7


def test_a_solve_repeats_itself():
    first, second = (euclidean_distortion("regular:3,160", tol=1e-2) for _ in range(2))
    assert first.certificate == second.certificate


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"tol": 0}, "tolerance"),
        ({"tol": math.nan}, "tolerance"),
        ({"time_limit": -1}, "time limit"),
        ({"seed": -1}, "seed"),
        ({"solver": "mosek"}, "Choose native"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(InputError, match=message):
        euclidean_distortion("cycle:4", **options)


def test_sizes_and_spreads_past_the_limits_are_refused():
    with pytest.raises(InputError, match="limit of 10,000"):
        euclidean_distortion(load("cycle:10001"))
    with pytest.raises(InputError, match=r"d\(0, 1\).*Merge"):
        euclidean_distortion(Metric.from_matrix([1e-70, 1, 1]))
