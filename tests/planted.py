"""Seeded small networks, each built round a feasible point, with every feature of a `Case`.

The point comes first. Loads are then what balances it, and limits are drawn around it, often so
that it lies on them. The flows come from MATPOWER's branch model, written out here.
"""

from dataclasses import dataclass

import numpy as np

from opfcore.io import columns as col
from opfcore.io.case import Case
from opfcore.network.model import OperatingPoint

FEATURES = (
    *("end_shunts", "current_limits", "zero_impedance", "shifts", "negative_impedances"),
    *("missing_limits", "vmin_zero", "zero_voltage", "capability_curves", "dc_lines"),
    *("dispatchable_load", "piecewise_costs", "reactive_costs", "no_costs", "islands"),
    *("out_of_service", "wide_angles", "pinned"),
)
BASE = 100.0
_ON_THE_LIMIT = 1e-9
"""The share by which a limit clears the point at least, so that rounding leaves it feasible."""


@dataclass(frozen=True)
class Planted:
    case: Case
    point: OperatingPoint
    cost: float
    drops: np.ndarray
    """v_from / tap - v_to on each branch in service, more precisely than the voltages give it."""
    features: frozenset


def planted(seed, features=None):
    """Return a network of 2 to 8 buses. By default it has about a third of the features."""
    random = np.random.default_rng(seed)
    if features is None:
        features = [name for name in FEATURES if random.random() < 0.3]
    return _Builder(random, frozenset(features)).build(f"planted{seed}")


