"""Exact numbers, safe text and whole files."""

import csv
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from optembed import InputError
from optembed.base import numbers
from optembed.base.budget import Budget
from optembed.base.files import atomic_write, write_csv
from optembed.base.text import printable

fractions = st.fractions(max_denominator=10**30)


@given(fractions | st.decimals(-1000, 1000, places=25).map(Fraction))
def test_an_exact_number_survives_json(value):
    assert Fraction(numbers.encode(value)) == value


@given(fractions)
def test_rounding_is_outward_as_binary_and_as_printed(value):
    down, up = numbers.round_down(value), numbers.round_up(value)
    lowers = [down, repr(down), numbers.show_lower(down)]
    uppers = [up, repr(up), numbers.show_upper(up)]
    assert max(map(Fraction, lowers)) <= value <= min(map(Fraction, uppers))
    assert up - down <= 1e-15 * abs(value)


@given(fractions.map(abs))
def test_roots_are_rounded_outward(square):
    assert Fraction(numbers.sqrt_down(square)) ** 2 <= square
    assert Fraction(numbers.sqrt_up(square)) ** 2 >= square


@pytest.mark.parametrize("text", ["1e999999999", "9" * 5000, "1/0", "nan", "1_0", ""])
def test_unusable_numbers_are_refused(text):
    with pytest.raises(InputError):
        numbers.parse_exact(text)


def test_a_failed_write_leaves_the_old_file_alone(tmp_path):
    path = tmp_path / "proof.json"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt), atomic_write(path) as file:
        file.write(b"half")
        raise KeyboardInterrupt
    assert [(p.name, p.read_text()) for p in tmp_path.iterdir()] == [("proof.json", "old")]


def test_labels_stay_text(tmp_path):
    write_csv(tmp_path / "a.csv", ["label"], [["=1+1"], ["-3"], ['a,"b"']])
    rows = list(csv.reader((tmp_path / "a.csv").read_text().splitlines()))
    assert rows == [["label"], ["'=1+1"], ["-3"], ['a,"b"']]
    assert printable("\x1b[2Jé") == "\\x1b[2Jé"


def test_a_spent_portion_does_not_end_the_budget():
    budget = Budget(1000)
    with budget.portion(0):
        assert budget.stop_reason == "time_limit"
    assert budget.has_time(100)
    assert not budget.has_time(2000)
    assert budget.stop_reason == "time_limit"
