"""What there is to say about the DC approximation and the QC relaxation."""

from opfcore.notes import Note
from opfcore.report.notes.solves import clause
from opfcore.report.notes.table import sentence, wording
from opfcore.report.numbers import listed

_LIMITS = {
    "voltage": "voltage limit",
    "active_power": "active power limit",
    "reactive_power": "reactive power limit",
    "flow": "branch rating",
    "current": "current limit",
    "angle": "angle limit",
}
_POWER_FLOW = "In an AC power flow with the file's voltage setpoints, this dispatch"


@wording
def ac_within_limits(losses_mw: float) -> str:
    return f"{_POWER_FLOW} obeys every limit, but needs {losses_mw:z,.4g} MW more for losses."


@wording
def ac_limits_passed(losses_mw: float, counts: tuple[tuple[str, int], ...], worst: Note) -> str:
    return (
        f"{_POWER_FLOW} needs {losses_mw:z,.4g} MW more for losses, and violates "
        f"{limits_counted(counts)}. The largest violation is {sentence(worst)}."
    )


def limits_counted(counts: tuple[tuple[str, int], ...]) -> str:
    """Write pairs of a kind of limit and a count as a list, such as "2 branch ratings"."""
    return listed([f"{n} {_LIMITS.get(kind, 'other limit')}{'s' * (n > 1)}" for kind, n in counts])


@wording
def no_ac_power_flow() -> str:
    return (
        "The AC power flow found no solution for this dispatch, with the file's voltage setpoints "
        "and one generator supplying all losses."
    )


@wording
def dc_infeasible(cause: Note) -> str:
    return (
        f"The DC model has no solution: {sentence(cause)}. It is an approximation, so this does "
        "not show that the AC case is infeasible."
    )


@wording
def dc_imbalance(island_bus: int | None, demand: float, supply: float) -> str:
    place = "" if island_bus is None else f" in the island of bus {island_bus}"
    extreme = "can supply at most" if supply < demand else "must supply at least"
    load = f"the net load{place} is {demand:,.7g} MW"
    return f"{load}, but the generators {extreme} {supply:,.7g} MW"


@wording
def dc_has_no_losses() -> str:
    return "The DC model has no losses in its branches, so it cannot prefer one dispatch for them."


@wording
def dc_limits_clash() -> str:
    return "no dispatch keeps all flows and angles within their limits"


@wording
def no_dc_dispatch(ending: Note) -> str:
    return f"{clause(ending)}. No DC dispatch was found, and it is not proven that there is none."


@wording
def qc_without_angle_limits(branches: int, of: int) -> str:
    if branches == of:
        return (
            "The case has no angle limits to build the QC relaxation on, so its bound is little "
            "better than the SOCP bound."
        )
    return (
        f"{branches:,} of the {of:,} branches {'has' if branches == 1 else 'have'} no angle limits "
        "to build the QC relaxation on, so it adds little to SOCP there."
    )


@wording
def limits_clash() -> str:
    return "Its limits cannot all hold at once. The SDP bound may name those that must change."
