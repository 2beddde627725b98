"""What a tuning map comes to, in plain words."""

from opfcore.report.facts import Fact
from opfcore.report.numbers import gap_text, money
from opfcore.results import Cell, Tuning
from opfcore.results.tuning import COST_FLOOR_PERCENT
from opfcore.settings import CONE_LABELS
from opfcore.solvers.status import Status


def setting_text(cell: Cell) -> str:
    return f"μ = {cell.mu:g}, α = {cell.alpha:g}"


def excess_text(percent: float) -> str:
    """Write how far a cost is above the best known, in percent."""
    return f"under {COST_FLOOR_PERCENT}%" if percent < COST_FLOOR_PERCENT else gap_text(percent)


def alphas_inside(least_alpha: float) -> str:
    return f"for α > {least_alpha:.3g}" if least_alpha else "for every α"


def cell_facts(tuning: Tuning, cell: Cell) -> list[Fact]:
    is_best, gap = cell == tuning.best(), tuning.cost_gap(cell)
    setting = f"{CONE_LABELS[cell.cone]}, {setting_text(cell)}"
    facts = [
        Fact("Best setting" if is_best else "Selected", setting, "Click the map for another."),
        Fact("Solver", str(cell.status), cell.message or "What the solver said."),
    ]
    if cell.rank_gap is not None:
        tight = "yes" if cell.tight else "no" if cell.verdict == "not tight" else "undecided"
        tight += "" if cell.tight else f", rank gap {cell.rank_gap:.2g}"
        feasible = "yes" if cell.feasible else f"no, by {cell.max_violation:.2g} p.u."
        facts += [
            Fact(
                f"Penalized {CONE_LABELS[cell.cone]} tight",
                tight,
                "Whether tr(W − vv*) is zero.",
                _tone(cell.tight),
            ),
            Fact("AC feasible", feasible, "To 1e-6 p.u., in round 1.", _tone(cell.feasible)),
        ]
    if gap is not None:
        help = f"The best known cost is {money(tuning.reference_cost or 0)}. "
        help += "That is no proof: the Solve page gives the proven gap."
        cost = f"{money(cell.cost or 0)} ({excess_text(gap)})"
        facts.append(Fact("Cost (above best known)", cost, help))
    elif tuning.max_rounds > 1:
        first = str(cell.rounds or f"none of {tuning.max_rounds}")
        facts.append(Fact("Feasible round", first, "The first round whose point is feasible."))
    if tuning.outside_dual_cone(cell):
        help = "The paper's guarantee needs M inside the dual cone."
        least = f"needs α > {tuning.survey.least_alpha[cell.cone]:.3g}"
        facts.append(Fact("M outside dual cone", least, help, "bad"))
    return facts


def _tone(good: bool) -> str:
    return "good" if good else "bad"


def finding(tuning: Tuning, cone: str | None = None) -> str:
    """Say what a map shows, for one cone or for all."""
    cells = [cell for cell in tuning.cells if cone in (None, cell.cone)]
    best = tuning.best(cone)
    if best is None:
        return _why_none(tuning, cells)
    gap, name = tuning.cost_gap(best) or 0.0, CONE_LABELS[best.cone]
    above = f"{excess_text(gap)} above" if gap >= COST_FLOOR_PERCENT else "which matches"
    text = (
        f"Best: {name} at {setting_text(best)}, tight and feasible in one round at "
        f"{money(best.cost or 0)}, {above} the best known cost."
    )
    if all(cell.tight for cell in cells if cell.cone == best.cone):
        return f"{text} {name[0].upper()}{name[1:]} is tight at every setting tried."
    if gap >= COST_FLOOR_PERCENT and (beyond := _beyond_the_rim(tuning, best)):
        return f"{text} That is at the edge of the map: {beyond} was not tried."
    return text


def _beyond_the_rim(tuning: Tuning, cell: Cell) -> str:
    (mu_min, mu_max), (alpha_min, alpha_max) = tuning.grid.mu_range, tuning.grid.alpha_range
    sides = {
        "a smaller μ": cell.mu <= mu_min,
        "a larger μ": cell.mu >= mu_max,
        "a smaller α": cell.alpha <= alpha_min,
        "a larger α": cell.alpha >= alpha_max,
    }
    return " or ".join(side for side, touched in sides.items() if touched)


def infeasible_cell(tuning: Tuning) -> Cell | None:
    """Return a cell that is proven infeasible, if any. One proves it for the whole case."""
    return next((cell for cell in tuning.cells if cell.status is Status.INFEASIBLE), None)


def _why_none(tuning: Tuning, cells: list[Cell]) -> str:
    if not cells:
        return "Nothing is solved yet."
    if proof := infeasible_cell(tuning):
        return f"{proof.message} No μ, α or start can help."
    if not any(cell.status.has_values for cell in cells):
        return f"No solve gave values ({cells[0].status}). {cells[0].message}".strip()
    text = "No setting tried is tight and feasible in one round."
    if reached := [cell for cell in cells if cell.rounds]:
        cell = min(reached, key=lambda cell: (cell.rounds, cell.mu, cell.alpha))
        where = f"{CONE_LABELS[cell.cone]} at {setting_text(cell)}"
        return f"{text} For {where}, round {cell.rounds} is feasible."
    least = min(tuning.survey.least_alpha[cell.cone] for cell in cells)
    if least >= tuning.grid.alpha_range[1]:
        return f"{text} M is outside the dual cone all over the map. It needs α > {least:.3g}."
    if tuning.max_rounds > 1:
        return f"{text} Nor is any within {tuning.max_rounds} rounds."
    cell = min((cell for cell in cells if cell.status.has_values), key=lambda c: c.rank_gap or 0)
    return (
        f"{text} The closest is {CONE_LABELS[cell.cone]} at {setting_text(cell)}, with a rank gap "
        f"of {cell.rank_gap:.2g}."
    )
