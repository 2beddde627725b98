"""`opfcore rank-gaps`."""

from typing import Any

import opfcore
from opfcore.cli import options
from opfcore.cli.command import answer, study_command
from opfcore.cli.output import NO_ANSWER
from opfcore.cli.progress import showing_progress
from opfcore.errors import SettingsError
from opfcore.models import ConeName
from opfcore.settings import CONE_LABELS, Settings, require_choice, require_count, require_positive


@study_command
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
def rank_gaps(
    case: "opfcore.Case",
    cone: ConeName,
    mu: float | None,
    cuts: bool,
    measure: str,
    count: int,
    **penalty: Any,
) -> int:
    """Show where on the network a relaxation is not tight."""
    from opfcore.algorithms.rank.result import ELEMENTS
    from opfcore.report.terminal.rank import rank_text
    from opfcore.studies.sweep import solve_point

    settings = Settings(**penalty)
    require_choice("measure", measure, tuple(ELEMENTS))
    require_count("The count", count)
    if mu is not None:
        require_positive("mu", mu)
        if cuts:
            raise SettingsError("Cuts apply to the relaxation without a penalty: leave out --mu.")
    with showing_progress(f"Solving the {CONE_LABELS[cone]} relaxation"):
        solved = (
            opfcore.bound(case, cone, solver=settings.solver, cuts=cuts)
            if mu is None
            else solve_point(case, settings, cone, mu)
        )
        gaps = opfcore.rank_gaps(case, solved)
    worst = [{"element": x.element, "value": x.value} for x in gaps.worst(measure, None)]
    measured = {"measure": measure, "invented_mva": gaps.invented_mva, "worst": worst}
    answer(case, solved, rank_text(case, gaps, measure, count), **measured)
    return 0 if gaps.measures else NO_ANSWER
