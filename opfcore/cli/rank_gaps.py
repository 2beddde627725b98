"""`opfcore rank-gaps`."""

from typing import Any

import click

from opfcore.cli import options
from opfcore.cli.output import NO_ANSWER, print_blocks, print_json
from opfcore.cli.progress import showing_progress
from opfcore.errors import SettingsError
from opfcore.models import ConeName
from opfcore.settings import CONE_LABELS, Settings, require_choice, require_count, require_positive


@click.command("rank-gaps")
@options.case
@options.cone
@options.option("--mu", type=float, help="The penalty weight.  [default: no penalty]")
@options.alpha
@options.eta
@options.penalty
@options.option("--cuts", is_flag=True, help="Without --mu: add the cuts of `bound --cuts`.")
@options.option(
    "--measure",
    default="invented",
    metavar="NAME",
    help="Of branches: invented, loss, circulating, distance. Of buses: bus_invented, gap, margin, "
    "mismatch. Also cycle and clique.",
)
@options.option("--count", default=10, help="How many of the worst to print. --json has all.")
@options.solver
@options.dc_lines
@options.as_json
def rank_gaps(
    source: str,
    cone: ConeName,
    mu: float | None,
    cuts: bool,
    measure: str,
    count: int,
    dc_lines: bool,
    as_json: bool,
    **penalty: Any,
) -> int:
    """Show where on the network a relaxation is not tight."""
    from opfcore.algorithms.rank.result import ELEMENTS
    from opfcore.report.terminal.rank import rank_text
    from opfcore.storage.exports.results import record
    from opfcore.studies.bound import bound
    from opfcore.studies.rank import rank_gaps
    from opfcore.studies.sweep import solve_point

    settings = Settings(**penalty)
    require_choice("measure", measure, tuple(ELEMENTS))
    require_count("The count", count)
    if mu is not None:
        require_positive("mu", mu)
        if cuts:
            raise SettingsError("Cuts apply to the relaxation without a penalty: leave out --mu.")
    case = options.open_case(source, dc_lines)
    with showing_progress(f"Solving the {CONE_LABELS[cone]} relaxation"):
        if mu is None:
            gaps = rank_gaps(case, bound(case, cone, solver=settings.solver, cuts=cuts))
        else:
            gaps = rank_gaps(case, solve_point(case, settings, cone, mu))
    if as_json:
        worst = [{"element": x.element, "value": x.value} for x in gaps.worst(measure, None)]
        measured = {"measure": measure, "invented_mva": gaps.invented_mva, "worst": worst}
        print_json(record(case, gaps.result) | measured)
    else:
        print_blocks(rank_text(case, gaps, measure, count))
    return 0 if gaps.measures else NO_ANSWER
