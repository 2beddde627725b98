"""A lesson without the dashboard."""

from opfcore.errors import SettingsError
from opfcore.lessons.course import LESSONS
from opfcore.lessons.lesson import Dial, Scene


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
    dials = {slider_name(dial): dial for dial in lesson.dials}
    for name, value in sliders.items():
        if name not in dials:
            raise SettingsError(f"Lesson {number} has no slider {name}; it has {', '.join(dials)}.")
        if value not in dials[name].values:
            positions = ", ".join(f"{each:g}" for each in dials[name].values)
            raise SettingsError(f"{name} must be one of {positions}, not {value}.")
    values = [sliders.get(name, dial.default) for name, dial in dials.items()]
    return lesson.scene([call() for call in lesson.calls(*values)], *values)


def slider_name(dial: Dial) -> str:
    return dial.param.removeprefix("lesson_")
