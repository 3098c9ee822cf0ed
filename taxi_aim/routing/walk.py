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
from taxi_aim.routing.trees import BLOCK, edge_before, first_way_in

UNKNOWN_DURATION = -1
# What stands for the last edge of a trip that ends where it began, and of one that has no path.
_NO_EDGE, _NO_PATH = -1, -2
_WAVE = 128
# Trips are put off for a wave only so long as the counts of their hours are still in the cache.
_PUT_OFF = 1024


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


def group_trips(
    graph: RoutingGraph, trips: Trips, first_hour: int, hours: int
) -> tuple[Integers, Integers]:
    """The trips that start in some hours, sorted by block of origins and then by hour.

    In that order the trees and the counts that a trip touches are still in the cache. Returns
    where each block's trips begin, and a row for each trip: the positions of its origin and its
    destination, its pickup in seconds since the first hour, its duration and its clock jump.
    """
    # NumPy asks the system for large pages, which Numba does not. Unused ones cost nothing.
    count = len(trips.origin)
    chosen, rows = np.empty((2, count + 1), np.uint32), np.empty((count, 5), np.int32)
    starts = _group(graph.position, trips, first_hour * HOUR_S, hours, chosen[0], chosen[1], rows)
    return starts[::hours], rows[: starts[-1]]


