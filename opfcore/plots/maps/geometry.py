"""The path of each branch between its buses. Parallel branches run side by side."""

import numpy as np

from opfcore.arrays import Floats, Ints
from opfcore.network.graph import bus_pairs
from opfcore.network.model import Network

_ALONG = np.array([0.0, 0.25, 0.75, 1.0])
_ASIDE = np.array([0.0, 1.0, 1.0, 0.0])
_SPACING = 0.22
_WIDEST_BUNDLE = 0.8
_WIDEST_SPACING = 0.025
"""This is a share of the map's extent. The two above are shares of the branch's length."""


def branch_paths(network: Network, positions: Floats) -> Floats:
    """Return four points (x, y) along each branch from its from bus; NaN if a bus has none."""
    branches, pair = network.branches, bus_pairs(network).of_branch
    places = positions[:, 0] + 1j * positions[:, 1]
    start, step = places[branches.from_bus], places[branches.to_bus] - places[branches.from_bus]

    together = np.bincount(pair)[pair]
    extent = (np.nanmax(positions, axis=0) - np.nanmin(positions, axis=0)).max()
    spacing = np.minimum(_SPACING, _WIDEST_BUNDLE / together)
    spacing = np.minimum(spacing, _WIDEST_SPACING * extent / np.maximum(abs(step), 1e-12))
    side = np.where(branches.from_bus < branches.to_bus, 1, -1)  # files give either direction
    offset = side * spacing * (_number_in_bundle(pair) - (together - 1) / 2)

    points = start[:, None] + step[:, None] * (_ALONG + 1j * offset[:, None] * _ASIDE)
    return np.stack([points.real, points.imag], axis=2)


def middles(paths: Floats) -> Floats:
    centres: Floats = paths[:, 1:3].mean(axis=1)
    return centres


def separated(paths: Floats) -> Floats:
    """Join all paths in one list of points, with NaN after each, where Plotly lifts its pen."""
    return np.concatenate([paths, np.full((len(paths), 1, 2), np.nan)], axis=1).reshape(-1, 2)


def _number_in_bundle(pair: Ints) -> Ints:
    order = np.argsort(pair, kind="stable")
    number = np.empty(len(pair), int)
    number[order] = np.arange(len(pair)) - np.searchsorted(pair[order], pair[order])
    return number
