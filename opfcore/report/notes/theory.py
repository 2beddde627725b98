"""The theorems, their hypotheses, and the evidence for each verdict."""

from opfcore.notes import Note
from opfcore.report.notes.table import labels, sentence, wording
from opfcore.report.numbers import money
from opfcore.results import Hypothesis, Theorem
from opfcore.settings import FEASIBILITY_TOLERANCE

CONSTRAINT_LABELS = {
    "active_balance": "active power balance",
    "reactive_balance": "reactive power balance",
    "from_active": "from-side active flow",
    "from_reactive": "from-side reactive flow",
    "to_active": "to-side active flow",
    "to_reactive": "to-side reactive flow",
    "voltage": "voltage limit",
    "active_power": "active power limit",
    "reactive_power": "reactive power limit",
    "from_flow": "from-side rating",
    "to_flow": "to-side rating",
    "current": "current limit",
    "angle_min": "lower angle limit",
    "angle_max": "upper angle limit",
    "rule": "dispatch rule",
}
_PROMISES = {
    1: "With a large enough mu, one round gives a feasible point that costs no more than the "
    "start.",
    2: "With a large enough mu, one round gives a feasible point, even from an infeasible start.",
}
_STATEMENTS = {
    "feasible": "The start is feasible",
    "licq": "LICQ: the equations and binding limits are independent",
    "penalty_in_dual_cone": "M lies inside the dual cone",
    "generalized_licq": "Generalized LICQ, over all limits within delta",
    "penalty_less_identity_in_dual_cone": "M - I lies inside the dual cone",
    "near_enough": "The start is near enough: delta ≤ sigma / (4 P ‖M‖)",
    "limits_in_relaxation": "Every limit within reach is part of the relaxation",
}
_LOCAL_PROJECTION = "Delta is an upper bound, since the projection is a local solve"


@labels(Theorem)
def _promise(theorem: Theorem) -> dict[str, str]:
    return {"promise": _PROMISES[theorem.number]}


@labels(Hypothesis)
def _statement(hypothesis: Hypothesis) -> dict[str, str]:
    return {"statement": _STATEMENTS[hypothesis.name]}


@wording
def hypotheses_sufficient_only() -> str:
    return (
        "The hypotheses are sufficient, not necessary. Those of Theorem 2 ask for a start that is "
        "almost feasible, so they usually fail where the method works."
    )


@wording
def wide_angle_limit(element: str, reached: bool, stays_near: bool) -> str:
    text = f"The relaxation leaves out the angle limit of {element}, which spans over 180 degrees."
    if reached:
        return f"{text} The start reaches it, so a round may pass it at any mu."
    if stays_near:
        return f"{text} The start is inside it, and with a large enough mu a round stays inside."
    return f"{text} A round from this start may pass it."


@wording
def delta_zero() -> str:
    return "The start is feasible, so delta is 0 and generalized LICQ is the same as LICQ."


@wording
def delta_without_upper_bound() -> str:
    return "No feasible point was found, so delta has no upper bound; the case may have none."


@wording
def delta_proven() -> str:
    return f"{_LOCAL_PROJECTION}. Here the SDP certificate proves that no feasible point is nearer."


@wording
def delta_between_bounds() -> str:
    return (
        f"{_LOCAL_PROJECTION}, and sigma is therefore a lower bound. A hypothesis holds only if it "
        "does at the upper bound on delta, and fails only if it does at the lower."
    )


@wording
def start_violation(violation: float) -> str:
    return (
        f"Its largest violation is {violation:.3g} p.u.; "
        f"up to {FEASIBILITY_TOLERANCE:g} counts as feasible."
    )


@wording
def licq_needs_feasible_point() -> str:
    return "LICQ is defined only at feasible points."


@wording
def constraint_of(kind: str, element: str) -> str:
    return element if kind == "rule" else f"{CONSTRAINT_LABELS[kind]} of {element}"


@wording
def gradients_independent(rows: int, columns: int, sigma: float, at_least: bool) -> str:
    relation = "≥" if at_least else "="
    return f"{_size(rows, columns)} are independent, with sigma {relation} {sigma:.3g}."


