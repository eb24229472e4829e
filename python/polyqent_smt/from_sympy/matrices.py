"""Matrix expressions, translated by what they do to a vector.

A product is never multiplied out here. So `v'(A'P + PA)v` takes a few terms for each entry of `A`
and `P`, where the entries of the product would take one for each row as well.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Optional

import sympy
from sympy.matrices.expressions.matexpr import MatrixElement

from ..errors import UnsupportedError
from ..logic import describe
from ..logic.matrices import Definite, Entry, Semidefinite, shape
from ..smtlib.script import Binder, Script, Term
from ..trampoline import Call, gather
from .signature import Signature, Sorted

Vector = list[Optional[Term]]
"""`None` is a zero."""

TERMS = (MatrixElement, sympy.Trace)
_MAX_POWER = 64


def is_formula(formula: sympy.Basic) -> bool:
    if isinstance(formula, (sympy.Eq, sympy.Ne)):
        return any(isinstance(it, sympy.MatrixExpr) for it in formula.args)
    return isinstance(formula, (Semidefinite, Definite))


class Matrices:
    def __init__(
        self, script: Script, signature: Signature, scalar: Callable[[sympy.Basic], Call[Sorted]]
    ) -> None:
        self._script, self._signature, self._scalar = script, signature, scalar
        self._tables: dict[int, tuple[sympy.MatrixExpr, list[Vector]]] = {}

    def formula(self, formula: sympy.Basic) -> Call[Term]:
        """For one of which `is_formula` holds."""
        if isinstance(formula, (Semidefinite, Definite)):
            return (yield from self._definiteness(formula))
        if len({it.shape if isinstance(it, sympy.MatrixExpr) else () for it in formula.args}) > 1:
            raise UnsupportedError(f"the sides of {describe(formula)} differ in shape")
        equations = []
        for j in range(shape(formula.lhs)[1]):
            left, right = yield gather(self._column(it, j) for it in formula.args)
            for sides in zip(left, right):
                equations.append(self._script.apply("=", *map(self._or_zero, sides)))
        equal = self._script.apply("and", *equations) if equations[1:] else equations[0]
        return equal if isinstance(formula, sympy.Eq) else self._script.apply("not", equal)

    def term(self, term: sympy.Basic) -> Call[Sorted]:
        """For one of `TERMS`."""
        matrix, *place = term.args
        rows, columns = shape(matrix)
        if isinstance(term, sympy.Trace):
            diagonal = yield gather(self._entry(matrix, i, i) for i in range(rows))
            return Sorted(self._or_zero(self._sum(diagonal)), "Real")
        i, j = place
        if not (i.is_Integer and j.is_Integer and -rows <= i < rows and -columns <= j < columns):
            raise UnsupportedError(f"{describe(term)} is not at a numbered place in its matrix")
        entry = yield self._entry(matrix, int(i) % rows, int(j) % columns)
        return Sorted(self._or_zero(entry), "Real")

    def _definiteness(self, formula: Semidefinite | Definite) -> Call[Term]:
        script, matrix = self._script, formula.args[0]
        symbols = [sympy.Dummy(f"v{i}") for i in range(shape(matrix)[0])]
        with self._signature.binding(symbols) as variables:
            vector: Vector = [script.term(name) for name in variables]
            form = self._or_zero(self._dot(vector, (yield self._times(matrix, vector, False))))
        zero = script.number(0)
        if isinstance(formula, Definite):
            is_nonzero = script.apply(">", self._or_zero(self._dot(vector, vector)), zero)
            body = script.apply("=>", is_nonzero, script.apply(">", form, zero))
        else:
            body = script.apply(">=", form, zero)
        return script.term(Binder("forall", tuple(variables.items()), body))

    def _entry(self, matrix: sympy.MatrixExpr, i: int, j: int) -> Call[Term | None]:
        if isinstance(matrix, sympy.MatrixSymbol):
            return self._signature.symbol(Entry(matrix, i, j)).term
        column: Vector = yield self._column(matrix, j)
        return column[i]

    def _column(self, matrix: sympy.MatrixExpr, j: int) -> Call[Vector]:
        one = self._script.number(1)
        return self._times(
            matrix, [one if k == j else None for k in range(shape(matrix)[1])], False
        )

    def _times(self, matrix: sympy.MatrixExpr, vector: Vector, is_transposed: bool) -> Call[Vector]:
        """The product of the matrix, or of its transpose, and the vector."""
        if isinstance(matrix, (sympy.MatrixBase, sympy.MatrixSymbol)):
            rows = yield self._table(matrix)
            return [self._dot(row, vector) for row in (zip(*rows) if is_transposed else rows)]
        if isinstance(matrix, sympy.Transpose):
            product: Vector = yield self._times(matrix.arg, vector, not is_transposed)
            return product
        if isinstance(matrix, sympy.MatAdd):
            parts = yield gather(self._times(it, vector, is_transposed) for it in matrix.args)
            return [self._sum(summands) for summands in zip(*parts)]
        if isinstance(matrix, sympy.MatMul):
            return (yield from self._product(matrix.args, vector, is_transposed))
        if isinstance(matrix, sympy.MatPow) and matrix.exp in range(_MAX_POWER + 1):
            return (yield from self._product((matrix.base,) * matrix.exp, vector, is_transposed))
        if isinstance(matrix, sympy.BlockMatrix):
            return (yield from self._blocks(matrix.blocks.tolist(), vector, is_transposed))
        if isinstance(matrix, sympy.Identity):
            return vector
        if isinstance(matrix, sympy.ZeroMatrix):
            return [None] * shape(matrix)[is_transposed]
        kind = type(matrix).__name__
        raise UnsupportedError(f"the matrix {describe(matrix)} is not supported: it is a {kind}")

    def _product(
        self, factors: tuple[sympy.Basic, ...], vector: Vector, is_transposed: bool
    ) -> Call[Vector]:
        for factor in factors if is_transposed else reversed(factors):
            if isinstance(factor, sympy.MatrixExpr):
                vector = yield self._times(factor, vector, is_transposed)
            else:
                scalar = (yield self._scalar(factor)).term
                vector = [self._dot([scalar], [it]) for it in vector]
        return vector

    def _blocks(
        self, rows: list[list[sympy.MatrixExpr]], vector: Vector, is_transposed: bool
    ) -> Call[Vector]:
        product: Vector = []
        for row in zip(*rows) if is_transposed else rows:
            parts, rest = [], vector
            for block in row:
                width = shape(block)[not is_transposed]
                parts.append((yield self._times(block, rest[:width], is_transposed)))
                rest = rest[width:]
            product += [self._sum(summands) for summands in zip(*parts)]
        return product

    def _table(self, matrix: sympy.MatrixExpr) -> Call[list[Vector]]:
        """The entries of an explicit or an unknown matrix."""
        if id(matrix) not in self._tables:
            rows, columns = shape(matrix)
            if isinstance(matrix, sympy.MatrixSymbol):
                cells = [self._entry(matrix, i, j) for i in range(rows) for j in range(columns)]
            else:
                cells = [self._cell(it) for it in matrix.flat()]
            flat = yield gather(cells)
            table = [flat[start : start + columns] for start in range(0, len(flat), columns)]
            self._tables[id(matrix)] = matrix, table
        return self._tables[id(matrix)][1]

    def _cell(self, entry: sympy.Basic) -> Call[Term | None]:
        return None if entry is sympy.S.Zero else (yield self._scalar(entry)).term

    def _dot(self, left: Iterable[Term | None], right: Vector) -> Term | None:
        script, one = self._script, self._script.number(1)
        pairs = ((a, b) for a, b in zip(left, right) if a is not None and b is not None)
        return self._sum(a if b == one else script.apply("*", a, b) for a, b in pairs)

    def _sum(self, summands: Iterable[Term | None]) -> Term | None:
        terms = [it for it in summands if it is not None]
        return self._script.apply("+", *terms) if terms[1:] else next(iter(terms), None)

    def _or_zero(self, term: Term | None) -> Term:
        return self._script.number(0) if term is None else term
