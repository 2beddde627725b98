"""What was tried for a cone that is not tight, and what helped."""

from opfcore.report.notes.table import wording
from opfcore.report.numbers import money, weight
from opfcore.settings import CONE_LABELS


@wording
def trying_other_mu() -> str:
    return "Trying other values of μ"


@wording
def trying_other_alpha(alpha: float) -> str:
    return f"Trying α = {alpha:g}"


@wording
def trying_other_start() -> str:
    return "Trying the start in the case file"


@wording
def trying_automatic_mode() -> str:
    return "Trying automatic mode"


@wording
def trying_to_prove_infeasible() -> str:
    return "Testing whether the case is infeasible"


@wording
def trying_cuts() -> str:
    return "Trying cuts"


@wording
def no_mu_helps(cone: str, alpha: float, mu_min: float, mu_max: float) -> str:
    return (
        f"Another μ does not help: a search from {weight(mu_min)} to {weight(mu_max)} found none "
        f"that makes {CONE_LABELS[cone]} tight and feasible at α = {alpha:g} from a flat start."
    )


@wording
def no_setting_can_help() -> str:
    return "No μ, α or start can help."


@wording
def nothing_helps() -> str:
    return "Automatic mode found no feasible point either. The case may have none."


@wording
def other_mu_helps(cone: str, mu: float, alpha: float) -> str:
    return f"{CONE_LABELS[cone]} is tight at μ = {weight(mu)}, α = {alpha:g}."


@wording
def other_alpha_helps(cone: str, mu: float, alpha: float) -> str:
    return f"α = {alpha:g} makes {CONE_LABELS[cone]} tight, at μ = {weight(mu)}."


@wording
def other_start_helps(cone: str, mu: float, alpha: float) -> str:
    return f"The case file's start makes {CONE_LABELS[cone]} tight, at μ = {weight(mu)}."


@wording
def rounds_help(cone: str, mu: float, alpha: float, number: int) -> str:
    return f"Round {number} of {CONE_LABELS[cone]} at μ = {weight(mu)} is feasible."


@wording
def automatic_mode_helps(cost: float) -> str:
    return f"Automatic mode finds a feasible point at {money(cost)}."


@wording
def cuts_help(cone: str, before: float, after: float) -> str:
    return f"Cuts raise the {CONE_LABELS[cone]} lower bound by {money(after - before)}."


@wording
def later_rounds_need(mu: float) -> str:
    return f"Later rounds need more to stay tight: μ = {weight(mu)} is enough."
