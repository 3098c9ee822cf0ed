"""Paths found by a search from each origin, without stored trees."""

import numpy as np
from numba import njit

from taxi_aim.arrays import Floats, Integers, signed
from taxi_aim.routing.graph import RoutingGraph
from taxi_aim.routing.search import Search, best_way_in, settle


def find_paths(
    graph: RoutingGraph, search: Search, origin: Integers, destination: Integers, turn_s: Floats
) -> tuple[Integers, Integers, Floats]:
    """Search once from each origin, as far as its trips go. The ends are positions, by origin.

    Returns `starts`, `edges`, and for each trip the sum of `turn_s` over its turns. Trip ``i``
    drives the columns ``edges[starts[i]:starts[i + 1]]``, the last first; none if it has no path.
    """
    # A search has reached a node once it can leave it again, by any one edge.
    way_out = np.zeros(len(graph.node), np.uint32)
    way_out[graph.source] = search.before
    return _paths(graph, search, turn_s, origin, destination, way_out[destination])


@njit(nogil=True, cache=True)
def _paths(
    graph: RoutingGraph,
    search: Search,
    turn_times: Floats,
    origin: Integers,
    destination: Integers,
    goals: Integers,
) -> tuple[Integers, Integers, Floats]:
    starts, turn_s = np.zeros(len(origin) + 1, np.int32), np.zeros(len(origin))
    edges, used, first = np.empty(len(graph.source), np.int32), 0, 0
    while first < len(origin):
        stop = first
        while stop < len(origin) and origin[stop] == origin[first]:
            stop += 1
        distance = settle(search, signed(origin[first]), goals[first:stop])
        for trip in range(first, stop):
            if used + len(graph.source) > len(edges):
                edges = np.concatenate((edges, edges))
            node, turn = signed(destination[trip]), signed(-1)
            while node != origin[trip]:
                slot = best_way_in(graph, search.before, distance, node, turn)
                edge = signed(graph.first_in[node]) + slot
                if edge == graph.first_in[node + 1]:
                    break
                turn_s[trip] += turn_times[turn + slot] if turn >= 0 else 0.0
                edges[used], used = edge, used + 1
                node = signed(graph.source[edge])
                turn = graph.first_turn[edge] if len(graph.turn_cost) else -1
            starts[trip + 1] = used
        first = stop
    return starts, edges[:used], turn_s
