"""Random problems whose right reply SymPy or z3py can tell by itself."""

from dataclasses import dataclass, field

NAMES = [
    *["x", "x", "x'", "y", "a!1", "a!2", "a!", "b!", "x!0", "k!0", ".def_0", "f'1", "_x", "x#1"],
    *["a\nb", "ab", "a\rb", "a|b", "a\\b", "\\beta", "(", ")", ";", '"', " ", "a b", "a: b", "|"],
    *["true", "false", "and", "ite", "let", "forall", "_", "!", "as", "+", "-", "^", "=>", "1"],
    *["abs", "vabs", "min", "mod", "to_int", "is_int", "sqrt", "derivative", "select", "pi", "oo"],
    *["Real", "assert", "-1", "1.5", "#x0", ":named", "@x", "é", "\N{GREEK SMALL LETTER ALPHA}"],
    "\N{NO-BREAK SPACE}",
]


@dataclass
class Draw:
    constraints: list
    answer: str
    values: list = field(default_factory=list)
    """After `sat`, pairs of a key and what the result must give for it."""
    may_be_refused: bool = False
