"""What each page of format 1 used for the parameters that its URL did not name."""

import math
import statistics
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

COMPARED_CASES = "case9,case14,case30,case39,case57,case118"
_CONES = {"cones": "sdp,socp,parabolic"}
_PENALTY = {"alpha": "5", "eta": "0", "penalty": "voltage", "solver": "clarabel"}
_SHARED = {"cone": "sdp", **_PENALTY}
SWEEP = {**_CONES, **_SHARED, "mu_min": "10", "mu_max": "14000", "points": "25", "scale": "log"}
SOLVE = {
    **{**_SHARED, "mode": "auto", "mu": "1000", "rounds": "200"},
    **{"stop": "converged", "start": "flat", "bound": "auto"},
}
_TUNING = {**_CONES, **_SHARED, "alpha_min": "0.1", "alpha_max": "100", "shade": "cost"}
_DIALS = {
    "1": {"lesson_qmin": "10"},
    "2": {"lesson_tie": "0.6"},
    "3": {"lesson_qmin": "10"},
    "4": {"lesson_mu": "500", "lesson_start": "0"},
    "5": {"lesson_mu": "5000", "lesson_alpha": "5"},
    "6": {"lesson_mu": "10000"},
}
_DETAILS = ("coarse", "medium", "fine")


def page_defaults(
    settings: Mapping[str, str], cells: Sequence[Mapping[str, Any]]
) -> dict[str, dict[str, str]]:
    """Return each page's defaults in format 1. `cells` are those of the saved Tuning map."""
    pages = {
        "sweep": SWEEP,
        "rank_gaps": {**_CONES, **_SHARED},
        "tuning": _TUNING | _map_extent(cells),
        "solve": SOLVE,
        "compare": {**_CONES, "solver": "clarabel", "cases": COMPARED_CASES, "models": ""},
        "theory": {**_SHARED, "theory_start": "flat"},
        "learn": {"lesson": "1", **_DIALS.get(settings.get("lesson", "1"), {})},
    }
    return {
        page: {name: text for name, text in values.items() if name not in settings}
        for page, values in pages.items()
    }


def _map_extent(cells: Sequence[Mapping[str, Any]]) -> dict[str, str]:
    """Read the Tuning page's range of mu and its detail off the cells of the saved map."""
    uses = Counter(cell["mu"] for cell in cells)
    mus = sorted(mu for mu, count in uses.items() if count > 1)  # not a selected setting's own
    if len(mus) < 2 or mus[0] <= 0:
        return {}
    decades = max(math.log10(mus[-1] / mus[0]), 1e-9)
    halvings = max(math.ceil(math.log2(3 / decades) - 1e-9), 0)
    doublings = max(math.ceil(math.log2(decades / 12)), 0)
    step = statistics.median_low(math.log10(high / low) for low, high in pairwise(mus))
    level = round(doublings - halvings - math.log2(step))
    detail = _DETAILS[min(max(level, 0), len(_DETAILS) - 1)]
    return {"mu_min": f"{mus[0]:.12g}", "mu_max": f"{mus[-1]:.12g}", "detail": detail}
