"""The analytic functions, judged by mpmath: each rule of the checker, and random problems."""

import itertools
import os
import random
import subprocess
from collections import Counter
from fractions import Fraction

import mpmath
import pytest

from polyqent_smt.smtlib.sexp import parse

PROBLEMS = int(os.environ.get("POLYQENT_SMT_ANALYTIC_PROBLEMS", "60"))
SEED = int(os.environ.get("POLYQENT_SMT_SEED", "0"))

mp = mpmath.mp.clone()
mp.prec = 400

# Each with the ends of its domain.
FUNCTIONS = {
    "exp": (mp.exp, None, None),
    "log": (mp.log, 0, None),
    "sin": (mp.sin, None, None),
    "cos": (mp.cos, None, None),
    "tanh": (mp.tanh, None, None),
    "arcsin": (mp.asin, -1, 1),
    "arccos": (mp.acos, -1, 1),
    "arctan": (mp.atan, None, None),
}
TINY = Fraction(1, 10**25)
ROUNDING = mp.mpf(2) ** -380


def real(number):
    return mp.mpf(number.numerator) / number.denominator


def fraction(value, bits=120):
    mantissa, exponent = mp.frexp(value)
    return int(mp.ldexp(mantissa, bits)) * Fraction(2) ** (exponent - bits)


def text(number):
    size = f"(/ {abs(number.numerator)}.0 {number.denominator}.0)"
    return f"(- {size})" if number < 0 else size


def value(term, scope, open_value=0):
    """Of a term as `parse` gives it. Whatever is open has `open_value`."""
    rounded = _value(term, scope, open_value)
    # Rounding must not move sin(pi) into the domain of log.
    return mp.nint(rounded) if abs(rounded - mp.nint(rounded)) < ROUNDING else rounded


def _value(term, scope, open_value):
    if isinstance(term, str):
        return mp.pi if term == "real.pi" else scope[term] if term in scope else mp.mpf(term)
    head, x = term[0], [value(it, scope, open_value) for it in term[1:]]
    if head in FUNCTIONS:
        function, low, high = FUNCTIONS[head]
        is_outside = x[0] <= 0 if head == "log" else low is not None and not low <= x[0] <= high
        return mp.mpf(open_value) if is_outside else function(x[0])
    if head == "^":
        return x[0] ** x[1] if x[0] > 0 else mp.mpf(open_value)
    if head == "/":
        return x[0] / x[1] if x[1] else mp.mpf(open_value)
    if head == "-":
        return x[0] - x[1] if x[1:] else -x[0]
    operators = {"+": mp.fsum, "*": mp.fprod, "abs": lambda x: abs(x[0])}
    return operators[head](x) if head in operators else getattr(mp, head)(*x)


def run(binary, script, *flags):
    return subprocess.run([binary, *flags], input=script, capture_output=True, text=True)


def accepts(binary, tmp_path, name, side, interval, center, order, coefficients):
    """Whether the checker takes this Taylor bound, as the only step against its negation."""
    sign, (low, high) = 1 if side == "lower" else -1, interval
    in_x = [Fraction(0)] * len(coefficients)
    for k, coefficient in enumerate(coefficients):
        for j in range(k + 1):
            in_x[j] += coefficient * int(mp.binomial(k, j)) * (-center) ** (k - j)

    def poly(sign):
        powers = (f"(* {-sign * it} {'x ' * j})" for j, it in enumerate(in_x))
        return f"(+ (* {sign} term!1!1) {' '.join(powers)})"

    conditions = [
        (">=", -slope * end, slope) for end, slope in [(low, 1), (high, -1)] if end is not None
    ]
    conditions += {"log": [(">", 0, 1)], "arcsin": [(">=", 1, 1), (">=", 1, -1)]}.get(
        name.replace("arccos", "arcsin"), []
    )
    bound = " ".join(f"(* {text(it)} {'x ' * j})" for j, it in enumerate(in_x))
    premises = " ".join(f"({r} (+ {text(Fraction(a))} (* {b} x)) 0)" for r, a, b in conditions)
    relation = "<" if side == "lower" else ">"
    script = f"(declare-const x Real) (assert (and ({relation} ({name} x) (+ {bound})) {premises}))"
    hypotheses = " ".join(f"(hypothesis {r} (+ {a} (* {b} x)))" for r, a, b in conditions)
    ends = f"{'-oo' if low is None else low} {'oo' if high is None else high}"
    rule = f"({side} term!1!1 {ends} {center} {order} 200 {' '.join(map(str, coefficients))})"
    (tmp_path / "bound.cert").write_text(
        f"""(certificate (version 3) (check 1) (answer unsat)
          (enclose (fact >= {poly(sign)} {rule} {hypotheses})
            (lemma (hypothesis >= {poly(sign)}) (hypothesis > {poly(-sign)})
              (squares (1) (1 1)) (squares (2) (1 1)))))"""
    )
    verdict = run(binary, script + "(check-sat)", "--check", str(tmp_path / "bound.cert"))
    assert verdict.returncode == 0 or "Taylor" in verdict.stdout, verdict
    return verdict.returncode == 0


