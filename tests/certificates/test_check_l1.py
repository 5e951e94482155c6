"""The l1 checker, against enumeration of cuts."""

from fractions import Fraction
from itertools import combinations, product

import numpy as np
import pytest
from certificate_examples import (
    HAIR,
    cube,
    graph_instance,
    random_instance,
    rejection,
    sample,
    squared_distortion,
)

from optembed import InputError
from optembed.certificates import Rejected, check, seal


def across(rows, side):
    return sum(weight for i, j, weight in rows if side[i] != side[j])


def all_cuts_draft(instance, far, near):
    draft = {"problem": "l1-distortion", "proof": "all-cuts"}
    return {**draft, "instance": instance, "far": far, "near": near}


def test_k23_is_exactly_four_thirds():
    certificate = sample("l1-distortion")
    assert check(certificate).exact_lower == check(certificate).exact_upper == Fraction(16, 9)
    assert "claims lower" in rejection({**certificate, "lower": str(Fraction(4, 3) + HAIR)})
    assert "claims upper" in rejection({**certificate, "upper": str(Fraction(4, 3) - HAIR)})


def test_an_inequality_for_cuts_need_not_be_of_negative_type():
    assert "semidefinite" in rejection({**sample("l1-distortion"), "proof": "negative-type"})


def test_negative_type_proves_a_bound_on_unsquared_distances():
    near = [[i, j, 6] for i in (0, 1) for j in (2, 3, 4)]
    far = [[0, 1, 9], [2, 3, 4], [2, 4, 4], [3, 4, 4]]
    draft = {**sample("l1-distortion"), "proof": "negative-type", "far": far, "near": near}
    assert seal(draft)[0]["lower"] == "7/6"
    assert seal({**cube(3), "problem": "l1-distortion", "proof": "negative-type"})[0]["lower"] == 1


@pytest.mark.parametrize(
    ("cuts", "reason"),
    [([[[0], 1]], "same place"), ([], "same place"), ([[[0], -1]], "negative"), (None, "no proof")],
)
def test_bad_cuts_are_rejected(cuts, reason):
    assert reason in rejection({**sample("l1-distortion"), "cuts": cuts})


@pytest.mark.parametrize("size", [10, 2**24, 2**26, 2**60])
def test_the_worst_cut_is_always_found(size):
    rng = np.random.default_rng(0)
    for n in [2, 3, 4, 5, 6, 7, 8, 9] * 2:
        instance, _ = random_instance(rng, n, "graph")
        far, near = (
            [[i, j, int(rng.integers(1, size))] for i, j in combinations(range(n), 2)]
            for _ in range(2)
        )
        sides = [side for side in product([0, 1], repeat=n) if 0 < sum(side) < n]
        worst = max(Fraction(across(far, side), across(near, side)) for side in sides)
        far = [[i, j, w * worst.denominator] for i, j, w in far]
        near = [[i, j, w * worst.numerator] for i, j, w in near]
        assert seal(all_cuts_draft(instance, far, near))[1].valid
        with pytest.raises(Rejected, match="the cut around"):
            seal(all_cuts_draft(instance, [[i, j, w + 1] for i, j, w in far], near))


def test_one_bad_cut_among_eight_million_is_named():
    order = np.random.default_rng(0).permutation(24).tolist()
    path = [[order[k], order[k + 1], 2**57 - (k == 11)] for k in range(23)]
    instance = graph_instance(24, path)
    assert seal(all_cuts_draft(instance, [[order[0], order[-1], 2**57 - 1]], path))[1].valid
    side = order[12:] if 23 in order[:12] else order[:12]
    with pytest.raises(Rejected, match=", ".join(f"'v{k}'" for k in sorted(side))):
        seal(all_cuts_draft(instance, [[order[0], order[-1], 2**57]], path))


def test_too_many_points_for_all_cuts_are_refused():
    path = [[k, k + 1, 1] for k in range(28)]
    with pytest.raises(InputError, match="limit of 28"):
        seal(all_cuts_draft(graph_instance(29, path), [[0, 28, 1]], path))


@pytest.mark.parametrize("kind", ["distances", "graph", "l1", "l2", "linf"])
@pytest.mark.parametrize("power", [1, 30])
def test_the_upper_bound_is_the_distortion_of_the_cuts(kind, power):
    rng = np.random.default_rng(power)
    instance, squares = random_instance(rng, 8, kind)
    sides = [[k] for k in range(8)] + [rng.choice(8, 4).tolist() for _ in range(9)]
    cuts = [[side, int(rng.integers(1, 2**50)) ** power] for side in sides]
    verdict = seal({**all_cuts_draft(instance, [], []), "cuts": cuts})[1]
    assert verdict.exact_upper == squared_distortion(
        squares, lambda i, j: sum(w for side, w in cuts if (i in side) != (j in side)) ** 2
    )


def test_irrational_distances_prove_no_more_than_one():
    points = [[0, 0], [1, 1], [2, 2], [3, 3]]
    instance = {"labels": list("abcd"), "kind": "points", "norm": "l2", "points": points}
    draft = all_cuts_draft(instance, [[0, 3, 1]], [[0, 1, 1], [1, 2, 1], [2, 3, 1]])
    assert seal(draft)[1].exact_lower == 1
