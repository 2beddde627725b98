"""The syntax tree. Chains are flat, so its depth is that of the brackets."""

from dataclasses import dataclass
from typing import Any, TypeAlias


@dataclass(frozen=True)
class Constant:
    value: Any


@dataclass(frozen=True)
class Everything:
    """A colon that stands alone as a subscript."""


@dataclass(frozen=True)
class Subscripts:
    items: "tuple[Expression, ...]"
    braces: bool


@dataclass(frozen=True)
class Reference:
    """A name followed by fields and subscripts: a variable, part of one, or a call."""

    name: str
    steps: tuple[str | Subscripts, ...]
    position: int


@dataclass(frozen=True)
class Unary:
    operator: str
    operand: "Expression"


@dataclass(frozen=True)
class Chain:
    """Operators of one precedence, from left to right. A transpose has no operand."""

    first: "Expression"
    rest: "tuple[tuple[str, Expression | None], ...]"


@dataclass(frozen=True)
class Range:
    parts: "tuple[Expression, ...]"


@dataclass(frozen=True)
class Row:
    cells: "tuple[Expression, ...]"
    position: int


@dataclass(frozen=True)
class Matrix:
    rows: tuple[Row, ...]
    braces: bool


Expression: TypeAlias = Constant | Everything | Reference | Unary | Chain | Range | Matrix


@dataclass(frozen=True)
class Assignment:
    """An assignment, or without targets a bare expression. A target of None is MATLAB's ~."""

    targets: tuple[Reference | None, ...]
    value: Expression
    position: int


@dataclass(frozen=True)
class Branch:
    condition: Expression | None
    body: "tuple[Statement, ...]"
    position: int


@dataclass(frozen=True)
class If:
    branches: tuple[Branch, ...]


@dataclass(frozen=True)
class Loop:
    """`for variable = header`, or without a variable `while header`."""

    variable: str | None
    header: Expression
    body: "tuple[Statement, ...]"
    position: int


@dataclass(frozen=True)
class Jump:
    word: str
    """`return`, `break` or `continue`."""


@dataclass(frozen=True)
class Command:
    """A call without brackets, such as `format long`."""

    words: tuple[str, ...]


Statement: TypeAlias = Assignment | If | Loop | Jump | Command


@dataclass(frozen=True)
class Program:
    outputs: tuple[str, ...]
    """The names of the function's outputs. A script has none."""
    body: tuple[Statement, ...]
