"""Recursion on the heap, for terms that are deeper than Python's stack.

A recursive function is written as a generator: `value = yield f(part)` stands for a call.
"""

from __future__ import annotations

from collections.abc import Generator, Iterable
from typing import Any, TypeVar

T = TypeVar("T")
Call = Generator[Any, Any, T]


def run(call: Call[T]) -> T:
    stack: list[Call[Any]] = [call]
    value: Any = None
    while stack:
        try:
            stack.append(stack[-1].send(value))
            value = None
        except StopIteration as end:
            stack.pop()
            value = end.value
    result: T = value
    return result


def gather(calls: Iterable[Call[T]]) -> Call[list[T]]:
    """The values of several calls, made in order."""
    values = []
    for call in calls:
        values.append((yield call))
    return values
