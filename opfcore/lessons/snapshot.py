"""The voltages, outputs and flows that a lesson writes on its network."""

from dataclasses import dataclass

import numpy as np

from opfcore.arrays import Complexes, Floats
from opfcore.network.equations import equations_of
from opfcore.network.model import Network, OperatingPoint
from opfcore.results import Point
from opfcore.results.elements import at_reference


@dataclass(frozen=True, eq=False)
class Snapshot:
    """The state of a network, with powers in MW and MVAr."""

    magnitudes: Floats
    degrees: Floats | None
    """The voltage angles. A matrix W that is not made of voltage products has none."""
    outputs: Complexes
    flows: Floats
    """The active power that each branch takes in; negative if it does so at its to end."""
    series_flows: Complexes
    """The power that enters each branch's series admittance at its from end."""
    invented: Floats
    """The reactive power that each branch absorbs beyond what its flow would cause."""


def real_snapshot(network: Network, state: OperatingPoint) -> Snapshot:
    """Describe the flows that the voltages of `state` cause."""
    degrees = np.angle(at_reference(network, state.voltage), deg=True)
    return _snapshot(network, state, equations_of(network).terms(state.voltage), degrees)


def relaxed_snapshot(network: Network, state: OperatingPoint, matrix: Complexes) -> Snapshot:
    """Describe the outputs of `state`, and the flows that the matrix W stands for."""
    # The terms are linear in W, which is a weighted sum of products of its eigenvectors.
    weights, vectors = np.linalg.eigh(matrix)
    return _snapshot(network, state, equations_of(network).terms(vectors) @ weights, None)


def round_snapshot(network: Network, point: Point) -> Snapshot:
    """Describe the solution of a penalized relaxation, whether or not it is feasible."""
    if point.state is None:
        raise RuntimeError(f"The relaxation has no solution at μ = {point.mu:g}.")
    if point.feasible or point.lifted is None:
        return real_snapshot(network, point.state)
    return relaxed_snapshot(network, point.state, point.lifted.matrix().toarray())


def _snapshot(
    network: Network, state: OperatingPoint, terms: Floats, degrees: Floats | None
) -> Snapshot:
    equations, branches, base = equations_of(network), network.branches, network.base_mva
    squares, real, imaginary, drops = np.split(
        terms, len(network.buses) + len(branches) * np.arange(3)
    )
    at_from, at_to = (equations.from_flow @ terms).real, (equations.to_flow @ terms).real
    series = branches.admittance.conj() * (real + 1j * imaginary)
    sending_squares = squares[branches.from_bus] / abs(branches.tap) ** 2
    extra_current_squared = (
        abs(branches.admittance) ** 2 * drops - abs(series) ** 2 / sending_squares
    )
    return Snapshot(
        magnitudes=np.sqrt(squares),
        degrees=degrees,
        outputs=base * (state.p + 1j * state.q).astype(complex),
        flows=base * np.where(at_from >= at_to, at_from, -at_to),
        series_flows=base * series,
        invented=base * extra_current_squared * (1 / branches.admittance).imag,
    )
