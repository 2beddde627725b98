"""`opfcore scan`: a verdict for each load level, hour or outage."""

from typing import Any

import opfcore
from opfcore.cli import INTERRUPTED, options
from opfcore.cli.command import answer, study_command
from opfcore.cli.output import say
from opfcore.cli.progress import showing_progress


@study_command
@options.option("--loads", metavar="FROM:TO:COUNT", help="Factors on all demand: 0.8:1.2:41.")
@options.option(
    "--profile", metavar="PATH", help="A CSV file or workbook: factors, or a column for each bus."
)
@options.option(
    "--outages",
    type=options.choice("branches", "generators", "all"),
    help="Take each of these out of service in turn.",
)
@options.option(
    "--bound",
    type=options.choice("auto", "none"),
    default="auto",
    help="Whether each feasible row gets a lower bound.",
)
@options.option("--cone-gaps", is_flag=True, help="Add the gap that each cone leaves.")
@options.option("--thresholds", is_flag=True, help="Add each cone's threshold of mu.")
@options.alpha
@options.option("--points", is_flag=True, help="Add demand, voltages, dispatch and prices.")
@options.option(
    "--output", metavar="PATH", help="Write the rows as .csv, .parquet or .jsonl, and resume."
)
@options.option("--workers", default=1, help="How many processes to solve in.")
@options.scheduler
@options.tables
def scan(case: "opfcore.Case", tables: bool, output: str | None, **settings: Any) -> int:
    """Solve each load level, row of a profile, or single outage.

    Each scenario has a dispatch of its own: this is no security-constrained OPF.
    """
    from opfcore.report.terminal.scan import scan_text

    options.refuse_to_replace(output)
    try:
        with showing_progress("Scenarios solved") as progress:
            found = opfcore.scan(case, output=output, on_progress=progress.count, **settings)
    except KeyboardInterrupt:
        say("Interrupted. " + ("The same command resumes." if output else "--output keeps rows."))
        return INTERRUPTED
    answer(case, found, scan_text(case.title, found, tables))
    return 0