class _Builder:
    def __init__(self, random, features):
        self.random, self.features = random, features
        self.n = int(random.integers(4 if "islands" in features else 2, 9))

    def build(self, name):
        self.place_voltages()
        branch, current_scale, end_shunts, drawn = self.branches()
        gen, gen_output = self.generators()
        dcline, dc_output = self.dc_line()
        costs, cost = self.costs(gen_output, dc_output)
        outputs = np.append(gen_output, dc_output)
        sources = np.append(gen[:, col.GEN_BUS], [] if dcline is None else dcline[0, :2])
        supplied = np.zeros(self.n, dtype=complex)
        np.add.at(supplied, sources.astype(int) - 1, outputs)
        tables = {
            "bus": self.buses(supplied - BASE * drawn, branch, end_shunts),
            "gen": gen,
            "branch": branch,
            "dcline": dcline,
            "current_scale": current_scale if "current_limits" in self.features else None,
            "branch_shunts": end_shunts if "end_shunts" in self.features else None,
            **costs,
        }
        if "out_of_service" in self.features:
            _add_idle_branch(tables)
        point = OperatingPoint(self.voltage, outputs.real / BASE, outputs.imag / BASE)
        case = Case(name, BASE, dc_lines=dcline is not None, **tables)
        return Planted(case, point, cost, self.drops, self.features)

    def has(self, feature, chance=0.5):
        return feature in self.features and self.random.random() < chance

    def room(self, size):
        """Return how far a limit lies from the point."""
        far = 0 if "pinned" in self.features else self.random.choice([0, 0.05, 1, 1])
        return size * (far * self.random.random() + _ON_THE_LIMIT)

    def limits(self, value, size):
        lower, upper = value - self.room(size), value + self.room(size)
        return (
            -np.inf if self.has("missing_limits", 0.3) else lower,
            np.inf if self.has("missing_limits", 0.3) else upper,
        )

    def place_voltages(self):
        """Grow a tree for each island, then close a few loops."""
        random, n = self.random, self.n
        self.roots = [0, n - 2] if "islands" in self.features else [0]
        self.voltage = random.uniform(0.92, 1.08, n) * np.exp(1j * random.normal(0, 0.1, n))
        self.dead = n - 1 if "zero_voltage" in self.features else None
        self.links = []
        for bus in sorted(set(range(n)) - set(self.roots)):
            first = max(root for root in self.roots if root < bus)
            self.grow(int(random.integers(first, bus)), bus)
        mainland = n - 2 if "islands" in self.features else n
        for _ in range(random.integers(4)):
            i, k = random.choice(mainland, 2, replace=False)
            turn = 0 if self.dead in (i, k) else np.angle(self.voltage[i] / self.voltage[k])
            shift = np.degrees(turn) + random.normal(0, 5) if abs(turn) > 0.6 else 0
            self.link(i, k, self.impedance(), self.ratio(), shift)
        self.drops = np.array([link[-1] for link in self.links])

    def grow(self, parent, bus):
        random, ratio = self.random, self.ratio()
        shift = random.choice([-4, 30, 150, -210]) if self.has("shifts") else 0
        sending = self.voltage[parent] / _tap(ratio, shift)
        if bus != self.dead and self.has("zero_impedance", 0.4):
            impedance = 10.0 ** random.uniform(-10, -6.5) * (random.choice([0, 0.3]) + 1j)
            drop = impedance * (random.normal() + 1j * random.normal())
            self.voltage[bus] = sending - drop
            for parallel in (1, 2.5)[: random.integers(1, 3)]:
                self.links.append((parent, bus, parallel * impedance, ratio, shift, drop))
            return
        turn = np.angle(sending) + random.normal(0, 0.5 if "wide_angles" in self.features else 0.1)
        self.voltage[bus] = 0 if bus == self.dead else abs(self.voltage[bus]) * np.exp(1j * turn)
        self.link(parent, bus, self.impedance(), ratio, shift)

    def link(self, i, k, impedance, ratio, shift):
        drop = self.voltage[i] / _tap(ratio, shift) - self.voltage[k]
        self.links.append((i, k, impedance, ratio, shift, drop))

    def impedance(self):
        r, x = (
            self.random.choice([0, 0.1, 0.1]) * self.random.random(),
            self.random.uniform(0.03, 0.4),
        )
        r_sign, x_sign = (-1 if self.has("negative_impedances", 0.3) else 1 for _ in range(2))
        return r_sign * r + 1j * x_sign * x

    def ratio(self):
        return self.random.choice([0, 0, self.random.uniform(0.93, 1.07)])

    def branches(self):
        """Return the tables of the branches, and the power that they draw at each bus."""
        random, m = self.random, len(self.links)
        table, scales, shunts = np.zeros((m, 13)), np.zeros((m, 2)), np.zeros((m, 4))
        drawn = np.zeros(self.n, dtype=complex)
        for row, (i, k, impedance, ratio, shift, drop) in enumerate(self.links):
            charging, tap = random.choice([0, random.uniform(0, 0.4)]), _tap(ratio, shift)
            ends, series = self.voltage[[i, k]], drop / impedance
            at_from = (series + 0.5j * charging * ends[0] / tap) / tap.conjugate()
            currents = np.array([at_from, -series + 0.5j * charging * ends[1]])
            flows = ends * currents.conj()
            drawn[[i, k]] += flows
            if self.has("end_shunts", 0.7):
                shunts[row] = random.uniform([0, -80, 0, -80], [5, 30, 5, 30])
            size = abs(flows).max()
            if self.has("current_limits"):
                own = (shunts[row, ::2] + 1j * shunts[row, 1::2]) / BASE
                scales[row] = 1, random.uniform(0.8, 1.2)
                size = (abs(currents + own * ends) / scales[row]).max()
            rating = BASE * (size + self.room(size + 1)) if random.random() < 0.7 else 0
            table[row, :6] = i + 1, k + 1, impedance.real, impedance.imag, charging, rating
            table[row, col.TAP :] = ratio, shift, 1, *self.angle_limits(ends, shift)
        return table, scales, shunts, drawn

    def angle_limits(self, ends, shift):
        if not ends.all() or self.random.random() < 0.3:
            return -360, 360
        angle = shift + np.degrees(np.angle(ends[0] / ends[1] / _tap(1, shift)))
        size = 170 if "wide_angles" in self.features else 40
        return np.clip(self.limits(angle, size), -360, 360)

    def generators(self):
        random = self.random
        at = [*self.roots, *random.integers(self.n, size=random.integers(1, 4))]
        table = np.zeros((len(at), 21))
        output = random.uniform(20, 150, len(at)) + 1j * random.uniform(-40, 40, len(at))
        for row, bus, s in zip(table, at, output, strict=True):
            row[[col.GEN_BUS, col.VG, col.MBASE, col.GEN_STATUS]] = bus + 1, 1, BASE, 1
            row[[col.PMIN, col.PMAX]] = self.limits(s.real, 100)
            row[[col.QMIN, col.QMAX]] = self.limits(s.imag, 100)
            if self.has("capability_curves", 0.7):
                row[[col.PC1, col.PC2]] = s.real - 50, s.real + 50
                narrowing = random.uniform(5, 30) * np.array([1, -1])
                row[[col.QC1MAX, col.QC2MAX]] = s.imag + self.room(30) + narrowing
                row[[col.QC1MIN, col.QC2MIN]] = s.imag - self.room(30) - narrowing
        if "dispatchable_load" in self.features:
            output[-1] = -abs(output[-1].real) - 1j * abs(output[-1].imag)
            most = output[-1] * (1 + self.room(1))
            table[-1, [col.PMIN, col.PMAX, col.QMIN, col.QMAX]] = most.real, 0, most.imag, 0
            table[-1, col.PC1 :] = 0
        return table, output

    def dc_line(self):
        """Return its table, and the outputs of its from end and its to end."""
        if "dc_lines" not in self.features:
            return None, np.zeros(0)
        random, row = self.random, np.zeros(17)
        sent, (q_from, q_to) = random.uniform(10, 60), random.uniform(-10, 10, 2)
        row[:3] = *(random.choice(self.n, 2, replace=False) + 1), 1
        row[[col.LOSS0, col.LOSS1]] = random.uniform(0, [1, 0.03])
        row[[col.DC_PMIN, col.DC_PMAX]] = self.limits(sent, 80)
        row[col.QMINF : col.LOSS0] = *self.limits(q_from, 20), *self.limits(q_to, 20)
        received = sent - row[col.LOSS0] - row[col.LOSS1] * sent
        return row[None], np.array([-sent + 1j * q_from, received + 1j * q_to])

    def costs(self, output, dc_output):
        if "no_costs" in self.features:
            return {}, output.real.sum()
        priced = [*output.real, *(output.imag if "reactive_costs" in self.features else ())]
        rows, values = zip(*map(self.cost_curve, [*priced, *-dc_output.real[:1]]), strict=True)
        gencost, dclinecost = np.split(np.array(rows), [len(priced)])
        return {"gencost": gencost, "dclinecost": dclinecost if len(dc_output) else None}, sum(
            values
        )

    def cost_curve(self, output):
        """Return a row of `gencost`, and its cost at this output."""
        random, row = self.random, np.zeros(10)
        if self.has("piecewise_costs", 0.6):
            powers = output + np.array([-60, random.uniform(-40, 40), 60])
            slopes = np.sort(random.uniform(-5, 40, 2))
            costs = 100 + np.append(0, np.cumsum(slopes * np.diff(powers)))
            row[:] = col.PW_LINEAR, 0, 0, 3, *np.column_stack([powers, costs]).ravel()
            return row, np.interp(output, powers, costs)
        polynomial = random.choice([0, 0.05]) * random.random(), random.uniform(-5, 40), 50
        row[:7] = col.POLYNOMIAL, 0, 0, 3, *polynomial
        return row, np.polyval(polynomial, output)

    def buses(self, surplus, branch, end_shunts):
        """Return the table whose loads and shunts take the `surplus` of each bus, in MVA."""
        random, magnitude = self.random, abs(self.voltage)
        shunt = (random.uniform(0, 5, self.n) + 1j * random.uniform(-20, 20, self.n)) * (
            random.random(self.n) < 0.3
        )
        at_ends = end_shunts[:, ::2] + 1j * end_shunts[:, 1::2]
        np.add.at(shunt, branch[:, :2].astype(int) - 1, at_ends)
        load = surplus - shunt.conj() * magnitude**2
        table = np.tile([0.0, col.PQ, 0, 0, 0, 0, 1, 1, 0, 230, 1, 0, 0], (self.n, 1))
        table[:, col.BUS_I], table[self.roots, col.BUS_TYPE] = np.arange(self.n) + 1, col.REF
        table[:, col.PD : col.BS + 1] = np.transpose([load.real, load.imag, shunt.real, shunt.imag])
        for row, value in zip(table, magnitude, strict=True):
            lower, upper = self.limits(value or 1, 0.15)
            row[[col.VMIN, col.VMAX]] = 0 if not value or self.has("vmin_zero") else lower, upper
        table[:, col.VMIN] = table[:, col.VMIN].clip(min=0)
        return table


def _tap(ratio, shift):
    return (ratio or 1) * np.exp(1j * np.radians(shift))


def _add_idle_branch(tables):
    """Put a copy of the first branch, out of service, before all others."""
    for name in ("branch", "current_scale", "branch_shunts"):
        if tables[name] is not None:
            tables[name] = np.vstack([tables[name][:1], tables[name]])
    tables["branch"][0, col.BR_STATUS] = 0
