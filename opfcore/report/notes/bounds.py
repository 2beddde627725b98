"""Why there is no bound, and why a case has no solution."""

from opfcore.notes import Note
from opfcore.report.notes.solves import clause
from opfcore.report.notes.table import sentence, wording
from opfcore.settings import CONE_LABELS

_QUANTITIES = {
    "voltage": "the voltage at",
    "active_power": "the active power of",
    "reactive_power": "the reactive power of",
    "flow": "the flow on",
    "current": "the current on",
    "angle": "the angle across",
    "rule": "the",
}


@wording
def no_bound(ending: Note) -> str:
    return f"{clause(ending)}, so there is no bound."


@wording
def no_bound_computed() -> str:
    return "No lower bound was computed, so no optimality gap is proven."


@wording
def bound_refuted(bound: float) -> str:
    return (
        f"The bound of {bound:,.8g} $/h is above a verified cost, so it is inexact and "
        "is not used. The case may be badly scaled: check its base MVA."
    )


@wording
def cost_unbounded() -> str:
    return "The cost has no lower bound: an output that has a price lacks a limit."


@wording
def unbounded_by_rounding(ending: Note) -> str:
    return f"{clause(ending)}, which rounding alone can explain here."


@wording
def infeasible(cone: str, cause: Note) -> str:
    verdict = f"The case is infeasible: even its {CONE_LABELS[cone]} relaxation has no solution."
    return f"{verdict} {sentence(cause)}"


@wording
def capacity_shortfall(
    reactive: bool, island_bus: int | None, demand: float, supply: float, shunts: float
) -> str:
    name, unit = ("reactive load", "MVAr") if reactive else ("load", "MW")
    place = "" if island_bus is None else f" in the island of bus {island_bus}"
    text = (
        f"The {name}{place} is {demand:,.7g} {unit}, but the generators in service can supply "
        f"at most {supply:,.7g} {unit}"
    )
    if shunts > 0:
        return f"{text}, and shunts and line charging {shunts:,.7g} {unit}."
    if shunts < 0:
        return f"{text}, of which shunts draw at least {-shunts:,.7g} {unit}."
    return f"{text}."


@wording
def no_widening_helps() -> str:
    return "No widening of its limits was found that would help."


@wording
def misses_narrowly(tolerance: float) -> str:
    return f"It misses by less than {tolerance:g} p.u."


@wording
def limits_must_give(worst: tuple[Note, ...], others: int) -> str:
    more = f"; and {others} more" if others else ""
    named = "; ".join(map(sentence, worst))
    return f"With the least change, these limits would have to give: {named}{more}."


@wording
def limit_passed(kind: str, element: str, side: str, value: float, limit: float, unit: str) -> str:
    extreme = "maximum" if side == "max" else "minimum"
    value = round(value, 7)  # the rest is the solver's noise
    return f"{_QUANTITIES[kind]} {element} ({value:z.5g} {unit} against a {extreme} of {limit:.5g})"
