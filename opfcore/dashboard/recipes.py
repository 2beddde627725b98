"""The calls behind a view, written out as a Python program and as commands."""

import inspect
import re
import shlex
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from opfcore.report.captions import caption_words, case_words

CASE = "<case>"
"""Stands for the case's variable in a call's Python."""
_WIDTH = 92
_SINGULAR_FLAGS = {"cones": "--cone", "edits": "--edit"}


@dataclass(frozen=True)
class Source:
    """A case as a program names it."""

    name: str
    edits: tuple[str, ...] = ()
    dc_lines: bool = False
    uploaded: bool = False
    objective: str = "cost"
    file_name: str = ""
    """The name of the uploaded file, where it is known."""

    @property
    def argument(self) -> str:
        """The CASE argument. An upload gets a path, as a catalog name would win over a file's."""
        return f"./{self.file_name or f'{self.name}.m'}" if self.uploaded else self.name

    @property
    def words(self) -> str:
        words = case_words(self.name, self.edits, self.dc_lines)
        return words + ", minimizing losses" * (self.objective == "losses")

    @property
    def changes(self) -> dict[str, Any]:
        """The arguments of `load_case` that differ from their defaults."""
        objective = None if self.objective == "cost" else self.objective
        given = {"edits": ",".join(self.edits), "dc_lines": self.dc_lines, "objective": objective}
        return {name: value for name, value in given.items() if value}

    def python(self) -> str:
        options = _keywords(self.changes)
        return f"opfcore.load_case({', '.join([_literal(self.argument), *options])})"

    def arguments(self) -> list[str]:
        return [self.argument, *flags_of(self.changes)]


@dataclass(frozen=True)
class Call:
    source: Source | None
    python: str
    """The call as a Python expression."""
    command: str
    flags: tuple[str, ...]
    settings: Mapping[str, Any] = field(default_factory=dict)
    """The arguments that a figure's caption names."""

    def command_line(self) -> str:
        case = self.source.arguments() if self.source else []
        return " ".join(map(_quoted, ["opfcore", self.command, *case, *self.flags]))


def call_of(function: Callable[..., Any], source: Source, options: Mapping[str, Any]) -> Call:
    """Describe a call of a public function whose command has the same name and options."""
    parameters = inspect.signature(function).parameters
    needed = {
        name: value
        for name, value in options.items()
        if value is not None and (name == "cone" or value != parameters[name].default)
    }
    python = f"opfcore.{function.__name__}({', '.join([CASE, *_keywords(needed)])})"
    return Call(source, python, function.__name__, flags_of(needed), options)


def flags_of(options: Mapping[str, Any]) -> tuple[str, ...]:
    flags = []
    for name, value in options.items():
        flag = _SINGULAR_FLAGS.get(name, f"--{name.replace('_', '-')}")
        for each in value if isinstance(value, tuple) else [value]:
            flags += (
                [flag]
                if each is True
                else [flag, each if isinstance(each, str) else _literal(each)]
            )
    return tuple(flags)


@dataclass(frozen=True)
class Recipe:
    results: Mapping[str, Call | Sequence[Call]]
    """The calls, by the name of their variable. The first is what the view is about."""
    then: str
    """The program's last lines. Without any, it prints each result."""
    about: str
    """What the caption says beyond the first result's case and settings."""
    imports: str

    @property
    def calls(self) -> list[Call]:
        return [call for result in self.results.values() for call in _as_list(result)]

    @property
    def sources(self) -> list[Source]:
        return list(dict.fromkeys(call.source for call in self.calls if call.source))

    def caption(self) -> str:
        calls = _as_list(next(iter(self.results.values())))
        cases = [call.source.words for call in calls if call.source]
        return caption_words(cases, [call.settings for call in calls], self.about)

    def python(self) -> str:
        names = {s: f"case_{k}" if k > 1 else "case" for k, s in enumerate(self.sources, start=1)}
        lines = [self.imports, "", *(f"{names[s]} = {s.python()}" for s in self.sources)]
        for variable, result in self.results.items():
            texts = [
                call.python.replace(CASE, names[call.source] if call.source else "")
                for call in _as_list(result)
            ]
            if isinstance(result, Call):
                lines.append(_wrapped(f"{variable} = {texts[0]}"))
            else:
                lines += [f"{variable} = [", *(f"    {text}," for text in texts), "]"]
        ending = self.then or "\n".join(f"print({variable})" for variable in self.results)
        return "\n".join([*lines, "", ending.strip()])

    def commands(self) -> str:
        return "\n".join(dict.fromkeys(call.command_line() for call in self.calls))


def _as_list(result: Call | Sequence[Call]) -> list[Call]:
    return [result] if isinstance(result, Call) else list(result)


def _keywords(options: Mapping[str, Any]) -> list[str]:
    return [f"{name}={_literal(value)}" for name, value in options.items()]


def _literal(value: Any) -> str:
    """Write a value as Python, with every digit. A file's name stays text, whatever it holds."""
    if isinstance(value, tuple):
        return f"[{', '.join(map(_literal, value))}]"
    if isinstance(value, float):
        return repr(float(value)).removesuffix(".0")
    if isinstance(value, str) and not re.search("[\"']", value):
        return f'"{repr(str(value))[1:-1]}"'
    return repr(value)


def _quoted(word: str) -> str:
    """Quote a word for a shell, with double quotes where safe, as Windows knows no others."""
    if shlex.quote(word) != word and re.fullmatch(r"[\w .,/@=*+-]+", word):
        return f'"{word}"'
    return shlex.quote(word)


def _wrapped(line: str) -> str:
    head, _, arguments = line.partition("(")
    return line if len(line) <= _WIDTH else f"{head}(\n    {arguments[:-1]}\n)"
