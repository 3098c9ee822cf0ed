"""The compiled loops that follow trips through their origins' trees.

A trip passes a node at ``pickup + duration × weight so far / weight of the path``, with the weights
of its `Pace`. That is evaluated in integers, so the hour in which it falls never depends on
rounding.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from taxi_aim.arrays import Flags, Integers
from taxi_aim.routing.graph import RoutingGraph
from taxi_aim.routing.pace import FIRST_HOUR_OF_1970, HOUR_S, WEEK_HOURS, Pace
from taxi_aim.routing.trees import BLOCK, edge_before

UNKNOWN_DURATION = -1
_NO_PATH = -1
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


class Paths(NamedTuple):
    """Trip ``i`` passes ``node[starts[i]:starts[i + 1]]``; the other fields run alongside.

    A trip that has no path passes no node.
    """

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
    codes: Integers,
    table: Integers,
    rows: Integers,
    pace: Pace,
    first_hour: int,
    entries: Integers,
    arrivals: Integers,
) -> Flags:
    """Add the trips of one block of origins to ``entries[hour, edge]``, ``arrivals[hour, node]``.

    A trip is at a node either to enter an edge or to end there, so these give the node counts.
    Returns a flag for each trip that has no path, and so is not counted.
    """
    words, width = table.ravel(), table.shape[1]
    path, weight = np.empty(len(codes), np.uint32), np.empty(len(codes), np.int64)
    simple, found = np.empty(len(rows), np.uint32), 0
    lost = np.zeros(len(rows), np.bool_)
    for trip in range(len(rows)):
        origin, node = np.int64(rows[trip, 0]), np.int64(rows[trip, 1])
        pickup, duration, row = (
            rows[trip, 2],
            np.int64(rows[trip, 3]),
            np.uint64(origin % BLOCK * width),
        )
        hour = pickup // HOUR_S
        if origin != node and duration >= 0 and pickup + duration < (hour + 1) * HOUR_S:
            simple[found] = trip
            found += 1
            continue
        steps = _walk(graph, codes, words, row, origin, node, path)
        if steps == _NO_PATH:
            lost[trip] = True
            continue
        total, duration = _weigh(graph, pace, first_hour + hour, path, steps, duration, weight)
        so_far, jump, clock_hour = 0, rows[trip, 4], hour
        for step in range(steps - 1, -2, -1):
            while total and duration * so_far >= ((hour + 1) * HOUR_S - pickup) * total:
                hour += 1
                clock_hour = hour + _clock_shift_s(hour * HOUR_S - pickup, jump) // HOUR_S
            if step >= 0:
                entries[clock_hour, path[step]] += 1
                so_far += weight[step]
        arrivals[clock_hour, node] += 1
    _count_within_the_hour(graph, codes, table, rows, simple[:found], entries, arrivals, lost)
    return lost


@njit(nogil=True, cache=True)
def _count_within_the_hour(
    graph: RoutingGraph,
    codes: Integers,
    table: Integers,
    rows: Integers,
    chosen: Integers,
    entries: Integers,
    arrivals: Integers,
    lost: Flags,
) -> None:
    """Most trips end in the hour in which they begin, and so need no weights.

    Each step of a walk waits for the one before. So a wave of trips takes its steps together,
    which lets the processor overlap them, and trips drop out of the wave as they arrive.
    """
    source, words, counts = graph.source, table.ravel(), entries.ravel()
    edge, origin = np.empty(_WAVE, np.uint32), np.empty(_WAVE, np.uint32)
    row, hour = np.empty(_WAVE, np.uint64), np.empty(_WAVE, np.uint64)  # offsets of their rows
    size = taken = 0
    while size or taken < len(chosen):
        while size < _WAVE and taken < len(chosen):
            trip, taken = chosen[taken], taken + 1
            origin[size], row[size] = rows[trip, 0], rows[trip, 0] % BLOCK * table.shape[1]
            last = _last_edge(graph, codes, words, row[size], np.int64(rows[trip, 1]))
            if last == _NO_PATH:
                lost[trip] = True
                continue
            arrivals[rows[trip, 2] // HOUR_S, rows[trip, 1]] += 1
            edge[size], hour[size] = last, rows[trip, 2] // HOUR_S * entries.shape[1]
            size += 1
        for i in range(size):
            counts[hour[i] + edge[i]] += 1
        for i in range(size - 1, -1, -1):
            if source[edge[i]] == origin[i]:
                size -= 1
                edge[i], origin[i], row[i], hour[i] = (
                    edge[size],
                    origin[size],
                    row[size],
                    hour[size],
                )
        for i in range(size):
            edge[i] = edge_before(codes[edge[i]], words, row[i])


@njit(nogil=True, cache=True)
def trace_block(
    graph: RoutingGraph, codes: Integers, table: Integers, trips: Trips, pace: Pace
) -> Paths:
    """The paths, with their times, of trips that all start in one block of origins."""
    words, position, count = table.ravel(), graph.position, len(trips.origin)
    path, weight = np.empty(len(codes), np.uint32), np.empty(len(codes), np.int64)
    starts = np.zeros(count + 1, np.int64)
    for trip in range(count):
        origin, node = np.int64(position[trips.origin[trip]]), position[trips.destination[trip]]
        row = np.uint64(origin % BLOCK * table.shape[1])
        steps = _walk(graph, codes, words, row, origin, np.int64(node), path)
        starts[trip + 1] = starts[trip] + steps + 1
    nodes, edges = np.empty(starts[-1], np.int32), np.empty(starts[-1], np.int32)
    distance_um, passed_us = np.empty(starts[-1], np.int64), np.empty(starts[-1], np.int64)
    for trip in range(count):
        origin, node = np.int64(position[trips.origin[trip]]), position[trips.destination[trip]]
        row, pickup_s = np.uint64(origin % BLOCK * table.shape[1]), trips.pickup_s[trip]
        steps = _walk(graph, codes, words, row, origin, np.int64(node), path)
        recorded_s = np.int64(trips.duration_s[trip])
        total, duration = _weigh(graph, pace, pickup_s // HOUR_S, path, steps, recorded_s, weight)
        total, so_far, driven_um = max(total, 1), 0, 0
        for at in range(starts[trip], starts[trip + 1]):
            seconds, rest = divmod(duration * so_far, total)
            seconds += _clock_shift_s(seconds, trips.clock_jump_s[trip])
            passed_us[at] = (pickup_s + seconds) * 10**6 + rest * 10**6 // total
            nodes[at], edges[at], distance_um[at] = trips.destination[trip], -1, driven_um
            if steps:
                steps -= 1
                edge = path[steps]
                nodes[at], edges[at] = graph.node[graph.source[edge]], graph.edge_id[edge]
                so_far, driven_um = so_far + weight[steps], driven_um + graph.length_um[edge]
    return Paths(starts, nodes, edges, distance_um, passed_us)


@njit(nogil=True, cache=True, inline="always")
def _last_edge(
    graph: RoutingGraph, codes: Integers, words: Integers, row: np.uint64, node: int
) -> int:
    edge = np.int64(edge_before(codes[len(graph.source) + node], words, row))
    return edge if edge < graph.first_in[node + 1] else _NO_PATH


@njit(nogil=True, cache=True)
def _walk(
    graph: RoutingGraph,
    codes: Integers,
    words: Integers,
    row: np.uint64,
    origin: int,
    node: int,
    path: Integers,
) -> int:
    """Write the columns of a path's edges, the last one first. Returns their number."""
    if node == origin:
        return 0
    edge = _last_edge(graph, codes, words, row, node)
    if edge == _NO_PATH:
        return _NO_PATH
    # A cheapest path has no edge twice, so it ends before the buffer does.
    for step in range(len(path)):
        path[step] = edge
        if graph.source[edge] == origin:
            return step + 1
        edge = np.int64(edge_before(codes[edge], words, row))
    return _NO_PATH