def points(name):
    """The ends of the domain, the places where a series changes, and numbers of all sizes."""
    _, low, high = FUNCTIONS[name]
    sizes = [0, TINY, Fraction(1, 3), Fraction(1, 2), 1 - TINY, 1, 1 + TINY, 2, Fraction(355, 226)]
    sizes += [Fraction(355, 113), 50, 4096, 10**6 if name != "exp" else 100]
    found = sorted({Fraction(sign * it) for it in sizes for sign in (1, -1)})
    found = [it for it in found if (low is None or it >= low) and (high is None or it <= high)]
    return [it for it in found if it or name != "log"]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_value_is_enclosed_closely_and_never_wrongly(binary, tmp_path, name):
    for point, (side, sign) in itertools.product(points(name), [("lower", 1), ("upper", -1)]):
        exact = fraction(FUNCTIONS[name][0](real(point)), 300)
        gap = max(abs(exact), TINY) * Fraction(1, 10**20)
        for bound, is_true in [(exact - sign * gap, True), (exact + sign * gap * TINY**2, False)]:
            claim = (name, side, (point, point), 0, 0, [bound])
            assert accepts(binary, tmp_path, *claim) == is_true, (name, side, point, is_true)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_taylor_bound_is_refused_once_it_is_moved_across_the_function(binary, tmp_path, name):
    function, rng, taken = FUNCTIONS[name][0], random.Random(SEED), 0
    ends = [it for it in points(name) if abs(it) <= 50] + [Fraction(0)]
    for order in [0, 1, 2, 3, 4, 5, 6, 8] * 3:
        end = rng.choice(ends)
        other = end + rng.choice([-1, 1]) * Fraction(1, rng.choice([1, 4, 16]))
        other = other if min(ends) <= other <= max(ends) else 2 * end - other
        low, high = sorted([end, other])
        center = (low + high) / 2
        series = mp.taylor(function, real(center), max(order - 1, 0))
        coefficients = [fraction(it, 60) for it in series]
        samples = [low + (high - low) * Fraction(k, 40) for k in range(41)]
        samples = [real(it if it or name != "log" else TINY) for it in samples]
        at = [real(it) for it in reversed(coefficients)]
        errors = [function(it) - mp.polyval(at, it - real(center)) for it in samples]
        spread = fraction(max(errors) - min(errors), 60)
        for side, sign, touch in [("lower", 1, min(errors)), ("upper", -1, max(errors))]:
            for shift in (sign * spread / 10**6, -sign * 4 * spread):
                moved = [coefficients[0] + fraction(touch) + shift, *coefficients[1:]]
                claim = (name, side, (low, high), center, order, moved)
                is_taken = accepts(binary, tmp_path, *claim)
                assert not (is_taken and shift * sign > 0), claim
                taken += is_taken
    assert taken >= 16


@pytest.mark.parametrize(
    ("name", "side", "interval", "order", "true", "false"),
    [
        ("exp", "lower", (None, None), 2, "1 1", "1 1 1/1000"),
        ("exp", "upper", (None, 0), 2, "1 1 1/2", "1 1 499/1000"),
        ("sin", "upper", (0, None), 1, "0 1", "0 999/1000"),
        ("sin", "lower", (0, None), 3, "0 1 0 -1/6", "0 1 0 -166/1000"),
        ("cos", "lower", (None, None), 2, "1 0 -1/2", "1 0 -499/1000"),
        ("tanh", "lower", (0, None), 3, "0 1 0 -1/3", "0 1 0 -333/1000"),
        ("arctan", "upper", (None, None), 0, "15708/10000", "15707/10000"),
        ("arcsin", "lower", (0, 1), 1, "0 1", "0 1001/1000"),
        ("log", "upper", (0, None), 2, "0 1", "0 1 -1/1000"),
    ],
)
def test_a_bound_reaches_a_pole_or_infinity(
    binary, tmp_path, name, side, interval, order, true, false
):
    for words, is_true in [(true, True), (false, False)]:
        claim = (name, side, interval, int(name == "log"), order, [*map(Fraction, words.split())])
        assert accepts(binary, tmp_path, *claim) == is_true


