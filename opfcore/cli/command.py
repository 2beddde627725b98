"""What the commands of all studies share: opening the CASE, and giving the answer."""

from collections.abc import Callable, Iterable
from functools import wraps
from typing import TYPE_CHECKING, Any

import click

from opfcore.cli import options
from opfcore.cli.output import notify, print_blocks, print_json, print_sentences, say
from opfcore.errors import CaseError
from opfcore.report.terminal.blocks import Block, with_names
from opfcore.units import DOLLARS, in_units_of, units

if TYPE_CHECKING:
    from opfcore.io.case import Case


def study_command(function: Callable[..., int | None]) -> click.Command:
    """Make a command of `function(case, **its_options)`, which returns the exit status.

    The command takes a CASE, the options that change it, and `--json`.
    """

    @wraps(function)
    def opening(source: str, **settings: Any) -> int | None:
        options.given()["source"] = source
        for path in options.given().get("outputs", ()):
            _check_output(path)
        case = open_case(source)
        with in_units_of(case):
            return function(case, **settings)

    command = click.command(function.__name__.replace("_", "-"))(options.case(opening))
    options.common(command)  # after its own options, in the help
    return command


def open_case(source: str, *, named: bool = False) -> "Case":
    """Load, edit and check a case, and print its notices: after its name, if `named`."""
    from opfcore.io.load import load_case
    from opfcore.network.build import network_of

    given = options.given()
    opened = load_case(source, dc_lines=given["dc_lines"])
    prefix = f"{opened.name}: " if named else ""
    try:
        opened = load_case(opened, edits=given["edits"], objective=given["objective"])
        notify(prefix + notice for notice in network_of(opened).notices)
    except CaseError as error:
        raise CaseError(f"{prefix}{error}") from None
    return opened


def _check_output(path: str) -> None:
    from opfcore.storage.exports.results import require_export_path

    require_export_path(path, options.given()["formats"])
    options.refuse_to_replace(path)


def answer(case: "Case", result: Any, text: Iterable[Block], **more_json: Any) -> bool:
    """Write the files of `--output`. Then print the text, or with `--json` the result's record.

    Return whether every file was written: a solved case needs a feasible point.
    """
    from opfcore.storage.exports.results import export, record

    paths = options.given().get("outputs", ())
    refused = [path for path in paths if path.lower().endswith(".m") and not result.feasible]
    try:
        for path in paths:
            if path not in refused:
                export(case, result, path)
    finally:  # a full disk does not cost the result
        if options.given()["as_json"]:
            print_json(record(case, result) | more_json)
        else:
            print_blocks(with_names(case, block) for block in text)
            if units() is not DOLLARS:
                print_sentences([f"The objective, in MW, is {units().meaning}."])
    for path in refused:
        say(f"'{path}' was not written: there is no feasible point to put in a solved case.")
    return not refused
