"""PolyQEnt's JSON configuration. The solver checks the keys and values."""

from __future__ import annotations

import json
import os
from pathlib import Path
from typing import Any

# PolyQEnt's defaults, less its `output_path`: nothing is written unless asked for.
_DEFAULTS = {
    "theorem_name": "auto",
    "solver_name": "z3",
    "SAT_heuristic": True,
    "unsat_core_heuristic": False,
    "integer_arithmetic": False,
    "degree_of_sat": 0,
    "degree_of_nonstrict_unsat": 0,
    "degree_of_strict_unsat": 0,
    "max_d_of_strict": 0,
}


def add_default_config(config: dict[str, Any]) -> dict[str, Any]:
    """Fills in the keys that `config` lacks, in place, and returns it."""
    if "int_value" in config:  # The name that PolyQEnt's README gives this key.
        config.setdefault("integer_arithmetic", config["int_value"])
    for key, value in _DEFAULTS.items():
        config.setdefault(key, value)
    return config


def load_config(config_path: str | os.PathLike[str] | None) -> dict[str, Any]:
    """The config in a JSON file, with defaults filled in; for `None`, the defaults alone.

    Raises `OSError` if the file cannot be read, and `ValueError` if it holds no JSON object.
    """
    if config_path is None:
        return add_default_config({})
    config = json.loads(Path(config_path).read_text(encoding="utf-8"))
    if not isinstance(config, dict):
        raise ValueError(f"{config_path} must hold a JSON object")
    return add_default_config(config)
