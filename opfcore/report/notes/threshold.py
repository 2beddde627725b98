"""What the search for the threshold is doing, and what it found."""

from opfcore.notes import Note
from opfcore.report.notes.table import sentence, wording
from opfcore.report.numbers import listed
from opfcore.settings import CONE_LABELS


@wording
def threshold_testing(mu: float) -> str:
    return f"Testing the certificate at mu = {mu:.4g}"


@wording
def threshold_solving(mu: float) -> str:
    return f"Solving the relaxation at mu = {mu:.4g}"


@wording
def tight_from(cone: str, mu: float) -> str:
    return f"The {CONE_LABELS[cone]} relaxation becomes tight at mu = {mu:.6g}."


@wording
def tight_at_smallest_mu(cone: str, mu: float) -> str:
    return (
        f"The {CONE_LABELS[cone]} relaxation is tight already at mu = {mu:g}, "
        "the smallest value searched."
    )


@wording
def tight_up_to(mu: float, again: float | None) -> str:
    later = "" if again is None else f", and is tight again from {again:.6g}"
    return f"It stays so up to {mu:.6g}{later}."


@wording
def tight_point_not_feasible(passed: tuple[Note, ...]) -> str:
    text = "Its point at the threshold is not feasible, so no cost is given"
    if not passed:
        return f"{text}."
    return (
        f"{text}: the relaxation leaves out the limit on {listed([sentence(n) for n in passed])}."
    )


@wording
def no_tight_mu(mu_min: float, mu_max: float) -> str:
    return f"No tight mu was found between {mu_min:g} and {mu_max:g}."


@wording
def penalty_outside_dual_cone(cone: str, alpha: float, least: float) -> str:
    return (
        f"With alpha = {alpha:g} the penalty matrix M is outside the dual of the "
        f"{CONE_LABELS[cone]} cone, so no mu is sure to help. "
        f"It is inside for alpha above {least:.4g}."
    )


@wording
def larger_alpha_is_tight(alpha: float, mu: float) -> str:
    return f"With alpha = {alpha:g} the round is tight at mu = {mu:g}."


@wording
def larger_alpha_not_tight(alpha: float) -> str:
    return f"But with alpha = {alpha:g}, too, the certificate failed at each power of ten tried."


@wording
def no_feasible_point_at_any_mu() -> str:
    return "No feasible point was found either, so the case may have none."


@wording
def start_too_far(mu: float, bus: int | None) -> str:
    where = "" if bus is None else f" at bus {bus}"
    return (
        "M is inside the dual cone, but the start is too far from a feasible point: at best "
        f"(mu = {mu:.3g}) the certificate fails{where}."
    )
