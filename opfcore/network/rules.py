"""Linear rules on the dispatch: capability curves, constant power factors, DC line losses."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from opfcore.io import columns as col
from opfcore.network.checks import Table
from opfcore.network.model import DispatchRules
from opfcore.network.service import InService


class _Rule(NamedTuple):
    """A weighted sum of two entries of the dispatch, between limits in MW."""

    entries: tuple[int, int]
    weights: tuple[float, float]
    lower: float
    upper: float
    label: str


def rules_of(on: InService, base_mva: float, notices: list[str]) -> DispatchRules:
    first_q = len(on.gen) + 2 * len(on.dcline)
    rules = [
        *_capability_curves(on.gen, first_q),
        *_power_factors(on.gen, first_q, notices),
        *_losses(on.dcline, len(on.gen)),
    ]
    weights = np.array([rule.weights for rule in rules], dtype=float).ravel()
    entries = np.array([rule.entries for rule in rules], dtype=np.intp).ravel()
    starts = 2 * np.arange(len(rules) + 1)
    return DispatchRules(
        matrix=sparse.csr_array((weights, entries, starts), shape=(len(rules), 2 * first_q)),
        lower=np.array([rule.lower for rule in rules]) / base_mva,
        upper=np.array([rule.upper for rule in rules]) / base_mva,
        labels=tuple(rule.label for rule in rules),
    )


def _capability_curves(gen: Table, first_q: int) -> Iterator[_Rule]:
    gen.require_finite(col.PC1, col.PC2)
    has_curve = gen[col.PC1] != gen[col.PC2]
    curved = gen.only(has_curve)
    curved.require_finite(col.QC1MIN, col.QC1MAX, col.QC2MIN, col.QC2MAX)
    curved.require_range(col.PC1, col.PC2)
    empty = (curved[col.QC1MAX] < curved[col.QC1MIN]) & (curved[col.QC2MAX] < curved[col.QC2MIN])
    curved.refuse(empty, "the capability curve is empty: its upper line lies below its lower one")
    sides = (
        ("upper", 1, col.QC1MAX, col.QC2MAX, col.QMAX),
        ("lower", -1, col.QC1MIN, col.QC2MIN, col.QMIN),
    )
    for k in np.flatnonzero(has_curve).tolist():
        row = gen.values[k]
        for side, sign, at_first, at_second, box in sides:
            slope = (row[at_second] - row[at_first]) / (row[col.PC2] - row[col.PC1])
            at_zero = row[at_first] - slope * row[col.PC1]
            at_ends = at_zero + (slope * row[[col.PMIN, col.PMAX]] if slope else 0.0)
            if np.any(sign * at_ends < sign * row[box]):  # else it cuts nothing off the box
                scale = sign / np.hypot(slope, 1)
                label = f"{side} capability curve of {gen.element(k)}"
                yield _Rule(
                    (k, first_q + k), (-slope * scale, scale), -np.inf, at_zero * scale, label
                )


def _power_factors(gen: Table, first_q: int, notices: list[str]) -> Iterator[_Rule]:
    is_load = (gen[col.PMIN] < 0) & (gen[col.PMAX] == 0)
    has_min, has_max = gen[col.QMIN] != 0, gen[col.QMAX] != 0
    if (boxed := is_load & has_min & has_max).any():
        notices.append(
            "Dispatchable loads with two non-zero reactive limits keep no constant power factor "
            f"(MATPOWER refuses them): {gen.listing(boxed)}."
        )
    constant = is_load & (has_min != has_max)
    gen.only(constant).require_finite(col.PMIN, col.QMIN, col.QMAX)
    for k in np.flatnonzero(constant).tolist():
        p, q = gen[col.PMIN][k], gen[col.QMIN][k] + gen[col.QMAX][k]
        size = np.hypot(p, q)
        label = f"power factor of {gen.element(k)}"
        yield _Rule((k, first_q + k), (q / size, -p / size), 0.0, 0.0, label)


def _losses(dcline: Table, first_end: int) -> Iterator[_Rule]:
    dcline.require_finite(col.LOSS0, col.LOSS1)
    for k, row in enumerate(dcline.values):
        ends = first_end + k, first_end + len(dcline) + k
        label = f"losses of {dcline.element(k)}"
        yield _Rule(ends, (1 - row[col.LOSS1], 1.0), -row[col.LOSS0], -row[col.LOSS0], label)
