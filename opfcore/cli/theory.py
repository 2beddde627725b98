"""`opfcore theory`."""

from typing import TYPE_CHECKING, Any

import click

from opfcore.cli import options
from opfcore.cli.output import NO_ANSWER, money, print_facts, print_json, print_sentences
from opfcore.cli.progress import showing_progress
from opfcore.settings import CONE_LABELS

if TYPE_CHECKING:
    from opfcore.results import Theory


@click.command()
@options.case
@options.cone
@options.alpha
@options.eta
@options.option(
    "--start",
    default="flat",
    metavar="flat|file|projected|solved|PATH",
    help="The start point: flat, the case file's, the feasible point nearest to flat, what "
    "automatic mode finds, or that of a JSON result of `solve`.",
)
@options.option("--mu", type=float, help="Run the round at this weight instead of searching.")
@options.solver
@options.dc_lines
@options.as_json
def theory(source: str, start: str, dc_lines: bool, as_json: bool, **settings: Any) -> int:
    """Check the paper's theorems at a start point, and run one round."""
    from opfcore.storage.export import record
    from opfcore.studies.theory import STARTS, theory

    case = options.open_case(source, dc_lines)
    origin: Any = start if start in STARTS else options.open_start(start, case)
    with showing_progress("Checking") as progress:
        found = theory(case, start=origin, on_progress=progress.describe, **settings)
    if as_json:
        print_json(record(case, found))
    else:
        _print_report(found, case.title, start)
    return 0 if any(trial.point.status.has_values for trial in found.trials) else NO_ANSWER


def _print_report(found: "Theory", name: str, start: str) -> None:
    from opfcore.report.theory import PENALTY_ROLES, heading, quantities

    state = f"feasible at {money(found.start_cost)} $/h" if found.feasible else "infeasible"
    print_facts(
        [
            ("Case", name),
            ("Relaxation", f"{CONE_LABELS[found.cone]}, alpha {found.alpha:g}, eta {found.eta:g}"),
            ("Start", f"{start}, {state}"),
            *(
                (each.label, f"{each.value} ({each.meaning})".removesuffix(" ()"))
                for each in quantities(found)
            ),
        ]
    )
    for theorem in found.theorems:
        click.secho(f"\n{heading(theorem)}", bold=True)
        print_sentences([theorem.promise])
        print_facts(
            row
            for each in theorem.hypotheses
            for row in ((f"  {each.verdict}".ljust(9), each.statement), ("", each.evidence))
        )
    click.secho("\nWhat one round does", bold=True)
    print_sentences(
        f"With the {trial.penalty} penalty, {PENALTY_ROLES[trial.penalty]}: {trial.finding}"
        for trial in found.trials
    )
    click.echo()
    print_sentences(found.notes)
