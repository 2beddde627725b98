"""The lessons' words, from each text.md. Their numbers are filled in from what was computed."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from opfcore.lessons.course import LESSONS

_BLANK = re.compile(r"\[\[(\w+)(?::([^\]]+))?\]\]")
"""`[[name]]` or `[[name:format]]`."""
_FORMULA = re.compile(r"\$\$[^$]+\$\$|(?<!\\)\$([^$]+)\$([,.;:])?")


@dataclass(frozen=True)
class LessonText:
    """Markdown, in the order of reading.

    Only the answer has blanks, so the rest can show before anything is solved.
    """

    title: str
    idea: str
    equations_title: str
    equations: str
    hint: str
    question: str
    answer: str


@cache
def lesson_texts() -> dict[int, LessonText]:
    """By the lesson's number."""
    here = Path(__file__).parent
    return {number: _read(here / each.folder / "text.md") for number, each in LESSONS.items()}


def _read(path: Path) -> LessonText:
    """A title and its idea, then the sections Equations, Try, Question and Answer."""
    parts = re.split(r"(?m)^##? (.+)$", path.read_text(encoding="utf-8"))
    headings, bodies = parts[1::2], [_typeset(body.strip()) for body in parts[2::2]]
    idea, equations, hint, question, answer = bodies
    return LessonText(headings[0], idea, headings[1], equations, hint, question, answer)


def _typeset(text: str) -> str:
    """Take punctuation into the formula before it, or it could wrap to a row of its own."""

    def joined(formula: re.Match[str]) -> str:
        return rf"${formula[1]}\text{{{formula[2]}}}$" if formula[2] else formula[0]

    return _FORMULA.sub(joined, text)


def filled(text: str, numbers: Mapping[str, float]) -> str:
    return _BLANK.sub(lambda blank: format(numbers[blank[1]], blank[2] or "g"), text)
