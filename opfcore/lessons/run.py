"""A lesson without the dashboard."""

import plotly.graph_objects as go

from opfcore.errors import SettingsError
from opfcore.lessons.course import LESSONS
from opfcore.lessons.lesson import Frame, Scene
from opfcore.lessons.panel import figure_at_step, stepped_figure
from opfcore.lessons.text import lesson_texts


def run_lesson(number: int, /, **sliders: float) -> Scene:
    """Compute one lesson of the Learn page.

    Parameters
    ----------
    number : int
        The lesson, from 1.
    **sliders : float
        Positions of its sliders, named as in the page's address without "lesson_".

    Returns
    -------
    Scene
        The Plotly `figure`, the sentence under it as `reading`, and the `numbers` of the answer.

    Examples
    --------
    >>> from opfcore.lessons.run import run_lesson
    >>> scene = run_lesson(1, qmin=10)
    """
    if number not in LESSONS:
        raise SettingsError(f"The lessons are numbered 1 to {len(LESSONS)}, not {number}.")
    lesson = LESSONS[number]
    dials = {dial.name: dial for dial in lesson.dials}
    for name, value in sliders.items():
        if name not in dials:
            raise SettingsError(f"Lesson {number} has no slider {name}; it has {', '.join(dials)}.")
        if value not in dials[name].values:
            positions = ", ".join(f"{each:g}" for each in dials[name].values)
            raise SettingsError(f"{name} must be one of {positions}, not {value}.")
    position = tuple(sliders.get(name, dial.default) for name, dial in dials.items())
    results = {key: call() for key, call in lesson.calls_at([position]).items()}
    return _last_step(lesson.frame_at(position, results), lesson_texts()[number].step_names)


def _last_step(frame: Frame, names: list[str]) -> Scene:
    last = len(names) - 1
    figure = go.Figure(figure_at_step(stepped_figure(frame.panels, names), last))
    sentences = [text for when, text in frame.sentences.items() if last in when.among(names)]
    return Scene(figure, " ".join(sentences), frame.numbers, frame.link)
