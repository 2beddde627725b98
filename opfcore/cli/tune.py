"""`opfcore tune`."""

from typing import Any

import click

from opfcore.cli import options
from opfcore.cli.output import NO_ANSWER, print_blocks, print_json
from opfcore.cli.progress import showing_progress

_FROM_COSTS = "  [default: from the marginal costs]"


@click.command()
@options.case
@options.cones
@options.option("--mu-min", type=float, help=f"The smallest penalty weight.{_FROM_COSTS}")
@options.option("--mu-max", type=float, help=f"The largest penalty weight.{_FROM_COSTS}")
@options.option("--alpha-min", default=0.1, help="The smallest diagonal weight.")
@options.option("--alpha-max", default=100.0, help="The largest diagonal weight.")
@options.option("--levels", default=2, help="1 tries a value a decade; each level halves the step.")
@options.option("--rounds", default=1, help="The most rounds in which to reach a feasible point.")
@options.eta
@options.penalty
@options.solver
@options.start
@options.dc_lines
@options.as_json
def tune(source: str, start: str, dc_lines: bool, as_json: bool, **settings: Any) -> int:
    """Map where one round is tight over mu and alpha."""
    from opfcore.report.terminal.tuning import tuning_text
    from opfcore.results import Tuning
    from opfcore.storage.exports.tuning import tuning_record
    from opfcore.studies.tuning import tune

    def solved(so_far: Tuning) -> None:
        progress.describe(f"Solved {len(so_far.cells)} of {len(so_far.grid.settings)} settings")

    case = options.open_case(source, dc_lines)
    origin = options.open_start(start, case)
    with showing_progress("Mapping mu and alpha") as progress:
        found = tune(case, start=origin, on_update=solved, **settings)
    if as_json:
        print_json(tuning_record(case, found))
    else:
        print_blocks(tuning_text(case.title, found))
    return 0 if any(cell.status.has_values for cell in found.cells) else NO_ANSWER
