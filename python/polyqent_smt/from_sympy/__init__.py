"""SymPy expressions to SMT-LIB. Whatever has no case here is refused."""

from . import distributions
from .floats import exact, exponent
from .terms import assertions, by_symbols, objective

__all__ = ["assertions", "by_symbols", "distributions", "exact", "exponent", "objective"]
