"""Drives the `polyqent-smt` solver, with the functions that PolyQEnt's users know.

Example:
    from polyqent_smt import execute, to_fractions

    verdict, model = execute("ranking.smt2", {"theorem_name": "farkas"}, timeout=10)
    if verdict == "sat":
        print(to_fractions(model))
"""

from importlib import import_module
from typing import TYPE_CHECKING

from .binary import SolverError, binary_path
from .config import add_default_config, load_config
from .values import to_fraction, to_fractions

if TYPE_CHECKING:
    from .main import execute, execute_smt2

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


def __getattr__(name: str) -> object:
    """Imports `main` late: Python warns if `-m polyqent_smt.main` finds it imported already."""
    if name not in ("main", "execute", "execute_smt2"):
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    main = import_module(".main", __name__)
    return main if name == "main" else getattr(main, name)
