"""`opfcore bound`."""

from typing import Any

import click

from opfcore.cli import options
from opfcore.cli.output import NO_ANSWER, bound_money, money, print_facts, print_json, say
from opfcore.cli.progress import showing_progress
from opfcore.models import ConeName
from opfcore.report.numbers import gap_text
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
    from opfcore.storage.export import record
    from opfcore.studies.bound import bound

    case = options.open_case(source, dc_lines)
    with showing_progress(f"Solving the {CONE_LABELS[cone]} relaxation"):
        found = bound(case, cone, **settings)
    if as_json:
        print_json(record(case, found))
    else:
        facts = [
            ("Case", case.title),
            ("Cone", CONE_LABELS[cone]),
            ("Solver status", found.status),
            ("Lower bound", bound_money(found.bound)),
        ]
        if best := case.best_known_cost:
            facts.append(("Best known cost", f"{money(best)} $/h"))
            if found.bound is not None:
                facts.append(("Gap between them", gap_text(100 * (best - found.bound) / abs(best))))
        print_facts([*facts, ("Time", f"{found.seconds:.2f} s")])
    if found.bound is None:
        say(found.message)
        return NO_ANSWER
    return 0
