"""The random variables of `sympy.stats`, as the solver's distributions.

That package is slow to import, so it is imported only for an expression that has come from it.
"""

from __future__ import annotations

from dataclasses import dataclass

import sympy

from ..errors import UnsupportedError


@dataclass(frozen=True)
class Distribution:
    name: str
    """`normal`, `uniform` or `discrete`."""
    parameters: tuple[sympy.Expr, ...]
    """For `discrete`, each value and then its probability."""


def is_random(term: sympy.Basic) -> bool:
    return _is_a(term, "RandomSymbol")


def is_moment(term: sympy.Basic) -> bool:
    return _is_a(term, "Expectation", "Variance", "Covariance")


def _is_a(term: sympy.Basic, *names: str) -> bool:
    return type(term).__name__ in names and type(term).__module__.startswith("sympy.stats")


def mean_of(moment: sympy.Expr) -> tuple[sympy.Expr, list[sympy.Expr]]:
    """The term of which `moment` is the expectation, and its independent random variables."""
    from sympy import stats

    count = 2 if isinstance(moment, stats.Covariance) else 1
    if len(moment.args) > count:
        raise UnsupportedError(f"the condition in {moment} is not supported")
    body = moment.args[0]
    if not isinstance(moment, stats.Expectation):
        first, last = (it - stats.Expectation(it) for it in (body, moment.args[-1]))
        body = first * last
    return body, list(sympy.ordered(filter(is_random, body.atoms(sympy.Expr))))


def of(variable: sympy.Expr) -> Distribution:
    from sympy.stats import crv_types, frv

    law = getattr(variable.pspace, "distribution", None)
    if isinstance(law, crv_types.NormalDistribution):
        found = Distribution("normal", (law.mean, law.std))
    elif isinstance(law, crv_types.UniformDistribution):
        found = Distribution("uniform", (law.left, law.right))
    elif isinstance(law, frv.SingleFiniteDistribution) and isinstance(law.dict, (dict, sympy.Dict)):
        pairs = (sympy.sympify(it) for pair in law.dict.items() for it in pair)
        found = Distribution("discrete", tuple(pairs))
    else:
        raise UnsupportedError(
            f"{variable} must be normal or uniform, or have finitely many values"
        )
    if any(is_random(part) for it in found.parameters for part in it.atoms(sympy.Expr)):
        raise UnsupportedError(f"a parameter of {variable} is random, which is not supported")
    return found


def mean(body: sympy.Expr, variable: sympy.Symbol, distribution: Distribution) -> sympy.Expr:
    """The exact expectation. Unless the values are discrete, `body` must be a polynomial."""
    parameters = distribution.parameters
    if distribution.name == "discrete":
        pairs = zip(parameters[::2], parameters[1::2])
        return sympy.Add(*(chance * body.subs(variable, value) for value, chance in pairs))
    coefficients, (a, b) = sympy.Poly(body, variable).all_coeffs()[::-1], parameters
    moments = [sympy.S.One]
    for k in range(1, len(coefficients)):
        if distribution.name == "normal":
            moments.append(a * moments[-1] + (k - 1) * b**2 * moments[max(k - 2, 0)])
        else:
            moments.append(sympy.Add(*(a**i * b ** (k - i) for i in range(k + 1))) / (k + 1))
    return sympy.expand(sympy.Add(*(c * m for c, m in zip(coefficients, moments))))
