"""The exact test for semidefiniteness, on matrices whose answer is known by construction."""

import numpy as np
import pytest
from flint import fmpz_mat
from hypothesis import given, settings
from hypothesis import strategies as st

from optembed.certificates import dominance, limbs, semidefinite
from optembed.certificates.dominance import Form, decide_quickly
from optembed.certificates.semidefinite import is_positive_definite, is_positive_semidefinite


def congruent_to(diagonal, seed=0, spread=0):
    """B' D B for a dense invertible B. By Sylvester's law its eigenvalues have D's signs."""
    rng, n = np.random.default_rng(seed), len(diagonal)
    basis = (rng.integers(-9, 10, (n, n)) + 10 * n * np.eye(n, dtype=int)).astype(object)
    basis = basis << rng.integers(0, spread + 1, n).astype(object)
    scaled = np.array(diagonal, dtype=object)[:, None] * basis
    product = fmpz_mat(basis.T.tolist()) * fmpz_mat(scaled.tolist())
    return np.array([[int(entry) for entry in row] for row in product.tolist()], dtype=object)


@pytest.mark.parametrize("digits", [0, 8, 14, 16, 20, 30, 60, 200, 1200])
@pytest.mark.parametrize("last", [1, 0, -1])
@pytest.mark.parametrize("spread", [0, 1500])
def test_the_sign_of_one_tiny_eigenvalue_decides(digits, last, spread):
    matrix = congruent_to([10**digits] * 4 + [last], digits, spread)
    assert is_positive_semidefinite(matrix) == (last >= 0)
    assert is_positive_definite(matrix) == (last > 0)


@settings(max_examples=150)
@given(st.lists(st.tuples(st.sampled_from([1, 1, 1, 1, 0, -1]), st.integers(0, 60)), max_size=8))
def test_graded_spectra_with_kernels(spectrum):
    matrix = congruent_to([1] + [sign * 10**digits for sign, digits in spectrum])
    assert is_positive_semidefinite(matrix) == all(sign >= 0 for sign, _ in spectrum)
    assert is_positive_definite(matrix) == all(sign > 0 for sign, _ in spectrum)


def test_small_matrices_agree_with_the_characteristic_polynomial():
    rng, answers = np.random.default_rng(0), set()
    for _ in range(400):
        n = int(rng.integers(1, 5))
        lower = np.tril(rng.integers(-1, 2, (n, n)), -1)
        matrix = lower + lower.T + np.diag(rng.integers(0, 3, n))
        # -M has no positive root exactly when no coefficient is negative.
        expected = min(fmpz_mat((-matrix).tolist()).charpoly().coeffs()) >= 0
        assert is_positive_semidefinite(matrix) == expected
        answers.add(expected)
    assert answers == {True, False}


@pytest.mark.parametrize(("digits", "last"), [(6, 1), (19, 1), (6, -1)])
def test_large_matrices_are_settled_without_exact_elimination(digits, last, monkeypatch):
    monkeypatch.setattr(dominance, "_BLOCK", 32)
    matrix = congruent_to([10**digits] * 95 + [last] * 5)
    assert decide_quickly(Form.from_dense(matrix)) is (last > 0)


def test_congruences_settle_what_floats_cannot(monkeypatch):
    monkeypatch.delattr(semidefinite, "_leading_minors_are_positive")
    assert is_positive_semidefinite(congruent_to([10**100] * 20 + [10**50, 1]))
    assert not is_positive_semidefinite(congruent_to([10**100] * 20 + [10**50, -1]))


@pytest.mark.parametrize("last", [1, -1])
@pytest.mark.parametrize("noise", [0, 1e-15, 1e-9, 1, 1e30])
def test_wrong_hints_from_floating_point_cannot_change_the_answer(last, noise, monkeypatch):
    rng, honest = np.random.default_rng(1), dominance._cholesky

    def always_succeeds(fixed, shift):
        factor = honest(fixed, abs(shift) * 4)[0]
        return factor + noise * rng.standard_normal(factor.shape), 0

    monkeypatch.setattr(dominance, "_cholesky", always_succeeds)
    assert is_positive_semidefinite(congruent_to([10**18] * 5 + [last])) == (last > 0)


def test_only_symmetric_integer_matrices_are_taken():
    assert is_positive_definite([])
    with pytest.raises(TypeError):
        is_positive_semidefinite([[0.5]])
    with pytest.raises(ValueError, match="symmetric"):
        is_positive_semidefinite([[1, 0], [5, 1]])


@given(st.lists(st.integers(-(2**130), 2**130), min_size=12, max_size=12), st.integers(0, 130))
def test_limb_products_are_exact(entries, shift):
    a, b = np.array(entries, dtype=object).reshape(2, 2, 3) >> shift
    sums = limbs.multiply(limbs.split(a), limbs.split(b.T))
    assert (limbs.joined(sums) == a @ b.T).all()
    assert (limbs.joined(limbs.multiply(limbs.carried(sums), limbs.split(b))) == a @ b.T @ b).all()
    dropped = max(0, int(np.abs(a @ b.T).max()).bit_length() - 41) // limbs.BITS
    assert (limbs.leading(sums, dropped) == (a @ b.T) >> limbs.BITS * dropped).all()


def test_limb_products_at_and_past_their_limits():
    row = np.full((1, limbs.MAX_INNER), 2**19 - 1)
    sums = limbs.multiply(limbs.split(row), limbs.split(row.T))
    assert limbs.joined(sums)[0, 0] == limbs.MAX_INNER * (2**19 - 1) ** 2
    with pytest.raises(OverflowError):
        limbs.multiply(limbs.split(np.c_[row, row]), limbs.split(np.c_[row, row].T))
    with pytest.raises(OverflowError):
        limbs.leading(limbs.multiply(*[limbs.split(np.array([[2**32]]))] * 2), 0)
