"""`opfcore sweep` and `opfcore batch`: one round at many values of mu."""

from typing import Any

import click

import opfcore
from opfcore.algorithms.mu.sweep.grid import distinct_cones
from opfcore.cli import INTERRUPTED, options
from opfcore.cli.command import answer, open_case, study_command
from opfcore.cli.output import NO_ANSWER, print_blocks, print_json, say
from opfcore.cli.progress import showing_progress
from opfcore.io.records import json_ready
from opfcore.settings import DEFAULT_ALPHA


@study_command
@options.cones
@options.mu_grid
@options.option("--fit", is_flag=True, help="Fit the range of mu to the case, as the page does.")
@options.alpha
@options.eta
@options.penalty
@options.solver
@options.method
@options.start
@options.option("--workers", default=1, help="How many processes to solve in.")
@options.scheduler
@options.outputs("json", "csv", "xlsx")
def sweep(case: "opfcore.Case", start: str, **settings: Any) -> int:
    """Solve one round at each of many values of mu."""
    from opfcore.report.terminal.points import sweep_text

    origin = options.open_start(start, case)
    total = settings["points"] * len(distinct_cones(settings["cones"]))
    with showing_progress("Points solved", total) as progress:
        found = opfcore.sweep(case, start=origin, on_point=progress.advance, **settings)
    answer(case, found, sweep_text(case.title, found))
    return _report_failures(found.points)


def _report_failures(points: "tuple[opfcore.Point, ...]") -> int:
    """Say why points have no values. Return the exit status: 0 if any point has values."""
    from opfcore.report.terminal.points import failures

    for failure in failures(points):
        say(failure)
    return 0 if any(point.status.has_values for point in points) else NO_ANSWER


@click.command()
@click.argument("sources", metavar="CASE...", nargs=-1, required=True)
@options.option("--output", required=True, metavar="PATH", help="The .jsonl file of results.")
@options.cones
@options.mu_grid
@options.option(
    "--alpha",
    "alphas",
    type=float,
    multiple=True,
    default=[DEFAULT_ALPHA],
    help=f"{options.ALPHA_HELP} Repeat for several.",
)
@options.eta
@options.penalty
@options.solver
@options.method
@options.option(
    "--start",
    type=options.choice("flat", "file"),
    default="flat",
    help="The start: flat, or the case file's.",
)
@options.option("--retry-failed", is_flag=True, help="Solve failed points in the output again.")
@options.option("--workers", type=int, help="How many processes.  [default: one to a core]")
@options.scheduler
@options.common
def batch(sources: tuple[str, ...], output: str, **settings: Any) -> int:
    """Sweep many cases and values of alpha, resumably.

    Each point is added to the output as it finishes. Run the same command again to resume.
    """
    from opfcore.report.terminal.points import batch_text
    from opfcore.storage.exports.results import settings_record

    names = [name for source in sources for name in options.matching_files(source)]
    cases = [open_case(name, named=True) for name in names]
    try:
        with showing_progress("Points solved") as progress:
            found = opfcore.batch(cases, output, on_progress=progress.count, **settings)
    except KeyboardInterrupt:
        say(f"Interrupted. The finished points are in '{output}'; the same command resumes.")
        return INTERRUPTED
    if options.given()["as_json"]:
        points = [json_ready(point) | {"objective": point.objective} for point in found.points]
        about = {"edits": cases[0].edits, "objective": found.objective}
        print_json(
            json_ready(found) | {"points": points, **about, "settings": settings_record(found)}
        )
    else:
        print_blocks(batch_text(found, output))
    return _report_failures(found.points)
