"""Times one whole process, from its start to its exit."""

from __future__ import annotations

import contextlib
import os
import signal
import statistics
import subprocess
import tempfile
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path


@dataclass(frozen=True)
class Run:
    output: str
    seconds: float
    timed_out: bool


def run(
    command: Sequence[str | Path],
    limit: float,
    environment: Mapping[str, str] | None = None,
    piped: str | None = None,
) -> Run:
    """Runs a command in a scratch directory, and ends its process group after `limit` seconds.

    Its standard input is a pipe that carries `piped`, if that is given.

    The wait blocks and an alarm does the killing. `Popen.wait(timeout)` polls and a timer thread
    competes for a core, and either would show in a run of 3 ms.
    """
    with tempfile.TemporaryDirectory() as scratch, tempfile.TemporaryFile() as output:
        start = time.perf_counter()
        process = subprocess.Popen(
            command,
            cwd=scratch,
            env=environment,
            stdin=subprocess.DEVNULL if piped is None else subprocess.PIPE,
            stdout=output,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )
        handler = signal.signal(signal.SIGALRM, lambda *_: _end_group(process.pid))
        try:
            signal.setitimer(signal.ITIMER_REAL, limit)
            process.communicate(None if piped is None else piped.encode())
            seconds = time.perf_counter() - start
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)
            signal.signal(signal.SIGALRM, handler)
            _end_group(process.pid)
        output.seek(0)
        return Run(output.read().decode(errors="replace"), seconds, timed_out=seconds >= limit)


def median_run(
    command: Sequence[str | Path],
    limit: float,
    repeat: int,
    environment: Mapping[str, str] | None = None,
) -> Run:
    """The first of `repeat` runs, with their median time. A time-out is not repeated."""
    first = run(command, limit, environment)
    if first.timed_out:
        return first
    others = [run(command, limit, environment).seconds for _ in range(repeat - 1)]
    return replace(first, seconds=statistics.median([first.seconds, *others]))


def _end_group(leader: int) -> None:
    with contextlib.suppress(ProcessLookupError):
        os.killpg(leader, signal.SIGKILL)
