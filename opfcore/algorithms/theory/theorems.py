"""The hypotheses of the paper's Theorems 1 and 2, each with a verdict and its numbers."""

from typing import NamedTuple

from opfcore.algorithms.theory.measures import DualConeTest, Measures
from opfcore.notes import Note, note
from opfcore.results import ActiveSet, Hypothesis, Theorem, Verdict


class WideLimit(NamedTuple):
    """An angle limit that relaxations leave out: one that the start reaches, if there is one."""

    element: str
    reached: bool


def theorems(measures: Measures, wide: WideLimit | None = None) -> tuple[Theorem, Theorem]:
    first = _theorem(
        1,
        _feasible(measures),
        _licq(measures),
        _dual_cone("penalty_in_dual_cone", measures.penalty),
        *_limits_left_out(wide, stays_near=True),
    )
    second = _theorem(
        2,
        _generalized_licq(measures),
        _dual_cone("penalty_less_identity_in_dual_cone", measures.penalty_less_identity),
        _near_enough(measures),
        *_limits_left_out(wide, stays_near=measures.feasible),
    )
    return first, second


def largest_delta(measures: Measures, sigma: float) -> float:
    """Return the delta up to which M is below sigma / (4 delta P) times I, as Theorem 2 asks."""
    return sigma / (4 * measures.sensitivity * measures.penalty_norm)


def _theorem(number: int, *hypotheses: Hypothesis) -> Theorem:
    verdicts = {hypothesis.verdict for hypothesis in hypotheses}
    verdict = _verdict(verdicts == {Verdict.HOLDS}, Verdict.FAILS in verdicts)
    return Theorem(number, "", verdict, hypotheses)


def _hypothesis(name: str, verdict: Verdict, evidence: Note) -> Hypothesis:
    return Hypothesis(name, "", verdict, "", reasons=(evidence,))


def _verdict(proven: bool, refuted: bool) -> Verdict:
    return Verdict.HOLDS if proven else Verdict.FAILS if refuted else Verdict.UNKNOWN


def _feasible(measures: Measures) -> Hypothesis:
    evidence = note("start_violation", violation=measures.max_violation)
    return _hypothesis("feasible", _verdict(measures.feasible, not measures.feasible), evidence)


def _limits_left_out(wide: WideLimit | None, stays_near: bool) -> list[Hypothesis]:
    """State the hypothesis that the limits which the relaxation leaves out do not bind."""
    if wide is None:
        return []
    evidence = note("wide_angle_limit", **wide._asdict(), stays_near=stays_near)
    verdict = _verdict(stays_near and not wide.reached, wide.reached)
    return [_hypothesis("limits_in_relaxation", verdict, evidence)]


def _licq(measures: Measures) -> Hypothesis:
    if not measures.feasible:
        return _hypothesis("licq", Verdict.UNKNOWN, note("licq_needs_feasible_point"))
    independent = measures.reached.independent
    return _hypothesis("licq", _verdict(independent, not independent), _rank(measures.reached))


def _generalized_licq(measures: Measures) -> Hypothesis:
    narrow, wide = measures.narrow, measures.wide
    verdict = _verdict(wide is not None and wide.independent, not narrow.independent)
    if wide is narrow:
        evidence = _rank(narrow)
    elif wide and wide.independent:
        evidence = note("at_upper_delta", delta=wide.distance, gradients=_rank(wide, at_least=True))
    elif not narrow.independent:
        evidence = note("at_lower_delta", delta=narrow.distance, gradients=_rank(narrow))
    else:
        upper = wide.distance if wide else None
        evidence = note("independent_at_lower_delta_only", lower=narrow.distance, upper=upper)
    return _hypothesis("generalized_licq", verdict, evidence)


def _rank(active: ActiveSet, *, at_least: bool = False) -> Note:
    rows, columns = active.jacobian.shape
    size = {"rows": rows, "columns": columns}
    if active.independent:
        return note("gradients_independent", **size, sigma=active.sigma, at_least=at_least)
    if rows > columns:
        return note("gradients_too_many", **size)
    return note("gradients_dependent", **size, through=active.reasons)


def _dual_cone(name: str, test: DualConeTest) -> Hypothesis:
    evidence = note("dual_cone_margin", margin=test.margin, smallest_alpha=test.smallest_alpha)
    return _hypothesis(name, _verdict(test.inside, not test.inside), evidence)


def _near_enough(measures: Measures) -> Hypothesis:
    narrow, wide = measures.narrow, measures.wide
    at_most = largest_delta(measures, narrow.sigma)
    at_least = largest_delta(measures, wide.sigma) if wide else 0.0
    proven = wide is not None and wide.distance <= at_least
    refuted = narrow.distance > at_most
    if measures.feasible:
        evidence = note("any_penalty_matrix_will_do")
    elif wide and proven:
        evidence = note("delta_small_enough", delta=wide.distance, allowed=at_least)
    elif refuted and not narrow.independent:
        evidence = note("no_delta_allowed", delta=narrow.distance)
    elif refuted:
        evidence = note("delta_too_large", delta=narrow.distance, allowed=at_most)
    else:
        upper, allowed = wide.distance if wide else None, (at_least, at_most)
        evidence = note("delta_undecided", lower=narrow.distance, upper=upper, allowed=allowed)
    return _hypothesis("near_enough", _verdict(proven, refuted), evidence)
