"""The paths of a sample of trips, for costs that change too often to keep their trees."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple, Self

import numpy as np
from numba import njit
from scipy import sparse

from taxi_aim.arrays import Floats, Integers, signed
from taxi_aim.ingest.outcomes import hash_rows
from taxi_aim.learning.start import Start
from taxi_aim.routing.graph import RoutingGraph
from taxi_aim.routing.pace import HOUR_S, hour_of_week
from taxi_aim.routing.search import Search, best_way_in, settle
from taxi_aim.routing.walk import Trips

# Origins are dealt into so many groups. Each can have costs of its own, and a thread of its own.
GROUPS = 16


class Routed(NamedTuple):
    """Trips that have a path, in an order that the costs do not change."""

    drives: sparse.csr_array  # a row for each trip, with a one in the column of each of its edges
    turn_s: Floats  # the starting times of its turns, summed
    hour: Integers  # of the week
    duration_s: Floats

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        """Return the trips of all parts."""
        drives, *others = zip(*parts, strict=True)
        turn_s, hour, duration_s = map(np.concatenate, others)
        return cls(sparse.vstack(drives, format="csr"), turn_s, hour, duration_s)


class Router:
    """Finds paths on one network. The result does not depend on the number of threads."""

    def __init__(self, start: Start, threads: int) -> None:
        self._start, self._threads = start, threads
        self._search = Search.of(start.priced(start.time_s))
        # A search has reached a node once it can leave it again, by any one edge.
        self._way_out = np.zeros(len(start.graph.node), np.uint32)
        self._way_out[start.graph.source] = np.arange(len(start.graph.source))

    @property
    def vertices(self) -> int:
        """The size of the graph that it searches."""
        return len(self._search.first_out)

    def route(
        self, trips: Trips, graph_for: Callable[[int], RoutingGraph], salt: int = 0
    ) -> Routed:
        """Route each group of origins on the graph for its number. `salt` changes the groups."""
        group = hash_rows(trips.origin, np.full(len(trips.origin), salt)) % GROUPS

        def route_group(number: int) -> Routed:
            return self._route(trips.take(np.flatnonzero(group == number)), graph_for(number))

        with ThreadPoolExecutor(self._threads) as pool:
            return Routed.joined(list(pool.map(route_group, range(GROUPS))))

    def _route(self, trips: Trips, graph: RoutingGraph) -> Routed:
        trips = trips.take(np.argsort(graph.position[trips.origin], kind="stable"))
        origin, destination = graph.position[trips.origin], graph.position[trips.destination]
        search, goals = self._search.priced_by(graph), self._way_out[destination]
        starts, edges, turn_s = _paths(
            graph, search, self._start.turn_s, origin, destination, goals
        )
        found = np.flatnonzero(np.diff(starts))
        drives = sparse.csr_array(
            (np.ones(len(edges), np.float32), edges, np.append(starts[found], starts[-1])),
            shape=(len(found), len(graph.source)),
        )
        trips = trips.take(found)
        return Routed(
            drives,
            turn_s[found],
            hour_of_week(trips.pickup_s // HOUR_S),
            trips.duration_s.astype(float),
        )


@njit(nogil=True, cache=True)
def _paths(
    graph: RoutingGraph,
    search: Search,
    turn_times: Floats,
    origin: Integers,
    destination: Integers,
    goals: Integers,
) -> tuple[Integers, Integers, Floats]:
    """Search once from each origin, as far as its trips go. The trips are sorted by origin."""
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
                node, turn = signed(graph.source[edge]), graph.first_turn[edge]
            starts[trip + 1] = used
        first = stop
    return starts, edges[:used], turn_s