def draw_term(rng, names, depth):
    if depth == 0:
        number = text(Fraction(rng.randint(-9, 9), rng.choice([1, 2, 4, 10])))
        return rng.choice([*names, *names, *names, number, number, "real.pi"])
    first, second = draw_term(rng, names, depth - 1), draw_term(rng, names, rng.randrange(depth))
    function = rng.choice([*FUNCTIONS, *FUNCTIONS, "tan", "sinh", "cosh", "abs"])
    shapes = [f"({function} {first})"] * 8 + [f"({it} {first} {second})" for it in "+-*+-*/"]
    return rng.choice([*shapes, f"(^ (+ 0.5 (abs {first})) {second})", f"(atan2 {first} {second})"])


def draw_problem(rng):
    """A term, its box, and a threshold near its greatest value there. `None` if it is dropped."""
    names = rng.choice([[], ["x"], ["x"], ["x"], ["x", "y"]])
    term = f"({rng.choice([*FUNCTIONS])} {draw_term(rng, names, rng.randint(0, 1))})"
    term = f"({rng.choice('+-*')} {term} {draw_term(rng, names, rng.randint(0, 2))})"
    lows = {name: Fraction(rng.randint(-8, 8), 4) for name in names}
    box = {name: (low, low + Fraction(rng.randint(1, 12), 4)) for name, low in lows.items()}
    steps = 24 if len(names) < 2 else 6
    axes = [[real(a + (b - a) * k / steps) for k in range(steps + 1)] for a, b in box.values()]
    grid, tree = [dict(zip(names, it)) for it in itertools.product(*axes)], next(iter(parse(term)))
    try:
        values = [value(tree, point, open_value) for point in grid for open_value in (0, 5)]
    except OverflowError:
        return None
    # A problem that turns on an open value is seldom decided, so most of those are dropped.
    if max(map(abs, values)) > 1e9 or (values[::2] != values[1::2] and rng.random() < 0.8):
        return None
    gap = rng.choice([-1, 1]) * Fraction(1, 10 ** rng.randint(0, 3 if names else 30))
    return term, tree, box, max(values), fraction(max(values[::2])) + gap


def test_random_problems_agree_with_mpmath(binary, tmp_path):
    rng, certificate = random.Random(SEED), tmp_path / "answer.cert"
    problems, verdicts = filter(None, map(draw_problem, itertools.repeat(rng))), Counter()
    for number, problem in zip(range(PROBLEMS), problems):
        verdicts[judge(binary, certificate, *problem, may_be_universal=number % 3 == 0)] += 1
        if (number + 1) % 500 == 0:
            print(dict(verdicts), flush=True)
    assert set(verdicts) <= {"proved", "trusted", "unknown"}
    assert verdicts["proved"] >= PROBLEMS / 4


def judge(binary, certificate, term, tree, box, greatest, threshold, *, may_be_universal):
    """How the problem was answered, or else the answer with which mpmath disagrees."""
    threshold = threshold.limit_denominator(10 ** (6 if box else 34))
    bounds = " ".join(f"(<= {text(a)} {name} {text(b)})" for name, (a, b) in box.items())
    exceeds = f"(and {bounds} (> {term} {text(threshold)}))"
    is_universal = bool(box) and may_be_universal
    if is_universal:
        script = f"(assert (forall ({''.join(f'({it} Real)' for it in box)}) (not {exceeds})))"
    else:
        script = "".join(f"(declare-const {it} Real)" for it in box) + f"(assert {exceeds})"
    script += "(check-sat)"
    flags = ["--timeout", "0.4" if PROBLEMS > 500 else "2", "--certificate", str(certificate)]
    solved = run(binary, script + "(get-model)", *flags)
    answer, *model = parse(solved.stdout) or ["nothing"]
    if answer not in ("sat", "unsat") or solved.stderr:
        return "unknown" if answer == "unknown" and not solved.stderr else f"{script} {solved}"
    if answer == ("sat" if is_universal else "unsat"):
        agrees = greatest <= real(threshold)
    elif is_universal:
        agrees = is_exceeded(tree, box, real(threshold), certificate.read_text())
    else:
        point = {name: value(body, {}) for _, name, _, _, body in model[0]}
        sides = (
            real(a) - ROUNDING <= point[it] <= real(b) + ROUNDING for it, (a, b) in box.items()
        )
        agrees = all(sides) and value(tree, point) > real(threshold)
    code = run(binary, script, "--check", str(certificate)).returncode
    return {0: "proved", 3: "trusted"}[code] if agrees and code in (0, 3) else f"{answer} {script}"


def is_exceeded(tree, box, threshold, certificate):
    """Whether an instance of the certificate, or a point of a fine grid, is a counterexample."""
    parts = next(iter(parse(certificate)))
    instances = [
        [real(Fraction(it)) for it in part[2:]] for part in parts if part[0] == "instantiate"
    ]
    axes = [[real(a + (b - a) * k / 96) for k in range(97)] for a, b in box.values()]
    candidates = itertools.chain(instances, itertools.product(*axes))
    return any(value(tree, dict(zip(box, it))) > threshold for it in candidates)
