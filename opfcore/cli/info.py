"""`opfcore info`."""

import click

from opfcore.cli import options
from opfcore.cli.output import money, print_facts, print_json
from opfcore.io.records import plain


@click.command()
@options.case
@options.dc_lines
@options.as_json
def info(source: str, dc_lines: bool, as_json: bool) -> None:
    """Show the size, load and notices of a case."""
    from opfcore.studies.info import info

    case = options.open_case(source, dc_lines)
    found = info(case)
    if as_json:
        print_json(plain(found) | {"edits": case.edits})
        return
    best = found.best_known_cost
    print_facts(
        [
            ("Case", case.title),
            ("Buses in service", found.buses),
            ("Generators in service", found.generators),
            ("Branches in service", found.branches),
            ("Islands", found.islands),
            ("Load", f"{found.load_mw:.8g} MW, {found.load_mvar:.8g} MVAr"),
            ("Capacity", f"{found.capacity_mw:.8g} MW"),
            ("Base", f"{found.base_mva:g} MVA"),
            ("Sums of r and x", f"{found.sum_r:.8g} p.u., {found.sum_x:.8g} p.u."),
            ("Best known cost", "none published" if best is None else f"{money(best)} $/h"),
        ]
    )
