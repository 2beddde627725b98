"""`opfcore info`."""

import click

from opfcore.cli import options
from opfcore.cli.output import print_blocks, print_json
from opfcore.io.records import plain


@click.command()
@options.case
@options.dc_lines
@options.as_json
def info(source: str, dc_lines: bool, as_json: bool) -> None:
    """Show the size, load and notices of a case."""
    from opfcore.report.terminal.cases import info_text
    from opfcore.studies.info import info

    case = options.open_case(source, dc_lines)
    found = info(case)
    if as_json:
        print_json(plain(found) | {"edits": case.edits})
    else:
        print_blocks(info_text(case.title, found))
