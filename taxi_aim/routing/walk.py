"""The compiled loops that follow trips through their origins' trees.

A trip passes a node at ``pickup + duration × distance so far / path length``. That is evaluated
in integers, so the hour in which it falls never depends on rounding.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from taxi_aim.arrays import Integers
from taxi_aim.routing.graph import RoutingGraph
from taxi_aim.routing.trees import BLOCK

HOUR_S = 3600
UNKNOWN_DURATION = -1
_WAVE = 128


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
def group_trips(
    graph: RoutingGraph, trips: Trips, first_hour: int, hours: int
) -> tuple[Integers, Integers]:
    """The trips that start in some hours, sorted by block of origins and then by hour.

    In that order the trees and the counts that a trip touches are still in the cache. Returns
    where each block's trips begin, and a row for each trip: the positions of its origin and its
    destination, its pickup in seconds since the first hour, its duration and its clock jump.
    """
    origin, destination, pickup_s, duration_s, clock_jump_s = trips
    position, start_s = graph.position, first_hour * HOUR_S
    chosen, found = np.empty(len(origin) + 1, np.uint32), 0
    for i in range(len(origin)):
        chosen[found] = i
        found += (start_s <= pickup_s[i]) & (pickup_s[i] < start_s + hours * HOUR_S)
    groups = np.empty(found, np.uint32)
    starts = np.zeros((len(position) // BLOCK + 1) * hours + 1, np.int64)
    for k in range(found):
        i = chosen[k]
        groups[k] = position[origin[i]] // BLOCK * hours + (pickup_s[i] - start_s) // HOUR_S
        starts[groups[k] + 1] += 1
    starts = starts.cumsum()
    free, rows = starts.copy(), np.empty((found, 5), np.int32)
    for k in range(found):
        i, row = chosen[k], rows[free[groups[k]]]
        free[groups[k]] += 1
        row[0], row[1] = position[origin[i]], position[destination[i]]
        row[2], row[3], row[4] = pickup_s[i] - start_s, duration_s[i], clock_jump_s[i]
    return starts[::hours].copy(), rows


@njit(nogil=True, cache=True)
def count_block(
    graph: RoutingGraph,
    table: Integers,
    rows: Integers,
    pace: Pace,
    entries: Integers,
    arrivals: Integers,
) -> None:
    """Add the trips of one block of origins to ``entries[hour, edge]``, ``arrivals[hour, node]``.

    A trip is at a node either to enter an edge or to end there, so these give the node counts.
    """
    first_in, source, length_um = graph.first_in, graph.source, graph.length_um
    path = np.empty(len(first_in), np.uint32)
    simple, found = np.empty(len(rows), np.uint32), 0
    for trip in range(len(rows)):
        origin, node = np.uint32(rows[trip, 0]), np.uint32(rows[trip, 1])
        pickup, duration = rows[trip, 2], rows[trip, 3]
        hour = pickup // HOUR_S
        if duration >= 0 and pickup + duration < (hour + 1) * HOUR_S:
            arrivals[hour, node] += 1
            simple[found] = trip
            found += origin != node
            continue
        tree, steps, total = table[origin % BLOCK], 0, 0
        while node != origin:
            edge = first_in[node] + tree[node]
            path[steps] = edge
            total += length_um[edge]
            node = source[edge]
            steps += 1
        duration = _duration(duration, total, pace)
        so_far, jump, clock_hour = 0, rows[trip, 4], hour
        for step in range(steps - 1, -2, -1):
            while total and duration * so_far >= ((hour + 1) * HOUR_S - pickup) * total:
                hour += 1
                clock_hour = hour + _clock_shift_s(hour * HOUR_S - pickup, jump) // HOUR_S
            if step >= 0:
                entries[clock_hour, path[step]] += 1
                so_far += length_um[path[step]]
        arrivals[clock_hour, rows[trip, 1]] += 1
    _count_within_the_hour(graph, table, rows, simple[:found], entries)


@njit(nogil=True, cache=True)
def _count_within_the_hour(
    graph: RoutingGraph, table: Integers, rows: Integers, chosen: Integers, entries: Integers
) -> None:
    """Most trips end in the hour in which they begin, and so need no distances.

    Each step of a walk waits for the one before. So a wave of trips takes its steps together,
    which lets the processor overlap them, and trips drop out of the wave as they arrive.
    """
    first_in, source = graph.first_in, graph.source
    trees, counts = table.ravel(), entries.ravel()
    node, origin = np.empty(_WAVE, np.uint32), np.empty(_WAVE, np.uint32)
    tree, hour = np.empty(_WAVE, np.uint64), np.empty(_WAVE, np.uint64)  # offsets of their rows
    edge = np.empty(_WAVE, np.uint32)
    size = taken = 0
    while size or taken < len(chosen):
        while size < _WAVE and taken < len(chosen):
            trip = chosen[taken]
            origin[size], node[size] = rows[trip, 0], rows[trip, 1]
            tree[size] = rows[trip, 0] % BLOCK * table.shape[1]
            hour[size] = rows[trip, 2] // HOUR_S * entries.shape[1]
            size, taken = size + 1, taken + 1
        for i in range(size):
            edge[i] = first_in[node[i]] + trees[tree[i] + node[i]]
        for i in range(size):
            node[i] = source[edge[i]]
        for i in range(size):
            counts[hour[i] + edge[i]] += 1
        for i in range(size - 1, -1, -1):
            if node[i] == origin[i]:
                size -= 1
                node[i], origin[i], tree[i], hour[i] = (
                    node[size],
                    origin[size],
                    tree[size],
                    hour[size],
                )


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
