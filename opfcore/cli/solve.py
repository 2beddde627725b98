"""`opfcore solve`."""

from pathlib import Path
from typing import Any

import click

from opfcore.cli import INTERRUPTED, options
from opfcore.cli.output import NO_ANSWER, print_blocks, print_json, say
from opfcore.cli.progress import showing_progress
from opfcore.settings import CONES


@click.command()
@options.case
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
@options.dc_lines
@options.outputs(".json, .csv or a solved MATPOWER .m file")
@options.option("--tables", is_flag=True, help="Print every round, bus, generator and branch.")
@options.as_json
def solve(
    source: str,
    start: str,
    dc_lines: bool,
    outputs: list[str],
    tables: bool,
    as_json: bool,
    **settings: Any,
) -> int:
    """Find a cheap feasible point, and prove its gap.

    Without --mu the cone, alpha and mu are chosen for you. Ctrl-C gives the best point so far.
    """
    from opfcore.report.terminal.solution import last_round, solution_text
    from opfcore.results import Solution
    from opfcore.storage.exports.results import export, record
    from opfcore.studies.solve import solve

    options.check_outputs(outputs, Solution, source)
    case = options.open_case(source, dc_lines)
    origin = options.open_start(start, case)
    with showing_progress("Building the problem") as progress:
        found = solve(
            case,
            start=origin,
            on_progress=progress.describe,
            on_round=lambda point: progress.remark(last_round(point)),
            **settings,
        )
    writable = [path for path in outputs if found.feasible or Path(path).suffix.lower() != ".m"]
    try:
        for path in writable:
            export(case, found, path)
    finally:  # a full disk does not cost the result
        if as_json:
            print_json(record(case, found))
        else:
            print_blocks(solution_text(case.title, found, tables))
    refused = [path for path in outputs if path not in writable]
    for path in refused:
        say(f"'{path}' was not written: there is no feasible point to put in a solved case.")
    if found.stopped == "interrupted":
        return INTERRUPTED
    return 0 if found.status.has_values and not refused else NO_ANSWER
