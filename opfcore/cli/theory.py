"""`opfcore theory`."""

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
@options.eta
@options.option(
    "--start",
    default="flat",
    metavar="flat|file|projected|solved|PATH",
    help="The start: flat, the case file's, the feasible point nearest to flat, what "
    "automatic mode finds, or that of a JSON result of `solve`.",
)
@options.option("--mu", type=float, help="Run the round at this weight instead of searching.")
@options.solver
@options.dc_lines
@options.as_json
def theory(source: str, start: str, dc_lines: bool, as_json: bool, **settings: Any) -> int:
    """Check the paper's theorems at a start, and run one round."""
    from opfcore.report.terminal.theory import theory_text
    from opfcore.storage.exports.results import record
    from opfcore.studies.theory import STARTS, theory

    case = options.open_case(source, dc_lines)
    origin: Any = start if start in STARTS else options.open_start(start, case)
    with showing_progress("Checking") as progress:
        found = theory(case, start=origin, on_progress=progress.describe, **settings)
    if as_json:
        print_json(record(case, found))
    else:
        print_blocks(theory_text(case.title, start, found))
    return 0 if any(trial.point.status.has_values for trial in found.trials) else NO_ANSWER
