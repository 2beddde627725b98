"""powerio's record of a balanced network as MATPOWER's tables.

Its own MATPOWER writer drops three-winding transformers, switches, limits on current and the shunts
of branches, so the tables are made here.
"""

import math
from collections import defaultdict
from typing import Any

import numpy as np

from opfcore.io import columns as col
from opfcore.io.demand import BS_LOAD, GS_LOAD, PG_FIXED, QG_FIXED
from opfcore.io.grid import CONVERTERS, STAR_VOLTAGES, Grid
from opfcore.io.powerio.ratings import Ratings

Element = dict[str, Any]

_KINDS = {"PQ": col.PQ, "PV": col.PV, "REF": col.REF, "ISOLATED": col.NONE}
_NO_LIMIT = 1e30
_FREE = [col.POLYNOMIAL, 0.0, 0.0, 1.0, 0.0]


class NetworkTables:
    """Fills the tables. With `has_own_names`, the file names its elements, not only its buses."""

    def __init__(self, network: Element, has_own_names: bool) -> None:
        self.grid = Grid(float(network["base_mva"]), [])
        self._network, self._has_own_names = network, has_own_names
        self._details = network.get("detailed_connectivity") or {}
        self._names = {
            each["component"]["local_id"]: each.get("name")
            for each in self._details.get("component_metadata", ())
        }
        self._ratings = Ratings(self._details, self.grid)
        self._gen: list[list[float]] = []
        self._costs: list[list[float] | None] = []
        self._current_scale: list[tuple[float, float]] = []
        self._labels: dict[str, list[str]] = defaultdict(list)
        self._stars: list[float] = []
        self._add_buses()
        self._add_loads_and_shunts()
        self._add_generators()
        self._add_compensators()
        self._add_branches()
        self._add_three_windings()
        self._add_switches()
        self._dcline = [self._dc_line(line) for line in network["hvdc"]]
        self._leave_out_the_rest()

    def fields(self) -> dict[str, Any]:
        unknown = {"x": math.nan, "y": math.nan}
        places = [each.get("location") for each in self._network["buses"]]
        places += [None] * len(self._stars)
        coordinates = [[(place or unknown)[axis] for axis in "xy"] for place in places]
        return {
            "gen": np.array(self._gen, dtype=float).reshape(-1, col.PMIN + 1),
            "gencost": self._gencost(),
            "dcline": np.array(self._dcline, dtype=float).reshape(-1, col.LOSS1 + 1),
            "current_scale": self._current_scale if np.any(self._current_scale) else None,
            "coordinates": coordinates if any(places) else None,
            "star_buses": self._stars,
            **self.grid.fields(),
            **self._labels,
        }

    def _name(self, element: Element) -> str:
        uid = element.get("uid")
        return str(self._names.get(uid) or element.get("name") or uid or "")

    def _label(self, table: str, noun: str, element: Element, suffix: str = "") -> None:
        if self._has_own_names:
            name = f"{self._name(element)} {suffix}".strip()
            self._labels[f"{table}_name"].append(name)
            self._labels[f"{table}_source"].append(f"{noun} {name}")

    def _add_buses(self) -> None:
        for bus in self._network["buses"]:
            row = [bus["id"], _KINDS[bus["kind"]], 0, 0, 0, 0]
            row += _numbers(bus, "area", "vm", "va", "base_kv", "zone", "vmax", "vmin")
            name = self._name(bus) if self._has_own_names else bus.get("name") or ""
            self.grid.add_bus(row, name.strip())

    def _add_loads_and_shunts(self) -> None:
        borders = self._details.get("boundary_lines", ())
        exchanges = {each.get("calculation_load", {}).get("local_id") for each in borders} - {None}
        for load in _in_service(self._network["loads"]):
            power, extras = complex(*_numbers(load, "p", "q")), load.get("extras", {})
            if load.get("uid") in exchanges:  # with a neighbouring network, so no demand
                self._add_fixed_generation(load["bus"], -power)
                self.grid.leave_out("impedances and limits of lines to other networks")
                continue
            z_mw, z_mvar, *at_constant_current = (
                float(extras.get(f"Load{part}", 0)) for part in ("ZMW", "ZMVR", "IMW", "IMVR")
            )
            model = (load.get("voltage_model") or {}).get("kind", "constant_power")
            if model != "constant_power" or any(at_constant_current):
                self.grid.leave_out("the voltage dependence of loads", "Loads draw constant power.")
            bus = self.grid.by_number[load["bus"]]
            bus[col.PD] += power.real - z_mw
            bus[col.QD] += power.imag - z_mvar
            self._add_shunt(load["bus"], complex(z_mw, -z_mvar))
            self.grid.load_parts[load["bus"]][[GS_LOAD, BS_LOAD]] += z_mw, -z_mvar
        for shunt in _in_service(self._network["shunts"]):
            self._add_shunt(shunt["bus"], complex(*_numbers(shunt, "g", "b")))

    def _add_shunt(self, number: float, admittance: complex) -> None:
        self.grid.by_number[number][col.GS] += admittance.real
        self.grid.by_number[number][col.BS] += admittance.imag

    def _add_fixed_generation(self, number: float, power: complex) -> None:
        self.grid.by_number[number][col.PD] -= power.real
        self.grid.by_number[number][col.QD] -= power.imag
        self.grid.load_parts[number][[PG_FIXED, QG_FIXED]] += power.real, power.imag

    def _add_generators(self) -> None:
        is_cdf = self._network["source_format"] == "ieee-cdf"
        for unit in self._network["generators"]:
            row = _numbers(unit, "bus", "pg", "qg", "qmax", "qmin", "vg", "mbase", "in_service")
            row += _numbers(unit, "pmax", "pmin")
            if is_cdf and not unit["voltage_regulation_on"]:  # the output at a load bus
                self._add_fixed_generation(unit["bus"], complex(row[col.PG], row[col.QG]))
                continue
            if is_cdf:
                row[col.PMAX], row[col.PMIN] = math.inf, min(row[col.PG], 0)
                if row[col.QMAX] == row[col.QMIN] == 0:
                    row[col.QMAX], row[col.QMIN] = math.inf, -math.inf
            self._gen.append(row)
            self._label("gen", "generator", unit)
            cost = unit.get("cost")
            head = ("model", "startup", "shutdown", "ncost")
            self._costs.append([*_numbers(cost, *head), *cost["coeffs"]] if cost else None)

    def _add_compensators(self) -> None:
        for unit in self._network["static_var_compensators"]:
            squared_kv = self.grid.by_number[unit["bus"]][col.BASE_KV] ** 2
            limits = [b * squared_kv for b in _numbers(unit, "b_max_siemens", "b_min_siemens")]
            is_on = unit["in_service"] and unit["regulating"]
            self._gen.append([unit["bus"], 0, 0, *limits, 1, self.grid.base_mva, is_on, 0, 0])
            self._label("gen", "compensator", unit)
            self._costs.append(None)
            self.grid.notice("A static var compensator is a generator with its range at 1 p.u.")

    def _gencost(self) -> list[list[float]] | None:
        if not any(self._costs):
            return None
        if not all(self._costs):
            self.grid.notice("Generators without a cost that powerio reads cost nothing.")
        rows = [row or _FREE for row in self._costs]
        return [row + [0.0] * (max(map(len, rows)) - len(row)) for row in rows]

    def _add_branches(self) -> None:
        for branch in self._network["branches"]:
            ends = self.grid.by_number[branch["from"]], self.grid.by_number[branch["to"]]
            r, x, charging, ratio, shift = _numbers(branch, "r", "x", "b", "tap", "shift")
            shunts = 0j, 0j
            if each_end := branch.get("charging"):
                g_from, b_from, g_to, b_to = _numbers(each_end, "g_fr", "b_fr", "g_to", "b_to")
                shared = b_from if b_from == b_to else 0.0
                at_from = complex(g_from, b_from - shared) / (ratio or 1) ** 2
                charging, shunts = 2 * shared, (at_from, complex(g_to, b_to - shared))
            rating, scale = self._ratings.of(branch, {1: ends[0], 2: ends[1]})
            is_on = branch["in_service"] and ends[0] is not ends[1]
            if branch["in_service"] and not is_on:
                self.grid.leave_out("branches with both ends at one bus")
            self.grid.add_branch(
                ends,
                complex(r, x),
                [rating, 0, 0],
                is_on,
                charging=charging,
                ratio=ratio,
                shift=shift,
                shunts=shunts,
            )
            self._current_scale.append(scale)
            self._label("branch", "transformer" if ratio or shift else "line", branch)

    def _add_three_windings(self) -> None:
        first_star = max(self.grid.by_number, default=0) + 1
        for place, unit in enumerate(self._network["transformers_3w"]):
            star = [first_star + place, col.PQ if unit["in_service"] else col.NONE, 0, 0, 0, 0]
            star += [1, 1, 0, unit["windings"][0]["nominal_kv"], 1, *STAR_VOLTAGES]
            self.grid.add_bus(star, f"{self._name(unit)} star")
            self._stars.append(star[col.BUS_I])
            between = np.array([complex(*_numbers(z, "r", "x")) for z in unit["z"]])
            legs = between.sum() / 2 - np.roll(between, -1)  # from those of 1-2, 2-3 and 3-1
            connected = unit.get("extras", {}).get("winding_in_service", [True] * 3)
            magnetizing = complex(*_numbers(unit, "mag_g", "mag_b"))
            for k, winding in enumerate(unit["windings"]):
                bus = self.grid.by_number[winding["bus"]]
                rating, scale = self._ratings.of(winding | {"uid": unit.get("uid")}, {k + 1: bus})
                self.grid.add_branch(
                    (bus, star),
                    complex(legs[k]),
                    [rating, 0, 0],
                    unit["in_service"] and connected[k],
                    ratio=winding["tap"],
                    shift=winding["shift"],
                    shunts=(0, 0 if k else magnetizing),
                )
                self._current_scale.append(scale)
                self._label("branch", "transformer", unit, f"winding {k + 1}")
            self.grid.notice("Each three-winding transformer is three branches to an added bus.")

    def _add_switches(self) -> None:
        for switch in self._network["switches"]:
            ends = self.grid.by_number[switch["from"]], self.grid.by_number[switch["to"]]
            if ends[0] is not ends[1]:
                rating = switch.get("thermal_rating") or 0
                self.grid.add_branch(ends, 0j, [rating, 0, 0], switch["closed"])
                self._current_scale.append((0, 0))
                self._label("branch", "switch", switch)

    def _dc_line(self, line: Element) -> list[float]:
        row = _numbers(line, "from", "to", "in_service", "pf", "pt", "qf", "qt", "vf", "vt")
        row += _numbers(line, "pmin", "pmax", "qminf", "qmaxf", "qmint", "qmaxt", "loss0", "loss1")
        for end, first in (("converter1", col.QMINF), ("converter2", col.QMINT)):
            if (line.get(end) or {}).get("kind") == "lcc":  # it draws reactive power
                row[first] = row[first + 1] = -abs(row[first])
                self.grid.leave_out(CONVERTERS, "A converter draws the same MVAr at any flow.")
        self._label("dcline", "DC line", line)
        return row

    def _leave_out_the_rest(self) -> None:
        if _in_service(self._network["storage"]):
            self.grid.leave_out("storage units")
        converters = ("voltage_source_converters", "line_commutated_converters")
        if any(self._details.get(key) for key in converters):
            self.grid.leave_out("DC grids")
        limits = self._details.get("equipment_reactive_limits", ())
        if any(each["limits"]["kind"] == "capability_curve" for each in limits):
            notice = "Reactive limits are those of the capability curves at the file's dispatch."
            self.grid.leave_out("the slopes of capability curves", notice)


def _in_service(elements: list[Element]) -> list[Element]:
    return [element for element in elements if element["in_service"]]


def _numbers(element: Element, *keys: str) -> list[float]:
    """Return these fields as numbers. Java's largest number, for no limit, becomes infinite."""
    values = [float(element[key]) for key in keys]
    return [value * math.inf if abs(value) > _NO_LIMIT else value for value in values]
