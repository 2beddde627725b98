"""`opfcore flow`: the AC power flow."""

import opfcore
from opfcore.cli import options
from opfcore.cli.command import answer, study_command
from opfcore.cli.output import NO_ANSWER, say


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
    from opfcore.report.terminal.flow import flow_text

    found = opfcore.flow(case, reactive_limits=reactive_limits)
    answer(case, found, flow_text(case.title, found, tables))
    if not found.converged:
        say(found.message)
        return NO_ANSWER
    return 0
