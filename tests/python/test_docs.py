"""Every SMT-LIB and Python example in the manual runs, and gives the replies that it states.

In a block fenced as `smt2`, a comment after a command is that command's reply. It may go on in the
following lines, if those hold only a comment in the same column. Any other comment is prose. Every
reply must be stated. A first line such as `; polyqent-smt --quick` gives the flags.

The blocks fenced as `python` on one page are one program. A comment after `print(...)` is what
that call prints, and may go on in the same way.

Whitespace does not count in a stated reply, and `...` stands for any text.
"""

import ast
import io
import json
import os
import re
import shlex
import subprocess
import sys
import textwrap
import tokenize

import pytest

from benchmark.installation import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SECONDS_FOR_A_RUN = 300
SMTLIB_TOKEN = re.compile(r';[^\n]*|[()]|(?:"[^"]*")+|\|[^|]*\||[^\s()";|]+')

# Runs the program on stdin, and reports each call of `print` with the line on which it starts.
PRINT_RECORDER = """
import io, json, sys

def record(*values, **options):
    text = io.StringIO()
    print(*values, **{**options, "file": text})
    printed.append((sys._getframe(1).f_lineno, text.getvalue()))

page, report = sys.argv[1:]
printed = []
exec(compile(sys.stdin.read(), page, "exec"), {"__name__": "__main__", "print": record})
with open(report, "w") as file:
    json.dump(printed, file)
"""


def blocks(page, language):
    """The text of each block in that language, by the number of its first line."""
    text = page.read_text(encoding="utf-8")
    fenced = re.finditer(rf"^ *```{language}\n(.*?)^ *```$", text, re.DOTALL | re.MULTILINE)
    return {text.count("\n", 0, block.start(1)) + 1: textwrap.dedent(block[1]) for block in fenced}


def trailing_comments(source, comments):
    """The comments that follow code, with their continuations, by line.

    `comments` has the line, the column and the text of every comment in `source`.
    """
    lines = source.split("\n")
    trailing, start, continuation = {}, None, None
    for line, column, text in comments:
        if lines[line - 1][:column].strip():
            start = line
            trailing[start] = text[1:].strip()
        elif (line, column) == continuation:
            trailing[start] += "\n" + text[1:]
        else:
            continue
        continuation = (line + 1, column)
    return trailing


def stated_replies(script):
    comments = []
    for token in SMTLIB_TOKEN.finditer(script):
        if token[0].startswith(";"):
            lines_so_far = script[: token.start()].split("\n")
            comments.append((len(lines_so_far), len(lines_so_far[-1]), token[0]))
    return list(trailing_comments(script, comments).values())


def stated_outputs(program):
    """What the calls of `print` are said to print, by the line on which each starts."""
    tokens = tokenize.generate_tokens(io.StringIO(program).readline)
    comments = [(*token.start, token.string) for token in tokens if token.type == tokenize.COMMENT]
    trailing = trailing_comments(program, comments)
    calls = [node for node in ast.walk(ast.parse(program)) if isinstance(node, ast.Call)]
    return {
        call.lineno: trailing[call.end_lineno]
        for call in calls
        if ast.unparse(call.func) == "print" and call.end_lineno in trailing
    }


def split_replies(output):
    """The S-expressions of the solver's output."""
    replies, start, depth = [], 0, 0
    for token in SMTLIB_TOKEN.finditer(output):
        depth += {"(": 1, ")": -1}.get(token[0], 0)
        if depth == 0:
            replies.append(output[start : token.end()].strip())
            start = token.end()
    return replies


def matches(stated, actual):
    def spaced(text):
        return re.sub(r" ?([()\[\]]) ?", r"\1", " ".join(text.split()))

    # A failure has to be spelled out, so that `...` cannot hide it.
    for failure in ("(error", "unknown", "unsupported"):
        if actual.startswith(failure) and not stated.startswith(failure):
            return False
    pattern = ".*".join(re.escape(part.strip()) for part in spaced(stated).split("..."))
    return re.fullmatch(pattern, spaced(actual)) is not None


