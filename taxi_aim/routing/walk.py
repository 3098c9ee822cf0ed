"""The compiled loops that follow trips through their origins' trees.

A trip passes a node at ``pickup + duration × distance so far / path length``. That is evaluated
in integers, so the hour in which it falls never depends on rounding.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from taxi_aim.arrays import Integers
from taxi_aim.routing.graph import RoutingGraph

HOUR_S = 3600
UNKNOWN_DURATION = -1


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


class Pace(NamedTuple):
    """How a trip without a drop-off time gets its duration from its path."""

    um_per_s: int
    longest_s: int

    @classmethod
    def of(cls, speed_kmh: float, longest_s: int) -> "Pace":
        """The pace at a steady speed."""
        return cls(round(speed_kmh / 3.6 * 1e6), longest_s)


class Paths(NamedTuple):
    """Trip ``i`` passes ``node[starts[i]:starts[i + 1]]``; the other fields run alongside."""

    starts: Integers
    node: Integers  # node index
    edge_id: Integers  # the edge by which the trip leaves the node; -1 at its destination
    distance_um: Integers  # since the origin
    passed_us: Integers  # wall-clock microseconds since 1970, rounded down


@njit(nogil=True, cache=True)
def group_by_origin(
    graph: RoutingGraph, trips: Trips, start_s: int, stop_s: int
) -> tuple[Integers, Integers]:
    """The trips that start in a span of time, by a counting sort on their origins' positions.

    Returns where each position's trips begin, and a row for each trip: destination position,
    seconds since `start_s`, duration and clock jump.
    """
    origin, destination, pickup_s, duration_s, clock_jump_s = trips
    position = graph.position
    starts = np.zeros(len(position) + 1, np.int64)
    for i in range(len(origin)):
        starts[position[origin[i]] + 1] += start_s <= pickup_s[i] < stop_s
    starts = starts.cumsum()
    rows = np.empty((starts[-1], 4), np.int32)
    free = starts.copy()
    for i in range(len(origin)):
        if start_s <= pickup_s[i] < stop_s:
            at = position[origin[i]]
            row = free[at]
            free[at] += 1
            rows[row, 0] = position[destination[i]]
            rows[row, 1] = pickup_s[i] - start_s
            rows[row, 2] = duration_s[i]
            rows[row, 3] = clock_jump_s[i]
    return starts, rows


@njit(nogil=True, cache=True)
def count_block(
    graph: RoutingGraph,
    table: Integers,
    first_origin: int,
    grouped: tuple[Integers, Integers],
    pace: Pace,
    entries: Integers,
    arrivals: Integers,
) -> None:
    """Add the trips of one block of origins to ``entries[hour, edge]``, ``arrivals[hour, node]``.

    A trip is at a node either to enter an edge or to end there, so these give the node counts.
    """
    starts, rows = grouped
    first_in, source, length_um = graph.first_in, graph.source, graph.length_um
    path = np.empty(len(first_in), np.uint32)
    for origin in range(first_origin, first_origin + len(table)):
        tree = table[origin - first_origin]
        for trip in range(starts[origin], starts[origin + 1]):
            node = np.uint32(rows[trip, 0])
            pickup, duration = rows[trip, 1], rows[trip, 2]
            hour = pickup // HOUR_S
            if duration >= 0 and pickup + duration < (hour + 1) * HOUR_S:
                # Most trips stay within one hour, and need no distances.
                arrivals[hour, node] += 1
                of_hour = entries[hour]
                while node != origin:
                    edge = first_in[node] + tree[node]
                    of_hour[edge] += 1
                    node = source[edge]
                continue
            steps, total = 0, 0
            while node != origin:
                edge = first_in[node] + tree[node]
                path[steps] = edge
                total += length_um[edge]
                node = source[edge]
                steps += 1
            duration = _duration(duration, total, pace)
            so_far, jump = 0, rows[trip, 3]
            clock_hour = hour
            for step in range(steps - 1, -2, -1):
                while total and duration * so_far >= ((hour + 1) * HOUR_S - pickup) * total:
                    hour += 1
                    clock_hour = hour + _clock_shift_s(hour * HOUR_S - pickup, jump) // HOUR_S
                if step >= 0:
                    entries[clock_hour, path[step]] += 1
                    so_far += length_um[path[step]]
            arrivals[clock_hour, rows[trip, 0]] += 1


@njit(nogil=True, cache=True)
def trace_block(
    graph: RoutingGraph, table: Integers, first_origin: int, trips: Trips, pace: Pace
) -> Paths:
    """The paths, with their times, of trips that all start in one block of origins."""
    first_in, source, position = graph.first_in, graph.source, graph.position
    starts = np.zeros(len(trips.origin) + 1, np.int64)
    for trip in range(len(trips.origin)):
        origin, node = position[trips.origin[trip]], position[trips.destination[trip]]
        starts[trip + 1] = starts[trip] + 1
        while node != origin:
            node = source[first_in[node] + table[origin - first_origin, node]]
            starts[trip + 1] += 1
    nodes, edges = np.empty(starts[-1], np.int32), np.full(starts[-1], -1, np.int32)
    distance_um, passed_us = np.zeros(starts[-1], np.int64), np.empty(starts[-1], np.int64)
    for trip in range(len(trips.origin)):
        origin, node = position[trips.origin[trip]], position[trips.destination[trip]]
        first, last = starts[trip], starts[trip + 1] - 1
        nodes[last] = graph.node[node]
        for step in range(last - 1, first - 1, -1):
            edge = first_in[node] + table[origin - first_origin, node]
            node = source[edge]
            nodes[step], edges[step] = graph.node[node], graph.edge_id[edge]
            distance_um[step + 1] = graph.length_um[edge]
        for step in range(first, last):
            distance_um[step + 1] += distance_um[step]
        total = max(distance_um[last], 1)
        duration = _duration(trips.duration_s[trip], total, pace)
        for step in range(first, last + 1):
            seconds, rest = divmod(duration * distance_um[step], total)
            seconds += _clock_shift_s(seconds, trips.clock_jump_s[trip])
            passed_us[step] = (trips.pickup_s[trip] + seconds) * 10**6 + rest * 10**6 // total
    return Paths(starts, nodes, edges, distance_um, passed_us)


@njit(nogil=True, cache=True)
def _duration(recorded_s: int, length_um: int, pace: Pace) -> int:
    return recorded_s if recorded_s >= 0 else min(length_um // pace.um_per_s, pace.longest_s)


@njit(nogil=True, cache=True)
def _clock_shift_s(elapsed_s: int, jump_s: int) -> int:
    if jump_s == 0 or elapsed_s < abs(jump_s):
        return 0
    return HOUR_S if jump_s > 0 else -HOUR_S
