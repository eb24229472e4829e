"""Writes a pySMT solver's assertions as a script. pySMT is imported only by those who have one."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from typing import Any, Protocol

from .errors import UnsupportedError
from .smtlib import printer
from .smtlib.names import Names
from .smtlib.script import Binder, Form, Name, Script, Term
from .trampoline import Call, gather, run

Node = Any
"""pySMT's formulas and types, which have no annotations."""

# By the names of pySMT's node types.
_OPERATORS = {
    **{"AND": "and", "OR": "or", "NOT": "not", "IMPLIES": "=>", "IFF": "=", "ITE": "ite"},
    **{"EQUALS": "=", "LE": "<=", "LT": "<", "TOREAL": "to_real"},
    **{"PLUS": "+", "MINUS": "-", "TIMES": "*", "POW": "^"},
    **{"ARRAY_SELECT": "select", "ARRAY_STORE": "store", "BV_CONCAT": "concat"},
    **{"BV_NOT": "bvnot", "BV_AND": "bvand", "BV_OR": "bvor", "BV_XOR": "bvxor"},
    **{"BV_NEG": "bvneg", "BV_ADD": "bvadd", "BV_SUB": "bvsub", "BV_MUL": "bvmul"},
    **{"BV_UDIV": "bvudiv", "BV_UREM": "bvurem", "BV_SDIV": "bvsdiv", "BV_SREM": "bvsrem"},
    **{"BV_ULT": "bvult", "BV_ULE": "bvule", "BV_SLT": "bvslt", "BV_SLE": "bvsle"},
    **{"BV_LSHL": "bvshl", "BV_LSHR": "bvlshr", "BV_ASHR": "bvashr"},
    **{"BV_COMP": "bvcomp", "BV_TONATURAL": "bv2nat"},
    **{"STR_LENGTH": "str.len", "STR_CONCAT": "str.++", "STR_CHARAT": "str.at"},
    **{"STR_CONTAINS": "str.contains", "STR_INDEXOF": "str.indexof", "STR_SUBSTR": "str.substr"},
    **{"STR_PREFIXOF": "str.prefixof", "STR_SUFFIXOF": "str.suffixof"},
    **{"STR_REPLACE": "str.replace", "STR_TO_INT": "str.to_int", "INT_TO_STR": "str.from_int"},
}
# With the methods that give the indices.
_INDEXED = {
    "BV_EXTRACT": ("extract", "bv_extract_end", "bv_extract_start"),
    "BV_ROL": ("rotate_left", "bv_rotation_step"),
    "BV_ROR": ("rotate_right", "bv_rotation_step"),
    "BV_ZEXT": ("zero_extend", "bv_extend_step"),
    "BV_SEXT": ("sign_extend", "bv_extend_step"),
}


class PysmtSolver(Protocol):
    """Any pySMT solver that keeps its assertions, as the native ones do."""

    @property
    def assertions(self) -> Iterable[Any]: ...


def script_of(solver: PysmtSolver) -> tuple[str, dict[str, str]]:
    """The script, and for each spelling in it the user's name."""
    translator, names = _Translator(), Names()
    roots = [run(translator.term(it)) for it in solver.assertions]
    script, profiles = translator.script, translator.profiles
    unknowns = sorted([*script.constants(roots), *translator.functions], key=lambda it: it.text)
    for sort in translator.sorts:
        names.declare(sort)
    keys = {entry.spelling: entry.key for entry in map(names.declare, unknowns)}
    commands: list[Form] = [("declare-sort", it, "0") for it in translator.sorts]
    commands += [("declare-fun", it, *profiles[it]) for it in unknowns]
    commands += [("assert", it) for it in roots]
    lines = [printer.text(it, script, names) for it in commands]
    return "\n".join([*lines, "(check-sat)", "(get-model)"]), keys


class _Translator:
    def __init__(self) -> None:
        self.script = Script()
        self.profiles: dict[Name, tuple[Form, Form]] = {}
        self.functions: dict[Name, None] = {}
        self.sorts: dict[Name, None] = {}
        self._terms: dict[Node, Term] = {}

    def term(self, node: Node) -> Call[Term]:
        if node not in self._terms:
            operands = yield gather(map(self.term, node.args()))
            self._terms[node] = self._apply(node, operands)
        return self._terms[node]

    def _apply(self, node: Node, operands: list[Term]) -> Term:
        from pysmt.operators import op_to_str

        script, kind = self.script, op_to_str(node.node_type())
        if kind in _OPERATORS:
            return script.apply(_OPERATORS[kind], *operands)
        if kind in _INDEXED:
            word, *methods = _INDEXED[kind]
            return script.apply(
                ("_", word, *(str(getattr(node, it)()) for it in methods)), *operands
            )
        if kind == "DIV":
            return script.apply("div" if node.get_type().is_int_type() else "/", *operands)
        if kind == "SYMBOL":
            return script.term(self._name(node))
        if kind == "FUNCTION":
            return script.apply(self._name(node.function_name()), *operands)
        if kind in ("FORALL", "EXISTS"):
            variables = {it: self.profiles[it][1] for it in map(self._name, node.quantifier_vars())}
            return script.term(Binder(kind.lower(), tuple(variables.items()), operands[0]))
        if kind == "ARRAY_VALUE":
            array = script.apply(("as", "const", self._sort(node.get_type())), operands[0])
            for index, value in zip(operands[1::2], operands[2::2]):
                array = script.apply("store", array, index, value)
            return array
        return self._literal(node, kind)

    def _literal(self, node: Node, kind: str) -> Term:
        if kind == "BOOL_CONSTANT":
            return self.script.term("true" if node.constant_value() else "false")
        if kind in ("INT_CONSTANT", "REAL_CONSTANT"):
            value = node.constant_value()
            fraction = Fraction(int(value.numerator), int(value.denominator))
            return self.script.number(fraction, is_real=kind == "REAL_CONSTANT")
        if kind == "BV_CONSTANT":
            return self.script.term(f"#b{node.bv_bin_str()}")
        if kind == "STR_CONSTANT":
            return self.script.term(f'"{"".join(map(_escaped, node.constant_value()))}"')
        raise UnsupportedError(f"pySMT's {kind} is not supported")

    def _name(self, symbol: Node) -> Name:
        name, sort = Name(symbol.symbol_name(), symbol), symbol.symbol_type()
        if sort.is_function_type():
            parameters = tuple(map(self._sort, sort.param_types))
            self.profiles[name] = parameters, self._sort(sort.return_type)
            self.functions[name] = None
        else:
            self.profiles[name] = (), self._sort(sort)
        return name

    def _sort(self, sort: Node) -> Form:
        if sort.is_bv_type():
            return ("_", "BitVec", str(sort.width))
        if sort.is_array_type():
            return ("Array", self._sort(sort.index_type), self._sort(sort.elem_type))
        if (
            sort.is_bool_type()
            or sort.is_int_type()
            or sort.is_real_type()
            or sort.is_string_type()
        ):
            return str(sort.name)
        if not sort.is_custom_type():
            raise UnsupportedError(f"pySMT's type {sort} is not supported")
        name = Name(sort.name, sort, is_sort=True)
        self.sorts[name] = None
        return name


def _escaped(character: str) -> str:
    is_plain = " " <= character <= "~" and character not in '"\\'
    return character if is_plain else f"\\u{{{ord(character):x}}}"
