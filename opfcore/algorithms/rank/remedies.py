"""Edits that may stop a relaxation from inventing power on some branches. Only a solve tells."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from opfcore.algorithms.rank.causes import Cause, cause_of, limits_reached, relaxed_voltages
from opfcore.algorithms.rank.result import RankGaps
from opfcore.io import columns as col
from opfcore.io.case import Case
from opfcore.io.edits import Edit

RESISTANCE_SHARE = 0.1
"""The resistance that is proposed, as a share of the reactance: usual for a line."""
VOLTAGE_STEP = 0.02
RATING_FACTOR = 1.2


@dataclass(frozen=True, eq=False)
class Outcome:
    """The result of a relaxation before a remedy, or after it."""

    gaps: RankGaps
    cost: float | None
    """The cost of the relaxation's own point if that is feasible, else of the best one known."""
    bound: float | None
    bound_unchecked: bool = False
    """Whether the bound is a solver's word, from an old saved study."""


def remedies(case: Case, gaps: RankGaps, branches: Sequence[int]) -> dict[str, tuple[Edit, ...]]:
    """Return, by name, the remedies that fit any of these branches, each with its edits."""
    causes = [cause_of(gaps, branch) for branch in branches]
    found = {
        name: tuple(dict.fromkeys(propose(case, gaps, causes))) for name, propose in EDITING.items()
    }
    return {name: edits for name, edits in found.items() if edits}


def _absorbs(cause: Cause) -> bool:
    return cause.mostly_loss and cause.loss.imag > 0


def _reactor(case: Case, gaps: RankGaps, causes: Sequence[Cause]) -> Iterator[Edit]:
    """Propose a shunt that absorbs the invented MVAr, at the end nearer to its upper limit."""
    buses, voltage = gaps.network.buses, relaxed_voltages(gaps)
    absorbed: dict[int, float] = {}
    for cause in filter(_absorbs, causes):
        ends = gaps.element("branch", cause.branch)[1]
        bus = max(ends, key=lambda end: voltage[end] - buses.v_max[end])
        absorbed[bus] = absorbed.get(bus, 0.0) + cause.loss.imag / voltage[bus] ** 2
    for bus, mvar in absorbed.items():
        shunt = case.bus[buses.rows[bus], col.BS] - _short(mvar)
        yield Edit("bs", round(shunt, 6), int(buses.ids[bus]))


def _resistance(case: Case, gaps: RankGaps, causes: Sequence[Cause]) -> Iterator[Edit]:
    """Propose more resistance, so that an invented loss burns active power, which has a price."""
    for cause in filter(_absorbs, causes):
        row = int(gaps.network.branches.rows[cause.branch])
        wanted = _short(RESISTANCE_SHARE * abs(case.branch[row, col.BR_X]))
        if case.branch[row, col.BR_R] < wanted / 2:
            yield Edit("r", wanted, row + 1)


def _voltage(_: Case, gaps: RankGaps, causes: Sequence[Cause]) -> Iterator[Edit]:
    for limit in (limit for cause in causes for limit in cause.limits if limit.kind == "voltage"):
        wider = limit.limit + (VOLTAGE_STEP if limit.side == "max" else -VOLTAGE_STEP)
        bus = int(gaps.network.buses.ids[limit.index])
        yield Edit(f"v{limit.side}", max(round(wider, 6), 0), bus)


def _rating(_: Case, gaps: RankGaps, causes: Sequence[Cause]) -> Iterator[Edit]:
    """Propose higher ratings for full branches, here or on a cycle where power circulates."""
    branches = {cause.branch for cause in causes}
    ends = {bus for branch in branches for bus in gaps.element("branch", branch)[1]}
    on_cycles: set[int] = set()
    if any(cause.circulating for cause in causes):
        on_cycles = {bus for cycle in gaps.cycles if len(ends & set(cycle)) > 1 for bus in cycle}
    for limit in limits_reached(gaps):
        if limit.kind in ("flow", "current") and (
            limit.index in branches or set(gaps.element("branch", limit.index)[1]) <= on_cycles
        ):
            row = int(gaps.network.branches.rows[limit.index])
            yield Edit("rating", RATING_FACTOR, row + 1, scale=True)


def _outage(_: Case, gaps: RankGaps, causes: Sequence[Cause]) -> Iterator[Edit]:
    """Propose to open the cycle, but for one branch only: several outages could cut the network."""
    if len(causes) == 1 and not causes[0].mostly_loss:
        yield Edit("branch_on", 0, int(gaps.network.branches.rows[causes[0].branch]) + 1)


def _short(value: float) -> float:
    return float(f"{value:.3g}")


EDITING: dict[str, Callable[[Case, RankGaps, Sequence[Cause]], Iterator[Edit]]] = {
    "reactor": _reactor,
    "resistance": _resistance,
    "voltage": _voltage,
    "rating": _rating,
    "outage": _outage,
}
