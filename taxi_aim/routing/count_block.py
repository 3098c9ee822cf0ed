"""The compiled loops that count trips, one block of origins at a time."""

import numpy as np
from numba import njit

from taxi_aim.arrays import Flags, Integers, signed
from taxi_aim.routing.graph import RoutingGraph
from taxi_aim.routing.pace import HOUR_S, Pace
from taxi_aim.routing.trees import BLOCK, edge_before, first_way_in
from taxi_aim.routing.walk import (
    NO_EDGE,
    NO_PATH,
    Trips,
    clock_shift_s,
    compiled_hour_of_week,
    estimated_s,
    last_edge,
    walk,
)

_WAVE = 128
# Trips are put off for a wave only so long as the counts of their hours are still in the cache.
_PUT_OFF = 1024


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
    path, to_go = np.empty(len(codes), np.uint32), np.empty(len(codes), np.int64)
    simple, found = np.empty((_PUT_OFF, 4), np.uint32), 0
    lost = np.zeros(len(rows), np.bool_)
    for trip in range(len(rows)):
        origin, node = np.uint32(rows[trip, 0]), np.uint32(rows[trip, 1])
        pickup, duration = signed(rows[trip, 2]), signed(rows[trip, 3])
        hour, row = pickup // HOUR_S, np.uint64(origin % BLOCK * table.shape[1])
        last = last_edge(first_in, codes, words, row, origin, node)
        if last == NO_PATH:
            lost[trip] = True
            continue
        if duration >= 0 and pickup + duration < (hour + 1) * HOUR_S:
            arrivals[hour, node] += 1
            simple[found, 0], simple[found, 1] = last, first_in[origin]
            simple[found, 2], simple[found, 3] = row, hour
            found += last != NO_EDGE
            if found == _PUT_OFF:
                _count_within_the_hour(codes, words, simple, entries)
                found = 0
            continue
        in_week = compiled_hour_of_week(first_hour + hour)
        steps, total = walk(
            codes, words, row, first_in[origin], last, parts, mix, in_week, path, to_go
        )
        if duration < 0:
            duration = estimated_s(graph, pace, in_week, path[:steps], total)
        late_s = pickup + duration - (hour + 1) * HOUR_S if total else -1
        clock_hour = hour
        while True:
            # The trip ends `late_s` after this hour does, so this much is then still to go.
            left, counts = late_s * total // duration if late_s >= 0 else -1, entries[clock_hour]
            while steps and to_go[np.uint64(steps - 1)] > left:
                steps -= 1
                counts[path[np.uint64(steps)]] += 1
            if late_s < 0:
                break
            hour, late_s = hour + 1, late_s - HOUR_S
            clock_hour = hour + clock_shift_s(hour * HOUR_S - pickup, rows[trip, 4]) // HOUR_S
        arrivals[clock_hour, node] += 1
    _count_within_the_hour(codes, words, simple[:found], entries)
    return lost


@njit(nogil=True, cache=True)
def _count_within_the_hour(
    codes: Integers, words: Integers, trips: Integers, entries: Integers
) -> None:
    """Most trips end in the hour in which they begin, and so need no weights.

    A row of `trips` has the edge that a walk has come to, its `goal` and its `row` as in `walk`,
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
        size = signed(kept)
