"""The lessons' words, from each text.md. Their numbers are filled in from what was computed."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from opfcore.lessons.course import LESSONS

_BLANK = re.compile(r"\[\[(\w+)(?::([^\]]+))?\]\]")
"""`[[name]]` or `[[name:format]]`."""


@dataclass(frozen=True)
class LessonText:
    """Markdown, but for the title. Only the answer has blanks, so the rest can show at once."""

    title: str
    idea: str
    hint: str
    question: str
    answer: str


@cache
def lesson_texts() -> dict[int, LessonText]:
    """By number. A file has a title and its idea, then the sections Try, Question and Answer."""
    texts = {}
    for number, lesson in LESSONS.items():
        path = Path(__file__).with_name(lesson.folder) / "text.md"
        title, body = path.read_text(encoding="utf-8").split("\n", 1)
        sections = (" ".join(part.split()) for part in re.split(r"(?m)^## \w+$", body))
        texts[number] = LessonText(title.removeprefix("# "), *sections)
    return texts


def filled(text: str, numbers: Mapping[str, float]) -> str:
    return _BLANK.sub(lambda blank: format(numbers[blank[1]], blank[2] or "g"), text)
