"""`opfcore batch`."""

from typing import Any

import click

from opfcore.cli import INTERRUPTED, options
from opfcore.cli.output import (
    print_blocks,
    print_json,
    say,
)
from opfcore.cli.progress import showing_progress
from opfcore.cli.sweep import report_failures
from opfcore.io.records import plain
from opfcore.settings import DEFAULT_ALPHA


@click.command()
@click.argument("sources", metavar="CASE...", nargs=-1, required=True)
@options.edits
@options.option("--output", required=True, metavar="PATH", help="The .jsonl file of results.")
@options.cones
@options.mu_grid
@options.option(
    "--alpha",
    "alphas",
    type=float,
    multiple=True,
    default=[DEFAULT_ALPHA],
    help=f"{options.ALPHA_HELP} Repeat for several.",
)
@options.eta
@options.penalty
@options.solver
@options.method
@options.option(
    "--start",
    type=options.choice("flat", "file"),
    default="flat",
    help="The start: flat, or the case file's.",
)
@options.option("--retry-failed", is_flag=True, help="Solve failed points in the output again.")
@options.option("--workers", type=int, help="How many processes.  [default: one to a core]")
@options.scheduler
@options.dc_lines
@options.as_json
def batch(
    sources: tuple[str, ...], output: str, dc_lines: bool, as_json: bool, **settings: Any
) -> int:
    """Sweep many cases and values of alpha, resumably.

    Each point is added to the output as it finishes. Run the same command again to resume.
    """
    from opfcore.report.terminal.points import batch_text
    from opfcore.storage.exports.results import settings_record
    from opfcore.studies.batch import batch

    names = [name for source in sources for name in options.matching_files(source)]
    cases = [options.open_case(name, dc_lines, named=True) for name in names]
    try:
        with showing_progress("Points solved") as progress:
            found = batch(cases, output, on_progress=progress.count, **settings)
    except KeyboardInterrupt:
        say(f"Interrupted. The finished points are in '{output}'; the same command resumes.")
        return INTERRUPTED
    if as_json:
        print_json(plain(found) | {"edits": cases[0].edits, "settings": settings_record(found)})
    else:
        print_blocks(batch_text(found, output))
    return report_failures(found.points)
