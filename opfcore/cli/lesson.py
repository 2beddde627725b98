"""`opfcore lesson`."""

import click

from opfcore.cli import options
from opfcore.cli.output import print_facts, print_json, print_sentences
from opfcore.cli.progress import showing_progress


@click.command()
@click.argument("which", metavar="NUMBER", type=int)
@options.option(
    "--set",
    "sliders",
    type=(str, float),
    multiple=True,
    metavar="NAME X",
    help="The position of a slider, as in --set mu 500. Repeat for several.",
)
@options.as_json
def lesson(which: int, sliders: list[tuple[str, float]], as_json: bool) -> None:
    """Compute a lesson of the Learn page."""
    from opfcore.lessons.run import run_lesson
    from opfcore.report.terminal.numbers import number, spelled_out

    with showing_progress("Computing the lesson"):
        scene = run_lesson(which, **dict(sliders))
    if as_json:
        print_json({"lesson": which, "reading": scene.reading, "numbers": scene.numbers})
        return
    print_sentences([spelled_out(scene.reading)])
    if scene.numbers:
        print_facts((name, number(value, ".8g")) for name, value in scene.numbers.items())
