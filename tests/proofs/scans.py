"""Tiny random networks, and feasible points of them found by a scan with PYPOWER's matrices."""

from dataclasses import dataclass

import numpy as np
from pypower.makeYbus import makeYbus

from opfcore.io.case import Case
from opfcore.network.model import OperatingPoint


@dataclass
class Scan:
    case: Case
    voltages: np.ndarray
    outputs: np.ndarray
    costs: np.ndarray

    def point(self, k):
        return OperatingPoint(self.voltages[k], self.outputs[k].real, self.outputs[k].imag)


def scanned(seed, samples=60_000):
    """Every bus has a unit that must supply reactive power, which splits the feasible set."""
    random = np.random.default_rng(seed)
    n = 2 + seed % 4
    ends = [(int(random.integers(k)), k) for k in range(1, n)] + [(n - 1, 0)] * (n > 2)
    m = len(ends)
    branch = np.zeros((m, 13))
    branch[:, :2] = ends
    branch[:, 2:6] = random.uniform([0.01, 0.15, 0, 130], [0.06, 0.4, 0.1, 250], (m, 4))
    branch[:, 10] = 1
    branch[:, 11:13] = random.uniform([-45, 25], [-25, 45], (m, 2))
    branch[-1, 8:10] = (0.97, 3) if seed % 2 else (0, 0)
    bus = np.tile([0.0, 2, 250, 0, 0, 0, 1, 1, 0, 230, 1, 1.05, 0.95], (n, 1))
    bus[:, 0], bus[0, 1] = np.arange(n), 3
    gen = np.tile([0.0, 0, 0, 150, 0, 1, 100, 1, 600, 0, *[0] * 11], (n, 1))
    gen[:, 0], gen[:, 4] = np.arange(n), random.uniform(0, 14, n)
    gencost = np.tile([2.0, 0, 0, 3, 0, 0, 0], (n, 1))
    gencost[:, 4:6] = random.uniform([0.03, 19], [0.035, 21], (n, 2))

    voltage = random.uniform(0.95, 1.05, (samples, n)) * np.exp(
        0.25j * random.normal(size=(samples, n))
    )
    ybus, y_from, y_to = makeYbus(100, bus, branch)
    output = 100 * voltage * (ybus @ voltage.T).T.conj() + bus[:, 2]
    at_from, at_to = (voltage[:, branch[:, k].astype(int)] for k in (0, 1))
    flows = np.maximum(abs(at_from * (y_from @ voltage.T).T), abs(at_to * (y_to @ voltage.T).T))
    angle = np.degrees(np.angle(at_from / at_to))
    within = [
        (gen[:, 9] <= output.real) & (output.real <= gen[:, 8]),
        (gen[:, 4] <= output.imag) & (output.imag <= gen[:, 3]),
        (100 * flows <= branch[:, 5]) & (branch[:, 11] <= angle) & (angle <= branch[:, 12]),
    ]
    feasible = np.hstack(within).all(axis=1)
    voltage, output = voltage[feasible], output[feasible]
    costs = output.real**2 @ gencost[:, 4] + output.real @ gencost[:, 5]
    bus[:, 0] += 1
    gen[:, 0] += 1
    branch[:, :2] += 1
    return Scan(Case(f"tiny{seed}", 100.0, bus, gen, branch, gencost), voltage, output / 100, costs)
