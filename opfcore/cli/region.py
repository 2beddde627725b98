"""`opfcore region`."""

from typing import Any

import opfcore
from opfcore.cli import INTERRUPTED, options
from opfcore.cli.command import answer, study_command
from opfcore.cli.output import NO_ANSWER
from opfcore.cli.progress import showing_progress
from opfcore.settings import DEFAULT_GRID

_AXIS = "pg@N|qg@N|vm@N"


@study_command
@options.option(
    "--x",
    metavar=_AXIS,
    help="An output of generator N, or the voltage at bus N.  [default: a wide active output]",
)
@options.option("--y", metavar=_AXIS, help="The other quantity.")
@options.cones
@options.option("--grid", default=DEFAULT_GRID, help="The points along each side of the grid.")
@options.time_limit
@options.outputs("json")
def region(case: "opfcore.Case", **settings: Any) -> int:
    """Outline the feasible region of two outputs or voltages.

    It prints their ranges. With --json it prints the outlines and the feasible points.
    """
    from opfcore.report.terminal.region import region_text

    with showing_progress("Looking for feasible points") as progress:
        found = opfcore.region(case, on_progress=progress.describe, **settings)
    answer(case, found, region_text(case, found))
    if found.stopped == "interrupted":
        return INTERRUPTED
    return 0 if found.verdict == "feasible" else NO_ANSWER
