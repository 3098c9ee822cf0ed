"""The trajectories of snapped trips."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numba import njit

from taxi_aim.arrays import Floats, Integers, signed
from taxi_aim.routing.graph import RoutingGraph
from taxi_aim.routing.pace import HOUR_S, Pace
from taxi_aim.routing.trees import BLOCK, Trees
from taxi_aim.routing.walk import (
    NO_PATH,
    Trips,
    compiled_hour_of_week,
    estimated_s,
    last_edge,
    passing_us,
    walk,
)

_MOST_TRIPS = 100_000


class Paths(NamedTuple):
    """Trip ``i`` passes ``node[starts[i]:starts[i + 1]]``; the other fields run alongside.

    A trip that has no path passes no node.
    """

    starts: Integers
    node: Integers  # node index
    edge_id: Integers  # the edge by which the trip leaves the node; -1 at its destination
    distance_um: Integers  # since the origin
    passed_us: Integers  # wall-clock microseconds since 1970, rounded down


def by_block(graph: RoutingGraph, trips: Trips) -> list[tuple[int, Integers]]:
    """List the blocks of origins in which trips start, each with the rows of its trips."""
    blocks = graph.position[trips.origin] // BLOCK
    # NumPy sorts short integers by counting, which is many times quicker.
    order = np.argsort(blocks.astype(np.min_scalar_type(blocks.max(initial=0))), kind="stable")
    groups = np.split(order, np.bincount(blocks).cumsum()[:-1])
    return [(block, rows) for block, rows in enumerate(groups) if len(rows)]


def trace(trees: Trees, trips: Trips, pace: Pace) -> Iterator[tuple[Integers, Paths]]:
    """The paths of all trips in pieces of bounded size, each with the rows of its trips."""
    for block, in_block in by_block(trees.graph, trips):
        for start in range(0, len(in_block), _MOST_TRIPS):
            rows = in_block[start : start + _MOST_TRIPS]
            table = trees.read(block, trees.graph.position[trips.origin[rows]])
            yield rows, _trace_block(trees.graph, trees.layout.codes, table, trips.take(rows), pace)


def measure_paths(trees: Trees, trips: Trips, pace: Pace) -> tuple[Floats, Floats]:
    """Return each trip's metres, and its seconds on the wall clock. NaN stands for no path."""
    metres, seconds = np.full((2, len(trips.origin)), np.nan)
    for rows, paths in trace(trees, trips, pace):
        found = np.flatnonzero(np.diff(paths.starts))
        first, last = paths.starts[found], paths.starts[found + 1] - 1
        metres[rows[found]] = paths.distance_um[last] / 1e6
        seconds[rows[found]] = (paths.passed_us[last] - paths.passed_us[first]) / 1e6
    return metres, seconds


@njit(nogil=True, cache=True)
def _trace_block(
    graph: RoutingGraph, codes: Integers, table: Integers, trips: Trips, pace: Pace
) -> Paths:
    """The paths, with their times, of trips that all start in one block of origins."""
    first_in, words, count = graph.first_in, table.ravel(), len(trips.origin)
    path, to_go = np.empty(len(codes), np.uint32), np.empty(len(codes), np.int64)
    starts = np.zeros(count + 1, np.int64)
    nodes, edges = np.empty(0, np.int32), np.empty(0, np.int32)
    distance_um, passed_us = np.empty(0, np.int64), np.empty(0, np.int64)
    # The first pass only finds how much room the paths need.
    for is_written in (False, True):
        if is_written:
            nodes, edges = np.empty(starts[-1], np.int32), np.empty(starts[-1], np.int32)
            distance_um, passed_us = np.empty(starts[-1], np.int64), np.empty(starts[-1], np.int64)
        for trip in range(count):
            origin = np.uint32(graph.position[trips.origin[trip]])
            node, pickup_s = (
                np.uint32(graph.position[trips.destination[trip]]),
                trips.pickup_s[trip],
            )
            row, in_week = (
                np.uint64(origin % BLOCK * table.shape[1]),
                compiled_hour_of_week(pickup_s // HOUR_S),
            )
            last = last_edge(first_in, codes, words, row, origin, node)
            steps, total = walk(
                codes,
                words,
                row,
                first_in[origin],
                last,
                pace.parts,
                pace.mix,
                in_week,
                path,
                to_go,
            )
            starts[trip + 1] = starts[trip] + steps + (last != NO_PATH)
            if not is_written:
                continue
            duration = signed(trips.duration_s[trip])
            if duration < 0:
                duration = estimated_s(graph, pace, in_week, path[:steps], total)
            jump_s, driven_um = trips.clock_jump_s[trip], 0
            for at in range(starts[trip], starts[trip + 1]):
                so_far = total - (to_go[steps - 1] if steps else 0)
                passed_us[at] = passing_us(pickup_s, duration, jump_s, so_far, total)
                nodes[at], edges[at], distance_um[at] = trips.destination[trip], -1, driven_um
                if steps:
                    steps -= 1
                    edge = path[steps]
                    nodes[at], edges[at] = graph.node[graph.source[edge]], graph.edge_id[edge]
                    driven_um += graph.length_um[edge]
    return Paths(starts, nodes, edges, distance_um, passed_us)
