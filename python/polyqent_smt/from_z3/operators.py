"""How z3's built-in operators are spelled."""

from __future__ import annotations

import re

import z3

from ..errors import UnsupportedError
from ..smtlib.script import Form
from ..smtlib.sexp import Sexp, parse, render

WORDS = {
    z3.Z3_OP_TRUE: "true",
    z3.Z3_OP_FALSE: "false",
    z3.Z3_OP_EQ: "=",
    z3.Z3_OP_IFF: "=",
    z3.Z3_OP_DISTINCT: "distinct",
    z3.Z3_OP_ITE: "ite",
    z3.Z3_OP_AND: "and",
    z3.Z3_OP_OR: "or",
    z3.Z3_OP_XOR: "xor",
    z3.Z3_OP_NOT: "not",
    z3.Z3_OP_IMPLIES: "=>",
    z3.Z3_OP_LE: "<=",
    z3.Z3_OP_GE: ">=",
    z3.Z3_OP_LT: "<",
    z3.Z3_OP_GT: ">",
    z3.Z3_OP_ADD: "+",
    z3.Z3_OP_SUB: "-",
    z3.Z3_OP_UMINUS: "-",
    z3.Z3_OP_MUL: "*",
    z3.Z3_OP_DIV: "/",
    z3.Z3_OP_IDIV: "div",
    z3.Z3_OP_MOD: "mod",
    z3.Z3_OP_TO_REAL: "to_real",
    z3.Z3_OP_TO_INT: "to_int",
    z3.Z3_OP_IS_INT: "is_int",
    z3.Z3_OP_CONCAT: "concat",
}
WITHOUT_OPERANDS = {z3.Z3_OP_AND: "true", z3.Z3_OP_OR: "false", z3.Z3_OP_DISTINCT: "true"}
"""What these mean with no operand, where SMT-LIB asks for two."""
IDENTITIES = {z3.Z3_OP_AND, z3.Z3_OP_OR, z3.Z3_OP_ADD, z3.Z3_OP_SUB, z3.Z3_OP_MUL, z3.Z3_OP_LABEL}
"""With one operand, each of these is that operand."""

_QUOTED = re.compile(r'\|(?:[^|\\]|\\.)*\||"[^"]*"|;[^\n]*', re.DOTALL)
_INDEX = re.compile(r"-?\d+|#x[0-9a-f]+")


def spelling(application: z3.ExprRef, sort: Form) -> tuple[str, Form]:
    """The word and the whole spelling of another operator or literal, such as `(_ extract 7 0)`.

    z3 prints it with placeholders for operands. Only shapes that hold no name of the user's are
    taken, and in them the `sort` of the result is spelled by us.
    """
    function = application.decl()
    if function.kind() == z3.Z3_OP_ARRAY_MAP:
        mapped = function.params()[0]
        if _is_plain(mapped):
            domain = tuple(mapped.domain(it).sexpr() for it in range(mapped.arity()))
            return "map", ("_", "map", (mapped.name(), domain, mapped.range().sexpr()))
    words = [f"x!{it}" for it in range(application.num_args())]
    operands = [z3.Const(word, it.sort()) for word, it in zip(words, application.children())]
    sample = function(*operands) if operands else application
    head = printed(sample.sexpr())[0]
    if words:
        head = head[0] if head[1:] == words else []
    if isinstance(head, str):
        return head, head
    if head[:1] == ["as"] and isinstance(head[1], str):
        return head[1], ("as", head[1], sort)
    is_indexed = head[:1] == ["_"] and all(_INDEX.fullmatch(render(it)) for it in head[2:])
    if is_indexed or function.kind() in (z3.Z3_OP_AGNUM, z3.Z3_OP_FPA_NUM):
        return render(head[1] if is_indexed else head[0]), render(head)
    raise UnsupportedError(f"the z3 operator {function.name()} is not supported")


def _is_plain(function: z3.FuncDeclRef) -> bool:
    sorts = [function.range(), *map(function.domain, range(function.arity()))]
    kinds = (z3.Z3_BOOL_SORT, z3.Z3_INT_SORT, z3.Z3_REAL_SORT, z3.Z3_BV_SORT)
    return not function.params() and all(it.kind() in kinds for it in sorts)


def printed(text: str) -> list[Sexp]:
    """Text from z3, without the names in bars: it escapes them in a way that SMT-LIB lacks."""
    return parse(_QUOTED.sub(lambda it: "_" if it[0].startswith("|") else it[0], text))