@njit(nogil=True, cache=True)
def _weigh(
    graph: RoutingGraph,
    pace: Pace,
    hour: int,
    path: Integers,
    steps: int,
    recorded_s: int,
    weight: Integers,
) -> tuple[int, int]:
    """Write the weights of a path's edges. Returns their sum, and the trip's duration."""
    hour, parts, mix = (hour + FIRST_HOUR_OF_1970) % WEEK_HOURS, pace.parts, pace.mix
    total = 0
    for step in range(steps):
        weighed = 0
        for part in range(mix.shape[1]):
            weighed += parts[path[step], part] * mix[hour, part]
        weight[step] = weighed
        total += weighed
    if recorded_s >= 0:
        return total, recorded_s
    length_um, stops_ms = 0, pace.stops_ms
    for step in range(steps):
        edge = path[step]
        length_um += graph.length_um[edge]
        if not pace.um_per_s and step + 1 < steps:
            slot = np.int64(path[step + 1]) - np.int64(graph.first_in[graph.source[edge]])
            stops_ms += pace.turn_ms[graph.first_turn[edge] + slot]
    if pace.um_per_s:
        return total, min(length_um // pace.um_per_s, pace.longest_s)
    return total, min((total + stops_ms * pace.stop_mix[hour] + 500_000) // 10**6, pace.longest_s)


@njit(nogil=True, cache=True)
def _clock_shift_s(elapsed_s: int, jump_s: int) -> int:
    if jump_s == 0 or elapsed_s < abs(jump_s):
        return 0
    return HOUR_S if jump_s > 0 else -HOUR_S
