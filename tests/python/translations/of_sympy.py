"""SymPy expressions at a point. SymPy evaluates them there."""

import operator

import numpy
import sympy
from sympy import Eq, Float, Rational

from polyqent_smt import exists, forall

from . import NAMES, Draw

TOLD = [
    *[{}, {}, {}, {"real": True}, {"integer": True}, {"integer": True}, {"integer": False}],
    *[{fact: True} for fact in ("positive", "negative", "nonnegative", "nonpositive", "nonzero")],
    *[{fact: False} for fact in ("positive", "negative", "nonnegative", "zero", "nonzero")],
    *[{"zero": True}, {"extended_positive": True}, {"extended_nonpositive": True}],
    *[{"integer": True, "positive": True}, {"nonnegative": True, "zero": False}, {"finite": True}],
]
UNTOLD = [
    *[{fact: True} for fact in ("even", "odd", "prime", "rational", "irrational", "imaginary")],
    *[{fact: False} for fact in ("even", "prime", "real", "rational", "finite", "commutative")],
]
FLOATS = {
    Float(0.1): Rational(1, 10),
    Float(0.1 + 0.2): Rational(3, 10),
    Float(-2.5e-7): Rational(-25, 10**8),
    Float(1e-310): Rational(1, 10**310),
    Float("1e-400"): Rational(1, 10**400),
    Float("-3e400"): Rational(-3 * 10**400),
    Float("0.1234567890123456789012"): Rational("0.1234567890123456789012"),
    sympy.sympify(numpy.float32(0.7)): Rational(7, 10),
}
POINTS = [Rational(it) for it in (-8, -3, -1, 0, 0, 1, 2, 4, "1/2", "-5/2", "9/4", "1/8")]
FUNCTIONS = [
    *[operator.add, operator.sub, operator.mul, operator.truediv, sympy.Min, sympy.Max, sympy.Mod],
    *[lambda a, _, f=f: f(a) for f in (sympy.Abs, sympy.sign, sympy.floor, sympy.ceiling)],
    *[lambda a, _, k=k: a**k for k in (2, 3, -1, -2, Rational(1, 2))],
]
RELATIONS = [sympy.Eq, sympy.Ne, sympy.Lt, sympy.Le, sympy.Gt, sympy.Ge]
CONNECTIVES = [sympy.And, sympy.Or, sympy.Xor, sympy.Implies, sympy.Equivalent]


def draw(random):
    is_untold = random.random() < 0.05
    assumptions = [random.choice(UNTOLD if is_untold else TOLD), *random.choices(TOLD, k=2)]
    kinds = [sympy.Symbol] * 5 + [sympy.Dummy]
    symbols = [random.choice(kinds)(random.choice(NAMES), **it) for it in assumptions]
    point = {it: choose_value(random, it) for it in symbols}
    # SymPy would decide an equation between a symbol and a number by the assumptions.
    pins = []
    for symbol, value in point.items():
        partner = sympy.Dummy("at")
        typed = next((it for it, meant in FLOATS.items() if meant == value), value)
        pins += [Eq(symbol, partner, evaluate=False), Eq(partner, typed)]
    if not all(admits(*it) for it in point.items()):
        return Draw(pins, "unsat", may_be_refused=is_untold)

    pool = Pool(random, point)
    for _ in range(random.randint(2, 9)):
        pool.grow()
    term, formula = pool.terms[-1], pool.formulas[-1]
    holds = bool(pool.value(formula))
    if random.random() < 0.4:
        formula, holds = pool.quantify(formula, holds)
    is_sat = random.random() < 0.7
    value = sympy.Dummy("value")
    claims = [Eq(value, term, evaluate=False), formula if holds == is_sat else ~formula]
    values = [*point.items(), (value, pool.value(term)), (term, pool.value(term))]
    return Draw(pins + claims, "sat" if is_sat else "unsat", values, is_untold)


def admits(symbol, value):
    return all(getattr(value, f"is_{fact}") == it for fact, it in symbol.assumptions0.items())


def choose_value(random, symbol):
    values = POINTS if random.random() < 0.85 else list(FLOATS.values())
    admitted = [it for it in values if admits(symbol, it)]
    return random.choice(admitted if admitted and random.random() < 0.9 else POINTS)


class Pool:
    """Expressions that share their parts, each with a rational value at the point."""

    def __init__(self, random, point):
        self.random, self.point = random, point
        self.terms = [*random.sample(POINTS, 2), *point]
        self.formulas = [sympy.true]

    def value(self, expression):
        return expression.xreplace({**FLOATS, **self.point})

    def grow(self):
        random = self.random
        a, b = random.choice(self.terms[-3:]), random.choice(self.terms)
        p, q = self.formulas[-1], random.choice(self.formulas)
        try:
            if random.random() < 0.15:
                term = sympy.Piecewise((random.choice([a, *FLOATS]), p), (b, True))
            else:
                term = random.choice(FUNCTIONS)(a, b)
            formula = random.choice(RELATIONS)(a, b)
            if random.random() < 0.5:
                formula = random.choice(CONNECTIVES)(formula, q)
            if self.is_defined(term) and self.is_defined(formula):
                self.terms.append(term)
                self.formulas.append(formula)
        except (ArithmeticError, TypeError, ValueError, NotImplementedError):
            pass  # SymPy itself refuses it.

    def is_defined(self, expression):
        """Whether it has no float that SymPy computed, and no open or irrational value."""
        parts = [it for it in sympy.preorder_traversal(expression) if isinstance(it, sympy.Expr)]
        if any(it.is_Float and it not in FLOATS for it in parts):
            return False
        values = [self.value(it) for it in parts]
        return all(it.is_Rational and max(abs(it.p), it.q) < 10**900 for it in values)

    def quantify(self, formula, holds):
        """Over a few values of a variable, which may hide an unknown or have its name."""
        random = self.random
        fresh = sympy.Symbol(random.choice(NAMES), **random.choice(TOLD))
        variable = random.choice([fresh, *self.point])
        others = [it for it in self.terms if not it.has(variable)]
        body = random.choice(RELATIONS)(variable, random.choice(others), evaluate=False)
        domain = random.sample(POINTS, 3)
        inside = sympy.Or(*(Eq(variable, it, evaluate=False) for it in domain))
        truths = [
            bool(body.func(it, self.value(body.rhs))) for it in domain if admits(variable, it)
        ]
        if random.random() < 0.5:
            claim = forall(variable, sympy.Or(sympy.Not(inside, evaluate=False), body))
            return claim & formula, all(truths) and holds
        return exists(variable, inside & body) | formula, any(truths) or holds
