"""`opfcore prove` and `opfcore verify`."""

from typing import Any

import click

from opfcore.cli import INTERRUPTED, options
from opfcore.cli.output import BAD_INPUT, NO_ANSWER, print_blocks, print_json, say
from opfcore.cli.progress import showing_progress
from opfcore.settings import DEFAULT_GAP, DEFAULT_PROOF_SECONDS


@click.command()
@options.case
@options.option("--gap", default=DEFAULT_GAP, metavar="PERCENT", help="Stop at this gap.")
@options.option(
    "--time-limit", default=DEFAULT_PROOF_SECONDS, metavar="SECONDS", help="Stop after this long."
)
@options.option("--proof", metavar="FILE", help="Save the proof, for `opfcore verify`.")
@options.option(
    "--start",
    metavar="flat|file|PATH",
    help="Begin at the local optimum nearest to this start.  [default: automatic mode's point]",
)
@options.option("--workers", default=1, help="The number of processes to solve in.")
@options.scheduler
@options.dc_lines
@options.as_json
def prove(
    source: str,
    start: str | None,
    proof: str | None,
    dc_lines: bool,
    as_json: bool,
    **settings: Any,
) -> int:
    """Close the gap: find the global optimum, and prove it.

    Ctrl-C and the time limit give the gap reached so far, which is proven too.
    """
    from opfcore.report.notes import sentence
    from opfcore.report.terminal.proof import proof_text
    from opfcore.storage.exports.results import record
    from opfcore.studies.prove import prove

    if proof is not None:
        options.refuse_to_replace(proof, source)
    case = options.open_case(source, dc_lines)
    origin = None if start is None else options.open_start(start, case)
    with showing_progress("Looking for a feasible point") as progress:
        found = prove(case, start=origin, proof=proof, on_progress=progress.describe, **settings)
    if as_json:
        print_json(record(case, found))
    else:
        print_blocks(proof_text(case.title, found))
    unsaved = [reason for reason in found.reasons if reason.code == "proof_not_saved"]
    if unsaved:
        say(f"Error: {sentence(unsaved[0])}")
    if found.stopped == "interrupted":
        return INTERRUPTED
    if unsaved:
        return BAD_INPUT
    return NO_ANSWER if found.verdict == "open" and found.bound is None else 0


@click.command()
@options.case
@click.argument("file")
@options.dc_lines
@options.as_json
def verify(source: str, file: str, dc_lines: bool, as_json: bool) -> int:
    """Check a saved proof, without an optimizer.

    The exit status is 1 if the proof is not valid.
    """
    from opfcore.io.records import plain
    from opfcore.report.terminal.proof import verification_text
    from opfcore.studies.verify import verify

    case = options.open_case(source, dc_lines)
    with showing_progress("Checking the proof") as progress:
        found = verify(case, file, on_progress=progress.count)
    if as_json:
        print_json({"case": case.name, **plain(found)})
    else:
        print_blocks(verification_text(case.title, found))
    return 0 if found.valid else NO_ANSWER
