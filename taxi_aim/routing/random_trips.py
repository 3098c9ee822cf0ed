"""The traffic of trips between random nodes: what the streets alone explain."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from taxi_aim.arrays import Flags, Integers
from taxi_aim.routing.direct import find_paths
from taxi_aim.routing.graph import RoutingGraph
from taxi_aim.routing.search import Search

_TRIPS = 200_000
# Each origin costs a search of the network. With so many, none adds much to its own streets.
_MOST_ORIGINS = 2000
_PIECES = 20


def random_passes(graph: RoutingGraph, ends: Flags, threads: int) -> Integers:
    """Count, for each node, the trips that pass it. Their ends are drawn evenly from `ends`."""
    candidates, random = graph.position[ends], np.random.default_rng(0)
    if not len(candidates):
        return np.zeros(len(ends), np.int64)
    origins = random.permutation(candidates)[:_MOST_ORIGINS].repeat(
        _TRIPS // min(len(candidates), _MOST_ORIGINS)
    )
    destinations = random.choice(candidates, len(origins))
    search, turn_s = Search.of(graph), np.zeros(len(graph.turn_cost))

    def count(rows: Integers) -> Integers:
        starts, edges, _ = find_paths(graph, search, origins[rows], destinations[rows], turn_s)
        passed = np.append(graph.source[edges], destinations[rows][np.diff(starts) > 0])
        return np.bincount(passed, minlength=len(ends))

    with ThreadPoolExecutor(threads) as pool:
        counts = list(pool.map(count, np.array_split(np.arange(len(origins)), _PIECES)))
    return np.asarray(np.sum(counts, axis=0)[graph.position])
