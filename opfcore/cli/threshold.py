"""`opfcore threshold`."""

from typing import Any

import click

from opfcore.cli import options
from opfcore.cli.output import (
    NO_ANSWER,
    print_blocks,
    print_json,
)
from opfcore.cli.progress import showing_progress


@click.command()
@options.case
@options.cone
@options.alpha
@options.option("--mu-min", default=1e-2, help="The smallest penalty weight to search.")
@options.option("--mu-max", default=1e8, help="The largest penalty weight to search.")
@options.eta
@options.penalty
@options.solver
@options.start
@options.dc_lines
@options.as_json
def threshold(source: str, start: str, dc_lines: bool, as_json: bool, **settings: Any) -> int:
    """Find the smallest mu at which one round is tight."""
    from opfcore.report.terminal.threshold import threshold_text
    from opfcore.storage.exports.results import record
    from opfcore.studies.threshold import threshold

    case = options.open_case(source, dc_lines)
    origin = options.open_start(start, case)
    with showing_progress("Searching") as progress:
        found = threshold(case, start=origin, on_progress=progress.describe, **settings)
    if as_json:
        print_json(record(case, found))
    else:
        print_blocks(threshold_text(case.title, found))
    return 0 if found.status.has_values else NO_ANSWER
