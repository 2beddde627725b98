"""Which values of the rank measures can be told from the solver's noise."""

import numpy as np

from opfcore.algorithms.rank.invented import summed_at_buses
from opfcore.algorithms.rank.result import Measure
from opfcore.arrays import Floats
from opfcore.models import MODELS
from opfcore.network.model import Network
from opfcore.results import Bound, Point
from opfcore.results.measures import INACCURATE_FACTOR, POWER_FLOOR, RANK_FLOOR
from opfcore.solvers.status import Status

# The floors are some ten times what a converged SDP leaves where the true value is zero.
ANGLE_FLOOR_DEG = 1e-3
MARGIN_FLOOR = 1e-3


def usual_floors(network: Network) -> dict[str, float]:
    """Return the noise floor of each measure after a converged solve, in that measure's unit."""
    power = POWER_FLOOR * network.base_mva
    return {
        "invented": power,
        "bus_invented": power,
        "circulating": power,
        "distance": RANK_FLOOR,
        "loss": power,
        "gap": RANK_FLOOR,
        "margin": MARGIN_FLOOR,
        "mismatch": power,
        "cycle": ANGLE_FLOOR_DEG,
        "clique": RANK_FLOOR,
    }


def floors_of(network: Network, result: Point | Bound, spectra: list[Floats]) -> dict[str, float]:
    """Return the usual floors, raised where this solve shows itself less accurate."""
    factor = INACCURATE_FACTOR if result.status is Status.INACCURATE else 1.0
    if MODELS[result.cone].semidefinite:
        # These cones forbid negative eigenvalues, so any that appear measure the error.
        factor = max(factor, -100 * min(float(each[-1]) for each in spectra) / RANK_FLOOR)
    floors = {key: factor * floor for key, floor in usual_floors(network).items()}
    return floors | {"margin": MARGIN_FLOOR}  # the certificate owes nothing to the conic solver


def against_noise(
    network: Network, values: dict[str, Floats], floors: dict[str, float], result: Point | Bound
) -> dict[str, Measure]:
    sizes = {key: -each if key == "margin" else abs(each) for key, each in values.items()}
    stands_out = {key: size > floors[key] for key, size in sizes.items()}
    # A short branch can invent megawatts at a tiny distance, a long one little at a large distance.
    stands_out["distance"] = stands_out["loss"] = stands_out["distance"] | stands_out["loss"]
    # Cycles that fail show on their branches, however little power goes round them.
    if cycles_fail := stands_out["cycle"].any():
        least = min(floors["circulating"], sizes["circulating"].max(initial=0) / 10)
        floors = floors | {"circulating": least}
    stands_out["circulating"] = (sizes["circulating"] > floors["circulating"]) & cycles_fail
    stands_out["invented"] = stands_out["loss"] | stands_out["circulating"]
    stands_out["bus_invented"] = summed_at_buses(network, stands_out["invented"] * 1.0) > 0
    tight = isinstance(result, Point) and result.tight
    measures = {}
    for key, size in sizes.items():
        found = np.flatnonzero(stands_out[key] & (not tight or key == "mismatch"))
        order = np.argsort(-size[found], kind="stable")
        measures[key] = Measure(values[key], floors[key], found[order])
    return measures
