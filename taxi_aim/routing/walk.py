"""The walker that follows a trip through its origin's tree, for counting and for tracing.

A trip passes a node at ``pickup + duration × weight so far / weight of the path``, with the weights
of its `Pace`. That is evaluated in integers, so the hour in which it falls never depends on
rounding.
"""

from collections.abc import Callable
from typing import NamedTuple, cast

import numpy as np
from numba import njit

from taxi_aim.arrays import Integers, signed
from taxi_aim.routing.graph import RoutingGraph
from taxi_aim.routing.pace import HOUR_S, Pace, hour_of_week
from taxi_aim.routing.trees import edge_before, first_way_in

UNKNOWN_DURATION = -1
# What stands for the last edge of a trip that ends where it began, and of one that has no path.
NO_EDGE, NO_PATH = -1, -2

# Compiled here, so that those who need only `pace` do not load Numba.
compiled_hour_of_week = cast("Callable[[int], int]", njit(inline="always")(hour_of_week))


class Trips(NamedTuple):
    """Snapped trips, an array for each field."""

    origin: Integers  # node index, int32
    destination: Integers  # node index, int32
    pickup_s: Integers  # wall-clock seconds since 1970, int64
    duration_s: Integers  # elapsed, int32; UNKNOWN_DURATION if the file had no drop-off time
    clock_jump_s: Integers  # int32: ± seconds after pickup when clocks go forward or back, or 0

    def take(self, rows: Integers | slice) -> "Trips":
        """Some of the trips."""
        return Trips(*(field[rows] for field in self))


@njit(nogil=True, cache=True, inline="always")
def last_edge(
    first_in: Integers,
    codes: Integers,
    words: Integers,
    row: np.uint64,
    origin: np.uint32,
    node: np.uint32,
) -> int:
    """Return the column of the edge by which a trip arrives, `NO_EDGE`, or `NO_PATH`."""
    edge = signed(edge_before(codes[np.uint64(first_in[-1]) + node], words, row))
    edge = edge if edge < first_in[node + np.uint32(1)] else NO_PATH
    return NO_EDGE if node == origin else edge


@njit(nogil=True, cache=True, inline="always")
def walk(
    codes: Integers,
    words: Integers,
    row: np.uint64,
    goal: np.uint32,
    last: int,
    parts: Integers,
    mix: Integers,
    hour: int,
    path: Integers,
    to_go: Integers,
) -> tuple[int, int]:
    """Write a path's edges, the last first, and the weight that is still to go on entering each.

    Returns the number of edges and the sum of their weights in this `hour` of the week. The
    origin's tree begins at the word `row`, and the first edge into the origin is `goal`.
    """
    edge, steps, total, in_week = np.uint64(last), np.uint64(0), 0, np.uint64(hour)
    # A cheapest path has no edge twice, so it ends before the buffer does.
    under_way = last >= 0
    while under_way and steps < np.uint64(len(path)):
        for part in range(mix.shape[1]):
            total += parts[edge, part] * mix[in_week, part]
        path[steps], to_go[steps], code = edge, total, codes[edge]
        steps += np.uint64(1)
        edge, under_way = edge_before(code, words, row), first_way_in(code) != goal
    return signed(steps), total


@njit(nogil=True, cache=True)
def estimated_s(graph: RoutingGraph, pace: Pace, hour: int, path: Integers, weight: int) -> int:
    """Return the duration of a trip that has none. Its path is as `walk` wrote it."""
    length_um, stops_ms = 0, pace.stops_ms
    for step in range(len(path)):
        edge = path[step]
        length_um += graph.length_um[edge]
        if not pace.um_per_s and step + 1 < len(path):
            slot = signed(path[step + 1]) - signed(graph.first_in[graph.source[edge]])
            stops_ms += pace.turn_ms[graph.first_turn[edge] + slot]
    if pace.um_per_s:
        return min(length_um // pace.um_per_s, pace.longest_s)
    return min((weight + stops_ms * pace.stop_mix[hour] + 500_000) // 10**6, pace.longest_s)


@njit(nogil=True, cache=True, inline="always")
def passing_us(pickup_s: int, duration_s: int, jump_s: int, so_far: int, total: int) -> int:
    """Return the wall-clock time at which a trip has driven a weight `so_far` of its `total`."""
    divisor = max(total, 1)
    seconds, rest = divmod(duration_s * so_far, divisor)
    seconds += clock_shift_s(seconds, jump_s)
    return (pickup_s + seconds) * 10**6 + rest * 10**6 // divisor


@njit(nogil=True, cache=True)
def clock_shift_s(elapsed_s: int, jump_s: int) -> int:
    """Return how far the clocks have been put forward by some time into a trip."""
    if jump_s == 0 or elapsed_s < abs(jump_s):
        return 0
    return HOUR_S if jump_s > 0 else -HOUR_S
