"""`opfcore theory`."""

from typing import Any

import opfcore
from opfcore.cli import options
from opfcore.cli.command import answer, study_command
from opfcore.cli.output import NO_ANSWER
from opfcore.cli.progress import showing_progress


@study_command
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
@options.option("--trials/--no-trials", default=True, help="Whether to run the rounds.")
@options.solver
def theory(case: "opfcore.Case", start: str, **settings: Any) -> int:
    """Check the paper's theorems at a start, and run one round."""
    from opfcore.report.terminal.theory import theory_text
    from opfcore.studies.theory import STARTS

    origin: Any = start if start in STARTS else options.open_start(start, case)
    with showing_progress("Checking") as progress:
        found = opfcore.theory(case, start=origin, on_progress=progress.describe, **settings)
    answer(case, found, theory_text(case.title, start, found))
    has_point = any(trial.point.status.has_values for trial in found.trials)
    return 0 if has_point or not found.trials else NO_ANSWER
