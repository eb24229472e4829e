"""All that a z3py solver holds reaches ours, or the solver is refused."""

from fractions import Fraction

import pytest
import sympy
import z3
from translations import NAMES

from polyqent_smt import Problem, UnsupportedError

pytestmark = pytest.mark.usefixtures("binary")
u, v = z3.Reals("u v")
i, j = z3.Ints("i j")
p, q = z3.Bools("p q")


def holding(*formulas, kind=z3.Solver):
    solver = kind()
    solver.add(*formulas)
    return solver


def verdict(*constraints):
    result = Problem(*constraints).solve()
    return result.answer, result.verify()


def test_no_abbreviation_captures_a_constant():
    term = u
    for _ in range(2):
        term = ((term - 1) / 1 + 1) * 1
    negatives = [z3.Real(f"a!{it}") < 0 for it in range(4)]
    assert verdict(holding(z3.And(term > 0, term * term > 0, *negatives))) == ("sat", True)


def test_and_and_or_may_be_empty():
    assert verdict(holding(z3.And([]), u > 0)) == ("sat", True)
    assert verdict(holding(z3.Or([]), u > 0)) == ("unsat", True)


def test_a_name_may_hold_any_character_and_have_two_sorts():
    constants = [make(it) for it in dict.fromkeys(NAMES) for make in (z3.Real, z3.Int)]
    result = Problem(holding([it == number for number, it in enumerate(constants)])).solve()
    assert [result[it] for it in constants] == list(range(len(constants)))


def test_a_constant_is_the_sympy_symbol_of_its_name():
    for name in ("abs", "a|b"):
        assert verdict(holding(z3.Real(name) > 0), sympy.Symbol(name) < 0) == ("unsat", True)


@pytest.mark.parametrize("kind", [z3.Solver, z3.SimpleSolver])
def test_what_is_tracked_is_asserted_until_it_is_popped(kind):
    solver = holding(u > 0, z3.Implies(q, u < 0), kind=kind)
    solver.push()
    solver.assert_and_track(u < 0, "p")
    assert verdict(solver) == ("unsat", True)
    solver.pop()
    solver.add(z3.Implies(p, u < 0))
    assert verdict(solver) == ("sat", True)


def test_a_solver_that_hides_what_it_tracks_is_refused():
    solver = holding(u > 0, kind=z3.Tactic("smt").solver)
    assert verdict(solver) == ("sat", True)
    solver.assert_and_track(u < 0, "p")
    with pytest.raises(UnsupportedError, match="tracks p"):
        Problem(solver)


@pytest.mark.parametrize("is_checked", [False, True])
@pytest.mark.parametrize("kind", [z3.Solver, z3.SimpleSolver])
def test_a_solver_with_a_simplifier_is_refused(kind, is_checked):
    solver = z3.Simplifier("solve-eqs").add(kind())
    solver.add(u == v + 1, v > 0)
    if is_checked:
        solver.check()
    with pytest.raises(UnsupportedError, match="all that it holds"):
        Problem(solver, sympy.Symbol("v") < 0)


def test_a_solver_that_takes_definitions_out_is_refused():
    solver = z3.SimpleSolver()
    solver.set(macro_finder=True)
    solver.add(z3.ForAll([i], z3.Function("f", i.sort(), i.sort())(i) == i + 1))
    solver.check()
    with pytest.raises(UnsupportedError, match="all that it holds"):
        Problem(solver)


def test_a_solver_for_finite_domains_is_refused_and_still_works():
    solver = holding(z3.Xor(p, q), z3.BitVec("b", 4) > 1, kind=lambda: z3.SolverFor("QF_FD"))
    with pytest.raises(UnsupportedError):
        Problem(solver)
    assert (solver.num_scopes(), solver.check()) == (0, z3.sat)


