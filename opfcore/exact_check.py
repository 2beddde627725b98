"""Check a proof file of opfcore in exact arithmetic, with the standard library alone.

    python -I -S exact_check.py PROOF.json

A proof holds a case of AC optimal power flow, and claims that no feasible point of it costs less
than a bound. In a proof of loadability, that cost is minus a factor on the loads. This program
prints its verdict as JSON, and exits with status 1 unless the claim follows. docs/proof-format.md
describes the file. No code is shared with the rest of opfcore.

The argument is weak duality on each node of a branch-and-bound tree. Add to the cost any multiples
of the constraints that are at most 0 at a feasible point. That sum, the Lagrangian, is a constant,
plus a parabola in each output, plus a quadratic form in the voltages. Each has a lower bound.

The parts below are: 1 arithmetic, 2 quadratic forms, 3 reading the file, 4 the network, 5 its
constraints, 6 the bound from one certificate, 7 the tree, 8 the verdict.

Numbers are fractions, or integers that count steps of 2^-240 and are rounded to the safe side.
A float is a number of the file, which stands for exactly that double, or infinity. Arithmetic in
floats only numbers the rows or refuses a proof, so no bound rests on it.
"""

import cmath
import gzip
import hashlib
import heapq
import json
import math
import sys
import zlib
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property, lru_cache
from itertools import chain, pairwise
from pathlib import Path
from typing import Any

INF = math.inf
ZERO = Fraction(0)
Limit = Fraction | float  # a float only if it is infinite


class Refused(Exception):
    """The file does not prove its claim."""


class NotCovered(Refused):
    """The file holds something that this program does not know how to check."""


def require(condition: object, otherwise: str) -> None:
    if not condition:
        raise Refused(otherwise)


# 1. Arithmetic ------------------------------------------------------------------------------------

BITS = 240
ONE = 1 << BITS  # steps in the number 1


def down(x: Fraction | float) -> int:
    """Return a finite number in steps, rounded down."""
    numerator, denominator = x.as_integer_ratio()
    return (numerator << BITS) // denominator


def up(x: Fraction | float) -> int:
    return -down(-x)


def times(a: Limit, b: Limit) -> Limit:
    """Multiply two limits. Zero times a missing limit is zero."""
    if not a or not b:
        return ZERO
    if isinstance(a, float) or isinstance(b, float):
        return INF if (a > 0) == (b > 0) else -INF
    return a * b


@dataclass(slots=True)
class Ball:
    """A complex number that lies within `radius` of `re` + j `im`. All three are in steps."""

    re: int
    im: int
    radius: int

    def __add__(self, other: "Ball") -> "Ball":
        return Ball(self.re + other.re, self.im + other.im, self.radius + other.radius)

    def __neg__(self) -> "Ball":
        return Ball(-self.re, -self.im, self.radius)

    def __mul__(self, other: "Ball") -> "Ball":
        re = self.re * other.re - self.im * other.im
        im = self.re * other.im + self.im * other.re
        spread = (abs(self.re) + abs(self.im) + self.radius) * other.radius
        spread += (abs(other.re) + abs(other.im)) * self.radius
        return Ball(re >> BITS, im >> BITS, (spread >> BITS) + 3)  # each shift drops under a step

    def conj(self) -> "Ball":
        return Ball(self.re, -self.im, self.radius)

    def size(self) -> Fraction:
        """Return an upper limit of the absolute value."""
        return Fraction(math.isqrt(self.re**2 + self.im**2) + 1 + self.radius, ONE)


def ball(re: Fraction | float, im: Fraction | float = 0) -> Ball:
    return Ball(down(re), down(im), 2)


UNIT, J = Ball(ONE, 0, 0), Ball(0, ONE, 0)
PI = Fraction("3.14159265358979323846264338327950288419716939937510582097494459230781640628620899")


