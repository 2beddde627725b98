"""`opfcore dc`."""

from typing import Any

import click

from opfcore.cli import options
from opfcore.cli.output import NO_ANSWER, print_blocks, print_json, say
from opfcore.cli.progress import showing_progress


@click.command()
@options.case
@options.solver
@options.time_limit
@options.dc_lines
@options.option("--tables", is_flag=True, help="Print every table, however long.")
@options.as_json
def dc(source: str, dc_lines: bool, tables: bool, as_json: bool, **settings: Any) -> int:
    """Solve the DC approximation, and test it in the AC network."""
    from opfcore.report.terminal.approximation import approximation_text
    from opfcore.storage.exports.results import record
    from opfcore.studies.dc import dc

    case = options.open_case(source, dc_lines)
    with showing_progress("Solving the DC model"):
        found = dc(case, **settings)
    if as_json:
        print_json(record(case, found))
    else:
        print_blocks(approximation_text(case, found, tables))
    if found.cost is None:
        say(found.message)
        return NO_ANSWER
    return 0
