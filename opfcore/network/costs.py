"""MATPOWER's cost tables as one convex function of the dispatch."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from opfcore.arrays import Floats, Ints
from opfcore.errors import CaseError
from opfcore.io import columns as col
from opfcore.io.case import Case
from opfcore.network.checks import Table
from opfcore.network.losses import loss_notices, with_losses_as_costs
from opfcore.network.model import Cost
from opfcore.network.service import InService

# Rounded points make the slopes of a straight stretch dip, by these fractions of the slope.
_ALWAYS_ALLOWED, _NEVER_ALLOWED = 1e-4, 1e-2


@dataclass(frozen=True, eq=False)
class _Block:
    """Cost rows, the entries of the dispatch they price, and the MW in one unit of those."""

    table: Table
    entries: Ints
    unit: float


def cost_of(case: Case, on: InService, notices: list[str]) -> Cost:
    if case.objective == "losses":
        case = with_losses_as_costs(case)
        notices += loss_notices(on)
    size = 2 * (len(on.gen) + 2 * len(on.dcline))
    constant, linear, quadratic = 0.0, np.zeros(size), np.zeros(size)
    entry: list[int] = []
    slope: list[float] = []
    intercept: list[float] = []
    if case.gencost is None:
        notices.append("The case has no costs, so total generation is minimized, and shown in MW.")
        linear[: len(on.gen)] = case.base_mva
    for block in _blocks(case, on, notices):
        _check_layout(block.table)
        polynomial = block.table[col.MODEL] == col.POLYNOMIAL
        c0, c1, c2 = _coefficients(block.table.only(polynomial))
        constant += float(c0.sum())
        linear[block.entries[polynomial]] = c1 * block.unit
        quadratic[block.entries[polynomial]] = c2 * block.unit**2
        for k in np.flatnonzero(~polynomial):
            slopes, intercepts = _segments(block.table.only(np.array([k])))
            entry.extend([block.entries[k]] * len(slopes))
            slope.extend(slopes * block.unit)
            intercept.extend(intercepts)
    segments = np.array(entry, dtype=np.intp), np.array(slope), np.array(intercept)
    return Cost(float(constant), linear, quadratic, *segments)


def _blocks(case: Case, on: InService, notices: list[str]) -> Iterator[_Block]:
    priced_lines = case.dclinecost is not None and len(on.dcline) > 0
    if case.gencost is None:
        if priced_lines:
            notices.append("As in MATPOWER, dclinecost is left out of a case without gencost.")
        return
    count, entries = len(case.gen), np.arange(len(on.gen))
    if len(case.gencost) not in (count, 2 * count):
        raise CaseError(
            f"Table gencost: it has {len(case.gencost)} rows, but needs one per row of gen "
            f"({count}), or {2 * count} with reactive costs."
        )
    gencost = Table.of(case, "gencost")
    yield _Block(gencost.only(on.gen.rows), entries, case.base_mva)
    if len(gencost) > count:
        first_q = len(on.gen) + 2 * len(on.dcline)
        yield _Block(gencost.only(count + on.gen.rows), first_q + entries, case.base_mva)
    if priced_lines and case.dclinecost is not None and case.dcline is not None:
        if len(case.dclinecost) != len(case.dcline):
            raise CaseError(
                f"Table dclinecost: it has {len(case.dclinecost)} rows, but needs one per row of "
                f"dcline ({len(case.dcline)})."
            )
        # The cost is of the flow, which the from end draws as negative generation.
        table = Table.of(case, "dclinecost").only(on.dcline.rows)
        yield _Block(table, len(on.gen) + np.arange(len(table)), -case.base_mva)


def _check_layout(table: Table) -> None:
    model, count = table[col.MODEL], table[col.NCOST]
    known = np.isin(model, (col.PW_LINEAR, col.POLYNOMIAL))
    table.refuse(~known, "MODEL is {}, not 1 (piecewise linear) or 2 (polynomial)", col.MODEL)
    table.refuse((count != np.round(count)) | (count < 0), "NCOST is {}, not a count", col.NCOST)
    piecewise, data = model == col.PW_LINEAR, table.values[:, col.COST :]
    table.refuse(piecewise & (count < 2), "a piecewise cost needs two points or more")
    used = np.where(piecewise, 2 * count, count)
    problem = f"NCOST is {{}}, but only {data.shape[1]} numbers follow it"
    table.refuse(used > data.shape[1], problem, col.NCOST)
    not_finite = ~np.isfinite(data) & (np.arange(data.shape[1]) < used[:, None])
    table.refuse(np.any(not_finite, axis=1), "the cost holds NaN or Inf")


def _coefficients(table: Table) -> tuple[Floats, Floats, Floats]:
    """Return the constant, linear and quadratic coefficient of each row."""
    data = table.values[:, col.COST :]
    power = table[col.NCOST][:, None] - 1 - np.arange(data.shape[1])
    problem = "the cost is cubic or higher; use a quadratic or piecewise-linear one"
    table.refuse(np.any((power > 2) & (data != 0), axis=1), problem)
    c0, c1, c2 = (np.where(power == k, data, 0.0).sum(axis=1) for k in range(3))
    table.refuse(c2 < 0, "the cost is not convex: its quadratic coefficient is negative")
    return c0, c1, c2


def _segments(row: Table) -> tuple[Floats, Floats]:
    power, cost = row.values[0, col.COST :][: 2 * int(row[col.NCOST][0])].reshape(-1, 2).T
    unordered = np.any(np.diff(power) <= 0, keepdims=True)
    row.refuse(unordered, "the points of a piecewise cost must be in order of increasing power")
    slopes = np.diff(cost) / np.diff(power)
    falls = np.diff(slopes) < -_allowed_dips(power, cost, slopes)
    if falls.any():
        k = falls.argmax()
        problem = f"the cost is not convex: its slope falls from {slopes[k]:g} to {slopes[k + 1]:g}"
        row.refuse(np.array([True]), problem)
    return slopes, cost[:-1] - slopes * power[:-1]


def _allowed_dips(power: Floats, cost: Floats, slopes: Floats) -> Floats:
    """Return how far rounding the points can lower each slope below the one before."""
    errors = (_last_digit(cost) + abs(slopes) * _last_digit(power)) / np.diff(power)
    size = np.maximum(abs(slopes[1:]), abs(slopes[:-1]))
    dips: Floats = np.clip(errors[1:] + errors[:-1], _ALWAYS_ALLOWED * size, _NEVER_ALLOWED * size)
    return dips + 1e-12 * float(abs(slopes).max())


def _last_digit(values: Floats) -> float:
    """Return the unit of the last decimal, such as 0.01, or 0 for whole numbers, taken as exact."""
    decimals = next((k for k in range(12) if np.array_equal(values, values.round(k))), 0)
    return 10.0**-decimals if decimals else 0.0
