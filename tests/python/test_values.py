from fractions import Fraction

import pytest

from polyqent_smt import to_fraction, to_fractions


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("2", 2),
        ("0.1", Fraction(1, 10)),
        ("(- 2.0)", -2),
        ("(/ 1.0 3.0)", Fraction(1, 3)),
        ("(- (/ 1.0 3.0))", Fraction(-1, 3)),
        ("(/ (- 1) 3)", Fraction(-1, 3)),
        (f"(/ {10**40 + 1}.0 {10**40}.0)", 1 + Fraction(1, 10**40)),
    ],
)
def test_a_rational_is_read_exactly(text, value):
    assert to_fraction(text) == value


@pytest.mark.parametrize("text", ["true", "", "(- 3 1)", "(root-obj (+ (^ x 2) (- 2)) 1)"])
def test_anything_else_is_refused(text):
    with pytest.raises(ValueError, match="not a rational"):
        to_fraction(text)


def test_a_model_keeps_only_its_numbers():
    assert to_fractions({"a": "(- 1)", "guard": "false"}) == {"a": -1}
