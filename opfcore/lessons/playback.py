"""A lesson in the form that `assets/lesson.js` plays: its outline, and its solved frames."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

from opfcore.lessons.course import LESSONS
from opfcore.lessons.lesson import Frame, Position
from opfcore.lessons.panel import Json, stepped_figure
from opfcore.lessons.steps import Steps
from opfcore.lessons.text import filled, lesson_texts, typeset
from opfcore.paths import ASSETS
from opfcore.plots.frames import pack_frames


@cache
def player_script(host: str) -> str:
    """Return the player and all that it needs, followed by the asset `host`, which starts it."""
    files = sorted(ASSETS.glob("figure*.js"))
    files += [ASSETS / name for name in ("frames.js", "lesson.js", host)]
    return "\n".join(file.read_text(encoding="utf-8") for file in files)


@cache
def outline(number: int) -> Json:
    """Return what a lesson can show before anything is solved: its words and its sliders."""
    text = lesson_texts()[number]
    return {
        "number": number,
        "isLast": number == len(LESSONS),
        "title": text.title,
        "steps": [{"text": typeset(s.text), "keys": slider_keys(s.position)} for s in text.steps],
        "equationsTitle": text.equations_title,
        "equations": typeset(text.equations),
        "sliders": [
            {
                "name": dial.name,
                "title": dial.label,
                "help": dial.help,
                "stops": [
                    {"key": key, "label": dial.spelled(value)}
                    for key, value in zip(slider_keys(dial.values), dial.values, strict=True)
                ],
                "steps": dial.when.among(text.step_names),
            }
            for dial in LESSONS[number].dials
        ],
    }


def solved_frames(number: int, positions: Sequence[Position], results: Mapping[str, Any]) -> Json:
    """Pack a lesson's frames at these positions, from the results of `Lesson.calls_at`."""
    lesson, text = LESSONS[number], lesson_texts()[number]
    frames = {",".join(slider_keys(at)): lesson.frame_at(at, results) for at in positions}
    numbers = next(iter(frames.values())).numbers
    return {
        "number": number,
        "isWhole": len(positions) == len(lesson.positions),
        "pack": pack_frames({key: _as_json(each, text.step_names) for key, each in frames.items()}),
        "answer": typeset(filled(text.answer, numbers)).replace(" $", "&nbsp;$"),
    }


def slider_keys(values: Sequence[float]) -> list[str]:
    return [f"{value:.10g}" for value in values]


def _as_json(frame: Frame, names: Sequence[str]) -> Json:
    def stepped(texts: Mapping[Steps, str]) -> list[Json]:
        return [{"text": text, "steps": when.among(names)} for when, text in texts.items()]

    return {
        "figure": stepped_figure(frame.panels, names),
        "sentences": stepped(frame.sentences),
        "networks": stepped(frame.networks),
    }
