"""`execute` on the assertions of a pySMT solver."""

from types import SimpleNamespace

import pytest
from pysmt import shortcuts as smt
from pysmt.typing import BV8, INT, REAL, STRING, FunctionType
from translations import NAMES

from polyqent_smt import execute, execute_smt2, to_fractions


@pytest.fixture(autouse=True)
def environment(binary):
    smt.reset_env()


def solve(*assertions):
    return execute(SimpleNamespace(assertions=assertions))


def test_a_name_may_hold_any_character():
    values = {name: number for number, name in enumerate(NAMES)}
    equations = [smt.Equals(smt.Symbol(name, REAL), smt.Real(it)) for name, it in values.items()]
    verdict, model = solve(smt.And(equations))
    assert (verdict, to_fractions(model)) == ("sat", values)


def test_a_quotient_of_integers_is_whole():
    n = smt.Symbol("n", INT)
    assert solve(smt.Equals(n, smt.Div(smt.Int(-7), smt.Int(2)))) == ("sat", {"n": "(- 4)"})


def test_a_deep_and_shared_term_is_written():
    term = x = smt.Symbol("x", INT)
    for _ in range(1500):
        term = smt.Minus(smt.Plus(term, term), term)
    assert solve(smt.Equals(term, smt.Int(3)), smt.LE(x, term)) == ("sat", {"x": "3"})


def test_other_theories_are_passed_on():
    byte, sort = smt.Symbol("b", BV8), smt.Type("U")
    f, element = smt.Symbol("f", FunctionType(INT, [sort])), smt.Symbol("e", sort)
    table = smt.Array(INT, smt.Int(0), {smt.Int(1): smt.Int(5)})
    text, n = smt.Symbol("s", STRING), smt.Symbol("n", INT)
    verdict, model = solve(
        smt.Equals(smt.BVZExt(smt.BVRol(byte, 1), 4), smt.BV(6, 12)),
        smt.Equals(smt.Select(table, smt.Function(f, [element])), smt.Int(5)),
        smt.Equals(text, smt.String('é"\\u{41}')),
        smt.Equals(n, smt.Plus(smt.BVToNatural(byte), smt.StrLength(text))),
    )
    assert (verdict, model["n"]) == ("sat", "11")


def test_a_script_may_have_a_line_end_in_a_name():
    script = "(declare-const |a\nb: c| Int) (assert (= |a\nb: c| 1))"
    assert execute_smt2(script) == ("sat", {"a\nb: c": "1"})
