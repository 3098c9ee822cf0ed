"""The trajectories of snapped trips."""

from collections.abc import Iterator

import numpy as np

from taxi_aim.arrays import Floats, Integers
from taxi_aim.routing.trees import BLOCK, Trees
from taxi_aim.routing.walk import Pace, Paths, Trips, trace_block

_MOST_TRIPS = 100_000


def trace(trees: Trees, trips: Trips, pace: Pace) -> Iterator[tuple[Integers, Paths]]:
    """The paths of all trips in pieces of bounded size, each with the rows of its trips."""
    blocks = trees.graph.position[trips.origin] // BLOCK
    order = np.argsort(blocks, kind="stable")
    for in_block in np.split(order, np.flatnonzero(np.diff(blocks[order])) + 1):
        for start in range(0, len(in_block), _MOST_TRIPS):
            rows = in_block[start : start + _MOST_TRIPS]
            block = int(blocks[rows[0]])
            table = trees.read(block)
            yield rows, trace_block(trees.graph, table, block * BLOCK, trips.take(rows), pace)


def path_lengths_m(trees: Trees, trips: Trips) -> Floats:
    """The length of each trip's path."""
    lengths = np.empty(len(trips.origin))
    for rows, paths in trace(trees, trips, Pace(1, 0)):
        lengths[rows] = paths.distance_um[paths.starts[1:] - 1] / 1e6
    return lengths
