"""Drives the `polyqent-smt` solver.

With SymPy, problems are written as on paper:

    from sympy import symbols
    from polyqent_smt import Problem, forall, implies

    x, t = symbols("x t")
    result = Problem(forall(x, implies([0 <= x, x <= 2], x * (2 - x) <= t)), minimize=t).solve()
    print(result[t])

`execute` and its companions take files, as PolyQEnt's functions do, and need no SymPy.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from .binary import binary_path
from .config import add_default_config, load_config
from .errors import SolverError
from .errors import UnsupportedError as UnsupportedError
from .values import to_fraction, to_fractions

if TYPE_CHECKING:
    from .logic import Predicate as Predicate
    from .logic import exists as exists
    from .logic import forall as forall
    from .logic import implies as implies
    from .logic import lie_derivative as lie_derivative
    from .logic.matrices import SymmetricMatrix as SymmetricMatrix
    from .logic.matrices import negative_definite as negative_definite
    from .logic.matrices import negative_semidefinite as negative_semidefinite
    from .logic.matrices import positive_definite as positive_definite
    from .logic.matrices import positive_semidefinite as positive_semidefinite
    from .main import execute, execute_smt2
    from .result import Optimum as Optimum
    from .result import Result as Result
    from .solver import Problem as Problem
    from .solver import Solver as Solver

# What needs SymPy is left out, so that `import *` works without it.
__all__ = [
    "SolverError",
    "add_default_config",
    "binary_path",
    "execute",
    "execute_smt2",
    "load_config",
    "to_fraction",
    "to_fractions",
]

# Python warns if `-m polyqent_smt.main` finds `main` imported already, and the others need SymPy.
_IMPORTED_LATE = {
    "main": ("main", "execute", "execute_smt2"),
    "logic": ("Predicate", "exists", "forall", "implies", "lie_derivative"),
    "logic.matrices": (
        "SymmetricMatrix",
        "negative_definite",
        "negative_semidefinite",
        "positive_definite",
        "positive_semidefinite",
    ),
    "result": ("Optimum", "Result"),
    "solver": ("Problem", "Solver"),
}


def __getattr__(name: str) -> object:
    home = next((module for module, names in _IMPORTED_LATE.items() if name in names), None)
    if home is None:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    try:
        module = import_module(f".{home}", __name__)
    except ModuleNotFoundError as error:
        raise ImportError(
            f"{name} needs {error.name}: pip install 'polyqent-smt[sympy]'"
        ) from error
    return module if name == home else getattr(module, name)