@pytest.fixture
def run(binary, tmp_path):
    """Runs a command as a reader would: with the solver installed, and `examples/` at hand."""
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    environment = {
        **os.environ,
        "PATH": f"{binary.parent}{os.pathsep}{os.environ['PATH']}",
        "PYTHONPATH": str(ROOT / "python"),
        "MPLBACKEND": "agg",
    }
    return lambda command, stdin: subprocess.run(
        command,
        input=stdin,
        env=environment,
        capture_output=True,
        encoding="utf-8",
        timeout=SECONDS_FOR_A_RUN,
    )


@pytest.mark.parametrize(
    "script",
    [
        pytest.param(script, id=f"{page.name}:{line}")
        for page in PAGES
        for line, script in blocks(page, "smt2").items()
    ],
)
def test_a_script_gets_its_stated_replies(binary, run, script):
    command_line = re.match(r"; polyqent-smt (-.*)", script)
    flags = shlex.split(command_line[1]) if command_line else []
    finished = run([binary, *flags], script)

    stated, replies = stated_replies(script), split_replies(finished.stdout)
    assert stated, "the example states no reply"
    assert len(replies) == len(stated), finished.stdout + finished.stderr
    for expected, reply in zip(stated, replies):
        assert matches(expected, reply), f"stated: {expected}\nreplied: {reply}"
    has_error = any(reply.startswith("(error") for reply in replies)
    assert finished.returncode == (1 if has_error else 0), finished.stderr


@pytest.mark.parametrize(
    "page", [pytest.param(page, id=page.name) for page in PAGES if blocks(page, "python")]
)
def test_the_python_of_a_page_prints_its_stated_output(run, tmp_path, page):
    # Each block keeps its line numbers, so that a traceback points into the page.
    program = ""
    for line, block in blocks(page, "python").items():
        program += "\n" * (line - 1 - program.count("\n")) + block
    report = tmp_path / "printed.json"
    finished = run([sys.executable, "-c", PRINT_RECORDER, page, report], program)
    assert finished.returncode == 0, finished.stderr

    printed = json.loads(report.read_text())
    for line, expected in stated_outputs(program).items():
        output = "".join(text for origin, text in printed if origin == line)
        assert matches(expected, output), f"line {line} states: {expected}\nprinted: {output}"


def test_replies_are_told_from_prose():
    script = textwrap.dedent("""\
        ; Prose.
        (echo "a ; b")  ; "a ; b"
        (get-model)  ; ((define-fun x () Int 1)
                     ;  (define-fun y () Int 2))
        ; More prose.
        """)
    model = "((define-fun x () Int 1)\n  (define-fun y () Int 2))"
    assert stated_replies(script) == ['"a ; b"', model]
    assert split_replies(f'"a ; b"\n{model}\n') == ['"a ; b"', model]


@pytest.mark.parametrize(
    ("stated", "actual", "accepted"),
    [
        ("((x 1) (y 2))", "(\n  (x 1)\n  (y 2)\n)", True),
        ("((x ...) (y 2))", "((x (- 1)) (y 2))", True),
        ("((x ...) (y 2))", "((x 1) (y 3))", False),
        ("(1 2)", "(12)", False),
        ("sat", "unsat", False),
        ("...", "unknown", False),
        ("(...)", '(error "no model")', False),
        ('(error "... model")', '(error "no model")', True),
    ],
)
def test_a_stated_reply_is_compared_up_to_whitespace_and_dots(stated, actual, accepted):
    assert matches(stated, actual) == accepted


def test_the_readme_pipes_a_script_into_the_solver(run):
    (session,) = blocks(ROOT / "README.md", "console").values()
    command, stated = re.fullmatch(r"\$ (.*polyqent-smt)\n(.*)", session, re.DOTALL).groups()
    finished = run(["sh", "-c", command], "")
    assert matches(stated, finished.stdout), finished.stdout + finished.stderr
