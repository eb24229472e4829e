"""Finds the files to run, and what is known of their answers."""

from __future__ import annotations

import csv
import functools
import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from . import sygus


@dataclass(frozen=True)
class Problem:
    path: Path
    status: str | None
    """`sat` or `unsat`, where it is known."""

    @property
    def family(self) -> str:
        return self.path.parent.name

    @property
    def is_sygus(self) -> bool:
        return self.path.suffix in sygus.SUFFIXES

    @property
    def name(self) -> str:
        return f"{self.family}/{self.path.name}"


def collect(paths: Iterable[Path]) -> list[Problem]:
    """The given files, and every SMT-LIB and SyGuS file under the given directories."""
    files = {
        file.resolve()
        for path in paths
        for file in (path.rglob("*") if path.is_dir() else [path])
        if file == path or file.suffix in (".smt2", *sygus.SUFFIXES)
    }
    return [Problem(file, _known_status(file)) for file in sorted(files)]


def _known_status(file: Path) -> str | None:
    """From the nearest `status.tsv` that lists the file, else from the file's own `:status`."""
    for folder in file.parents:
        status = _status_table(folder).get(file.relative_to(folder).as_posix())
        if status is not None:
            return status if status in ("sat", "unsat") else None
    stated = re.search(r"\(set-info\s+:status\s+(sat|unsat)\)", file.read_text())
    return stated[1] if stated else None


@functools.cache
def _status_table(folder: Path) -> dict[str, str]:
    table = folder / "status.tsv"
    if not table.is_file():
        return {}
    rows = csv.DictReader(table.read_text().splitlines(), delimiter="\t")
    return {row["file"]: row["status"] for row in rows}
