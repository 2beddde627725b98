"""The colours, marks and hover texts of one relaxation's rank measures on the map."""

from collections.abc import Sequence
from itertools import combinations, pairwise

import numpy as np

from opfcore.algorithms.rank.causes import relaxed_flows
from opfcore.algorithms.rank.noise import usual_floors
from opfcore.algorithms.rank.result import ELEMENTS, RankGaps
from opfcore.arrays import Floats
from opfcore.network.graph import bus_pairs
from opfcore.network.model import Network
from opfcore.plots.maps.panel import Marked, Panel, Scale
from opfcore.plots.theme import HEAT
from opfcore.report.rank import KINDS

_COLOURS = HEAT[1:]
"""Grey means sound, so even the least fault has a colour."""
_DECADES = 4
NOTABLE_SHARE = 0.02
"""A branch that is worth less than this share of the worst one gets no colour or mark."""
NAMED_FROM = 61
"""From this many buses on, a map does not number them all."""
_INVENTED = ("invented", "bus_invented")


def worth_scale(shown: Sequence[RankGaps]) -> Scale | None:
    """Return a linear scale, as worths add up, to the largest on these maps, if there is one."""
    largest = max(
        (x.value for gaps in shown if gaps.split for x in gaps.worst("worth", 1)), default=0
    )
    return Scale(KINDS["worth"].title, 0, largest, _COLOURS) if largest > 0 else None


def scale_of(network: Network, measure: str) -> Scale:
    """Return a fixed scale from the noise floor up, so that a colour means the same at every mu."""
    floor, kind = usual_floors(network)[measure], KINDS[measure]
    title = KINDS["invented"].title if measure in _INVENTED else kind.title
    return Scale(title, floor, floor * 10**_DECADES, _COLOURS, log=True)


def panel_of(gaps: RankGaps, measure: str, *, close: bool) -> Panel:
    """Colour one map by a measure. `close` says that there is room for the relaxation's flows."""
    if measure not in gaps.measures:
        return Panel()
    on_buses: Floats
    if measure == "worth":
        found = _found(gaps, measure)
        # Only what adds to the gap is a fault, and a multitude of tiny parts would hide the rest.
        on_branches = np.where(found > NOTABLE_SHARE * np.nanmax(found, initial=0), found, np.nan)
        on_buses = _worst_at_buses(gaps.network, on_branches)
        if len(on_buses) < NAMED_FROM:
            on_buses = _nothing(len(on_buses))
        bus_notes, branch_notes = [""] * len(on_buses), _notes(measure, found)
    elif measure in _INVENTED:
        on_buses, on_branches = _found(gaps, "bus_invented"), _found(gaps, "invented")
        bus_notes, branch_notes = _notes("bus_invented", on_buses), _parts(gaps, on_branches)
    elif ELEMENTS[measure] in ("branch", "cycle"):
        on_branches = _on_cycles(gaps) if measure == "cycle" else _found(gaps, measure)
        on_buses = _worst_at_buses(gaps.network, abs(on_branches))
        bus_notes, branch_notes = [""] * len(on_buses), _notes(measure, on_branches)
    else:
        on_buses, on_branches = _on_buses(gaps, measure), _nothing(len(gaps.network.branches))
        bus_notes, branch_notes = _notes(measure, on_buses), [""] * len(on_branches)
    return Panel(
        bus_values=abs(on_buses),
        branch_values=abs(on_branches),
        flows=relaxed_flows(gaps).real if close else None,
        bus_notes=bus_notes,
        branch_notes=branch_notes,
        faults=True,
    )


def marked(gaps: RankGaps, element: str, indices: Sequence[int]) -> Marked:
    """Find the buses or branches on which some branches, buses, cycles or cliques lie."""
    if element == "branch":
        return Marked(branches=indices)
    if element == "bus":
        return Marked(buses=indices)
    if element == "clique":
        wanted = {pair for k in indices for pair in combinations(sorted(gaps.cliques[k]), 2)}
    else:
        wanted = {pair for k in indices for pair in _steps(gaps.cycles[k])}
    branches = gaps.network.branches
    ends = np.sort([branches.from_bus, branches.to_bus], axis=0).T.tolist()
    return Marked(branches=[branch for branch, pair in enumerate(ends) if tuple(pair) in wanted])


def _nothing(count: int) -> Floats:
    return np.full(count, np.nan)


def _found(gaps: RankGaps, measure: str) -> Floats:
    """Return a measure's values, with NaN where there is nothing but noise."""
    found = gaps.measures[measure]
    values = _nothing(len(found.values))
    values[found.findings] = found.values[found.findings]
    return values


def _on_buses(gaps: RankGaps, measure: str) -> Floats:
    """Return a measure by bus. For cliques, a bus takes the worst one that it is in."""
    found = gaps.measures[measure]
    if measure != "clique":
        return found.values if measure == "margin" else _found(gaps, measure)
    values = _nothing(len(gaps.network.buses))
    for index in found.findings[::-1].tolist():
        values[list(gaps.cliques[index])] = found.values[index]
    return values


def _on_cycles(gaps: RankGaps) -> Floats:
    """Return for each branch the angle mismatch of the worst cycle that it is on."""
    found, pairs = gaps.measures["cycle"], bus_pairs(gaps.network)
    worst = {
        pair: abs(found.values[index])
        for index in found.findings[::-1].tolist()
        for pair in _steps(gaps.cycles[index])
    }
    joined = zip(pairs.first.tolist(), pairs.second.tolist(), strict=True)
    return np.array([worst.get(pair, np.nan) for pair in joined])[pairs.of_branch]


def _worst_at_buses(network: Network, on_branches: Floats) -> Floats:
    """Return each bus's worst branch value, as a short branch shows only by its ends' colour."""
    worst = _nothing(len(network.buses))
    for end in (network.branches.from_bus, network.branches.to_bus):
        np.fmax.at(worst, end, on_branches)
    return worst


def _steps(cycle: Sequence[int]) -> set[tuple[int, int]]:
    return {(min(step), max(step)) for step in pairwise([*cycle, cycle[0]])}


def _notes(measure: str, values: Floats) -> list[str]:
    kind = KINDS[measure]
    quiet = f"{kind.label}: none above noise"
    return [quiet if np.isnan(v) else f"{kind.title}: {v:,.4g}" for v in values.tolist()]


def _parts(gaps: RankGaps, invented: Floats) -> list[str]:
    notes = _notes("invented", invented)
    for part, words in (("loss", "as a loss"), ("circulating", "round cycles")):
        found = gaps.measures[part]
        for branch in found.findings.tolist():
            notes[branch] += f"<br>{abs(found.values[branch]):.3g} {words}"
    return notes
