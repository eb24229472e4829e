"""What a z3py solver holds, as a script. z3py is imported only by those who have one."""

from __future__ import annotations

import sys
from typing import Any, Protocol, runtime_checkable

from ..errors import UnsupportedError
from ..smtlib.script import Name, Script


@runtime_checkable
class Z3Solver(Protocol):
    """z3py's `Solver` or `Optimize`."""

    def assertions(self) -> Any: ...  # noqa: ANN401
    def sexpr(self) -> str: ...


def read(solver: Z3Solver) -> Script:
    """Unlike the solver, the script can be pickled."""
    z3 = sys.modules.get("z3")
    if z3 is None or not isinstance(solver, (z3.Solver, z3.Optimize)):
        raise UnsupportedError(f"a {type(solver).__name__} is no Solver or Optimize of z3py")
    from . import solvers

    return solvers.script_of(solver)


def name_of(thing: object) -> Name | None:
    """The name of a z3py constant or function. Anything else has none."""
    z3 = sys.modules.get("z3")
    if z3 is None or not (z3.is_func_decl(thing) or z3.is_const(thing)):
        return None
    from .signature import Signature

    return Signature(Script()).name(thing if z3.is_func_decl(thing) else z3.ExprRef.decl(thing))
