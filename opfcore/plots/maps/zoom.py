"""What part of the network a map shows around one bus."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import chain, islice

import networkx as nx
import numpy as np

from opfcore.arrays import Floats
from opfcore.io.case import Case
from opfcore.plots.maps.layouts import bus_links

WHOLE_UP_TO = 30
"""Up to this many buses the whole map is as legible as a close-up."""
_CLOSE_UP = 24


def close_up(case: Case, positions: Floats, buses: Sequence[int], small: bool) -> Floats:
    """Lay out these buses and the nearest others alone. The rest get NaN.

    In a layout of the whole, a bus's surroundings are crossed by parts that are far from it.
    """
    graph = _graph(len(positions), bus_links(case).tobytes())
    by_distance = chain.from_iterable(nx.bfs_layers(graph, list(buses)))
    near = list(islice(by_distance, len(buses) + _CLOSE_UP // (1 + small) - 1))
    centred = positions[near] - positions[near].mean(axis=0)
    # The jitter parts buses that coincide on the whole map.
    jitter = np.random.default_rng(0).normal(0, 0.01, centred.shape)
    start = dict(zip(near, centred / (abs(centred).max() or 1) + jitter, strict=True))
    placed = nx.kamada_kawai_layout(graph.subgraph(near), pos=start)
    places = np.full(positions.shape, np.nan)
    places[near] = lengthwise(np.array([placed[bus] for bus in near]))
    return places


def lengthwise(positions: Floats) -> Floats:
    """Centre positions, and turn them so that their longer side lies across the page."""
    centred = positions - positions.mean(axis=0)
    turned: Floats = centred @ np.linalg.eigh(centred.T @ centred)[1][:, ::-1]
    return turned


def window(positions: Floats) -> list[list[float]]:
    """Return the ranges of x and y around all buses that have a place."""
    shown = positions[~np.isnan(positions[:, 0])]
    low, high = shown.min(axis=0), shown.max(axis=0)
    room = 0.14 if len(shown) <= WHOLE_UP_TO else 0.05
    margin = np.maximum(room * (high - low), 0.3 * room * ((high - low).max() or 1))
    ranges: list[list[float]] = np.column_stack([low - margin, high + margin]).tolist()
    return ranges


@lru_cache(maxsize=2)
def _graph(buses: int, links: bytes) -> nx.Graph:
    """Build the graph of `bus_links`. It has outages too, so that none moves a close-up."""
    graph = nx.empty_graph(buses)
    graph.add_edges_from(np.frombuffer(links, np.int64).reshape(-1, 2).tolist())
    return graph
