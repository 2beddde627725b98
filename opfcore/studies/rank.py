"""Where on the network a relaxation is not tight."""

from collections.abc import Iterable
from dataclasses import replace

from opfcore.algorithms.provenance import require_result_of
from opfcore.algorithms.rank.gaps import measure_rank
from opfcore.algorithms.rank.result import RankGaps
from opfcore.errors import SettingsError
from opfcore.io.load import CaseSource
from opfcore.models import CONES, MODELS
from opfcore.network.build import network_of
from opfcore.results import Bound, Point, Proof, Solution
from opfcore.results.base import case_of_result
from opfcore.studies.recording import recorded
from opfcore.units import ObjectiveName


@recorded
def rank_gaps(
    case: CaseSource,
    result: Point | Bound | Solution,
    *,
    edits: str | Iterable[str] = (),
    objective: ObjectiveName | None = None,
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
    """
    network = network_of(case_of_result(case, result))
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
    return replace(measure_rank(network, result), objective=result.objective)
