"""The values that a sweep or a batch runs over. Free of NumPy, so that `--help` is quick."""

import math
from collections.abc import Sequence

from opfcore.errors import SettingsError
from opfcore.settings import CONES, SCALES, require_choice, require_count, require_mu_range

DEFAULT_MU_MIN = 10.0
DEFAULT_MU_MAX = 1e5
DEFAULT_POINTS = 25
MAX_POINTS = 100_000


def mu_values(mu_min: float, mu_max: float, points: int, scale: str = "log") -> tuple[float, ...]:
    """Return rising values from `mu_min` to `mu_max`, both included. One point is `mu_min`."""
    require_mu_range(mu_min, mu_max)
    require_count("The number of points", points)
    if points > MAX_POINTS:
        raise SettingsError(f"The number of points must be at most {MAX_POINTS}, not {points}.")
    require_choice("scale", scale, SCALES)
    shares = [index / (points - 1) for index in range(1, points - 1)]
    if scale == "log":
        inner = [10 ** ((1 - s) * math.log10(mu_min) + s * math.log10(mu_max)) for s in shares]
    else:
        inner = [(1 - s) * mu_min + s * mu_max for s in shares]
    # Rounded, so that 100 is not 99.99999999999997 and grids that share a value agree on it.
    values = {float(mu_min), *(float(f"{mu:.12g}") for mu in inner), float(mu_max)}
    return tuple(sorted(values))[:points]


def coarse_to_fine(mus: Sequence[float]) -> list[list[float]]:
    """Split the values into batches: about four that span the range, then those halfway between.

    Each batch falls, since the largest mu is the quickest to solve and warms the next.
    """
    falling, batches = sorted(mus, reverse=True), []
    stride = 2 ** max(int(math.log2(max(len(mus) - 1, 1) / 3)), 0)
    batches.append(list(dict.fromkeys([*falling[::stride], *falling[-1:]])))
    while stride > 1:
        batches.append(falling[stride // 2 : -1 : stride])
        stride //= 2
    return batches


def distinct_cones(cones: str | Sequence[str]) -> tuple[str, ...]:
    chosen = (cones,) if isinstance(cones, str) else tuple(dict.fromkeys(cones))
    if not chosen:
        raise SettingsError(f"Choose at least one cone of {', '.join(CONES)}.")
    for cone in chosen:
        require_choice("cone", cone, CONES)
    return chosen