@wording
def gradients_too_many(rows: int, columns: int) -> str:
    return f"{_size(rows, columns)} cannot be independent."


@wording
def gradients_dependent(rows: int, columns: int, through: tuple[Note, ...]) -> str:
    return f"{_size(rows, columns)} are dependent, through: {'; '.join(map(sentence, through))}."


def _size(rows: int, columns: int) -> str:
    return f"{rows} gradients in {columns} variables"


@wording
def at_upper_delta(delta: float, gradients: Note) -> str:
    return f"At the upper bound on delta, {delta:.3g}: {sentence(gradients)}"


@wording
def at_lower_delta(delta: float, gradients: Note) -> str:
    return f"Already at the lower bound on delta, {delta:.3g}: {sentence(gradients)}"


@wording
def independent_at_lower_delta_only(lower: float, upper: float | None) -> str:
    beyond = "no upper bound was found" if upper is None else f"not at the upper, {upper:.3g}"
    return f"They are at the lower bound on delta, {lower:.3g}, but {beyond}."


@wording
def dual_cone_margin(margin: float, smallest_alpha: float) -> str:
    alphas = f"alpha above {smallest_alpha:.4g}" if smallest_alpha else "positive alpha"
    return f"The margin is {margin:.3g}; it is inside for every {alphas}."


@wording
def any_penalty_matrix_will_do() -> str:
    return "Delta is 0 at a feasible start, so any M will do."


@wording
def delta_small_enough(delta: float, allowed: float) -> str:
    return f"Delta is at most {delta:.3g}, and up to {allowed:.3g} is allowed."


@wording
def no_delta_allowed(delta: float) -> str:
    return f"Sigma is 0, which allows no distance; delta is at least {delta:.3g}."


@wording
def delta_too_large(delta: float, allowed: float) -> str:
    return f"Delta is at least {delta:.3g}, and at most {allowed:.3g} is allowed."


@wording
def delta_undecided(lower: float, upper: float | None, allowed: tuple[float, float]) -> str:
    found = "unknown" if upper is None else f"between {lower:.3g} and {upper:.3g}"
    return f"Delta is {found}; the limit lies between {allowed[0]:.3g} and {allowed[1]:.3g}."


@wording
def projecting_start(flat: bool) -> str:
    return f"Projecting the {'flat start' if flat else 'start'} onto the feasible set"


@wording
def testing_independence() -> str:
    return "Testing the equations and binding limits for independence"


@wording
def testing_penalty_matrix() -> str:
    return "Testing the penalty matrix against the dual cone"


@wording
def trial_testing(mu: float, penalty: str) -> str:
    return f"Testing the certificate at mu = {mu:g}, {penalty} penalty"


@wording
def trial_solving(mu: float, penalty: str) -> str:
    return f"Solving one round at mu = {mu:g}, {penalty} penalty"


@wording
def trial_without_point(mu: float, status: str, causes: tuple[Note, ...]) -> str:
    return " ".join(
        [f"At mu = {mu:g} the solver gave no point ({status}).", *map(sentence, causes)]
    )


@wording
def trial_feasible(mu: float, tight: bool, rank_gap: float, cost: float) -> str:
    return f"{_at(mu, tight, rank_gap)}; its point is feasible and costs {money(cost)}."


@wording
def trial_infeasible(mu: float, tight: bool, rank_gap: float, violation: float) -> str:
    return f"{_at(mu, tight, rank_gap)}; its point is infeasible by {violation:.3g} p.u."


def _at(mu: float, tight: bool, rank_gap: float) -> str:
    return f"At mu = {mu:g} it is {'tight' if tight else f'not tight (rank gap {rank_gap:.3g})'}"


@wording
def trial_status(status: str) -> str:
    return f"The solver's status is {status}."


@wording
def no_decade_proven_tight(lowest: float, highest: float) -> str:
    return f"No power of ten from {lowest:g} to {highest:g} is proven tight."
