"""Ranges of mu that have a case's thresholds in view, found with the certificate alone."""

import math
from collections.abc import Iterable, Sequence
from typing import TypeAlias

from opfcore.algorithms.mu.threshold import ThresholdSearch
from opfcore.algorithms.mu.tuning.survey import usual_mu_range
from opfcore.algorithms.rounds.penalized import PenalizedRelaxation
from opfcore.algorithms.sizes import SMALL_NETWORK
from opfcore.network.model import Network
from opfcore.settings import CONES

MuRange: TypeAlias = tuple[float, float]

FIGURE_2_RANGE: MuRange = (10.0, 14000.0)
_SEARCHED: MuRange = (1e-2, 1e8)
"""The least range of mu that is searched, which is the default of `threshold` too."""
_LEAST_DECADES = 3
_ROOM = 1.3
"""The least factor between a threshold and the end of a curve."""


def searched_range(network: Network) -> MuRange:
    low, high = usual_mu_range(network)
    return min(low, _SEARCHED[0]), max(high, _SEARCHED[1])


def scan(
    relaxation: PenalizedRelaxation, cones: Sequence[str], per_decade: int
) -> dict[str, ThresholdSearch]:
    """Test the certificate all over the searched range. One local solve serves every cone."""
    low, high = (round(per_decade * math.log10(end)) for end in searched_range(relaxation.network))
    grid = [float(f"{10 ** (step / per_decade):.2g}") for step in range(low, high + 1)]
    searches = {cone: ThresholdSearch(relaxation, cone, lambda _: None) for cone in cones}
    for mu in reversed(grid):
        for search in searches.values():
            search.margin(mu)
    for search in searches.values():
        if not search.tight:
            search.climb_peaks(grid)
    return searches


def threshold_brackets(relaxation: PenalizedRelaxation, rough: bool) -> dict[str, MuRange]:
    """Return, by cone, two values of mu with its threshold between them.

    A cone is left out if the certificate holds nowhere, or already at the smallest mu.
    """
    small = len(relaxation.network.buses) <= SMALL_NETWORK
    brackets = {}
    for cone, search in scan(relaxation, CONES, 2 if small and not rough else 1).items():
        first = min(search.tight, default=0.0)
        if below := [mu for mu in search.tried if mu < first]:
            brackets[cone] = max(below), first
    return brackets


def curve_range(brackets: Iterable[MuRange]) -> MuRange:
    """Return the range of the paper's Figure 2, unless a threshold would be out of view."""
    wanted = [(low / _ROOM, high * _ROOM) for low, high in brackets]
    if all(FIGURE_2_RANGE[0] <= low and high <= FIGURE_2_RANGE[1] for low, high in wanted):
        return FIGURE_2_RANGE
    return whole_decades(wanted)


def map_range(network: Network, brackets: Sequence[MuRange]) -> MuRange:
    """Return whole decades that hold all thresholds, or the usual range if there are none."""
    if not brackets:
        return usual_mu_range(network)
    return whole_decades([(low, high * _ROOM) for low, high in brackets])


def whole_decades(ranges: Sequence[MuRange]) -> MuRange:
    """Return the powers of ten around all the ranges, at least `_LEAST_DECADES` apart."""
    first = math.floor(math.log10(min(low for low, _ in ranges)) + 1e-9)
    last = math.ceil(math.log10(max(high for _, high in ranges)) - 1e-9)
    return float(f"1e{first}"), float(f"1e{max(last, first + _LEAST_DECADES)}")
