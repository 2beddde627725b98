"""Where on the network a relaxation is not tight."""

from collections.abc import Iterable
from dataclasses import replace

from opfcore.algorithms.provenance import require_result_of
from opfcore.algorithms.rank.gaps import (
    measure_rank,
    nudged_solutions,
    with_alternatives,
    with_worth,
)
from opfcore.algorithms.rank.result import RankGaps
from opfcore.errors import SettingsError
from opfcore.io.load import CaseSource, load_case
from opfcore.models import CONES, MODELS
from opfcore.network.build import network_of
from opfcore.results import Bound, Point, Proof, Solution
from opfcore.results.base import case_of_result
from opfcore.settings import DEFAULT_SOLVER
from opfcore.studies.recording import recorded
from opfcore.studies.solve import solve
from opfcore.units import ObjectiveName


@recorded
def rank_gaps(
    case: CaseSource,
    result: Point | Bound | Solution,
    *,
    edits: str | Iterable[str] = (),
    objective: ObjectiveName | None = None,
    optimum: Solution | None = None,
    check_unique: bool = False,
) -> RankGaps:
    """Measure where on the network a solved relaxation is not tight.

    Parameters
    ----------
    case : Case, str or path
        The case that `result` was computed on.
    result : Bound, Point or Solution
        A relaxation without penalty, one with a penalty, or a run. Of a run, the round that gave
        its result is measured.
    edits, objective : optional
        Changes to the case, as `load_case` takes them.
    optimum : Solution, optional
        A feasible solution from `solve`. The gap between a `Bound` and its cost is then split over
        the network, which gives the measure "worth" and `gap_parts`.
    check_unique : bool
        For a `Bound`: solve twice more, for other solutions that are as cheap. `is_unique` then
        says whether they agree.

    Returns
    -------
    RankGaps
        The measures of each branch, bus, cycle and clique, and which of them stand out.

    Examples
    --------
    >>> import opfcore
    >>> gaps = opfcore.rank_gaps("case9", opfcore.bound("case9", "socp"))
    >>> gaps.count("cycle")
    1
    >>> case = "nesta_case5_pjm"
    >>> gaps = opfcore.rank_gaps(case, opfcore.bound(case), optimum=opfcore.solve(case))
    >>> gaps.worst("worth")[0].element, round(sum(gaps.gap_parts.values()))
    ('branch 6 (4-5)', 916)
    """
    case = case_of_result(case, result)
    network = network_of(case)
    require_result_of(network, result)
    if isinstance(result, Proof):
        raise SettingsError("A proof holds no W to measure. Give a bound, a point or a solution.")
    if isinstance(result, Solution):
        if result.best_round is None and result.feasible:
            raise SettingsError("This result comes from no round, so it has no W to measure.")
        if result.best_round is None and result.state is not None:
            raise SettingsError("This run's point comes from no relaxation. Measure a round of it.")
        if result.best_round is None:
            raise SettingsError(f"This run has no point to measure: its status is {result.status}.")
        result = result.rounds[result.best_round - 1]
    if result.cone not in CONES:
        label = MODELS[result.cone].label
        raise SettingsError(f"Rank gaps are measured for {', '.join(CONES)}, and not for {label}.")
    gaps = replace(measure_rank(network, result), objective=result.objective)
    if check_unique and isinstance(result, Bound) and gaps.measures:
        solver, cuts = result.settings.get("solver", DEFAULT_SOLVER), result.settings.get("cuts")
        gaps = with_alternatives(gaps, nudged(case, result.cone, solver, bool(cuts)))
    if optimum is None:
        return gaps
    if not isinstance(result, Bound):
        raise SettingsError("Only a relaxation without a penalty has a gap to split.")
    return with_worth(gaps, _with_prices(case, optimum))


def _with_prices(case: CaseSource, optimum: Solution) -> Solution:
    """Return a solution that has shadow prices: this one, or the local optimum that it leads to."""
    if not isinstance(optimum, Solution) or not optimum.feasible:
        raise SettingsError("The optimum must be a feasible solution, from solve.")
    require_result_of(network_of(load_case(case)), optimum)
    if optimum.automatic and optimum.limit_prices:
        return optimum
    return solve(case, start=optimum, bound="none")


def nudged(case: CaseSource, cone: str, solver: str, cuts: bool) -> tuple[Bound, ...]:
    """Solve a relaxation for the solutions that `check_unique` compares. A page runs this."""
    return nudged_solutions(network_of(load_case(case)), cone, solver, cuts)
