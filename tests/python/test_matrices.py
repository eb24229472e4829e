"""Matrices of unknowns, matrix inequalities and matrix equations, solved by the real executable."""

import pickle
import random

import numpy as np
import pytest
import sympy
from sympy import (
    BlockMatrix,
    Eq,
    Identity,
    Matrix,
    MatrixSymbol,
    Ne,
    Rational,
    Trace,
    ZeroMatrix,
    eye,
)

from polyqent_smt import (
    Problem,
    Solver,
    SymmetricMatrix,
    UnsupportedError,
    forall,
    implies,
    lie_derivative,
    negative_definite,
    negative_semidefinite,
    positive_definite,
    positive_semidefinite,
)

pytestmark = pytest.mark.usefixtures("binary")
t, s = sympy.symbols("t s")
P = SymmetricMatrix("P", 2)
STABLE, UNSTABLE = Matrix([[0, 1], [-2, -3]]), Matrix([[0, 1], [-2, 0.1]])


def random_matrix(rng, rows, columns):
    return Matrix(rows, columns, lambda *_: rng.randint(-9, 9))


def least_eigenvalue(matrix):
    return np.linalg.eigvalsh(np.array(matrix, dtype=float))[0]


def test_a_lyapunov_matrix_is_found_or_refuted():
    def lyapunov(a):
        return Problem(positive_definite(P), negative_definite(a.T * P + P * a)).solve()

    found, refuted = lyapunov(STABLE), lyapunov(UNSTABLE)
    assert found.verify() and found[P].is_symmetric() and found[P].is_positive_definite
    assert found[STABLE.T * P + P * STABLE].is_negative_definite
    assert found[P[1, 0]] == found[P[0, 1]] == found[P][0, 1]
    assert refuted.answer == "unsat" and refuted.verify()


def test_a_singular_matrix_is_semidefinite_and_not_definite():
    singular = [[1, t], [t, 1]]
    assert Problem(positive_semidefinite(singular), t >= 1).solve()[t] == 1
    assert Problem(positive_definite(singular), t >= 1).solve().answer == "unsat"
    assert Problem(negative_semidefinite(np.eye(2))).solve().answer == "unsat"


def test_a_dense_model_is_sent_without_multiplying_it_out():
    order = 24
    a = random_matrix(random.Random(1), order, order) - 40 * eye(order)
    p = SymmetricMatrix("P", order)
    result = Problem(positive_definite(p), negative_definite(a.T * p + p * a)).solve()
    assert result.verify() and result.script.count("*") < 6 * order**2
    assert least_eigenvalue(result[p]) > 0 and least_eigenvalue(-result[a.T * p + p * a]) > 0


def test_the_bounded_real_lemma_gives_the_gain():
    # 1 / (s^2 + 3s + 2) is largest at s = 0.
    a, b, c = STABLE, Matrix([0, 1]), Matrix([[1, 0]])
    rate = BlockMatrix([[a.T * P + P * a + c.T * c, P * b], [b.T * P, -t * Identity(1)]])
    result = Problem(positive_semidefinite(P), negative_semidefinite(rate), minimize=t).solve()
    assert result.verify() and 0.25 <= result[t] < 0.2501


def test_a_matrix_equation_is_solved_exactly():
    result = Problem(Eq(STABLE.T * P + P * STABLE, -eye(2))).solve()
    assert result[P] == Matrix([[5, 1], [1, 1]]) / 4
    assert result[Trace(P)] == Rational(3, 2)
    assert Problem(Eq(P, STABLE)).solve().answer == "unsat"
    assert Problem(Ne(P, ZeroMatrix(2, 2)), Eq(Trace(P * P), 0)).solve().answer == "unsat"


@pytest.mark.parametrize("seed", range(5))
def test_each_operation_means_what_it_does_in_sympy(seed):
    rng = random.Random(seed)
    x, y, z = MatrixSymbol("X", 2, 3), MatrixSymbol("Y", 3, 3), MatrixSymbol("Z", 5, 5)
    values = {x: random_matrix(rng, 2, 3), y: random_matrix(rng, 3, 3)}
    a = random_matrix(rng, 3, 2)
    blocks = BlockMatrix([[x * a - Identity(2), 3 * x * y], [ZeroMatrix(3, 2), y**2 + (a * x).T]])
    term = sympy.Transpose(blocks) + blocks * Trace(y) / 2
    result = Problem([Eq(k, it) for k, it in values.items()], Eq(z, term)).solve()
    assert (
        result[z]
        == term.as_explicit().xreplace({k: it.as_immutable() for k, it in values.items()}).doit()
    )


def test_a_vector_is_bound_as_a_whole():
    x, w = MatrixSymbol("x", 2, 1), Matrix([s])
    energy, size = (x.T * P * x)[0, 0], (x.T * x)[0, 0]
    rate = lie_derivative(energy, {x: STABLE * x + Matrix([0, s])})
    claims = forall(x, energy >= size), forall([x, w], implies(s**2 <= size / 100, rate <= -size))
    result = Problem(claims).solve()
    assert result.verify() and set(result.values) == {"P[0,0]", "P[0,1]", "P[1,1]"}
    assert (result[P] - eye(2)).is_positive_semidefinite


def test_a_matrix_may_depend_on_bound_variables():
    within = forall(s, implies([s >= 0, s <= 2], positive_semidefinite([[t, s], [s, 1]])))
    result = Problem(within, minimize=t).solve()
    assert result.verify() and 4 <= result[t] < 4.001


def test_matrices_of_one_name_stay_apart_and_survive_pickling():
    other = MatrixSymbol("P", 2, 2)
    problem = Problem(Eq(P, eye(2)), Eq(other, STABLE), Eq(sympy.Symbol("P[0,0]"), 7))
    result = pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(problem)).solve()))
    assert (result[P], result[other]) == (eye(2), STABLE)


@pytest.mark.parametrize(
    ("constraint", "cause"),
    [
        (lambda: positive_definite(MatrixSymbol("X", 2, 3)), "square"),
        (lambda: positive_definite(t), "only a matrix"),
        (lambda: positive_definite(MatrixSymbol("X", t, t)), "shape"),
        (lambda: positive_definite(P.inv()), "Inverse"),
        (lambda: P[sympy.Symbol("i", integer=True), 0] > 0, "numbered place"),
        (lambda: Eq(P, 0, evaluate=False), "differ in shape"),
    ],
)
def test_what_has_no_translation_is_refused(constraint, cause):
    with Solver() as solver, pytest.raises(UnsupportedError, match=cause):
        solver.add(constraint())
