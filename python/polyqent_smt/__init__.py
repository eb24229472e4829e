"""Drives the `polyqent-smt` solver, with the functions that PolyQEnt's users know.

Example:
    from polyqent_smt import execute, to_fractions

    verdict, model = execute("ranking.smt2", {"theorem_name": "farkas"}, timeout=10)
    if verdict == "sat":
        print(to_fractions(model))
"""

from .binary import SolverError, binary_path
from .config import add_default_config, load_config
from .main import execute, execute_smt2
from .values import to_fraction, to_fractions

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
