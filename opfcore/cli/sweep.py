"""`opfcore sweep`."""

from typing import TYPE_CHECKING, Any

import click

from opfcore.algorithms.mu.sweep.grid import distinct_cones
from opfcore.cli import options
from opfcore.cli.output import NO_ANSWER, print_blocks, print_json, say
from opfcore.cli.progress import showing_progress

if TYPE_CHECKING:
    from opfcore.results import Point


@click.command()
@options.case
@options.cones
@options.mu_grid
@options.alpha
@options.eta
@options.penalty
@options.solver
@options.method
@options.start
@options.option("--workers", default=1, help="How many processes to solve in.")
@options.scheduler
@options.dc_lines
@options.outputs(".json or .csv")
@options.as_json
def sweep(
    source: str, start: str, dc_lines: bool, outputs: list[str], as_json: bool, **settings: Any
) -> int:
    """Solve one round at each of many values of mu."""
    from opfcore.report.terminal.points import sweep_text
    from opfcore.results import Sweep
    from opfcore.storage.exports.results import export, record
    from opfcore.studies.sweep import sweep

    options.check_outputs(outputs, Sweep, source)
    case = options.open_case(source, dc_lines)
    origin = options.open_start(start, case)
    total = settings["points"] * len(distinct_cones(settings["cones"]))
    with showing_progress("Points solved", total) as progress:
        found = sweep(case, start=origin, on_point=progress.advance, **settings)
    try:
        for path in outputs:
            export(case, found, path)
    finally:  # a full disk does not cost the result
        if as_json:
            print_json(record(case, found))
        else:
            print_blocks(sweep_text(case.title, found))
    return report_failures(found.points)


def report_failures(points: "tuple[Point, ...]") -> int:
    """Say why points have no values. There is an answer as long as one has."""
    from opfcore.report.terminal.points import failures

    for failure in failures(points):
        say(failure)
    return 0 if any(point.status.has_values for point in points) else NO_ANSWER
