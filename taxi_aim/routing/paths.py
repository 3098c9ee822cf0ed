"""The trajectories of snapped trips."""

from collections.abc import Iterator

import numpy as np

from taxi_aim.arrays import Floats, Integers
from taxi_aim.routing.pace import Pace
from taxi_aim.routing.trees import BLOCK, Trees
from taxi_aim.routing.walk import Paths, Trips, trace_block

_MOST_TRIPS = 100_000


def trace(trees: Trees, trips: Trips, pace: Pace) -> Iterator[tuple[Integers, Paths]]:
    """The paths of all trips in pieces of bounded size, each with the rows of its trips."""
    blocks = trees.graph.position[trips.origin] // BLOCK
    order = np.argsort(blocks, kind="stable")
    for in_block in np.split(order, np.flatnonzero(np.diff(blocks[order])) + 1):
        for start in range(0, len(in_block), _MOST_TRIPS):
            rows = in_block[start : start + _MOST_TRIPS]
            table = trees.read(int(blocks[rows[0]]))
            yield rows, trace_block(trees.graph, trees.layout.codes, table, trips.take(rows), pace)


def measure_paths(trees: Trees, trips: Trips, pace: Pace) -> tuple[Floats, Floats]:
    """Return each trip's metres, and its seconds on the wall clock. NaN stands for no path."""
    metres, seconds = np.full((2, len(trips.origin)), np.nan)
    for rows, paths in trace(trees, trips, pace):
        found = np.flatnonzero(np.diff(paths.starts))
        first, last = paths.starts[found], paths.starts[found + 1] - 1
        metres[rows[found]] = paths.distance_um[last] / 1e6
        seconds[rows[found]] = (paths.passed_us[last] - paths.passed_us[first]) / 1e6
    return metres, seconds
