"""`opfcore bound`."""

from typing import Any

import click

from opfcore.cli import options
from opfcore.cli.output import (
    NO_ANSWER,
    print_blocks,
    print_json,
    say,
)
from opfcore.cli.progress import showing_progress
from opfcore.models import ConeName
from opfcore.settings import CONE_LABELS


@click.command()
@options.case
@options.cone
@options.solver
@options.time_limit
@options.dc_lines
@options.as_json
def bound(source: str, cone: ConeName, dc_lines: bool, as_json: bool, **settings: Any) -> int:
    """Prove a cost that no feasible point can beat."""
    from opfcore.report.terminal.bound import bound_text
    from opfcore.storage.export import record
    from opfcore.studies.bound import bound

    case = options.open_case(source, dc_lines)
    with showing_progress(f"Solving the {CONE_LABELS[cone]} relaxation"):
        found = bound(case, cone, **settings)
    if as_json:
        print_json(record(case, found))
    else:
        print_blocks(bound_text(case, found))
    if found.bound is None:
        say(found.message)
        return NO_ANSWER
    return 0
