"""Positions on a map from real coordinates, which some buses may lack or share."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from opfcore.arrays import Bools, Floats, Ints

_SPRINGS_UP_TO = 500
"""Larger groups are not spread, as NetworkX's time grows with the square of the buses."""
_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))


def has_places(coordinates: Floats) -> bool:
    """Tell whether coordinates can give a map its scale: two buses must lie apart."""
    return len(np.unique(coordinates[np.isfinite(coordinates).all(axis=1)], axis=0)) >= 2


def place_at(coordinates: Floats, links: Ints) -> Floats:
    """Place buses at their coordinates, north up. Those without go near their neighbours."""
    known = np.isfinite(coordinates.sum(axis=1))
    places = _projected(coordinates[known])
    places = places - (places.min(axis=0) + places.max(axis=0)) / 2
    positions: Floats = np.zeros(coordinates.shape)
    positions[known] = places / abs(places).max()

    step = _usual_length(positions, links[known[links].all(axis=1)])
    if not known.all():
        positions[~known] = _between_neighbours(positions, links, known)
    positions = _parted(positions, known, step / 5)
    if not known.all():
        _spread(positions, links, known, step)
    return positions


def _projected(places: Floats) -> Floats:
    """Shrink longitudes by the cosine of the latitude, if the numbers look like degrees."""
    in_range = (abs(places) <= (180, 90)).all() and (np.ptp(places, axis=0) <= (70, 40)).all()
    if not in_range or (places == places.round()).all():
        return places
    projected: Floats = places * (np.cos(np.radians(places[:, 1].mean())), 1)
    return projected


def _usual_length(positions: Floats, links: Ints) -> float:
    lengths = np.hypot(*(positions[links[:, 0]] - positions[links[:, 1]]).T)
    return float(np.median(lengths[lengths > 0]) if lengths.any() else len(positions) ** -0.5)


def _between_neighbours(positions: Floats, links: Ints, known: Bools) -> Floats:
    """Place each unknown bus at its neighbours' mean, and an unknown island in the middle."""
    size = len(positions)
    joined = sparse.csr_array((np.ones(len(links)), tuple(links.T)), shape=(size, size))
    joined = (joined + joined.T).tocsr()[~known]
    laplacian = sparse.diags_array(joined.sum(axis=1) + 1e-9) - joined[:, ~known]
    pull = joined[:, known] @ positions[known]
    return np.reshape(spsolve(laplacian.tocsc(), pull), (-1, 2))


def _parted(positions: Floats, known: Bools, distance: float) -> Floats:
    """Move buses that share a place, as in one substation, apart along a spiral."""
    seen: dict[tuple[float, ...], int] = {}
    turns = np.zeros(len(positions))
    for bus in np.argsort(~known, kind="stable").tolist():
        place = tuple(positions[bus].round(6).tolist())
        turns[bus] = seen[place] = seen.get(place, -1) + 1
    moves = distance * np.sqrt(turns) * np.exp(1j * _GOLDEN_ANGLE * turns)
    parted: Floats = positions + np.column_stack([moves.real, moves.imag])
    return parted


def _spread(positions: Floats, links: Ints, known: Bools, step: float) -> None:
    """Spread the buses without coordinates by NetworkX's springs, one connected group at once."""
    import networkx as nx

    graph = nx.empty_graph(len(positions))
    graph.add_edges_from(links.tolist())
    for group in nx.connected_components(graph.subgraph(np.flatnonzero(~known).tolist())):
        anchors = sorted(nx.node_boundary(graph, group))
        buses = sorted(group) + anchors
        if anchors and len(buses) < _SPRINGS_UP_TO:
            start = {bus: positions[bus] for bus in buses}
            placed = nx.spring_layout(graph.subgraph(buses), step / 2, start, anchors, 30, seed=0)
            positions[buses] = [placed[bus] for bus in buses]
