"""`opfcore solve` and `opfcore flow`: an operating point, optimized or at the set points."""

from typing import Any

import opfcore
from opfcore.cli import INTERRUPTED, options
from opfcore.cli.command import answer, study_command
from opfcore.cli.output import NO_ANSWER, say
from opfcore.cli.progress import showing_progress
from opfcore.settings import CONES


@study_command
@options.option("--cone", type=options.choice(*CONES), help="The relaxation.  [default: chosen]")
@options.option("--mu", type=float, help="A fixed penalty weight.  [default: automatic mode]")
@options.option(
    "--alpha", type=float, help=f"{options.ALPHA_HELP}  [default: 5, or chosen with mu]"
)
@options.eta
@options.penalty
@options.option("--rounds", type=int, help="The most rounds to run.")
@options.option(
    "--stop",
    type=options.choice("converged", "paper"),
    default="converged",
    help="With --mu: stop when the cost has settled, or by the paper's 0.01% rule.",
)
@options.option(
    "--accelerate", is_flag=True, help="With --mu: extrapolate slow rounds, to need fewer of them."
)
@options.time_limit
@options.option(
    "--bound",
    type=options.choice("auto", "none", *CONES),
    default="auto",
    help="The relaxation whose lower bound proves the gap.",
)
@options.solver
@options.method
@options.start
@options.outputs("json", "csv", "xlsx", "m")
@options.tables
def solve(case: "opfcore.Case", start: str, tables: bool, **settings: Any) -> int:
    """Find a cheap feasible point, and prove its gap.

    Without --mu the cone, alpha and mu are chosen for you. Ctrl-C gives the best point so far.
    """
    from opfcore.report.terminal.solution import last_round, solution_text

    with showing_progress("Building the problem") as progress:
        found = opfcore.solve(
            case,
            start=options.open_start(start, case),
            on_progress=progress.describe,
            on_round=lambda point: progress.remark(last_round(point)),
            **settings,
        )
    written = answer(case, found, solution_text(case.title, found, tables))
    if found.stopped == "interrupted":
        return INTERRUPTED
    return 0 if found.status.has_values and written else NO_ANSWER


@study_command
@options.option(
    "--reactive-limits",
    is_flag=True,
    help="Hold a generator at a reactive limit that it reaches, and let its voltage go.",
)
@options.outputs("json", "csv", "xlsx")
@options.tables
def flow(case: "opfcore.Case", tables: bool, reactive_limits: bool) -> int:
    """Solve the AC power flow at the case's set points."""
    from opfcore.report.terminal.solution import flow_text

    found = opfcore.flow(case, reactive_limits=reactive_limits)
    answer(case, found, flow_text(case.title, found, tables))
    if not found.converged:
        say(found.message)
        return NO_ANSWER
    return 0
