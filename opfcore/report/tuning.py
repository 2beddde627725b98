"""What a tuning map comes to, and what to try next, in plain words."""

from opfcore.results import Cell, Tuning
from opfcore.results.tuning import COST_FLOOR_PERCENT
from opfcore.settings import CONE_LABELS


def setting_text(cell: Cell) -> str:
    return f"μ = {cell.mu:g}, α = {cell.alpha:g}"


def gap_text(gap: float) -> str:
    return (
        f"{float(f'{gap:.2g}'):g}%" if gap >= COST_FLOOR_PERCENT else f"under {COST_FLOOR_PERCENT}%"
    )


def advice(tuning: Tuning, cone: str | None = None) -> str:
    """For one cone, or for the map as a whole."""
    cells = [cell for cell in tuning.cells if cone in (None, cell.cone)]
    best = tuning.best(cone)
    if best is None:
        return _why_none(tuning, cells)
    gap, name = tuning.cost_gap(best) or 0.0, CONE_LABELS[best.cone]
    above = f"{gap_text(gap)} above" if gap >= COST_FLOOR_PERCENT else "which matches"
    text = (
        f"Best: {name} at {setting_text(best)}, tight and feasible in one round at "
        f"{best.cost:,.2f} $/h, {above} the best cost known."
    )
    if all(cell.tight for cell in cells if cell.cone == best.cone):
        return f"{text} {name[0].upper()}{name[1:]} is tight at every setting tried."
    if gap >= COST_FLOOR_PERCENT and (beyond := _beyond_the_rim(tuning, best)):
        return f"{text} That is at the rim of the map: {beyond} may do better."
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


def _why_none(tuning: Tuning, cells: list[Cell]) -> str:
    if not cells:
        return "Nothing is solved yet."
    if not any(cell.status.has_values for cell in cells):
        return f"No solve gave values ({cells[0].status}). {cells[0].message}".strip()
    text = "No setting tried is tight and feasible in one round."
    if reached := [cell for cell in cells if cell.rounds]:
        cell = min(reached, key=lambda cell: (cell.rounds, cell.mu, cell.alpha))
        where = f"{CONE_LABELS[cell.cone]} at {setting_text(cell)}"
        return f"{text} For {where}, round {cell.rounds} is feasible."
    least = min(tuning.survey.least_alpha[cell.cone] for cell in cells)
    if least >= tuning.grid.alpha_range[1]:
        return f"{text} M is outside the dual cone all over the map: raise α above {least:.3g}."
    if tuning.max_rounds > 1:
        return f"{text} Nor is any within {tuning.max_rounds} rounds: try a larger μ or α."
    cell = min((cell for cell in cells if cell.status.has_values), key=lambda c: c.rank_gap or 0)
    return (
        f"{text} The closest is {CONE_LABELS[cell.cone]} at {setting_text(cell)}, with a rank gap "
        f"of {cell.rank_gap:.2g}. Try a larger μ or α, or count the rounds to feasibility."
    )
