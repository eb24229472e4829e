"""What each declared symbol is called: in the script, and in a result."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from ..errors import UnsupportedError
from .script import Name

# A word is spelled as it is only if it starts with a letter, and is none of these. The solver lets
# a script declare any other, and `Names.reserve` covers the operators that are not listed.
_RESERVED = re.compile(
    r"abs|and|as|derivative|distinct|div|exists|false|forall|iff|implies|is_int|ite|lambda|let"
    r"|match|max|min|mod|not|or|par|pow|rem|sqrt|to_int|to_real|true|xor|polyqent!.*"
    r"|assert|echo|exit|pop|push|reset|(check|declare|define|get|set)-.*"
    r"|BINARY|DECIMAL|HEXADECIMAL|NUMERAL|STRING"
    r"|complement|concat|const|default|intersection|is|map|select|setminus|store|subset|union"
    r"|extract|repeat|fp|int2bv|bv.*|(char|fp|int|re|real|seq|set|str)\..*"
    r"|Array|BitVec|Bool|Float\d+|FloatingPoint|Int|List|Real|RegEx|RegLan|RoundingMode|Seq|Set"
    r"|String|Unicode"
)
_WORD = re.compile(r"[^\W\d_].*|_.+")
_SIMPLE = re.compile(r"[A-Za-z_][A-Za-z0-9_!]*")
_MAX_LENGTH = 200
_MAX_PRIMES = 3


@dataclass(frozen=True)
class Entry:
    key: str
    """In a result: the user's name, with primes if an earlier symbol has it."""
    spelling: str
    """In the script, without bars."""


class Names:
    """Different symbols get different spellings. A sort and a function may share one."""

    def __init__(self) -> None:
        self.entries: dict[Name, Entry] = {}
        self._firsts: dict[str, dict[str, Name]] = {}
        self._keys: set[tuple[bool, str]] = set()
        self._spellings: set[tuple[bool, str]] = set()
        self._operators: set[str] = set()
        self._variants: Counter[str] = Counter()

    def declare(self, name: Name) -> Entry:
        if name not in self.entries:
            self.entries[name] = self._namesake(name) or self._new_entry(name)
        return self.entries[name]

    def reserve(self, operators: Iterable[str]) -> None:
        """Keeps words for the operators of other theories."""
        for word in operators:
            if (False, word) in self._spellings:
                raise UnsupportedError(f"{word} is both a symbol and an operator")
            self._operators.add(word)

    def truncate(self, count: int) -> None:
        """Forgets all but the first `count` names."""
        while len(self.entries) > count:
            name, entry = self.entries.popitem()
            firsts = self._firsts.get(name.text, {})
            if firsts.get(name.library) == name:
                del firsts[name.library]
                if firsts:
                    continue
            self._keys.remove((name.is_sort, entry.key))
            self._spellings.remove((name.is_sort, entry.spelling))

    def is_taken(self, spelling: str, *, is_sort: bool = False) -> bool:
        return (is_sort, spelling) in self._spellings or spelling in self._operators

    def _namesake(self, name: Name) -> Entry | None:
        """The first unknown of a name in one library is the first of that name in another."""
        firsts = self._firsts.setdefault(name.text, {})
        if not name.library or name.library in firsts:
            return None
        other = next(iter(firsts.values()), None)
        firsts[name.library] = name
        return self.entries[other] if other else None

    def _new_entry(self, name: Name) -> Entry:
        is_sort = name.is_sort
        key = variant(name.text, lambda it: (is_sort, it) in self._keys, self._variants)
        spelling = variant(
            legal(name.text), lambda it: self.is_taken(it, is_sort=is_sort), self._variants
        )
        self._keys.add((is_sort, key))
        self._spellings.add((is_sort, spelling))
        return Entry(key, spelling)


def legal(text: str) -> str:
    """As much of a name as can stand between bars and means nothing else to a solver."""
    word = "".join(it for it in text[:_MAX_LENGTH] if it.isprintable() and it not in "|\\")
    if _RESERVED.fullmatch(word) or not _WORD.fullmatch(word):
        word = f"v{word}"
    # The solver writes f'1 for a derivative of f.
    return re.sub(r"'(\d+)$", r"'_\1", word)


def variant(word: str, is_taken: Callable[[str], bool], counts: Counter[str]) -> str:
    """The first free one of x, x', x'' and x''', or else x with a number that `counts` keeps."""
    for primes in range(_MAX_PRIMES + 1):
        if not is_taken(candidate := word + "'" * primes):
            return candidate
    while is_taken(candidate):
        counts[word] += 1
        candidate = f"{word}#{counts[word]}"
    return candidate


def quoted(spelling: str) -> str:
    return spelling if _SIMPLE.fullmatch(spelling) else f"|{spelling}|"
