"""All that a z3py solver holds, which may be more than its `assertions()`.

z3 does not say what kind a solver is, so we try, mostly on a copy, whether it does what we rely on.
"""

from __future__ import annotations

import weakref
from functools import cache

import z3

from ..errors import UnsupportedError
from ..smtlib.script import Script
from . import objectives
from .terms import Translator

_PROBE = "polyqent!probe"
_HINT = "add the formulas to a plain z3.Solver()"
_INCOMPLETE = f"this z3py solver may not list all that it holds: {_HINT}"
_IDLE_STATISTICS = {"rlimit count", "max memory", "memory", "num allocs"}

_verbatim: weakref.WeakSet[z3.Solver] = weakref.WeakSet()
"""The solvers that are known to list every formula as it was given."""


def script_of(solver: z3.Solver | z3.Optimize) -> Script:
    translator, assertions = Translator(solver.ctx), list(solver.assertions())
    script = translator.script
    script.commands += [("assert", translator.term(it)) for it in assertions]
    if isinstance(solver, z3.Optimize):
        _refuse_premises("an Optimize", assertions)
        script.commands += objectives.commands(solver, translator)
    elif not any(map(z3.is_false, assertions)):
        flags = [it() for it in translator.signature.unknowns() if _is_flag(it)]
        trackers = _trackers(solver, assertions, flags)
        script.commands += [("assert", translator.term(it)) for it in trackers]
    return script


def _trackers(
    solver: z3.Solver, assertions: list[z3.BoolRef], flags: list[z3.BoolRef]
) -> list[z3.BoolRef]:
    """`assert_and_track(f, p)` asserts `p => f`, and every check assumes `p`. These are the `p`."""
    if _has_propagator(solver):
        raise UnsupportedError("a z3py solver with a user propagator is not supported")
    is_default = solver.param_descrs().get_kind("solver2_timeout") != z3.Z3_PK_INVALID
    has_worked = not set(solver.statistics().keys()) <= _IDLE_STATISTICS
    # A copy of the default solver takes hundreds of megabytes, so it is made only if need be.
    # With a simplifier, it would list no assertion before it has worked.
    if is_default and assertions and not has_worked:
        _verbatim.add(solver)
    if solver in _verbatim and not _premises(assertions):
        return []
    try:
        # Another kind is tried itself: its copy preprocesses otherwise, and z3 may crash as it
        # copies a simplifier that has worked.
        if has_worked and not is_default and not _keeps_definitions(solver):
            raise UnsupportedError(_INCOMPLETE)
        copy = solver.translate(solver.ctx)
        tracking = copy.translate(copy.ctx) if _copies_needed() == 2 else copy
        if _keeps_verbatim(copy):
            _verbatim.add(solver)
        elif not _lists_definition(copy):
            raise UnsupportedError(_INCOMPLETE)
        if _copies_needed() and _tells_trackers(tracking):
            candidates = [*flags, z3.BoolVal(False, solver.ctx)]
            return [it for it in candidates if _is_tracker(tracking, it)]
    except z3.Z3Exception as error:
        raise UnsupportedError(f"this z3py solver cannot be read ({error}): {_HINT}") from error
    if solver not in _verbatim:
        raise UnsupportedError(f"this z3py solver does not tell what it tracks: {_HINT}")
    _refuse_premises("this z3py solver", assertions)
    return []


@cache
def _copies_needed() -> int | None:
    """After how many copies a solver knows its trackers. z3 4.13 swaps each with its formula."""
    context = z3.Context()
    tracker, formula = z3.Bools("p q", context)
    for count in (1, 2):
        solver = z3.SimpleSolver(context)
        solver.assert_and_track(formula, tracker)
        for _ in range(count):
            solver = solver.translate(context)
        if _is_tracker(solver, tracker) and not _is_tracker(solver, formula):
            return count
    return None


def _definition(context: z3.Context) -> z3.BoolRef:
    """A formula that any simplifier rewrites, and that a search for macros removes."""
    integer, x = z3.IntSort(context), z3.Int(_PROBE, context)
    return z3.ForAll([x], z3.Function(_PROBE, integer, integer)(x) == x + 0)


def _keeps_verbatim(copy: z3.Solver) -> bool:
    """Whether the solver lists a formula at once and as it is. With a simplifier it does not."""
    definition = _definition(copy.ctx)
    copy.add(definition)
    listed = copy.assertions()
    return len(listed) > 0 and bool(listed[len(listed) - 1].eq(definition))


def _keeps_definitions(solver: z3.Solver) -> bool:
    """Whether it lists a definition at once, and after preprocessing, as a SimpleSolver does."""
    solver.push()
    try:
        solver.add(_definition(solver.ctx))
        if not _lists_definition(solver):
            return False
        solver.push()
        solver.pop()
        return _lists_definition(solver)
    finally:
        solver.pop()


def _lists_definition(solver: z3.Solver) -> bool:
    """A solver that has found a contradiction lists only that."""
    listed = list(solver.assertions())
    variables = [it.var_name(0) for it in listed if z3.is_quantifier(it)]
    return _PROBE in variables or any(map(z3.is_false, listed))


def _tells_trackers(copy: z3.Solver) -> bool:
    probe = z3.Bool(_PROBE, copy.ctx)
    return not _is_tracker(copy, probe) and _is_tracker(copy, probe)


def _is_tracker(copy: z3.Solver, flag: z3.BoolRef) -> bool:
    """z3's core refuses to track by one constant twice. Otherwise the copy tracks by it now."""
    try:
        copy.assert_and_track(z3.BoolVal(True, copy.ctx), flag)
    except z3.Z3Exception as error:
        if "defined twice" not in str(error):
            raise
        return True
    return False


def _premises(assertions: list[z3.BoolRef]) -> list[z3.BoolRef]:
    """The constants that may be trackers, in a solver that keeps its formulas verbatim."""
    premises = (it.arg(0) for it in assertions if z3.is_implies(it))
    return [it for it in premises if z3.is_const(it) and not z3.is_true(it)]


def _refuse_premises(holder: str, assertions: list[z3.BoolRef]) -> None:
    if premises := _premises(assertions):
        name = premises[0].decl().name()
        raise UnsupportedError(f"{holder} does not tell whether it tracks {name}: {_HINT}")


def _is_flag(function: z3.FuncDeclRef) -> bool:
    return bool(function.arity() == 0 and function.range().kind() == z3.Z3_BOOL_SORT)


def _has_propagator(solver: z3.Solver) -> bool:
    """Its constraints are Python code. z3py keeps a register of them."""
    register = getattr(z3.z3, "_prop_closures", None)
    return register is not None and any(it.solver is solver for it in register.bases.values())