def test_a_solver_with_a_propagator_is_refused():
    solver = holding(p, kind=z3.SimpleSolver)
    z3.UserPropagateBase(solver)
    with pytest.raises(UnsupportedError, match="propagator"):
        Problem(solver)


@pytest.mark.parametrize("formulas", [(z3.Implies(p, u > 1), p), (u * u == 2, u == v**2 + 1)])
def test_a_solver_is_left_as_it_was(formulas):
    solver = holding(*formulas)
    solver.check()
    Problem(solver)
    assert len(solver.assertions()) == 2
    assert z3.is_true(solver.model().eval(u > 1))


def test_a_refuted_solver_keeps_its_core():
    solver = holding(u > 0)
    solver.assert_and_track(u < 0, p)
    solver.check()
    assert verdict(solver) == ("unsat", True)
    assert list(solver.unsat_core()) == [p]


def test_a_plain_solver_is_not_copied(monkeypatch):
    monkeypatch.delattr(z3.Solver, "translate")
    solver = holding(z3.Or(p, u > 1))
    Problem(solver)
    solver.check()
    assert verdict(solver) == ("sat", True)


def test_objectives_keep_their_order_and_direction():
    optimizer = holding(u + v <= 3, v >= 1, u >= 0, kind=z3.Optimize)
    optimizer.maximize(u)
    optimizer.minimize(-v)
    assert [it.value for it in Problem(optimizer).solve().optima] == [2, -1]
    optimizer.set(priority="box")
    with pytest.raises(UnsupportedError, match="box"):
        Problem(optimizer)


def test_the_weight_of_a_soft_constraint_is_exact():
    optimizer = holding(z3.Xor(p, q), kind=z3.Optimize)
    optimizer.add_soft(p, str(Fraction(1, 3)), "a|b")
    optimizer.add_soft(q, "0.3333", "a|b")
    assert Problem(optimizer).solve()[p] == sympy.true


def other_theories():
    byte, text, array = z3.BitVec("b", 8), z3.String("s"), z3.Array("a", i.sort(), i.sort())
    yield z3.Extract(3, 0, z3.simplify(z3.Concat(byte, byte, byte + 1))) == 5, byte == 5
    yield text == z3.StringVal('a"|\n)'), z3.Length(text) != 5
    yield z3.InRe(text, z3.Loop(z3.Re("ab"), 1, 2)), z3.Length(text) == 3
    yield z3.Store(z3.K(i.sort(), 1), i, 2) == array, array[j] == 3
    select = z3.Function("select", array.sort(), i.sort(), i.sort())
    yield select(array, i) != array[i], z3.Lambda([j], j + i)[0] != i
    yield z3.PbEq([(p, 2), (q, 3)], 3), p
    yield z3.fpIsNaN(z3.FP("f", z3.Float32())), z3.FP("f", z3.Float32()) < 1.5
    yield z3.Const("pi", z3.DeclareSort("Int")) != z3.Const("a|", z3.DeclareSort("Int")), False

    tree, forest = z3.Datatype("Tree"), z3.Datatype("List")
    tree.declare("node", ("children", forest))
    forest.declare("nil")
    forest.declare("cons", ("head", tree), ("tail", forest))
    tree, forest = z3.CreateDatatypes(tree, forest)
    children = tree.children(z3.Const("t", tree))
    yield forest.is_cons(children), children == forest.nil

    doubled = z3.RecFunction("doubled", i.sort(), u.sort(), u.sort())
    z3.RecAddDefinition(doubled, [i, u], z3.If(i <= 0, u + v, doubled(i - 1, 2 * u)))
    yield doubled(2, 1) == 5, v != 1


@pytest.mark.parametrize("formulas", list(other_theories()), ids=range(10))
def test_other_theories_are_passed_on(formulas):
    fact, contradiction = formulas
    assert Problem(holding(fact)).solve(evidence=False).answer == "sat"
    assert Problem(holding(fact, contradiction)).solve(evidence=False).answer == "unsat"
