"""What each shape on a map means. No shape has two meanings, and the legend names all in view."""

from typing import NamedTuple

import numpy as np

from opfcore.arrays import Ints
from opfcore.io import columns as col
from opfcore.io.case import Case
from opfcore.io.demand import demand
from opfcore.io.names import is_transformer
from opfcore.network.model import Network
from opfcore.plots.theme import EDITED, FAILURE, LIMIT, NEUTRAL, SELECTED, VALUE


class Role(NamedTuple):
    label: str
    symbol: str
    size: float


class Mark(NamedTuple):
    symbol: str
    colour: str
    size: float = 1.0


class BranchKind(NamedTuple):
    label: str
    width: float
    dash: str = "solid"


ROLES = (
    Role("generator", "square", 0.92),
    Role("load", "circle", 1.0),
    Role("other bus", "diamond", 0.92),
)
MARKS = {
    "at a limit": Mark("circle-open", LIMIT),
    "newly at a limit": Mark("hexagram-open", LIMIT, 1.2),
    "worst": Mark("star-open", FAILURE, 1.15),
    "at fault": Mark("octagon-open", FAILURE, 1.25),
    "generator out": Mark("square-x-open", EDITED, 0.9),
    "edited": Mark("pentagon-open", EDITED, 1.15),
    "in this step": Mark("triangle-up-open", VALUE, 1.1),
    "selected": Mark("square-open", SELECTED, 1.1),
}
OUTAGE = Mark("x", NEUTRAL)
_LEVELS_BEGIN_KV = (100, 300)
_WIDTHS = {1: (1.0,), 2: (0.7, 1.5), 3: (0.55, 1.05, 1.8)}
"""The line width of each voltage level, by the number of levels."""


def bus_roles(case: Case, network: Network) -> Ints:
    """Return each bus's position in `ROLES`."""
    roles = np.where(demand(case)[network.buses.rows] != 0, 1, 2)
    roles[network.generators.bus] = 0
    return roles


def branch_kinds(case: Case, network: Network) -> tuple[list[BranchKind], Ints]:
    """Return the kinds (lines of up to three voltages, then transformers), and each branch's."""
    branches = network.branches
    base_kv = np.nan_to_num(case.bus[network.buses.rows, col.BASE_KV])
    kv = base_kv[branches.from_bus]
    transformer = is_transformer(case)[branches.rows] | (kv != base_kv[branches.to_bus])

    voltages = np.unique(kv[~transformer])
    if len(voltages) <= len(_WIDTHS):
        levels = [np.array([each]) for each in voltages]
    else:
        levels = np.split(voltages, np.searchsorted(voltages, _LEVELS_BEGIN_KV))
        levels = [level for level in levels if len(level)]
        levels = levels if len(levels) > 1 else np.array_split(voltages, len(_WIDTHS))
    kinds, of_branch = [], np.full(len(branches), len(levels))
    for number, level in enumerate(levels):
        span = "–".join(f"{each:g}" for each in dict.fromkeys([level[0], level[-1]]))
        label = f"{span} kV" if level[-1] > 0 else "line"
        kinds.append(BranchKind(label, _WIDTHS[len(levels)][number]))
        of_branch[np.isin(kv, level) & ~transformer] = number
    return [*kinds, BranchKind("transformer", 1.0, "dot")], of_branch
