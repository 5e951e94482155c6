"""Decoding against the message that was sent, the median, and SciPy's linear programs."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

from optembed import InputError, decode, verify
from optembed.recovery import encode, generator_matrix


def corrupt(generator, exponents, seed=0):
    random = np.random.default_rng(seed)
    message = random.standard_normal(generator.shape[1])
    received = encode(generator, message)
    hit = np.sort(random.choice(len(received), len(exponents), replace=False))
    received[hit] += random.choice([-1, 1], len(hit)) * 10.0 ** np.array(exponents)
    return message, received, hit


@pytest.mark.parametrize(
    "exponents", [[], [0] * 6, [-9] * 6, [15] * 6, [300] * 6, [-10, -4, 0, 9, 40, 200]]
)
def test_errors_of_any_size(exponents):
    generator = generator_matrix(96, 56)
    message, received, hit = corrupt(generator, exponents)
    result = decode(generator, received)
    assert np.abs(result.message - message).max() < 1e-13
    assert result.corrupted.tolist() == hit.tolist()
    assert (result.status, result.unique, result.notices) == ("optimal", True, ())
    assert verify(result.certificate, generator).valid


def test_five_percent_of_512():
    generator = generator_matrix(512, 384)
    message, received, hit = corrupt(generator, np.linspace(-6, 12, 26))
    result = decode(generator, received)
    assert np.abs(result.message - message).max() < 1e-13
    assert (result.corrupted.tolist(), result.unique) == (hit.tolist(), True)


@pytest.mark.parametrize("factor", [1e-9, 1e9])
def test_scaling_the_generator_scales_the_message(factor):
    generator = generator_matrix(48, 20)
    message, received, _ = corrupt(generator, [1, 2, 3])
    assert np.abs(decode(generator * factor, received).message * factor - message).max() < 1e-13


def test_too_many_errors_give_the_minimizer_and_a_warning():
    generator = generator_matrix(48, 32)
    _, received, _ = corrupt(generator, np.linspace(0, 5, 20))
    result = decode(generator, received)
    dual = linprog(-received, A_eq=generator.T, b_eq=np.zeros(32), bounds=(-1, 1))
    assert (result.lower, result.upper) == pytest.approx((-dual.fun, -dual.fun), rel=1e-9)
    assert "may not be the message" in result.notices[0]


@given(st.lists(st.integers(-3, 3), min_size=1, max_size=8))
def test_a_repetition_code_takes_the_median(received):
    result = decode(np.ones((len(received), 1)), received)
    low, high = sorted(received)[(len(received) - 1) // 2], sorted(received)[len(received) // 2]
    assert low <= result.message[0] <= high
    assert result.unique == (low == high)
    assert result.corrupted.tolist() == np.flatnonzero(received != result.message).tolist()


def test_a_threshold_hides_rounding():
    generator = generator_matrix(48, 20)
    _, received, hit = corrupt(generator, [1, 2, 3])
    assert decode(generator, received.round(6), threshold=1e-4).corrupted.tolist() == hit.tolist()


def test_bounds_hold_when_time_runs_out():
    generator = generator_matrix(48, 20)
    result = decode(generator, corrupt(generator, [0, 0])[1], time_limit=0)
    assert result.status == "time_limit"
    assert result.lower < 2 < result.upper


def test_bad_shapes():
    with pytest.raises(InputError, match="transposed"):
        decode(np.ones((2, 3)), [1, 2])
    with pytest.raises(InputError, match=r"\(2,\).*\(3, 2\)"):
        decode(np.ones((3, 2)), [1, 2])
    with pytest.raises(InputError, match="Give 2 numbers"):
        encode(np.ones((3, 2)), [1, 2, 3])
    with pytest.raises(InputError, match="longer length first"):
        generator_matrix(2, 3)
