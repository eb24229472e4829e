"""Turns results into Markdown and TSV."""

from __future__ import annotations

import statistics
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

from .comparison import Result
from .confirmation import Confirmation
from .solvers import OURS

_BACKENDS = ("z3", "yices")

TSV_HEADER = "file\tstatus\tsolver\tverdict\tseconds\tmodel\n"


def tsv_rows(result: Result) -> str:
    """One row for each solver."""
    rows = ""
    for solver, answer in result.answers.items():
        model = result.confirmation.value if result.confirmation and solver == OURS else "-"
        cells = [result.problem.name, result.problem.status or "open", solver, answer.verdict]
        rows += "\t".join([*cells, f"{answer.seconds:.6f}", model]) + "\n"
    return rows


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A Markdown table with a column of labels, then columns of figures."""
    rule = ["---", *["---:"] * (len(header) - 1)]
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in [header, rule, *rows])


def milliseconds(seconds: float) -> str:
    return f"{seconds * 1000:.1f} ms"


def summary(results: Sequence[Result]) -> str:
    sections = [_decided(results), _speed(results), _models(results), _faults(results)]
    sections[2:2] = _against_backends(results)
    return "\n\n".join(sections) + "\n"


def _by_family(results: Sequence[Result]) -> list[tuple[str, Sequence[Result]]]:
    names = sorted({result.problem.family for result in results})
    families = [(name, [r for r in results if r.problem.family == name]) for name in names]
    return [*families, ("**all**", results)]


def _decided(results: Sequence[Result]) -> str:
    solvers = list(results[0].answers)

    def counts(family: Sequence[Result], solver: str) -> str:
        verdicts = Counter(result.answers[solver].verdict for result in family)
        errors = f" ({verdicts['error']} failed)" if verdicts["error"] else ""
        return f"{verdicts['sat']} / {verdicts['unsat']}{errors}"

    rows = [
        [name, len(family), *(counts(family, solver) for solver in solvers)]
        for name, family in _by_family(results)
    ]
    return table(["Family", "Files", *(f"{solver} sat / unsat" for solver in solvers)], rows)


def _speed(results: Sequence[Result]) -> str:
    peers = [solver for solver in results[0].answers if solver != OURS]

    def median(family: Sequence[Result]) -> str:
        times = [r.answers[OURS].seconds for r in family if r.answers[OURS].decided]
        return milliseconds(statistics.median(times)) if times else "-"

    def speedup(family: Sequence[Result], peer: str) -> str:
        pairs = [(result.answers[OURS], result.answers[peer]) for result in family]
        ratios = [b.seconds / a.seconds for a, b in pairs if a.decided and a.verdict == b.verdict]
        return f"{statistics.geometric_mean(ratios):.2f}x on {len(ratios)}" if ratios else "-"

    rows = [
        [name, median(family), *(speedup(family, peer) for peer in peers)]
        for name, family in _by_family(results)
    ]
    header = ["Family", "Our median when decided", *(f"Faster than {peer}" for peer in peers)]
    note = "\n\nRatios are geometric means of whole-process times, on the files that both decide."
    return table(header, rows) + (note if peers else "")


def _against_backends(results: Sequence[Result]) -> list[str]:
    """What a user loses who had the faster backend for each file."""
    lost, slow = [], []
    by_family: dict[str, list[float]] = defaultdict(list)
    for result in results:
        ours = result.answers[OURS]
        alone = [a for name, a in result.answers.items() if name in _BACKENDS and a.decided]
        if not alone:
            continue
        best = min(answer.seconds for answer in alone)
        line = f"- {result.problem.name}: {milliseconds(ours.seconds)}, not {milliseconds(best)}"
        if not ours.decided:
            lost.append(line)
            continue
        by_family[result.problem.family].append(best / ours.seconds)
        if ours.seconds > 2 * best + 0.03:
            slow.append(line)
    ratios = [ratio for family in by_family.values() for ratio in family]
    if not ratios:
        return []
    rows = [
        [name, len(family), f"{statistics.geometric_mean(family):.2f}"]
        for name, family in sorted(by_family.items())
    ]
    mean = statistics.geometric_mean(ratios)
    return [
        f"Our speed over the faster backend's: {mean:.2f}, on {len(ratios)} files.",
        table(["Family", "Files", "Our speed over the faster backend's"], rows),
        "\n".join([f"Lost to a backend alone: {len(lost)}.", *lost]),
        "\n".join([f"Over twice its time plus 30 ms: {len(slow)}.", *slow]),
    ]


def _models(results: Sequence[Result]) -> str:
    counts = Counter(result.confirmation for result in results)
    return "Our models: " + ", ".join(f"{kind.value} {counts[kind]}" for kind in Confirmation) + "."


def _faults(results: Sequence[Result]) -> str:
    lines = [f"- {r.problem.name}: {fault}" for r in results for fault in r.faults()]
    return "\n".join([f"Contradictions: {len(lines)}.", *lines])