@lru_cache(maxsize=4096)
def turn(degrees: Fraction) -> Ball:
    """Return cos + j sin of an angle, by the series of exp(x) with |x| < 4."""
    x = ball(0, ((degrees + 180) % 360 - 180) * PI / 180)
    total = term = UNIT
    n = 0
    while (size := abs(term.re) + abs(term.im) + term.radius) > 100 or n < 8:
        term, n = term * x, n + 1
        term = Ball(term.re // n, term.im // n, term.radius // n + 3)
        total += term
    return total + Ball(0, 0, size)  # each further term is under half of the one before


def in_degrees(radians: float) -> Limit:
    """Return the angle that a limit of the file is taken to mean, wherever that limit is used."""
    return Fraction(radians) * 180 / PI if math.isfinite(radians) else radians


# 2. Quadratic forms in the voltages v -------------------------------------------------------------

Linear = list[tuple[int, Ball]]  # the sum of c v_i over its (i, c)
Terms = list[tuple[int, int, Ball]]  # the sum of c v_i conj(v_k) over its (i, k, c)


def product(a: Linear, b: Linear) -> Terms:
    """Return a times the conjugate of b."""
    return [(i, k, c * d.conj()) for i, c in a for k, d in b]


def scaled(factor: Ball, terms: Terms) -> Terms:
    return [(i, k, factor * c) for i, k, c in terms]


class Form:
    """The real part of some terms, as integer coefficients in steps.

    `entries[i, k]` multiplies Re(v_i conj(v_k)) if i <= k, and Im(v_i conj(v_k)) if i > k. At every
    v, their sum is off by at most `error` steps times the sum of |v_i|^2 over the buses named.
    """

    def __init__(self, terms: Iterable[tuple[int, int, Ball]] = ()) -> None:
        self.entries: dict[tuple[int, int], int] = defaultdict(int)
        self.error = 0
        for i, k, c in terms:
            self.entries[min(i, k), max(i, k)] += c.re
            if i != k:
                self.entries[max(i, k), min(i, k)] += c.im if i < k else -c.im
            self.error += c.radius

    def add(self, weight: Fraction | float, other: "Form") -> None:
        if weight:
            numerator, denominator = weight.as_integer_ratio()
            entries = self.entries
            for place, c in other.entries.items():
                entries[place] += c * numerator // denominator  # drops under a step
            self.error += other.error * abs(numerator) // denominator + 1 + len(other.entries)

    def is_never_negative(self) -> bool:
        """Return True only if the true form is positive semidefinite.

        This is Cholesky's elimination of the Hermitian matrix H of twice the form. Each step takes
        an exact square away from v* H v, and leaves a remainder in one column. An entry e there is
        worth at most |e| (|v_i|^2 + |v_k|^2), so it is paid for on the diagonal and dropped.
        """
        rank = elimination_ranks(self.entries)
        diagonal = {i: 2 * (self.entries.get((i, i), 0) - self.error) for i in rank}
        below: dict[int, dict[int, tuple[int, int]]] = {i: {} for i in rank}  # [i][k] is H[k][i]
        for (i, k), re in self.entries.items():
            if i < k:
                im = self.entries[k, i]
                first, second = (i, k) if rank[i] < rank[k] else (k, i)
                below[first][second] = re, im if first == i else -im
        for bus in rank:
            entries = sorted(below.pop(bus).items(), key=lambda entry: rank[entry[0]])
            if diagonal[bus] < 0:
                return False
            root = math.isqrt(diagonal[bus]) - len(entries)  # spares 2 root for each remainder
            if entries and root <= 0:
                return False
            column = [(i, re // root, im // root) for i, (re, im) in entries]
            for done, (i, a, b) in enumerate(column, 1):
                diagonal[i] -= a * a + b * b + 2 * root
                if diagonal[i] < 0:
                    return False
                later = below[i]
                for k, c, d in column[done:]:  # H[k][i] -= (c + jd) (a - jb)
                    re, im = later.get(k, (0, 0))
                    later[k] = re - c * a - d * b, im - d * a + c * b
        return True


def weighted(*parts: tuple[Fraction | float, Form]) -> Form:
    """Return the sum of some forms, each times its weight."""
    total = Form()
    for weight, form in parts:
        total.add(weight, form)
    return total


def elimination_ranks(links: Iterable[tuple[int, int]]) -> dict[int, int]:
    """Order the buses by minimum degree (Tinney and Walker, 1967). Any order would be sound."""
    near: dict[int, set[int]] = defaultdict(set)  # a form has (k, i) wherever it has (i, k)
    for i, k in links:
        near[i].add(k)
    for bus, others in near.items():
        others.discard(bus)
    queue = sorted((len(others), bus) for bus, others in near.items())
    rank: dict[int, int] = {}
    work = 0
    while queue:
        degree, bus = heapq.heappop(queue)
        if bus not in rank and degree == len(near[bus]):
            rank[bus] = len(rank)
            if (work := work + degree**2) > MOST_WORK:
                raise NotCovered("a network so densely connected")
            for other in near[bus]:
                near[other] |= near[bus]
                near[other] -= {bus, other}
                heapq.heappush(queue, (len(near[other]), other))
    return rank


# 3. Reading the file ------------------------------------------------------------------------------

MOST_BYTES, MOST_WORK = 10**9, 10**8


def read(path: Path) -> Any:
    """Return a file's JSON, unless it would take far more memory than a proof of its size."""
    most = min(MOST_BYTES, 20 * path.stat().st_size + 4_000_000)
    text, objects, lists = bytearray(), 0, 0
    with path.open("rb") as file:
        unpacked = gzip.GzipFile(fileobj=file) if file.peek(2)[:2] == b"\x1f\x8b" else file
        while piece := unpacked.read(1 << 20):
            text += piece
            objects, lists = objects + piece.count(b"{"), lists + piece.count(b"[")
            require(len(text) <= most, "The file is too large, or unpacks to too much.")
            few = objects <= 500_000 + len(text) // 40 and lists <= 200_000 + len(text) // 20
            require(few, "The file has too many objects or lists.")
    return json.loads(text, object_pairs_hook=without_repeats)


def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    require(len(found := dict(pairs)) == len(pairs), "An object has the same key twice.")
    return found


def record(value: Any, what: str, keys: str) -> dict[str, Any]:
    """Return an object that has just these keys. Another key could change what the file means."""
    require(isinstance(value, dict), f"Expected an object as {what}.")
    for key in sorted(value.keys() ^ set(keys.split())):
        require(key in value, f"The key '{key}' is missing in {what}.")
        raise NotCovered(f"the key {key[:40]!r} in {what}")
    return dict(value)


def listed(value: Any, what: str, count: int | None = None) -> list[Any]:
    require(isinstance(value, list), f"Expected a list as {what}.")
    require(count in (None, len(value)), f"Expected {count} entries in {what}, not {len(value)}.")
    return list(value)


def double(value: Any) -> float:
    if type(value) not in (int, float) or not math.isfinite(value) or float(value) != value:
        raise Refused(f"Expected a finite double, not {value!r:.40}.")
    return float(value)


def doubles(value: Any, what: str, count: int) -> list[float]:
    return [double(each) for each in listed(value, what, count)]


def exact(value: Any) -> Fraction:
    return Fraction(double(value))


def limit(value: Any) -> Limit:
    return float(value) if value in ("inf", "-inf") else exact(value)


def limits(lower: Any, upper: Any) -> tuple[Limit, Limit]:
    low, high = limit(lower), limit(upper)
    require(low <= high and low < INF and high > -INF, f"No value is from {lower} to {upper}.")
    return low, high


def index(value: Any, what: str, count: int) -> int:
    require(type(value) is int and 0 <= value < count, f"There is no {what} {value!r:.40}.")
    return int(value)


def nonzero(value: Any, what: str, count: int) -> dict[int, float]:
    """Return those of `count` numbers that are not 0, by place. An object gives only some."""
    if not isinstance(value, dict):
        return {place: x for place, x in enumerate(doubles(value, what, count)) if x}
    record(value, what, "values at" if "at" in value else "values")
    values = listed(value["values"], what)
    places = listed(value.get("at", list(range(len(values)))), f"'at' of {what}", len(values))
    rising = all(type(place) is int for place in places)
    rising = rising and all(a < b for a, b in pairwise([-1, *places, count]))
    require(rising, f"The places in {what} must be whole numbers that rise and are below {count}.")
    return {place: x for place, x in zip(places, map(double, values), strict=True) if x}


# 4. The network, in per unit ----------------------------------------------------------------------

TABLES = "bus gen branch gencost dcline dclinecost current_scale branch_shunts"
# MATPOWER's columns, from 0.
BUS_I, BUS_TYPE, PD, QD, GS, BS, VMAX, VMIN = 0, 1, 2, 3, 4, 5, 11, 12
GEN_BUS, QMAX, QMIN, GEN_STATUS, PMAX, PMIN = 0, 3, 4, 7, 8, 9
PC1, PC2, QC1MIN, QC1MAX, QC2MIN, QC2MAX = range(10, 16)
F_BUS, T_BUS, BR_R, BR_X, BR_B, RATE_A = range(6)
TAP, SHIFT, BR_STATUS, ANGMIN, ANGMAX = range(8, 13)
DC_STATUS, DC_PMIN, DC_PMAX, QMINF, QMAXF, QMINT, QMAXT, LOSS0, LOSS1 = 2, *range(9, 17)
MODEL, NCOST, COST = 0, 3, 4
NO_LIMIT = 10**10  # as VMAX or RATE_A
HALF_TURN = math.pi + 1e-12  # the widest range that counts as 180 degrees


@dataclass
class Bus:
    load: tuple[Fraction, Fraction]
    shunt: Ball
    low: Fraction  # limits of |v|
    high: Limit


@dataclass
class Flow:
    """The power P + jQ that a current carries. w is |voltage|^2, and L is |current|^2."""

    voltage: Linear
    current: Linear

    @cached_property
    def power(self) -> tuple[Form, Form]:
        terms = product(self.voltage, self.current)
        return Form(terms), Form(scaled(-J, terms))

    @cached_property
    def w(self) -> Form:
        return Form(product(self.voltage, self.voltage))

    @cached_property
    def squared_current(self) -> Form:
        return Form(product(self.current, self.current))


@dataclass(eq=False)
class End:
    """One end of a branch."""

    bus: int
    flow: Flow  # into the branch
    metered: Flow  # into the branch and the end's own shunt
    has_shunt: bool
    rating: Limit
    most_current: Limit


class Angles:
    """The range of the angle across a branch, which is taken within 180 degrees of a centre."""

    def __init__(self, least: Limit, most: Limit, shift: Fraction) -> None:
        low, high = math.radians(least), math.radians(most)
        self.is_wide = high - low > HALF_TURN
        centre = shift if self.is_wide else (least + most) / 2
        self.centre, reach = math.radians(centre), math.pi + 1e-9
        self.radians = max(low, self.centre - reach), min(high, self.centre + reach)
        self.degrees = max(least, centre - in_degrees(reach)), min(most, centre + in_degrees(reach))

    def narrowed(self, low: float, high: float) -> tuple[Fraction, Fraction]:
        """Return the exact range in degrees, within two more limits in radians."""
        least, most = self.degrees
        return Fraction(max(least, in_degrees(low))), Fraction(min(most, in_degrees(high)))


@dataclass(eq=False)
class Branch:
    ends: list[End]
    angles: Angles
    flow: Flow  # into the series impedance, from behind the tap
    most_series: Limit  # of that flow's current
    most_flow: Limit  # of |P + jQ|
    impedance: tuple[Fraction, Fraction]  # r and x
    charging: tuple[Ball, Ball]  # times |v|^2, the power that it draws at each end
    admittance: Fraction  # about |y|


@dataclass
class Output:
    """The active or reactive power x of a unit. It costs c2 x^2 plus the largest of its lines."""

    balance: int | None  # its bus, plus the number of buses if it is reactive
    low: Limit
    high: Limit
    c2: Fraction = ZERO
    lines: list[tuple[Fraction, Fraction]] = field(default_factory=lambda: [(ZERO, ZERO)])
    demand: dict[int, Fraction] = field(default_factory=dict)  # by balance, if x scales the loads

    def supply(self) -> dict[int, Fraction]:
        """Return the power that x = 1 supplies to each balance."""
        if self.balance is None:
            return {balance: -load for balance, load in self.demand.items()}
        return {self.balance: Fraction(1)}


Rule = tuple[dict[int, Fraction], Limit, Limit]  # coefficients of outputs, and limits of the sum


class Network:
    """What is in service in a case's tables."""

    def __init__(self, tables: Any) -> None:
        demand = "demand" if isinstance(tables, dict) and "demand" in tables else ""
        self.tables = record(tables, "the tables", f"base_mva dc_lines {TABLES} {demand}")
        require(exact(tables["base_mva"]) > 0, "The base power is not positive.")
        require(type(tables["dc_lines"]) is bool, "Expected true or false as dc_lines.")
        self.per_unit = 1 / exact(tables["base_mva"])
        buses = {double(row[BUS_I]): row for row in self.table("bus", 13)}
        require(0 < len(buses) == len(tables["bus"]), "Bus numbers are missing or repeated.")

        def live(numbers: list[Any]) -> bool:
            require(all(double(each) in buses for each in numbers), f"Unknown bus in {numbers}.")
            return all(double(buses[each][BUS_TYPE]) != 4 for each in numbers)

        gen, branch = self.table("gen", 21), self.table("branch", 13)
        dcline = self.table("dcline", 17) if tables["dc_lines"] else []
        gens = {n: r for n, r in enumerate(gen) if live(r[:1]) and double(r[GEN_STATUS]) > 0}
        links = {n: r for n, r in enumerate(dcline) if live(r[:2]) and double(r[DC_STATUS]) > 0}
        lines = {n: r for n, r in enumerate(branch) if live(r[:2]) and double(r[BR_STATUS]) != 0}
        sources = [row[GEN_BUS] for row in gens.values()]
        sources += [row[end] for end in (F_BUS, T_BUS) for row in links.values()]
        supplied = reached(sources, [row[:2] for row in lines.values()])
        self.place: dict[float, int] = {}
        self.buses: list[Bus] = []
        for number, row in buses.items():
            if number in supplied:
                self.place[number] = len(self.buses)
                self.buses.append(self.bus(row))
            elif live([number]):
                require(row[PD] == row[QD] == 0, f"Bus {number:g} has load, but no supply.")
        scales = self.table("current_scale", 2, len(branch)) or [[0, 0]] * len(branch)
        shunts = self.table("branch_shunts", 4, len(branch)) or [[0] * 4] * len(branch)
        self.branches = [
            self.branch(row, scales[n], shunts[n])
            for n, row in lines.items()
            if row[F_BUS] in supplied
        ]
        self.ends = [branch.ends[side] for side in (0, 1) for branch in self.branches]
        self.injections = self.injections_of()
        self.cut_entries = sum(len(flow.current) ** 2 for flow in self.injections)
        self.units = len(sources)
        self.outputs = self.outputs_of(sources, list(gens.values()), list(links.values()))
        self.piecewise: list[int] = []  # the outputs with such a cost, in the order of the tables
        if demand:
            self.add_load_factor(buses)
        else:
            self.add_costs(list(gens), len(gen), list(links), len(dcline))
        self.rules = list(self.rules_of(list(gens.values()), list(links.values())))
        self.injected = self.injected_ranges()

    def table(self, name: str, width: int, *lengths: int) -> list[list[Any]]:
        if self.tables[name] is None:
            return []
        rows = [listed(row, f"a row of {name}") for row in listed(self.tables[name], name)]
        require(all(len(row) >= width for row in rows), f"A row of {name} is too short.")
        require(not lengths or len(rows) in lengths, f"{name} has the wrong number of rows.")
        return rows

    def power(self, value: Any) -> Fraction:
        return exact(value) * self.per_unit

    def bus(self, row: list[Any]) -> Bus:
        low, high = limits(row[VMIN], row[VMAX])
        require(high >= 0, "A bus has a negative VMAX.")
        load = self.power(row[PD]), self.power(row[QD])
        shunt = ball(self.power(row[GS]), self.power(row[BS]))
        return Bus(load, shunt, Fraction(max(low, 0)), high if high < NO_LIMIT else INF)

    def branch(self, row: list[Any], scales: list[Any], shunts: list[Any]) -> Branch:
        i, k = self.place[row[F_BUS]], self.place[row[T_BUS]]
        r, x, charging = exact(row[BR_R]), exact(row[BR_X]), exact(row[BR_B]) / 2
        ratio, rate = exact(row[TAP]) or Fraction(1), limit(row[RATE_A])
        name = f"from bus {row[F_BUS]:g} to bus {row[T_BUS]:g}"
        factors = [exact(each) for each in scales[:2]]
        sensible = i != k and rate >= 0 and (min(factors) > 0 or not any(factors))
        require(sensible, f"The branch {name} is malformed.")
        if r * r + x * x < Fraction("0.999e-6") ** 2:
            raise NotCovered(f"zero-impedance branches, such as that {name}")
        rate = rate * self.per_unit if 0 < rate < NO_LIMIT else INF
        y = ball(r / (r * r + x * x), -x / (r * r + x * x))
        over_tap = turn(-exact(row[SHIFT])) * ball(1 / ratio)
        series = [(i, y * over_tap), (k, -y)]  # the current y (v_i / tap - v_k)

        # Each end has a transformer, of ratio 1 at the to end. Behind it lie half the charging
        # and the series impedance, whose current is limited by what the end lets through.
        ends, most_series, most_drop = [], list[Limit](), list[Limit]()
        sides = (i, over_tap, abs(ratio), UNIT), (k, UNIT, Fraction(1), -UNIT)
        for side, (bus, inward, tap, sign) in enumerate(sides):
            behind = [(at, sign * c) for at, c in series] + [(bus, ball(0, charging) * inward)]
            current = [(at, inward.conj() * c) for at, c in behind]
            g, b = map(self.power, shunts[2 * side : 2 * side + 2])
            rating = INF if any(factors) else rate
            most = times(rate, factors[side]) if any(factors) else INF
            metered = Flow([(bus, UNIT)], [*current, (bus, ball(g, b))])
            ends.append(End(bus, Flow([(bus, UNIT)], current), metered, bool(g or b), rating, most))
            low, high = self.buses[bus].low / tap, times(self.buses[bus].high, 1 / tap)
            charged = abs(charging) * high if high < INF else INF
            shunted = times(ball(g, b).size() * tap**2, high) if g or b else ZERO
            most_series.append(times(rating, 1 / low if low else INF) + charged)
            most_series.append(times(most, tap) + shunted + charged)
            most_drop.append(high)
        most_series.append(times(y.size(), sum(most_drop, ZERO)))

        least, most = limits(row[ANGMIN], row[ANGMAX])
        least, most = (least, most) if least or most else (-INF, INF)
        angles = least if least > -360 else -INF, most if most < 360 else INF
        return Branch(
            ends=ends,
            angles=Angles(*angles, exact(row[SHIFT])),
            flow=Flow([(i, over_tap)], series),
            most_series=min(most_series),
            most_flow=times(min(most_series), most_drop[0]),
            impedance=(r, x),
            charging=(ball(0, -charging / ratio**2), ball(0, -charging)),
            admittance=y.size(),
        )

    def injections_of(self) -> list[Flow]:
        """Return the flow from each bus into its shunt and its branches."""
        currents = [{i: bus.shunt} for i, bus in enumerate(self.buses)]
        for end in self.ends:
            current = currents[end.bus]
            for k, c in end.flow.current:
                current[k] = current[k] + c if k in current else c
        return [Flow([(i, UNIT)], list(current.items())) for i, current in enumerate(currents)]

    def outputs_of(self, sources: list[float], gens: list[Any], links: list[Any]) -> list[Output]:
        """Return p of the generators, of the DC lines' from ends, of their to ends, and then q."""
        flows = [limits(row[DC_PMIN], row[DC_PMAX]) for row in links]
        ranges = [limits(row[PMIN], row[PMAX]) for row in gens]
        ranges += [(-b if b >= 0 else -INF, -a if a >= 0 else INF) for a, b in flows]
        ranges += [(a if a < 0 else -INF, b if b < 0 else INF) for a, b in flows]
        ranges += [limits(row[QMIN], row[QMAX]) for row in gens]
        ranges += [limits(row[QMINF], row[QMAXF]) for row in links]
        ranges += [limits(row[QMINT], row[QMAXT]) for row in links]
        balances = [self.place[bus] + first for first in (0, len(self.buses)) for bus in sources]
        return [
            Output(balance, times(low, self.per_unit), times(high, self.per_unit))
            for balance, (low, high) in zip(balances, ranges, strict=True)
        ]

    def injected_ranges(self) -> list[tuple[Limit, Limit]]:
        """Return limits of P at each bus, then of Q: those of its units, less its fixed load."""
        loads = [bus.load[reactive] for reactive in (0, 1) for bus in self.buses]
        ranges: list[tuple[Limit, Limit]] = [(-load, -load) for load in loads]
        for output in self.outputs:
            if output.balance is not None:
                low, high = ranges[output.balance]
                ranges[output.balance] = low + output.low, high + output.high
        return ranges

    def flow(self, kind: str, place: int) -> Flow:
        """Return the flow of a branch, or the injection of a bus."""
        return self.branches[place].flow if kind == "flow" else self.injections[place]

    def count(self, kind: str) -> int:
        """Return how many quantities of a kind a box can limit."""
        m, n = len(self.branches), len(self.buses)
        factors = int("demand" in self.tables)
        return {"flow": 2 * m, "injection": 2 * n, "voltage": n, "angle": m, "factor": factors}[
            kind
        ]

    def add_load_factor(self, buses: dict[float, list[Any]]) -> None:
        """Add a last unit at no bus. Its p costs -p, and adds (p - 1) demand to the loads."""
        costs = self.tables["gencost"], self.tables["dclinecost"]
        require(costs == (None, None), "A proof of loadability cannot have a table of costs.")
        factor = Output(None, ZERO, INF, lines=[(Fraction(-1), ZERO)])
        demands = listed(self.tables["demand"], "demand", len(buses))
        for (number, row), demand in zip(buses.items(), demands, strict=True):
            p, q = map(self.power, listed(demand, "a row of demand", 2))
            if (i := self.place.get(number)) is not None:
                factor.demand |= {i: p, len(self.buses) + i: q}
                self.buses[i].load = self.power(row[PD]) - p, self.power(row[QD]) - q
            elif row[BUS_TYPE] != 4:
                require(p == q == 0, f"Bus {number:g} has load, but no supply.")
        self.outputs.insert(self.units, factor)
        self.outputs.append(Output(None, ZERO, ZERO))
        self.units += 1

    def add_costs(self, gens: list[int], all_gens: int, links: list[int], all_links: int) -> None:
        base = 1 / self.per_unit
        gencost = self.table("gencost", COST, all_gens, 2 * all_gens)
        for unit, n in enumerate(gens):
            if gencost:
                self.add_cost(unit, gencost[n], base)
            else:
                self.outputs[unit].lines = [(base, ZERO)]
        for unit, n in enumerate(gens if len(gencost) > all_gens else []):
            self.add_cost(self.units + unit, gencost[all_gens + n], base)
        if gencost and links and (dclinecost := self.table("dclinecost", COST, all_links)):
            for unit, n in enumerate(links, len(gens)):
                self.add_cost(unit, dclinecost[n], -base)

    def add_cost(self, place: int, row: list[Any], mw: Fraction) -> None:
        """Give an output x the cost that a row states for the power `mw` times x."""
        output, model, count = self.outputs[place], double(row[MODEL]), double(row[NCOST])
        require(model in (1, 2) and count >= 0 and count.is_integer(), "A cost is malformed.")
        if count > 1000:
            raise NotCovered("a cost with over 1000 points")
        width = int(count) * (2 if model == 1 else 1)
        numbers = [exact(each) for each in listed(row[COST : COST + width], "a cost", width)]
        if model == 2:
            *higher, c2, c1, c0 = ZERO, ZERO, ZERO, *numbers
            require(c2 >= 0 and not any(higher), "A cost is not a convex quadratic.")
            output.c2, output.lines = c2 * mw**2, [(c1 * mw, c0)]
            return
        segments = list(pairwise(zip(numbers[::2], numbers[1::2], strict=True)))
        require(segments and all(a[0] < b[0] for a, b in segments), "A cost is malformed.")
        slopes = [(y2 - y1) / (x2 - x1) for (x1, y1), (x2, y2) in segments]
        rounding = max(map(abs, slopes)) / 100
        require(all(a - b <= rounding for a, b in pairwise(slopes)), "A cost is not convex.")
        output.lines = [
            (slope * mw, y - slope * x) for slope, ((x, y), _) in zip(slopes, segments, strict=True)
        ]
        self.piecewise.append(place)

    def rules_of(self, gens: list[Any], links: list[Any]) -> Iterator[Rule]:
        """Yield capability curves, then power factors, then the losses of DC lines."""
        units = [(p, self.units + p, row) for p, row in enumerate(gens)]
        for p, q, row in units:
            p1, p2 = self.power(row[PC1]), self.power(row[PC2])
            active, reactive = self.outputs[p], self.outputs[q]
            curves = (1, QC1MAX, QC2MAX, reactive.high), (-1, QC1MIN, QC2MIN, -reactive.low)
            for sign, first, second, most in curves if p1 != p2 else ():
                q1, q2 = sign * self.power(row[first]), sign * self.power(row[second])
                slope = (q2 - q1) / (p2 - p1)
                height, r = q1 - slope * p1, ball(1, slope).size()
                if height + min(times(slope, active.low), times(slope, active.high)) < most:
                    yield {q: sign / r, p: -slope / r}, -INF, height / r
        for p, q, _ in units:
            active, reactive = self.outputs[p], self.outputs[q]
            if active.low < 0 == active.high and (reactive.low == 0) != (reactive.high == 0):
                p0, q0 = active.low, reactive.low or reactive.high
                if isinstance(p0, float) or isinstance(q0, float):
                    raise NotCovered("a power factor that is set by an infinite limit")
                r = ball(p0, q0).size()
                yield {p: q0 / r, q: -p0 / r}, ZERO, ZERO
        for p, row in enumerate(links, len(gens)):
            lost = self.power(row[LOSS0])
            yield {p: 1 - exact(row[LOSS1]), p + len(links): Fraction(1)}, -lost, -lost


def reached(starts: list[float], links: list[list[float]]) -> set[float]:
    near = defaultdict(list)
    for a, b in links:
        near[a].append(b)
        near[b].append(a)
    found, waiting = set(), list(starts)
    while waiting:
        found.add(bus := waiting.pop())
        waiting += near.pop(bus, [])
    return found


# 5. The constraints, as rows that every feasible point obeys --------------------------------------


Box = dict[tuple[str, int, str], float]  # the limits of a node, by kind, place and side
Range = tuple[float, float]  # a lower and an upper limit
Recipe = tuple[Any, ...]  # a function that builds a row, and its arguments after the network
Rows = dict[str, list[Recipe]]  # by name
BOX_ROWS = (
    *("voltage", "current", "current_cut", "angle_min", "angle_max", "angle_cut", "cost_cut"),
    *("flow_min", "flow_max", "flow_cut", "injection_min", "injection_max", "injection_cut"),
)


class Row:
    """lower <= form + a sum of outputs <= upper. The limits are in steps, or None if missing."""

    def __init__(self, form: Form, lower: Limit = -INF, upper: Limit = INF) -> None:
        self.form = form
        self.lower = None if lower == -INF else down(lower)
        self.upper = None if upper == INF else up(upper)
        self.square: tuple[int, Fraction] | None = None  # (x, a) if the sum is -(output x - a)^2


def squared(bus: int, factor: Fraction | int = 1) -> Terms:
    return [(bus, bus, ball(factor))]


Powers = list[tuple[Limit, Limit]]


def within(box: Box, kind: str, place: int, low: float = -INF, high: float = INF) -> Range:
    """Return a range, narrowed by the box's limits on one quantity."""
    lower, upper = box.get((kind, place, "lower"), low), box.get((kind, place, "upper"), high)
    return max(low, lower), min(high, upper)


def recipes_of(network: Network, box: Box) -> Rows:
    """List the rows that can depend on a box, without building them."""
    rows: Rows = {name: [] for name in BOX_ROWS}
    voltages = [
        within(box, "voltage", i, float(bus.low), float(bus.high))
        for i, bus in enumerate(network.buses)
    ]
    for name, recipe in chain(
        bus_recipes(network, box, voltages), branch_recipes(network, box, voltages)
    ):
        rows[name].append(recipe)
    for name in "angle_cut", "cost_cut":  # each has two rows, and all the first ones come first
        rows[name] = [(*recipe, is_first) for is_first in (True, False) for recipe in rows[name]]
    for (kind, place, side), value in sorted(box.items()):
        if kind in ("flow", "injection"):
            name = f"{kind}_min" if side == "lower" else f"{kind}_max"
            rows[name].append((flow_row, kind, place, side, value))
    return rows


def injected_powers(network: Network, box: Box, bus: int) -> Powers:
    """Return the limits of P and of Q at a bus, less the load that a factor scales."""
    balances, factors = (bus, len(network.buses) + bus), within(box, "factor", 0)
    demand = network.outputs[network.units - 1].demand
    if not any(demand.get(balance) for balance in balances):
        return [network.injected[balance] for balance in balances]
    if not all(map(math.isfinite, factors)):
        return [(-INF, INF)] * 2
    powers = []
    for balance in balances:
        (low, high), loads = (
            network.injected[balance],
            [Fraction(x) * demand[balance] for x in factors],
        )
        powers.append((low - max(loads), high - min(loads)))
    return powers


def bus_recipes(network: Network, box: Box, voltages: list[Range]) -> Iterator[tuple[str, Recipe]]:
    n, with_cuts = len(voltages), {}
    for i, voltage in enumerate(voltages):
        yield "voltage", (voltage_row, i, *voltage)
        p, q = within(box, "injection", i), within(box, "injection", n + i)
        powers = injected_powers(network, box, i)
        pairs = zip(p + q, powers[0] + powers[1], strict=True)
        if voltage[0] > 0 and all(abs(a) != INF or abs(b) != INF for a, b in pairs):
            with_cuts[i] = p, q, voltage, powers
            yield "injection_cut", (injection_cut, i, *with_cuts[i])
    units = network.outputs[: network.units]
    units_at = Counter(unit.balance for unit in units)
    for x, unit in enumerate(units):
        bus = unit.balance
        if unit.c2 and bus in with_cuts and units_at[bus] == 1 and voltages[bus][1] < INF:
            yield "cost_cut", (cost_cut, x, bus, *with_cuts[bus])


def branch_recipes(
    network: Network, box: Box, voltages: list[Range]
) -> Iterator[tuple[str, Recipe]]:
    for end in network.ends:
        low, high = voltages[end.bus]
        if end.most_current != INF:
            yield "current", (current_row, end)
        if end.rating != INF and not end.has_shunt and low > 0 and high < INF:
            yield "current_cut", (current_cut, end, low, high)
    is_narrowed = any(kind in ("voltage", "angle") for kind, _, _ in box)
    for place, branch in enumerate(network.branches):
        at_from, at_to = (voltages[end.bus] for end in branch.ends)
        least, most = within(box, "angle", place, *branch.angles.radians)
        if most - least <= HALF_TURN and (is_narrowed or not branch.angles.is_wide):
            angles = within(box, "angle", place)
            yield "angle_min", (angle_row, branch, angles, "lower")
            yield "angle_max", (angle_row, branch, angles, "upper")
            if most - least < math.pi and max(at_from[1], at_to[1]) < INF:
                yield "angle_cut", (angle_cut, branch, angles, at_from, at_to)
        p, q = within(box, "flow", place), within(box, "flow", len(network.branches) + place)
        if all(map(math.isfinite, p + q)):
            yield "flow_cut", (flow_cut, branch, p, q, at_from[0] > 0)


def voltage_row(_: Network, bus: int, low: float, high: float) -> Row:
    return Row(Form(squared(bus)), Fraction(low) ** 2, Fraction(high) ** 2 if high < INF else INF)


def current_row(_: Network, end: End) -> Row:
    scale = 1 / min(end.most_current, Fraction(1))
    return Row(weighted((scale, end.metered.squared_current)), upper=end.most_current**2 * scale)


def current_cut(_: Network, end: End, low: float, high: float) -> Row:
    """Return |i|^2 <= s^2 / |v|^2, with that convex function of |v|^2 replaced by its chord."""
    if high == 0:
        return Row(Form())
    least, most = Fraction(low) ** 2, Fraction(high) ** 2
    c = end.rating**2 / (least * most)
    return Row(weighted((1, end.flow.squared_current), (c, end.flow.w)), upper=c * (least + most))


def sine(branch: Branch, degrees: Fraction) -> Form:
    """Return |v_i| |v_k| times the sine of the branch's angle less the given one."""
    return Form([(branch.ends[0].bus, branch.ends[1].bus, -J * turn(-degrees))])


def angle_row(_: Network, branch: Branch, angles: Range, side: str) -> Row:
    least, most = branch.angles.narrowed(*angles)
    if most - least > 180:  # the row would be false
        return Row(Form())
    if side == "lower":
        return Row(sine(branch, least), lower=ZERO)
    return Row(sine(branch, most), upper=ZERO)


def angle_cut(
    _: Network, branch: Branch, angles: Range, at_from: Range, at_to: Range, is_upper: bool
) -> Row:
    """Return a lifted nonlinear cut (Coffrin, Hijazi and Van Hentenryck, 2017).

    Turned to the middle of its range, v_i conj(v_k) has a real part of at least cos |v_i| |v_k|.
    With that in its place, a cut is concave in each magnitude, and holds at their four corners.
    """
    least, most = branch.angles.narrowed(*angles)
    half = turn((most - least) / 2)
    cos = Fraction(half.re - half.radius, ONE)  # rounded down
    if most - least > 180 or cos < 0:
        return Row(Form())
    i, k = (end.bus for end in branch.ends)
    li, ui, lk, uk = map(Fraction, at_from + at_to)
    sign, ci, ck = (1, ui, uk) if is_upper else (-1, li, lk)
    terms = [(i, k, ball((li + ui) * (lk + uk)) * turn(-(least + most) / 2))]
    terms += squared(i, -cos * ck * (lk + uk)) + squared(k, -cos * ci * (li + ui))
    return Row(Form(terms), lower=sign * cos * ci * ck * (li * lk - ui * uk))


def excess(network: Network, kind: str, place: int, value: float) -> Form:
    """Return P - value w of a flow or an injection, or Q - value w."""
    reactive, place = divmod(place, network.count(kind) // 2)
    flow = network.flow(kind, place)
    return weighted((1, flow.power[reactive]), (-value, flow.w))


def flow_row(network: Network, kind: str, place: int, side: str, value: float) -> Row:
    form = excess(network, kind, place, value)
    return Row(form, lower=ZERO) if side == "lower" else Row(form, upper=ZERO)


def circle(flow: Flow, *corners: Limit) -> Row:
    """Return (P - a w)(P - b w) + (Q - c w)(Q - d w) <= 0, divided by w > 0: P^2 + Q^2 is L w."""
    (a, b, c, d), (p, q) = (Fraction(each) for each in corners), flow.power
    form = weighted((1, flow.squared_current), (-a - b, p), (-c - d, q), (a * b + c * d, flow.w))
    return Row(form, upper=ZERO)


def flow_cut(_: Network, branch: Branch, p: Range, q: Range, has_voltage: bool) -> Row:
    return circle(branch.flow, *p, *q) if has_voltage else Row(Form())


def scaled_limits(
    network: Network, p: Range, q: Range, voltage: Range, powers: Powers
) -> list[Fraction]:
    """Return the limits of P/w and then of Q/w at a bus: the box's, and those of its units."""
    if network.cut_entries > MOST_WORK // 200:
        raise NotCovered("cuts on the currents of buses with so many neighbours")
    low, high = voltage[0], max(voltage)  # crossed limits leave no point, and must not divide by 0
    inverses = 1 / Fraction(low) ** 2, 1 / Fraction(high) ** 2 if high < INF else ZERO  # of w
    found: list[Limit] = []
    for (lower, upper), (least, most) in zip((p, q), powers, strict=True):
        found.append(max(lower, min(times(least, inverse) for inverse in inverses)))
        found.append(min(upper, max(times(most, inverse) for inverse in inverses)))
    return [Fraction(each) for each in found]


def injection_cut(
    network: Network, bus: int, p: Range, q: Range, voltage: Range, powers: Powers
) -> Row:
    return circle(network.injections[bus], *scaled_limits(network, p, q, voltage, powers))


def cost_cut(
    network: Network,
    unit: int,
    bus: int,
    p: Range,
    q: Range,
    voltage: Range,
    powers: Powers,
    is_lower: bool,
) -> Row:
    """Return a lower limit of P^2 at a bus with one unit, where P is its output less the load.

    P^2 is w y, with y = L - Q^2 / w. At the lowest or the highest corner (k, e) of w and y,
    (w - k)(y - e) >= 0, so P^2 >= k y + e (w - k). And Q^2 / w is at most (c + d) Q - c d w.
    """
    a, b, c, d = scaled_limits(network, p, q, voltage, powers)
    k = Fraction(voltage[0] if is_lower else voltage[1]) ** 2
    e = k * (max(a, -b, ZERO) if is_lower else max(-a, b)) ** 2
    flow = network.injections[bus]
    parts = (k, flow.squared_current), (-k * (c + d), flow.power[1]), (k * c * d + e, flow.w)
    row = Row(weighted(*parts), upper=e * k)
    row.square = unit, network.buses[bus].load[0]
    return row


def balance_rows(network: Network) -> list[Row]:
    """Return the active and then the reactive rows: power injected - outputs = -load."""
    return [
        Row(injection.power[reactive], -bus.load[reactive], -bus.load[reactive])
        for reactive in (0, 1)
        for injection, bus in zip(network.injections, network.buses, strict=True)
    ]


def norms_of(network: Network) -> list[tuple[Form, Fraction]]:
    """Return the forms N to try: with every voltage limit, and with those up to 10 p.u."""
    limits = {i: bus.high for i, bus in enumerate(network.buses) if bus.high < INF}
    usual = {i: high for i, high in limits.items() if high <= 10}
    return [norm_of(network, each) for each in ([limits] if usual == limits else [limits, usual])]


def norm_of(network: Network, voltage_limits: dict[int, Limit]) -> tuple[Form, Fraction]:
    """Return a form N, and a number R > 0 that it cannot exceed at a feasible point."""
    norm, most = Form(), 1
    for i, high in voltage_limits.items():
        norm.add(1, Form(squared(i)))
        most += up(high**2)
    for branch in network.branches:
        if (share := times(branch.most_series**2, 1 / branch.admittance)) < 1:
            norm.add(1 / branch.admittance, branch.flow.squared_current)
            most += up(share)
    return norm, Fraction(most, ONE)


def implied_limits(network: Network, balances: list[Row]) -> list[list[Limit]]:
    """Return each output's limits. A missing one is taken from a balance or a rule, if it can."""
    found = [[output.low, output.high] for output in network.outputs]
    sums: dict[int, dict[int, Fraction]] = defaultdict(dict)
    for x, output in enumerate(network.outputs):
        for balance, c in output.supply().items():
            sums[balance][x] = c
    rules, by_currents = list(network.rules), drawn_ranges(network)
    for place, outputs in sums.items():
        reactive, bus = divmod(place, len(network.buses))
        load = network.buses[bus].load[reactive]
        for least, most in form_range(balances[place].form, network.buses), by_currents[place]:
            rules.append((outputs, load + least, load + most))
    # Each rule as one or two inequalities: the sum of c x is at most `most`.
    sides = [({x: c for x, c in row.items() if c}, most) for row, _, most in rules]
    sides += [({x: -c for x, c in row.items() if c}, -least) for row, least, _ in rules]
    for row, most in sides * 3:
        lowest = {x: times(c, found[x][c < 0]) for x, c in row.items()}
        unlimited = [x for x in row if lowest[x] == -INF]
        if most == INF or len(unlimited) > 1:
            continue
        room = most - sum(value for value in lowest.values() if value > -INF)
        for x in unlimited or row:
            c, output = row[x], network.outputs[x]
            reach = Fraction(up((room if unlimited else room + lowest[x]) / abs(c)), ONE)
            if c > 0 and output.high == INF:
                found[x][1] = min(found[x][1], reach)
            if c < 0 and output.low == -INF:
                found[x][0] = max(found[x][0], -reach)
    return found


def drawn_ranges(network: Network) -> list[tuple[Limit, Limit]]:
    """Return limits of the power drawn in each balance, from the largest series currents.

    Besides its charging, a from end draws P + jQ, and a to end (r + jx) L - (P + jQ).
    """
    shunts = [bus.shunt.conj() for bus in network.buses]
    for branch in network.branches:
        for end, charging in zip(branch.ends, branch.charging, strict=True):
            shunts[end.bus] += charging
    ranges = [
        form_range(Form([(i, i, part * shunt)]), network.buses)
        for part in (UNIT, -J)
        for i, shunt in enumerate(shunts)
    ]
    for branch in network.branches:
        for first, r_or_x in zip((0, len(shunts)), branch.impedance, strict=True):
            losses = ZERO, times(r_or_x, branch.most_series**2)
            for end, loss in zip(branch.ends, losses, strict=True):
                least, most = ranges[first + end.bus]
                least += min(loss, ZERO) - branch.most_flow
                most += max(loss, ZERO) + branch.most_flow
                ranges[first + end.bus] = least, most
    return ranges


def form_range(form: Form, buses: list[Bus]) -> tuple[Limit, Limit]:
    """Return limits of a form that was made from terms, from the voltage limits alone."""
    least: Limit = ZERO
    most: Limit = ZERO
    for (i, k), c in form.entries.items():
        largest = times(buses[i].high, buses[k].high)
        if i == k:
            factors = Fraction(c - form.error, ONE), Fraction(c + form.error, ONE)
            corners = [times(factor, w) for factor in factors for w in (buses[i].low ** 2, largest)]
            least, most = least + min(corners), most + max(corners)
        elif i < k:
            swing = times(Ball(c, form.entries[k, i], form.error).size(), largest)
            least, most = least - swing, most + swing
    return least, most


# 6. The bound from one dual certificate -----------------------------------------------------------

CERTIFICATE = "cost_weight shift multipliers ratings"
ROW_NAMES = (
    *("active_balance", "reactive_balance", "active_power", "reactive_power", "rules"),
    *("cost_segments", *BOX_ROWS),
)


def least_of_parabola(c2: Fraction, c1: Fraction, low: Limit, high: Limit) -> int | None:
    """Return the least of c2 x^2 + c1 x between two limits, in steps, or None if there is none."""
    if c2 > 0:
        candidates = [min(max(-c1 / (2 * c2), low), high)]
    elif c2 < 0:
        candidates = [low, high]
    else:
        candidates = [low if c1 > 0 else high if c1 < 0 else ZERO]
    if any(isinstance(x, float) for x in candidates):
        return None
    return min(down((c2 * x + c1) * x) for x in candidates)


class Duality:
    """Lower bounds on a network, from multipliers of its rows."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self.balances = balance_rows(network)
        self.rules = [Row(Form(), lower, upper) for _, lower, upper in network.rules]
        self.ratings = [None if end.rating == INF else up(end.rating) for end in network.ends]
        self.norms = norms_of(network)
        self.ranges = implied_limits(network, self.balances)
        self.built: dict[tuple[str, int], tuple[Recipe, Row]] = {}

    def row(self, rows: Rows, name: str, place: int) -> Row:
        """Build a row, unless it is the last one built in its place: near nodes share most rows."""
        recipe, last = rows[name][place], self.built.get((name, place))
        if last is None or last[0] != recipe:
            last = self.built[name, place] = recipe, recipe[0](self.network, *recipe[1:])
        return last[1]

    def bound(
        self, certificate: Any, rows: Rows, weight: Fraction, objective: Form, needed: Limit
    ) -> Limit:
        """Return a lower bound on weight * cost + objective in a box: `needed` or more, or -inf."""

        def given(name: str, count: int) -> dict[int, float]:
            return nonzero(certificate["multipliers"].get(name, {"values": []}), name, count)

        for name in ("active_power", "reactive_power"):  # `least_cost` uses those limits directly
            given(name, self.network.units)
        in_box = [
            (multiplier, self.row(rows, name, place))
            for name in certificate["multipliers"].keys() & rows.keys()
            for place, multiplier in given(name, len(rows[name])).items()
        ]
        value, priced = self.least_cost(weight, given, in_box)
        if value is None:
            return -INF

        # A multiplier times (its row - the limit on its side) is at most 0 at a feasible point.
        form = weighted((1, objective))
        for multiplier, row in chain(priced, in_box):
            side = row.upper if multiplier > 0 else row.lower
            if multiplier and side is not None:
                form.add(multiplier, row.form)
                numerator, denominator = multiplier.as_integer_ratio()
                value += -numerator * side // denominator
        # So is Re(conj(k) power) - |k| rating, for any complex k.
        if (parts := certificate["ratings"]) is not None:
            if isinstance(parts, dict):  # the two parts share their places
                parts = [
                    parts | {"values": part} for part in listed(parts.get("values"), "ratings")
                ]
            real, imaginary = (
                nonzero(part, "ratings", len(self.ratings)) for part in listed(parts, "ratings", 2)
            )
            for end in real | imaginary:
                if (rating := self.ratings[end]) is not None:
                    a, b = real.get(end, 0.0), imaginary.get(end, 0.0)
                    p, q = self.network.ends[end].flow.power
                    form.add(a, p)
                    form.add(b, q)
                    size = math.isqrt(up(abs(a)) ** 2 + up(abs(b)) ** 2) + 1
                    value += -size * rating >> BITS

        # If form + shift N is never negative, the form is at least -shift R. The file's shift was
        # found in doubles. If it is too small, half of what the bound can spare is added to it.
        for norm, most in self.norms:
            bound, shift = Fraction(value, ONE), exact(certificate["shift"])
            shifted = weighted((1, form)) if len(self.norms) > 1 else form
            for _ in range(2):
                bound -= shift * most
                if bound < needed:
                    break
                shifted.add(shift, norm)
                if shifted.is_never_negative():
                    return bound
                shift = (bound - Fraction(needed)) / (2 * most)
        return -INF

    def least_cost(
        self,
        weight: Fraction,
        given: Callable[[str, int], dict[int, float]],
        in_box: list[tuple[float, Row]],
    ) -> tuple[int | None, list[tuple[Fraction | float, Row]]]:
        """Return the least that the outputs add to the Lagrangian, in steps, or None if unlimited.

        Also return the rules and the balances, each with the multiplier that was used.
        """
        network, outputs = self.network, self.network.outputs
        lines = [output.lines[0] for output in outputs]
        segments = sum(len(outputs[x].lines) for x in network.piecewise)
        of_segments = given("cost_segments", segments)
        shares = (of_segments.get(place, 0) for place in range(segments))
        for x in network.piecewise:  # any mean of its lines is at most a piecewise cost
            own = [Fraction(max(next(shares), 0)) for _ in outputs[x].lines]
            own = own if any(own) else [Fraction(1)] * len(own)
            slope, height = (
                sum((a * b for a, b in zip(own, column, strict=True)), ZERO) / sum(own)
                for column in zip(*outputs[x].lines, strict=True)
            )
            lines[x] = slope, height
        marginal = [weight * slope for slope, _ in lines]
        curvature = [weight * output.c2 for output in outputs]
        total = sum(down(weight * height) for _, height in lines)
        for multiplier, row in in_box:
            if row.square and multiplier > 0:
                x, load = row.square
                curvature[x] -= Fraction(multiplier)
                marginal[x] += 2 * Fraction(multiplier) * load
                total += down(-Fraction(multiplier) * load**2)
        priced: list[tuple[Fraction | float, Row]] = []
        for place, multiplier in given("rules", len(self.rules)).items():
            row = self.rules[place]
            if (row.upper if multiplier > 0 else row.lower) is not None:
                priced.append((multiplier, row))
                for x, c in network.rules[place][0].items():
                    marginal[x] += Fraction(multiplier) * c

        n = len(network.buses)
        parts = given("active_balance", n), given("reactive_balance", n)
        prices: list[Fraction | float] = [part.get(i, 0) for part in parts for i in range(n)]
        # At any other price, an output with a linear cost would run off to a missing limit. If two
        # at one bus disagree, if only by rounding, one without an implied limit has the last word.
        linear = [
            (x, output.balance)
            for x, output in enumerate(outputs)
            if output.balance is not None and not (weight and output.c2)
        ]
        for ranges in [[output.low, output.high] for output in outputs], self.ranges:
            for side, missing, nearer in (1, INF, min), (0, -INF, max):
                for x, balance in linear:
                    if ranges[x][side] == missing:
                        prices[balance] = nearer(prices[balance], marginal[x])

        for output, c2, cost, ends in zip(outputs, curvature, marginal, self.ranges, strict=True):
            earned = sum(Fraction(prices[balance]) * c for balance, c in output.supply().items())
            if (least := least_of_parabola(c2, cost - earned, *ends)) is None:
                return None, []
            total += least
        return total, [*priced, *zip(prices, self.balances, strict=True)]


# 7. The tree --------------------------------------------------------------------------------------


KINDS = "flow", "injection", "voltage", "angle", "factor"


def kind_of(step: Any) -> str:
    """Return the key of a limit that says what it limits."""
    return next((kind for kind in KINDS if isinstance(step, dict) and kind in step), "flow")


def children_of(nodes: list[Any], network: Network, version: int) -> list[list[int]]:
    """Return each node's children, after checking the form of all nodes."""
    require(nodes, "The proof has no nodes.")
    children: list[list[int]] = [[] for _ in nodes]
    for place, node in enumerate(nodes):
        record(node, "a node", "parent split cutoff tightened witness")
        limit(node["cutoff"])
        steps = listed(node["tightened"], "the tightened limits")
        certificates = [
            record(step, "a limit", f"{kind_of(step)} side limit {CERTIFICATE}") for step in steps
        ]
        if (split := node["split"]) is not None:
            steps.append(record(split, "a split", f"{kind_of(split)} side limit"))
        if node["witness"] is not None:
            certificates.append(record(node["witness"], "a witness", CERTIFICATE))
        for step in steps:
            kind, value = kind_of(step), double(step["limit"])
            require(kind == "flow" or version >= 3, f"Format {version} has no limits on {kind}s.")
            index(step[kind], kind, network.count(kind))
            require(kind != "voltage" or value >= 0, f"Node {place} has a negative voltage limit.")
            require(step["side"] in ("lower", "upper"), "A limit is neither lower nor upper.")
        for each in certificates:
            signed = min(double(each["cost_weight"]), double(each["shift"]))
            require(signed >= 0, f"Node {place} has a negative weight or shift.")
            require(isinstance(each["multipliers"], dict), "Expected an object as multipliers.")
            for name in each["multipliers"]:
                if name not in ROW_NAMES:
                    raise NotCovered(f"rows named {name[:40]!r}")
        if place:
            children[index(node["parent"], "earlier node", place)].append(place)
        else:
            require(node["parent"] is None and not steps, "The root has a parent or a limit.")
    return children


def covers(children: list[Any]) -> bool:
    splits = [child["split"] for child in children]
    if len(splits) == 2 and None not in splits:
        return bool(splits[0]["side"] == "upper" and splits[1] == splits[0] | {"side": "lower"})
    return splits == [None]


def own_bound(duality: Duality, witness: Any, box: Box, claim: Limit) -> Limit:
    """Return the least cost that a node's own certificate shows: the claim or more, or -inf."""
    if witness is None:
        return -INF
    rows = recipes_of(duality.network, box)
    if witness["cost_weight"]:
        return duality.bound(witness, rows, Fraction(1), Form(), claim)
    return INF if duality.bound(witness, rows, ZERO, Form(), ZERO) > 0 else -INF  # 0 > 0: no point


def check_angle(network: Network, step: Any, box: Box, is_tightened: bool) -> None:
    """Refuse a limit outside its range, or one that the sign of a sine cannot show."""
    place, value = step["angle"], step["limit"]
    angles = network.branches[place].angles
    low, high = within(box, "angle", place, *angles.radians)
    require(low <= value <= high, f"A limit on angle {place} lies outside its range.")
    if is_tightened:
        exactly = *angles.narrowed(*within(box, "angle", place)), in_degrees(value)
        is_narrow = high - low < 3.14 and max(exactly) - min(exactly) < 180
        require(is_narrow, f"The range of angle {place} is too wide to be tightened.")


def limit_holds(duality: Duality, step: Any, rows: Rows, cutoff: Limit) -> bool:
    """Say whether a limit holds at every point of a box that costs at most the cutoff.

    The limit says that a form g is at least a number c. If g + weight cost >= c + weight cutoff
    in the whole box, such a point has g >= c.
    """
    network, kind, value = duality.network, kind_of(step), step["limit"]
    sign, weight = 1 if step["side"] == "lower" else -1, exact(step["cost_weight"])
    of_cutoff = times(weight, cutoff)
    if kind == "factor":  # it is minus the cost
        g, c, weight = Form(), Fraction(value), weight - sign
    elif kind == "voltage":
        g, c = Form(squared(step[kind])), Fraction(value) ** 2
    elif kind == "angle":
        g, c = sine(network.branches[step[kind]], Fraction(in_degrees(value))), ZERO
    else:
        g, c = excess(network, kind, step[kind], value), ZERO
    needed = sign * c + of_cutoff
    return weight >= 0 and duality.bound(step, rows, weight, weighted((sign, g)), needed) > -INF


def tree_bound(
    network: Network, proof: Any, claim: Limit, progress: Callable[[int, int], object]
) -> Limit:
    """Return a lower bound on the cost that is at least the claim, or refuse the proof.

    Follow any feasible point down from the root. It costs more than a cutoff on its way, or else
    it reaches a node whose certificate bounds its cost. So the least of those numbers is a bound.
    """
    nodes = listed(proof["parts"], "parts")
    children = children_of(nodes, network, proof["version"])
    usable = [False] * len(nodes)  # by its children, if every certificate were right
    for place in reversed(range(len(nodes))):
        usable[place] = covers([nodes[child] for child in children[place]]) and all(
            limit(nodes[child]["cutoff"]) >= claim and (usable[child] or nodes[child]["witness"])
            for child in children[place]
        )
    gap = "has no certificate of the claim, and no children that cover it and show the claim."
    require(usable[0] or nodes[0]["witness"], f"Node 0 {gap}")
    duality = Duality(network)
    bound: Limit = INF
    done, total = 0, sum(len(node["tightened"]) + 1 for node in nodes)
    waiting: list[tuple[int, Box]] = [(0, {})]  # nodes, each with its parent's box
    while waiting:
        place, outer = waiting.pop()
        node, box = nodes[place], dict(outer)
        cutoff = limit(node["cutoff"]) if place else INF
        rows = recipes_of(network, outer) if node["tightened"] else {}
        for step in filter(None, [*node["tightened"], node["split"]]):
            kind, is_tightened = kind_of(step), step is not node["split"]
            if kind == "angle":
                check_angle(network, step, outer, is_tightened)
            if is_tightened:
                progress(done := done + 1, total)
                holds = limit_holds(duality, step, rows, cutoff)
                require(holds, f"In node {place}, a limit on {kind} {step[kind]} does not follow.")
            key = kind, step[kind], step["side"]
            narrower = max if step["side"] == "lower" else min
            box[key] = narrower(box.get(key, step["limit"]), step["limit"])
        progress(done := done + 1, total)
        bound = min(bound, cutoff)
        if (own := own_bound(duality, node["witness"], box, claim)) >= claim:
            bound = min(bound, own)
        else:
            require(usable[place], f"Node {place} {gap}")
            waiting += [(child, box) for child in children[place]]
            require(len(waiting) * len(box) <= MOST_WORK // 20, "The tree is too deep.")
    return bound


# 8. The verdict -----------------------------------------------------------------------------------


def check_point(network: Network, point: Any, claim: Limit) -> None:
    """Refuse a proof whose point is not feasible, or costs less than the claim, beyond 1e-6."""
    point = record(point, "the point", "voltage p q")
    parts = listed(point["voltage"], "the voltage", 2)
    v = list(map(complex, *(doubles(part, "the voltage", len(network.buses)) for part in parts)))
    x = doubles(point["p"], "p", network.units) + doubles(point["q"], "q", network.units)

    def value(terms: Linear) -> complex:
        return sum((complex(c.re / ONE, c.im / ONE) * v[i] for i, c in terms), 0j)

    def carried(flow: Flow) -> complex:
        return value(flow.voltage) * value(flow.current).conjugate()

    def obeys(what: str, low: Limit, found: float, high: Limit) -> None:
        require(low - 1e-6 <= found <= high + 1e-6, f"The proof's point violates {what}.")

    unmet = [
        complex(*bus.load) + carried(injection)
        for bus, injection in zip(network.buses, network.injections, strict=True)
    ]
    cost = 0.0
    for output, power in zip(network.outputs, x, strict=True):
        obeys("a limit on output", output.low, power, output.high)
        for balance, share in output.supply().items():
            unmet[balance % len(v)] -= share * power * (1 if balance < len(v) else 1j)
        cost += output.c2 * power**2 + max(slope * power + height for slope, height in output.lines)
    for end in network.ends:
        obeys("a rating", 0, abs(carried(end.flow)), end.rating)
        obeys("a limit on current", 0, abs(value(end.metered.current)), end.most_current)
    for bus, voltage, missing in zip(network.buses, v, unmet, strict=True):
        obeys("a voltage limit", bus.low, abs(voltage), bus.high)
        obeys("a power balance", 0, max(abs(missing.real), abs(missing.imag)), 0)
    for row, low, high in network.rules:
        obeys("a rule", low, sum(c * x[place] for place, c in row.items()), high)
    for branch in network.branches:
        (least, most), centre = branch.angles.radians, branch.angles.centre
        if across := v[branch.ends[0].bus] * v[branch.ends[1].bus].conjugate():
            angle = centre + math.remainder(cmath.phase(across) - centre, math.tau)
            obeys("an angle limit", least, angle, most)
    require(claim <= cost + 1e-6 * max(abs(cost), 1), "The proof's own point refutes its claim.")


def proven_bound(proof: Any, tables: Any, progress: Callable[[int, int], object]) -> float:
    """Return the bound that a proof shows, rounded down to a double, or refuse the proof."""
    require(isinstance(proof, dict) and proof.get("format") == "opfcore-proof", "It is no proof.")
    if type(version := proof.get("version")) is not int or version not in (1, 2, 3):
        writer = f", as {proof['written_by']!r:.40} writes them" if "written_by" in proof else ""
        raise NotCovered(f"proofs of format {version!r:.40}{writer}")
    keys = "format version case fingerprint bound point parts sha256"
    if isinstance(proof.get("written_by"), str):  # older files lack it
        keys += " written_by"
    record(proof, "the proof", keys if version == 1 else f"{keys} tables left_out")
    sealed = {key: value for key, value in proof.items() if key != "sha256"}
    text = json.dumps(sealed, sort_keys=True, separators=(",", ":"))
    require(hashlib.sha256(text.encode()).hexdigest() == proof["sha256"], "The file was changed.")
    if version >= 2:
        require(tables in (None, proof["tables"]), "The proof holds the tables of another case.")
        tables = proof["tables"]
        words = listed(proof["left_out"], "left_out")
        require(all(isinstance(each, str) for each in words), "Expected texts in left_out.")
    elif tables is None:
        raise NotCovered("format 1 without its case. Use: opfcore verify CASE FILE --exact")
    claim, network = limit(proof["bound"]), Network(tables)
    require(claim > -INF, "The proof claims nothing.")
    if proof["point"] is not None:
        check_point(network, proof["point"], claim)
    bound = tree_bound(network, proof, claim, progress)
    if bound > sys.float_info.max:
        return float(claim)
    return float(bound) if float(bound) <= bound else math.nextafter(float(bound), -INF)


def check(
    path: Path, tables: Any = None, progress: Callable[[int, int], object] = lambda *_: None
) -> dict[str, Any]:
    """Return the verdict on a proof file. With `tables`, it must be a proof for that case.

    `progress` is told how many steps have begun, and how many there are at most.
    """
    verdict: dict[str, Any] = {"valid": False, "bound": None, "infeasible": False}
    verdict |= {"covered": True, "left_out": []}
    try:
        proof = read(path)
        bound = proven_bound(proof, tables, progress)
    except NotCovered as unknown:
        return verdict | {"covered": False, "reason": f"The exact check does not cover {unknown}."}
    except Refused as refusal:
        return verdict | {"reason": str(refusal)}
    except (OSError, EOFError, zlib.error, ValueError, RecursionError, MemoryError) as error:
        return verdict | {"reason": f"The file cannot be read: {error}"}
    except OverflowError:
        return verdict | {"reason": "A number is too large."}
    left_out = proof.get("left_out", [])
    tables = proof.get("tables", tables)
    if tables["dcline"] and not tables["dc_lines"] and not left_out:
        left_out = ["DC lines"]
    shown: dict[str, Any] = {"infeasible": True} if bound == INF else {"bound": bound}
    if "demand" in tables:
        excluded = max(0.0, -bound)
        claim = f"No feasible point has a factor above {excluded} on the loads. No cost is bounded."
        shown = {"infeasible": bound == INF, "excluded": excluded, "claim": claim}
    return verdict | shown | {"valid": True, "left_out": left_out, "reason": None}


def show_progress(done: int, total: int) -> None:
    if sys.stderr.isatty():
        print(f"Step {done} of {total}", end="\r", file=sys.stderr)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit("Usage: python -I -S exact_check.py PROOF.json")
    outcome = check(Path(sys.argv[1]), progress=show_progress)
    print(json.dumps(outcome, indent=2))
    sys.exit(0 if outcome["valid"] else 1)
