"""Which tasks a saved study keeps, and the kind under which it files their results."""

from collections.abc import Callable
from typing import Any

from opfcore.algorithms.feasibility.repair import lighter_load
from opfcore.plots.maps.layouts import place_buses
from opfcore.plots.scrubbing import point_frames, rank_frames
from opfcore.registry import STUDIES
from opfcore.studies.rank import nudged
from opfcore.studies.threshold import locate_thresholds

KINDS: dict[Callable[..., Any], str] = {place_buses: "layout"}
for _study in STUDIES:
    KINDS |= _study.saved_functions()

NOT_SAVED: tuple[Callable[..., Any], ...] = (
    lighter_load,
    locate_thresholds,
    nudged,
    rank_frames,
    point_frames,
)
"""Tasks that are cheap to compute again. The lessons are drawn afresh too, and need no entry."""
