"""Which tasks a saved study keeps, and the kind under which it files their results.

Every function that a page runs is in one of these two tables. A kind never changes, so its
function is free to be renamed or moved, and to gain arguments whose defaults keep its old
behaviour. The lessons are drawn afresh, and need no entry.
"""

from collections.abc import Callable
from typing import Any

from opfcore.algorithms.mu.tuning.survey import survey
from opfcore.plots.maps.layouts import place_buses
from opfcore.studies.advice import advise, locate_thresholds, mu_for_rounds
from opfcore.studies.bound import bound
from opfcore.studies.dc import approximate
from opfcore.studies.live_proof import prove_live
from opfcore.studies.solve import solve
from opfcore.studies.sweep import solve_point
from opfcore.studies.theory import check_hypotheses, trial
from opfcore.studies.threshold import threshold
from opfcore.studies.tuning import find_edge, solve_cell

KINDS: dict[Callable[..., Any], str] = {
    advise: "advice",
    approximate: "approximation",
    bound: "bound",
    check_hypotheses: "theory",
    find_edge: "edge",
    mu_for_rounds: "mu_for_rounds",
    place_buses: "layout",
    prove_live: "proof",
    solve: "solution",
    solve_cell: "cell",
    solve_point: "point",
    survey: "survey",
    threshold: "threshold",
    trial: "trial",
}

NOT_SAVED: tuple[Callable[..., Any], ...] = (locate_thresholds,)
"""Those that are cheap to compute again."""
