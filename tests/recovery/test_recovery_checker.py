"""The checker's arithmetic against fractions, and false proofs that it must reject."""

import copy
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from optembed import InputError, basis_pursuit, verify
from optembed.certificates.recovery_arrays import ExactArray
from optembed.certificates.recovery_duals import read_dual
from optembed.recovery import sensing_matrix

fractions = np.frompyfunc(Fraction, 1, 1)
any_float = st.floats(allow_nan=False, allow_infinity=False)


@given(arrays(float, (3, 4), elements=any_float), arrays(float, 4, elements=any_float))
def test_products_of_any_floats_are_exact(matrix, vector):
    wanted = list(fractions(matrix) @ fractions(vector))
    assert (ExactArray(matrix) @ ExactArray(vector)).numbers() == wanted
    assert (ExactArray(vector) @ ExactArray(sp.csc_array(matrix.T))).numbers() == wanted
    assert (ExactArray(matrix) @ ExactArray.of(fractions(vector))).numbers() == wanted


@pytest.mark.parametrize("container", [np.array, sp.csc_array])
def test_a_long_product_of_full_limbs_is_exact(container):
    value, count = 1 - 2.0**-20 - 2.0**-53, 70_001
    product = ExactArray(container(np.full((1, count), value))) @ ExactArray(np.full(count, value))
    assert product.numbers() == [count * Fraction(value) ** 2]


@given(st.integers(0, 1000))
def test_the_exact_dual_lies_in_its_enclosure(seed):
    # With a square block pinned, there is only one exact dual, and Cramer's rule gives it.
    random = np.random.default_rng(seed)
    matrix = random.standard_normal((2, 5)) * 10 ** random.uniform(-5, 5, 5)
    entries = fractions(matrix)
    (a, b), (c, d) = entries[:, :2]
    truth = np.array([d + c, -a - b]) / (a * d - b * c)
    y = truth.astype(float) * (1 + 1e-6 * random.standard_normal(2))
    described = {"y": list(map(repr, y.tolist())), "pinned": [0, 1], "signs": [1, -1]}
    exact = ExactArray(matrix)
    dual = read_dual(described, exact, abs(exact), ExactArray.of([1] * 5), "dual")
    assert (abs(truth - dual.y.numbers()) <= dual.drift.numbers()).all()
    assert (abs(truth @ entries - dual.center.numbers()) <= dual.radius.numbers()).all()


@pytest.fixture(scope="module")
def proofs():
    matrix, x = sensing_matrix("gaussian", 12, 24), np.r_[1.5, -0.7, np.zeros(22)]
    return {
        "unique": basis_pursuit(matrix, matrix @ x).certificate,
        "noisy": basis_pursuit(matrix, matrix @ x, noise=0.01).certificate,
        "tied": basis_pursuit([[1, 1, 0.5]], [1]).certificate,
        "twins": basis_pursuit(np.c_[matrix, matrix[:, 0]], matrix @ x).certificate,
        "signed": basis_pursuit([[1, -2]], [-2]).certificate,
        "infeasible": basis_pursuit([[1, 2], [2, 4]], [1, 1]).certificate,
    }


X, DUAL = ("solutions", 0, "x"), ("solutions", 0, "dual")
UNIQUE, OTHER = ("solutions", 0, "unique"), ("solutions", 0, "other")


def changed(certificate, *changes):
    certificate = copy.deepcopy(certificate)
    for (*path, last), value in changes:
        parent = certificate
        for key in path:
            parent = parent[key]
        parent[last] = value(parent[last]) if callable(value) else value
    return certificate


@pytest.mark.parametrize(
    ("name", "changes", "reason"),
    [
        ("unique", [(("lower",), "2.2000001")], "claims lower"),
        ("unique", [(("upper",), "2.1999999")], "claims upper"),
        ("unique", [((*X, "values", 0), "1.4999999999")], "misses the measurements"),
        ("unique", [((*X, "values", 0), 1), (("solutions", 0, "residual"), 9)], "misses"),
        ("unique", [((*DUAL, "y", 3), 40)], "not proved feasible"),
        ("unique", [((*DUAL, "signs", 0), 0)], "dual of"),
        ("unique", [((*DUAL, "pinned"), []), ((*DUAL, "signs"), [])], "dual of"),
        ("unique", [(UNIQUE, False), (OTHER, {"support": [2], "values": [1]})], "not a second"),
        ("unique", [(("solutions", 0, "infeasible"), True)], "cannot be infeasible"),
        ("noisy", [(("instance", "noise"), "0.02")], "claims lower"),
        ("noisy", [(("instance", "noise"), "0.005")], "misses"),
        ("tied", [(UNIQUE, True)], "may be tied"),
        ("tied", [(OTHER, {"support": [2], "values": [2]})], "not a second"),
        ("tied", [(("solutions", 0), lambda s: s | {"other": s["x"]})], "not a second"),
        ("tied", [(X, {"support": [2], "values": [2]}), (("upper",), 2)], "signs of x"),
        ("tied", [(("instance", "measurements"), [[2]])], "misses"),
        ("twins", [(UNIQUE, True)], "may be tied"),
        ("twins", [((*DUAL, "combinations", 0, 1, "values"), ["1/2"])], "not that combination"),
        (
            "twins",
            [(UNIQUE, True), ((*DUAL, "pinned"), [0, 1, 24]), ((*DUAL, "signs"), [1, -1, 1])],
            "not proved independent",
        ),
        ("signed", [(("instance", "nonnegative"), True), ((*X, "values"), [-1])], "negative"),
        ("infeasible", [(("instance", "matrix", 1, 1), 5)], "does not prove"),
        ("infeasible", [(("instance", "measurements"), [[1, 2]])], "does not prove"),
        ("infeasible", [(("instance", "noise"), "0.45")], "does not prove"),
    ],
)
def test_tampering_is_rejected(proofs, name, changes, reason):
    assert verify(proofs[name]).valid
    verdict = verify(changed(proofs[name], *changes))
    assert not verdict.valid
    assert reason in verdict.reason


@pytest.mark.parametrize(
    "change",
    [
        (("instance", "matrix", "float64"), "AAAA"),
        (("instance", "matrix", "float64"), lambda text: "////////////" + text[12:]),
        (("instance", "matrix", "shape"), [24, 12]),
        (("instance", "weights"), [-1] * 24),
        ((*X, "support"), [0, 0]),
        (UNIQUE, "yes"),
        (("solutions",), []),
    ],
)
def test_malformed_certificates(proofs, change):
    with pytest.raises(InputError, match="malformed"):
        verify(changed(proofs["unique"], change))


def test_the_matrix_is_compared_with_an_input(proofs):
    matrix = sensing_matrix("gaussian", 12, 24)
    assert verify(proofs["unique"], matrix).valid
    matrix[3, 20] = np.nextafter(matrix[3, 20], 9)
    assert not verify(proofs["unique"], matrix).valid


def test_a_stored_certificate_of_version_1():
    verdict = verify(Path(__file__).with_name("version-1.json"))
    assert verdict.valid
    assert [found["unique"] for found in verdict.details["solutions"]] == [True, False]
    assert (verdict.lower, verdict.upper) == pytest.approx((3, 3), rel=1e-14)
