"""What SymPy's matrix expressions lack: symmetric unknowns, and definiteness as a formula."""

from __future__ import annotations

from typing import Any

import sympy
from sympy.logic.boolalg import Boolean

from ..errors import UnsupportedError


class SymmetricMatrix(sympy.MatrixSymbol):
    """An unknown matrix that equals its transpose."""

    def __new__(cls, name: str, order: int, columns: int | None = None) -> SymmetricMatrix:
        """SymPy gives the number of `columns` too when it copies an expression."""
        if columns not in (None, order):
            raise UnsupportedError(f"a symmetric matrix is square, not {order} by {columns}")
        matrix: SymmetricMatrix = super().__new__(cls, name, order, order)
        return matrix

    def _eval_transpose(self) -> SymmetricMatrix:
        return self


class Entry(sympy.Symbol):
    """The unknown, or the bound variable, at one place of a `MatrixSymbol`."""

    __slots__ = ("place",)
    place: tuple[sympy.MatrixSymbol, int, int]

    def __new__(cls, matrix: sympy.MatrixSymbol, row: int, column: int) -> Entry:
        if isinstance(matrix, SymmetricMatrix):
            row, column = sorted((row, column))
        index = f"{row}" if matrix.cols == 1 else f"{row},{column}"
        entry: Entry = sympy.Symbol.__xnew__(cls, f"{matrix.name}[{index}]")
        entry.place = matrix, row, column
        return entry

    def __getnewargs_ex__(self) -> tuple[Any, dict[str, Any]]:
        return self.place, {}

    def _hashable_content(self) -> tuple[Any, ...]:
        return self.name, self.place[0]


class Semidefinite(Boolean):
    """Its argument is a matrix `M`, and `v'Mv >= 0` for all vectors `v`."""


class Definite(Boolean):
    """Its argument is a matrix `M`, and `v'Mv > 0` for all vectors `v` but zero."""


def positive_semidefinite(matrix: object) -> Semidefinite:
    """`v'Mv >= 0` for all `v`. So only the symmetric part of the matrix counts."""
    return Semidefinite(_square(matrix))


def positive_definite(matrix: object) -> Definite:
    """`v'Mv > 0` for all `v` but zero."""
    return Definite(_square(matrix))


def negative_semidefinite(matrix: object) -> Semidefinite:
    return Semidefinite(sympy.MatMul(-1, _square(matrix)))


def negative_definite(matrix: object) -> Definite:
    return Definite(sympy.MatMul(-1, _square(matrix)))


def shape(matrix: sympy.MatrixExpr) -> tuple[int, int]:
    rows, columns = map(sympy.sympify, matrix.shape)
    if not (rows.is_Integer and columns.is_Integer and rows > 0 and columns > 0):
        raise UnsupportedError(f"the shape of a matrix is two positive numbers, not {matrix.shape}")
    return int(rows), int(columns)


def entries(matrix: sympy.MatrixSymbol) -> sympy.ImmutableMatrix:
    return sympy.ImmutableMatrix(*shape(matrix), lambda i, j: Entry(matrix, int(i), int(j)))


def _square(matrix: object) -> sympy.MatrixExpr:
    is_table = (
        isinstance(matrix, (list, tuple, sympy.MatrixBase)) or getattr(matrix, "ndim", 0) == 2
    )
    expression = sympy.ImmutableMatrix(matrix) if is_table else matrix
    if not isinstance(expression, sympy.MatrixExpr):
        raise UnsupportedError(f"only a matrix can be definite, not a {type(matrix).__name__}")
    rows, columns = shape(expression)
    if rows != columns:
        raise UnsupportedError(f"only a square matrix can be definite, not {rows} by {columns}")
    return expression
