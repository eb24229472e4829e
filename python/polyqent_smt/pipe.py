"""One solver process, and the conversation with it."""

from __future__ import annotations

import contextlib
import re
import select
import subprocess
import tempfile
import weakref
from collections.abc import Sequence
from typing import IO

from .binary import binary_path
from .errors import SolverError
from .smtlib.sexp import Sexp, parse, render, take

_CHECK = "(check-sat)"


class Pipe:
    """After Ctrl-C or `close`, the next command starts a new process with the same assertions."""

    def __init__(self, arguments: Sequence[str]) -> None:
        self.script: list[str] = []
        self._arguments = arguments
        self._process: subprocess.Popen[str] | None = None
        self._start()

    def tell(self, command: str) -> str:
        """Sends a command that belongs to the script, and gives its reply."""
        reply = self.ask(command)
        self.script.append(command)
        return reply

    def check(self) -> str:
        return self.tell(_CHECK)

    def query(self, command: str) -> Sexp:
        return parse(self.ask(command))[0]

    def ask(self, command: str) -> str:
        if self._process is None or self._process.poll() is not None:
            self._start()
        try:
            reply = self._exchange(command)
        except BaseException:
            self.close()
            raise
        if reply.startswith("(error"):
            cause = render(parse(reply)[0][1])[1:-1].replace('""', '"')
            cause = re.sub(r"^line \d+ column \d+: ", "", cause)
            raise SolverError(f"{cause}, in {command:.200}")
        return reply

    def diagnostics(self) -> str:
        """What the solver has written to its standard error since this was last asked."""
        self._errors.seek(0)
        text = self._errors.read().decode(errors="replace").strip()
        self._errors.truncate(0)
        return text

    def interrupt(self) -> None:
        """Ends the process, and so the wait for its reply. Only this may be called at any time."""
        if process := self._process:
            process.terminate()

    def close(self) -> None:
        if self._process is not None:
            self._finalizer()
            self._process = None

    def _exchange(self, command: str) -> str:
        assert self._process and self._process.stdin and self._process.stdout
        with contextlib.suppress(BrokenPipeError):
            self._process.stdin.write(f"{command}\n")
            self._process.stdin.flush()
        _await_output(self._process.stdout)
        if (reply := take(self._process.stdout)) is not None:
            return reply
        raise SolverError(self.diagnostics() or f"the solver ended with {self._process.wait()}")

    def _start(self) -> None:
        self.close()
        with contextlib.ExitStack() as resources:
            self._errors = resources.enter_context(tempfile.TemporaryFile("a+b", buffering=0))
            command, pipe = [binary_path(), *self._arguments], subprocess.PIPE
            self._process = subprocess.Popen(
                command, stdin=pipe, stdout=pipe, stderr=self._errors, encoding="utf-8"
            )
            resources.callback(_end, self._process)
            self._finalizer = weakref.finalize(self, resources.pop_all().close)
        self.script = [it for it in self.script if it != _CHECK]
        for line in ["(set-option :print-success true)", *self.script]:
            self.ask(line)


def _await_output(stream: IO[str]) -> None:
    """After any check of z3py, the system resumes a read that Ctrl-C ends, but never a poll."""
    if hasattr(select, "poll"):
        poll = select.poll()
        poll.register(stream, select.POLLIN)
        poll.poll()


def _end(process: subprocess.Popen[str]) -> None:
    with contextlib.suppress(BrokenPipeError), process:
        process.terminate()
