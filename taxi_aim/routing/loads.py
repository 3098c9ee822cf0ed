"""The traffic that trips put on each edge in a span of time, and which trips meet a closure."""

from concurrent.futures import Executor
from typing import NamedTuple

import numpy as np
from numba import njit

from taxi_aim.arrays import Flags, Integers, signed
from taxi_aim.routing.graph import RoutingGraph
from taxi_aim.routing.pace import HOUR_S, Pace
from taxi_aim.routing.paths import by_block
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


class Loads(NamedTuple):
    """The first two fields have a value for each edge id, and the others one for each trip.

    A trip is *chosen* if its path has a flagged edge. Only chosen trips are measured.
    """

    entries: Integers  # of all trips, within the span
    chosen_entries: Integers
    has_path: Flags
    is_under_way: Flags
    is_chosen: Flags
    duration_s: Integers  # what the path takes by the pace, whatever the record says
    length_um: Integers


def load_edges(
    trees: Trees, trips: Trips, pace: Pace, span_us: tuple[int, int], flagged: Flags, pool: Executor
) -> Loads:
    """Drive trips, a block of origins in each thread. `flagged` has a flag for each edge id."""
    graph, codes = trees.graph, trees.layout.codes
    by_column = flagged[graph.edge_id]

    def drive(group: tuple[int, Integers]) -> Loads:
        some = trips.take(group[1])
        table = trees.read(group[0], graph.position[some.origin])
        loads = _no_loads(len(flagged), len(some.origin))
        _drive_block(graph, codes, table, some, pace, span_us, by_column, loads)
        return loads

    total, groups = _no_loads(len(flagged), len(trips.origin)), by_block(graph, trips)
    for (_, rows), loads in zip(groups, pool.map(drive, groups), strict=True):
        total.entries[graph.edge_id] += loads.entries
        total.chosen_entries[graph.edge_id] += loads.chosen_entries
        for whole, part in zip(total[2:], loads[2:], strict=True):
            whole[rows] = part
    return total


def _no_loads(edges: int, trips: int) -> Loads:
    counts, flags = np.zeros((2, edges), np.int64), np.zeros((3, trips), np.bool_)
    return Loads._make([*counts, *flags, *np.zeros((2, trips), np.int64)])


@njit(nogil=True, cache=True)
def _drive_block(
    graph: RoutingGraph,
    codes: Integers,
    table: Integers,
    trips: Trips,
    pace: Pace,
    span_us: tuple[int, int],
    flagged: Flags,
    loads: Loads,
) -> None:
    """Fill the loads of trips that start in one block. Here, edges go by their columns."""
    first_in, words, (start_us, end_us) = graph.first_in, table.ravel(), span_us
    entries, chosen_entries, has_path, under_way, is_chosen, duration_s, length_um = loads
    parts, mix, position = pace.parts, pace.mix, graph.position
    path, to_go = np.empty(len(codes), np.uint32), np.empty(len(codes), np.int64)
    for trip in range(len(trips.origin)):
        origin = np.uint32(position[trips.origin[trip]])
        node = np.uint32(position[trips.destination[trip]])
        pickup_s, jump_s = trips.pickup_s[trip], trips.clock_jump_s[trip]
        row = np.uint64(origin % BLOCK * table.shape[1])
        hour = compiled_hour_of_week(pickup_s // HOUR_S)
        last = last_edge(first_in, codes, words, row, origin, node)
        if last == NO_PATH:
            continue
        steps, total = walk(
            codes, words, row, first_in[origin], last, parts, mix, hour, path, to_go
        )
        duration = signed(trips.duration_s[trip])
        if duration < 0:
            duration = estimated_s(graph, pace, hour, path[:steps], total)
        pickup_us, arrival_us = (
            pickup_s * 10**6,
            passing_us(pickup_s, duration, jump_s, total, total),
        )
        is_within = jump_s == 0 and start_us <= pickup_us and arrival_us < end_us
        is_under_way, meets = pickup_us < end_us and arrival_us >= start_us, False
        for step in range(steps):
            entries[path[step]] += is_within
            meets |= flagged[path[step]]
        # Most trips are done here: they lie within the span, and meet no flagged edge.
        for step in range(0 if is_within and not meets else steps):
            if not is_within:
                at_us = passing_us(pickup_s, duration, jump_s, total - to_go[step], total)
                if not start_us <= at_us < end_us:
                    continue
                entries[path[step]] += 1
            is_under_way = True
            chosen_entries[path[step]] += meets
        has_path[trip], under_way[trip], is_chosen[trip] = True, is_under_way, meets
        if meets:
            duration_s[trip] = estimated_s(graph, pace, hour, path[:steps], total)
            for edge in path[:steps]:
                length_um[trip] += graph.length_um[edge]
