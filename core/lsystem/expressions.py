"""Reads one line of a grammar, and its arithmetic. An expression becomes a function of named arrays."""

import re
from collections.abc import Callable, Collection, Mapping
from typing import Any

import numpy as np

from ..errors import SpecError, unknown_name

Expression = Callable[[Mapping[str, Any]], Any]
MAX_NESTING = 30
MAX_OPERATIONS = 200  # in one line

NAME = r"[A-Za-z_][A-Za-z_0-9]*"
# Each with its precedence. Angles are in degrees.
_OPERATORS: dict[str, tuple[int, Callable[..., Any]]] = {
    "or": (1, np.logical_or), "||": (1, np.logical_or), "and": (2, np.logical_and), "&&": (2, np.logical_and),
    "<=": (3, np.less_equal), ">=": (3, np.greater_equal), "==": (3, np.equal), "!=": (3, np.not_equal),
    "<": (3, np.less), ">": (3, np.greater), "+": (4, np.add), "-": (4, np.subtract),
    "*": (5, np.multiply), "/": (5, np.divide), "%": (5, np.mod), "^": (7, np.power),
}  # fmt: skip
_OPERATOR = r"or\b|and\b|\|\||&&|[<>=!]=|[<>+*/%^]|-(?!>)"
_FUNCTIONS: dict[str, tuple[int, Callable[..., Any]]] = {
    "sin": (1, lambda x: np.sin(np.radians(x))), "cos": (1, lambda x: np.cos(np.radians(x))), "sqrt": (1, np.sqrt),
    "abs": (1, np.abs), "floor": (1, np.floor), "exp": (1, np.exp), "min": (2, np.minimum), "max": (2, np.maximum),
}  # fmt: skip


class Line:
    def __init__(self, text: str, number: int) -> None:
        self.text, self.number, self.at = text, number, 0
        self._operations = 0

    def peek(self, pattern: str) -> str | None:
        while self.text[self.at : self.at + 1].isspace():
            self.at += 1
        match = re.compile(pattern, re.ASCII).match(self.text, self.at)
        return match[0] if match else None

    def take(self, pattern: str) -> str | None:
        found = self.peek(pattern)
        self.at += len(found or "")
        return found

    def expect(self, pattern: str, what: str) -> str:
        if (found := self.take(pattern)) is None:
            seen = repr(self.text[self.at]) if self.at < len(self.text) else "the end of the line"
            raise self.error(f"Expected {what}, but found {seen}.")
        return found

    def error(self, message: str, back: int = 0) -> SpecError:
        return SpecError(f"Line {self.number}, column {self.at - back + 1}: {message}")

    def arguments(self, names: Collection[str], depth: int = 0) -> list[Expression]:
        """In round brackets, if there are any."""
        found = []
        if self.take(r"\("):
            found.append(self.expression(names, depth + 1))
            while self.take(","):
                found.append(self.expression(names, depth + 1))
            self.expect(r"\)", "')'")
        return found

    def expression(self, names: Collection[str], depth: int = 0, above: int = 0) -> Expression:
        self._operations += 1
        if depth > MAX_NESTING or self._operations > MAX_OPERATIONS:
            raise self.error(f"A line may nest {MAX_NESTING} deep, and hold {MAX_OPERATIONS} terms.")
        left = self._operand(names, depth)
        while (symbol := self.peek(_OPERATOR)) and _OPERATORS[symbol][0] > above:
            self.take(_OPERATOR)
            level, function = _OPERATORS[symbol]
            left = _applied(function, [left, self.expression(names, depth + 1, level - (symbol == "^"))])
        return left

    def _operand(self, names: Collection[str], depth: int) -> Expression:
        if number := self.take(r"(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?"):
            value = np.float64(number)
            return lambda _: value
        if sign := self.take(r"-(?!>)|not\b"):
            inner = self.expression(names, depth + 1, 6 if sign == "-" else 2)
            return _applied(np.negative if sign == "-" else np.logical_not, [inner])
        if self.take(r"\("):
            inner = self.expression(names, depth + 1)
            self.expect(r"\)", "')'")
            return inner
        name = self.expect(NAME, "a number or a name")
        if name in names:
            return lambda values: values[name]
        if name not in _FUNCTIONS:
            raise self.error(unknown_name("name", name, [*names, *_FUNCTIONS]), len(name))
        count, function = _FUNCTIONS[name]
        if len(arguments := self.arguments(names, depth)) != count:
            raise self.error(f"{name} takes {count} in brackets, not {len(arguments)}.")
        return _applied(function, arguments)


def _applied(function: Callable[..., Any], operands: list[Expression]) -> Expression:
    return lambda values: np.asarray(function(*(operand(values) for operand in operands)), float)
