"""The permanent limits that XIIDM and CGMES give each end of a branch, as one rating."""

import math
from collections import defaultdict
from typing import Any

from opfcore.io import columns as col
from opfcore.io.grid import Grid

_UNLIMITED_END = 100.0
"""`current_scale` for an end without a limit: no branch has so much more current at one end."""


class Ratings:
    def __init__(self, details: dict[str, Any], grid: Grid) -> None:
        self._grid = grid
        self._groups: dict[tuple[str, int], list[dict[str, Any]]] = defaultdict(list)
        groups = details.get("operational_limit_groups", ())
        has_choice = any(group.get("selected") for group in groups)
        for group in groups:
            if group.get("selected") or not has_choice:
                self._groups[group["equipment"]["local_id"], group["terminal"]].append(group)

    def of(
        self, branch: dict[str, Any], buses: dict[int, list[float]]
    ) -> tuple[float, tuple[float, float]]:
        """Return `RATE_A` and the row of `current_scale`. `buses` has the bus of each terminal."""
        uid = branch.get("uid") or ""
        if any(self._limit(uid, end, "active_power") < math.inf for end in buses):
            self._grid.leave_out("limits on the active power of branches")
        power = min(self._limit(uid, end, "apparent_power") for end in buses)
        amperes = [self._limit(uid, end, "current") for end in buses]
        if power == min(amperes) == math.inf:  # the limits that powerio found elsewhere
            power = float(branch["rate_a"]) or math.inf
            amperes[0] = float((branch.get("current_ratings") or {}).get("c_rating_a") or math.inf)
        currents = [
            math.sqrt(3) * bus[col.BASE_KV] * limit / 1000
            for bus, limit in zip(buses.values(), amperes, strict=True)
        ]
        current = min(currents)
        if max(power, current) < math.inf:
            self._grid.leave_out("looser limits of branches that limit both current and power")
        if not current < power:
            return (power if power < math.inf else 0.0), (0, 0)
        self._grid.notice("Where the file limits a branch's current, so does its rating.")
        at_from, at_to, *_ = [min(each / current, _UNLIMITED_END) for each in (*currents, math.inf)]
        return current, (at_from, at_to)

    def _limit(self, uid: str, terminal: int, kind: str) -> float:
        stated = (
            group.get(f"{kind}_limits") or {} for group in self._groups.get((uid, terminal), ())
        )
        limits = (float(each.get("permanent_limit") or math.inf) for each in stated)
        return min((limit for limit in limits if limit < 1e30), default=math.inf)
