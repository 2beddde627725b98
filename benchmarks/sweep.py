"""A sweep of case118 in one process: 3 cones, 40 values of mu from 10 to 1e4, alpha 5. Times are of
whole processes, start-up included. The last columns take the points that opfcore proves tight,
where the true rank gap is 0, and give the largest gap and cost error that each way shows there.
"""

import contextlib
import io
import json
from collections.abc import Sequence
from typing import Any

from benchmarks.measuring import Row, isolated, timed
from opfcore.algorithms.mu.sweep.grid import mu_values
from opfcore.settings import CONES, Settings

MU_MIN, MU_MAX, ALPHA = 10.0, 1e4, 5.0


def measure(case: str = "case118", points: int = 40) -> list[Row]:
    mus = mu_values(MU_MIN, MU_MAX, points)
    runs = {
        "opfcore sweep": timed(isolated, _command, case, points, []),
        "opfcore sweep --method conic": timed(isolated, _command, case, points, ["--method=conic"]),
        "CVXPY, rebuilt per point": timed(isolated, with_cvxpy, case, mus, parameter=False),
        "CVXPY, mu as a parameter": timed(isolated, with_cvxpy, case, mus, parameter=True),
    }
    ours, our_seconds = runs["opfcore sweep"]
    return [
        {
            "way": way,
            "seconds": seconds,
            "times_opfcore": seconds / our_seconds,
            "peak_MB": run["peak_MB"],
            **_accuracy(run["points"], ours["points"]),
        }
        for way, (run, seconds) in runs.items()
    ]


def _accuracy(points: Sequence[Row], ours: Sequence[Row]) -> Row:
    proven = [
        (point, exact)
        for point, exact in zip(points, ours, strict=True)
        if exact["tight"] and exact["refined"] and point["cost"] is not None
    ]
    errors = (abs(point["cost"] / exact["cost"] - 1) for point, exact in proven)
    return {
        "converged": f"{sum(point['status'] == 'optimal' for point in points)} of {len(points)}",
        "tight_points_with_values": len(proven),
        "rank_gap": max((abs(point["rank_gap"]) for point, _ in proven), default=None),
        "cost_error": max(errors, default=None),
    }


def _command(case: str, points: int, flags: list[str]) -> Row:
    from opfcore.cli import run

    grid = [f"--mu-min={MU_MIN}", f"--mu-max={MU_MAX}", f"--points={points}", f"--alpha={ALPHA}"]
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        run(["sweep", case, *grid, *flags, "--json"])
    return {"points": json.loads(printed.getvalue())["points"]}


def with_cvxpy(case: str, mus: Sequence[float], *, parameter: bool) -> Row:
    from opfcore.formulation.penalty import flat_start
    from opfcore.io.load import load_case
    from opfcore.network.build import network_of
    from opfcore.relaxation.reference.model import ReferenceModel
    from opfcore.solvers.conic.cvxpy_adapter import cp

    network, settings = network_of(load_case(case)), Settings(alpha=ALPHA)
    start, weight = flat_start(network), cp.Parameter(nonneg=True)
    rows: list[dict[str, Any]] = []
    for cone in CONES:
        kept = ReferenceModel(network, cone, settings, weight, start) if parameter else None
        for mu in mus:
            weight.value = mu
            found = (kept or ReferenceModel(network, cone, settings, mu, start)).solve()
            cost = None if found.state is None else network.cost(found.state.dispatch)
            gap = None if found.bus_gap is None else float(found.bus_gap.sum())
            rows.append({"status": found.status, "cost": cost, "rank_gap": gap})
    return {"points": rows}
