"""One solver process, and the conversation with it."""

from __future__ import annotations

import contextlib
import re
import subprocess
import tempfile
import weakref
from collections.abc import Sequence

from .binary import SolverError, binary_path
from .sexp import Sexp, nesting, parse, render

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

    def close(self) -> None:
        if self._process is not None:
            self._finalizer()
            self._process = None

    def _exchange(self, command: str) -> str:
        assert self._process and self._process.stdin and self._process.stdout
        with contextlib.suppress(BrokenPipeError):
            self._process.stdin.write(f"{command}\n")
            self._process.stdin.flush()
        lines, depth = [], 0
        for line in self._process.stdout:
            lines.append(line)
            depth += nesting(line)
            if depth <= 0:
                return "".join(lines).strip()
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


def _end(process: subprocess.Popen[str]) -> None:
    with contextlib.suppress(BrokenPipeError), process:
        process.terminate()
