"""`opfcore bound` and `opfcore dc`: one convex model, solved once."""

from typing import Any

import opfcore
from opfcore.cli import INTERRUPTED, options
from opfcore.cli.command import answer, study_command
from opfcore.cli.output import (
    NO_ANSWER,
    say,
)
from opfcore.cli.progress import showing_progress
from opfcore.models import MODELS, Can, models_that
from opfcore.solvers.control import Interrupted


@study_command
@options.cone
@options.option(
    "--model",
    type=options.choice(*models_that(Can.BOUND)),
    help="Any model that gives a bound, in the place of --cone.",
)
@options.option("--cuts", is_flag=True, help="Add cuts, which raise the bound and take longer.")
@options.solver
@options.time_limit
def bound(case: "opfcore.Case", **settings: Any) -> int:
    """Prove a lower bound: no feasible point costs less."""
    from opfcore.report.terminal.bound import bound_text

    label, interrupted = MODELS[settings["model"] or settings["cone"]].label, False
    try:
        with showing_progress(f"Solving the {label} relaxation"):
            found = opfcore.bound(case, **settings)
    except Interrupted as stop:
        found, interrupted = stop.partial, True
    answer(case, found, bound_text(case, found))
    if found.message:
        say(found.message)
    if interrupted:
        return INTERRUPTED
    return NO_ANSWER if found.bound is None else 0


@study_command
@options.solver
@options.time_limit
@options.outputs("json", "csv", "xlsx")
@options.tables
def dc(case: "opfcore.Case", tables: bool, **settings: Any) -> int:
    """Solve the DC approximation, and test it in the AC network."""
    from opfcore.report.terminal.bound import approximation_text

    with showing_progress("Solving the DC model"):
        found = opfcore.dc(case, **settings)
    answer(case, found, approximation_text(case, found, tables))
    if found.cost is None:
        say(found.message)
        return NO_ANSWER
    return 0