@njit(nogil=True, cache=True)
def _group(
    position: Integers,
    trips: Trips,
    start_s: int,
    hours: int,
    chosen: Integers,
    groups: Integers,
    rows: Integers,
) -> Integers:
    origin, destination, pickup_s, duration_s, clock_jump_s = trips
    found = 0
    for i in range(len(origin)):
        chosen[found] = i
        found += (start_s <= pickup_s[i]) & (pickup_s[i] < start_s + hours * HOUR_S)
    starts = np.zeros((len(position) // BLOCK + 1) * hours + 1, np.int64)
    for k in range(found):
        i = chosen[k]
        groups[k] = position[origin[i]] // BLOCK * hours + (pickup_s[i] - start_s) // HOUR_S
        starts[groups[k] + 1] += 1
    starts = starts.cumsum()
    free = starts.copy()
    for k in range(found):
        i, row = chosen[k], free[groups[k]]
        free[groups[k]] += 1
        rows[row, 0], rows[row, 1] = position[origin[i]], position[destination[i]]
        rows[row, 2], rows[row, 3], rows[row, 4] = (
            pickup_s[i] - start_s,
            duration_s[i],
            clock_jump_s[i],
        )
    return starts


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
    first_in, words, parts, mix = graph.first_in, table.ravel(), pace.parts, pace.mix
    path, weight = np.empty(len(codes), np.uint32), np.empty(len(codes), np.int64)
    simple, found = np.empty((_PUT_OFF, 4), np.uint32), 0
    lost = np.zeros(len(rows), np.bool_)
    for trip in range(len(rows)):
        origin, node = np.uint32(rows[trip, 0]), np.uint32(rows[trip, 1])
        pickup, duration = np.int64(rows[trip, 2]), np.int64(rows[trip, 3])
        hour, row = pickup // HOUR_S, np.uint64(origin % BLOCK * table.shape[1])
        last = _last_edge(first_in, codes, words, row, origin, node)
        if last == _NO_PATH:
            lost[trip] = True
            continue
        if duration >= 0 and pickup + duration < (hour + 1) * HOUR_S:
            arrivals[hour, node] += 1
            simple[found, 0], simple[found, 1] = last, first_in[origin]
            simple[found, 2], simple[found, 3] = row, hour
            found += last != _NO_EDGE
            if found == _PUT_OFF:
                _count_within_the_hour(codes, words, simple, entries)
                found = 0
            continue
        in_week = (first_hour + hour + FIRST_HOUR_OF_1970) % WEEK_HOURS
        steps, total = _walk(
            codes, words, row, first_in[origin], last, parts, mix, in_week, path, weight
        )
        if duration < 0:
            duration = _estimated_s(graph, pace, in_week, path[:steps], total)
        so_far, jump, clock_hour = 0, rows[trip, 4], hour
        for step in range(steps - 1, -2, -1):
            while total and duration * so_far >= ((hour + 1) * HOUR_S - pickup) * total:
                hour += 1
                clock_hour = hour + _clock_shift_s(hour * HOUR_S - pickup, jump) // HOUR_S
            if step >= 0:
                entries[np.uint64(clock_hour), path[step]] += 1
                so_far += weight[step]
        arrivals[clock_hour, node] += 1
    _count_within_the_hour(codes, words, simple[:found], entries)
    return lost


@njit(nogil=True, cache=True)
def _count_within_the_hour(
    codes: Integers, words: Integers, trips: Integers, entries: Integers
) -> None:
    """Most trips end in the hour in which they begin, and so need no weights.

    A row of `trips` has the edge that a walk has come to, its `goal` and its `row` as in `_walk`,
    and its hour. Each step of a walk waits for the one before. So a wave of trips takes its steps
    together, which lets the processor overlap them, and trips drop out of the wave as they arrive.
    """
    counts, edges = entries.ravel(), np.uint64(entries.shape[1])
    edge, goal = np.empty(_WAVE, np.uint32), np.empty(_WAVE, np.uint32)
    row, hour = np.empty(_WAVE, np.uint64), np.empty(_WAVE, np.uint64)  # offsets of their rows
    size = taken = 0
    while size or taken < len(trips):
        while size < _WAVE and taken < len(trips):
            edge[size], goal[size] = trips[taken, 0], trips[taken, 1]
            row[size], hour[size] = trips[taken, 2], trips[taken, 3] * edges
            size, taken = size + 1, taken + 1
        kept = np.uint64(0)
        for i in range(size):
            counts[hour[i] + edge[i]] += 1
            code, own_goal = codes[edge[i]], goal[i]
            edge[kept], goal[kept], row[kept], hour[kept] = (
                edge_before(code, words, row[i]),
                own_goal,
                row[i],
                hour[i],
            )
            kept += np.uint64(first_way_in(code) != own_goal)
        size = np.int64(kept)


@njit(nogil=True, cache=True)
def trace_block(
    graph: RoutingGraph, codes: Integers, table: Integers, trips: Trips, pace: Pace
) -> Paths:
    """The paths, with their times, of trips that all start in one block of origins."""
    first_in, words, count = graph.first_in, table.ravel(), len(trips.origin)
    path, weight = np.empty(len(codes), np.uint32), np.empty(len(codes), np.int64)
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
                (pickup_s // HOUR_S + FIRST_HOUR_OF_1970) % WEEK_HOURS,
            )
            last = _last_edge(first_in, codes, words, row, origin, node)
            steps, total = _walk(
                codes,
                words,
                row,
                first_in[origin],
                last,
                pace.parts,
                pace.mix,
                in_week,
                path,
                weight,
            )
            starts[trip + 1] = starts[trip] + steps + (last != _NO_PATH)
            if not is_written:
                continue
            duration = np.int64(trips.duration_s[trip])
            if duration < 0:
                duration = _estimated_s(graph, pace, in_week, path[:steps], total)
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
    first_in: Integers,
    codes: Integers,
    words: Integers,
    row: np.uint64,
    origin: np.uint32,
    node: np.uint32,
) -> int:
    """Return the column of the edge by which a trip arrives, `_NO_EDGE`, or `_NO_PATH`."""
    edge = np.int64(edge_before(codes[np.uint64(first_in[-1]) + node], words, row))
    edge = edge if edge < first_in[node + np.uint32(1)] else _NO_PATH
    return _NO_EDGE if node == origin else edge


@njit(nogil=True, cache=True, inline="always")
def _walk(
    codes: Integers,
    words: Integers,
    row: np.uint64,
    goal: np.uint32,
    last: int,
    parts: Integers,
    mix: Integers,
    hour: int,
    path: Integers,
    weight: Integers,
) -> tuple[int, int]:
    """Write the columns and weights of a path's edges, the last first. Returns their number and sum.

    The origin's tree begins at the word `row`, and the first edge into the origin is `goal`.
    """
    edge, steps, total, in_week = np.uint64(last), 0, 0, np.uint64(hour)
    # A cheapest path has no edge twice, so it ends before the buffer does.
    under_way = last >= 0
    while under_way and steps < len(path):
        weighed = 0
        for part in range(mix.shape[1]):
            weighed += parts[edge, part] * mix[in_week, part]
        path[steps], weight[steps], code = edge, weighed, codes[edge]
        steps, total = steps + 1, total + weighed
        edge, under_way = edge_before(code, words, row), first_way_in(code) != goal
    return steps, total


@njit(nogil=True, cache=True)
def _estimated_s(graph: RoutingGraph, pace: Pace, hour: int, path: Integers, weight: int) -> int:
    """Return the duration of a trip that has none. Its path is as `_walk` wrote it."""
    length_um, stops_ms = 0, pace.stops_ms
    for step in range(len(path)):
        edge = path[step]
        length_um += graph.length_um[edge]
        if not pace.um_per_s and step + 1 < len(path):
            slot = np.int64(path[step + 1]) - np.int64(graph.first_in[graph.source[edge]])
            stops_ms += pace.turn_ms[graph.first_turn[edge] + slot]
    if pace.um_per_s:
        return min(length_um // pace.um_per_s, pace.longest_s)
    return min((weight + stops_ms * pace.stop_mix[hour] + 500_000) // 10**6, pace.longest_s)


@njit(nogil=True, cache=True)
def _clock_shift_s(elapsed_s: int, jump_s: int) -> int:
    if jump_s == 0 or elapsed_s < abs(jump_s):
        return 0
    return HOUR_S if jump_s > 0 else -HOUR_S
