"""`opfcore bound`."""

from typing import Any

import click

from opfcore.cli import INTERRUPTED, options
from opfcore.cli.output import (
    NO_ANSWER,
    print_blocks,
    print_json,
    say,
)
from opfcore.cli.progress import showing_progress
from opfcore.models import MODELS, Can, ConeName, models_that
from opfcore.solvers.control import Interrupted


@click.command()
@options.case
@options.cone
@options.option(
    "--model",
    type=options.choice(*models_that(Can.BOUND)),
    help="Any model that gives a bound, in the place of --cone.",
)
@options.option("--cuts", is_flag=True, help="Add cuts, which raise the bound and take longer.")
@options.solver
@options.time_limit
@options.dc_lines
@options.as_json
def bound(source: str, cone: ConeName, dc_lines: bool, as_json: bool, **settings: Any) -> int:
    """Prove a lower bound: no feasible point costs less."""
    from opfcore.report.terminal.bound import bound_text
    from opfcore.storage.exports.results import record
    from opfcore.studies.bound import bound

    case = options.open_case(source, dc_lines)
    label, interrupted = MODELS[settings["model"] or cone].label, False
    try:
        with showing_progress(f"Solving the {label} relaxation"):
            found = bound(case, cone, **settings)
    except Interrupted as stop:
        found, interrupted = stop.partial, True
    if as_json:
        print_json(record(case, found))
    else:
        print_blocks(bound_text(case, found))
    if found.message:
        say(found.message)
    if interrupted:
        return INTERRUPTED
    return NO_ANSWER if found.bound is None else 0
