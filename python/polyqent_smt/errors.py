"""The two ways in which a problem is turned down."""


class SolverError(RuntimeError):
    """The solver is missing, or it rejected the formula or the config."""


class UnsupportedError(ValueError):
    """An expression has no counterpart in the solver's language."""
