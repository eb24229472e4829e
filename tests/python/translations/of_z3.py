"""z3py solvers whose constants are pinned to a point. z3 itself checks them."""

import contextlib
import operator

import sympy
import z3

from . import NAMES, Draw

SOLVERS = {
    "plain": z3.Solver,
    "simple": z3.SimpleSolver,
    "for a logic": lambda: z3.SolverFor("UFNIRA"),
    "tactic": lambda: z3.Then("simplify", "solve-eqs", "smt").solver(),
    "simplifier": lambda: z3.Simplifier("solve-eqs").add(z3.SimpleSolver()),
    "simplifier of a plain one": lambda: z3.Simplifier("solve-eqs").add(z3.Solver()),
    "optimize": z3.Optimize,
}
ARITHMETIC = [
    *[operator.add, operator.sub, operator.mul, lambda a, _: -a, lambda a, _: z3.Abs(a)],
    *[lambda a, _: a**2, lambda a, _: z3.Sum([a]), lambda a, b: z3.Product([a, b, a])],
    lambda a, _: z3.ToReal(a) if a.is_int() else z3.ToInt(a),
    lambda a, _: ((a - 1) * 1 + 1) * 1,
]
RELATIONS = [operator.eq, operator.ne, operator.lt, operator.le, operator.gt, operator.ge]


def draw(random):
    sorts = [z3.RealSort(), z3.IntSort()]
    constants = [z3.Const(random.choice(NAMES), random.choice(sorts)) for _ in range(3)]
    point = {it.get_id(): (it, choose_value(random, it)) for it in constants}.values()
    pool = Pool(random, list(point))
    for _ in range(random.randint(2, 9)):
        pool.grow()
    formula = pool.quantify() if random.random() < 0.4 else pool.formulas[-1]
    value = z3.Const("the value", pool.terms[-1].sort())
    flag = z3.Bool(random.choice(NAMES))
    formulas = [it == at for it, at in point] + [value == pool.terms[-1]]
    formulas.append(formula if random.random() < 0.5 else z3.Not(formula))
    if random.random() < 0.2:
        function = z3.Function(random.choice(NAMES), z3.RealSort(), z3.RealSort())
        formulas += [function(0) == 1, function(1) == 0]
    has_premise = random.random() < 0.3
    if has_premise:
        formulas.append(z3.Implies(flag, value != pool.terms[-1]))
    random.shuffle(formulas)

    # z3 is slow to copy its default solver, so that kind is not the most frequent.
    kind = random.choices(list(SOLVERS), weights=[5, 20, 1, 4, 1, 1, 4])[0]
    solver, tracks = SOLVERS[kind](), random.random() < 0.4
    if random.random() < 0.2:
        solver.push()
        solver.assert_and_track(z3.BoolVal(False), flag)
        solver.pop()
    for number, formula in enumerate(formulas):
        if tracks and random.random() < 0.5:
            solver.assert_and_track(formula, f"{random.choice(NAMES)}{number}t")
        else:
            solver.add(formula)
        if random.random() < 0.1:
            solver.push()
    if random.random() < 0.3:
        # With a simplifier, z3 itself may stumble over its trackers.
        with contextlib.suppress(z3.Z3Exception):
            solver.check()

    oracle = z3.Solver()
    oracle.add(formulas)
    values = [(it, rational(at)) for it, at in [*point, (value, pool.value(pool.terms[-1]))]]
    hides_trackers = kind in ("tactic", "optimize") and (tracks or has_premise)
    return Draw([solver], str(oracle.check()), values, "simplifier" in kind or hides_trackers)


def choose_value(random, constant):
    whole = random.randint(-7, 7)
    if constant.is_int():
        return z3.IntVal(whole)
    return z3.RealVal(random.choice([whole, f"{whole}/3", f"{whole}/4", whole * 1e-30]))


def rational(numeral):
    return sympy.Rational(numeral.as_string())


class Pool:
    """Terms that share their parts, and divide by nothing that is zero at the point."""

    def __init__(self, random, point):
        self.random, self.point = random, point
        self.terms = [z3.IntVal(-3), z3.RealVal(0.1), *(it for it, _ in point)]
        self.formulas = [z3.And([]), z3.Or([]), z3.Distinct(self.terms[-1])]

    def value(self, term):
        return z3.simplify(z3.substitute(term, *self.point))

    def grow(self):
        random = self.random
        a, b = random.choice(self.terms[-3:]), random.choice(self.terms)
        p, q = self.formulas[-1], random.choice(self.formulas)
        functions = [*ARITHMETIC, lambda a, b: z3.If(p, a, b)]
        if rational(self.value(b)) != 0:
            functions += [operator.truediv] * 2
            functions += [operator.mod] * 3 if a.is_int() and b.is_int() else []
        term = random.choice(functions)(a, b)
        if len(self.value(term).as_string()) < 300:
            self.terms.append(term)
        atom = random.choice([*RELATIONS, z3.Distinct])(a, b)
        some = random.sample([atom, p, q], random.randint(0, 3))
        compounds = [z3.And(some), z3.Or(some), z3.Xor(atom, q), z3.Implies(atom, q), atom == q]
        is_whole = z3.IsInt(a) if a.is_real() else atom
        self.formulas.append(random.choice([atom, atom, is_whole, z3.If(p, atom, q), *compounds]))

    def quantify(self):
        """Nested quantifiers, whose variables may have the names of constants or of each other."""
        random = self.random
        x, y = z3.Reals("bound!x bound!y")
        gap = x - y + random.choice(self.terms)
        formula = z3.Or(random.choice(RELATIONS)(gap, 0), z3.And(gap > 2, self.formulas[-1]))
        for variable in (y, x):
            inside = z3.Or([variable == it for it in random.sample(range(-4, 5), 2)])
            is_universal = random.random() < 0.5
            body = z3.Implies(inside, formula) if is_universal else z3.And(inside, formula)
            names = [it.decl().name() for it, _ in self.point]
            formula = bind(is_universal, variable, random.choice([*names, "x"]), body)
        return formula


def bind(is_universal, variable, name, body):
    """A quantifier over `variable` that is called `name`, as z3's own rewriting can leave one."""
    context = body.ctx
    abstracted = z3.ForAll([variable], body).body()
    sorts, names = (z3.Sort * 1)(variable.sort().ast), (z3.Symbol * 1)(z3.to_symbol(name))
    quantifier = z3.Z3_mk_quantifier(
        context.ref(), is_universal, 1, 0, None, 1, sorts, names, abstracted.as_ast()
    )
    return z3.QuantifierRef(quantifier, context)
