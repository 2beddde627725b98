"""The measures and the verdicts at one start, gathered into a `Theory`."""

from collections.abc import Callable

from opfcore.algorithms.provenance import numbered
from opfcore.algorithms.theory.measures import Measures, measure
from opfcore.algorithms.theory.theorems import WideLimit, largest_delta, theorems
from opfcore.network.angles import wide_limits
from opfcore.network.feasibility import limit_ranges
from opfcore.network.model import Network, OperatingPoint
from opfcore.notes import Note, note
from opfcore.results import Theory
from opfcore.results.elements import BINDING_TOLERANCE, element_name
from opfcore.settings import Settings


def hypotheses_at(
    network: Network,
    cone: str,
    settings: Settings,
    start: OperatingPoint,
    on_progress: Callable[[Note], object],
) -> Theory:
    measures = measure(network, cone, settings, start, on_progress)
    first, second = theorems(measures, _wide_limit(network, start))
    verdicts = {each.name: each.verdict for each in first.hypotheses + second.hypotheses}
    wide = measures.wide
    found = Theory(
        cone=cone,
        alpha=float(settings.alpha),
        eta=float(settings.eta),
        feasible=measures.feasible,
        max_violation=measures.max_violation,
        start_cost=network.cost(start.dispatch) if measures.feasible else None,
        sensitivity=measures.sensitivity,
        delta=wide.distance if wide else None,
        delta_lower=measures.narrow.distance,
        sigma=wide.sigma if wide else None,
        sigma_upper=measures.narrow.sigma,
        delta_allowed=largest_delta(measures, measures.narrow.sigma),
        licq=verdicts["licq"],
        generalized_licq=verdicts["generalized_licq"],
        penalty_norm=measures.penalty_norm,
        penalty_in_dual_cone=measures.penalty.inside,
        smallest_alpha=measures.penalty.smallest_alpha,
        penalty_less_identity_in_dual_cone=measures.penalty_less_identity.inside,
        smallest_alpha_less_identity=measures.penalty_less_identity.smallest_alpha,
        theorems=(first, second),
        notes=(),
        reasons=(note("hypotheses_sufficient_only"), _about_delta(measures)),
        active=measures.reached,
        generalized_active=wide,
        start=start,
        projection=measures.projection.point if measures.projection else None,
    )
    return numbered(found, network)


def _wide_limit(network: Network, start: OperatingPoint) -> WideLimit | None:
    wide = wide_limits(network.branches)
    if not wide.any():
        return None
    reached = wide & (limit_ranges(network, start)["angle"].excess > -BINDING_TOLERANCE)
    first = int((reached if reached.any() else wide).argmax())
    return WideLimit(element_name(network, "angle", first), bool(reached.any()))


def _about_delta(measures: Measures) -> Note:
    if measures.feasible:
        return note("delta_zero")
    if measures.projection is None:
        return note("delta_without_upper_bound")
    return note("delta_proven" if measures.projection.nearest else "delta_between_bounds")
