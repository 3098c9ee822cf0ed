"""The paths of a sample of trips, for costs that change too often to keep their trees."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple, Self

import numpy as np
from scipy import sparse

from taxi_aim.arrays import Floats, Integers
from taxi_aim.ingest.outcomes import hash_rows
from taxi_aim.learning.start import Start
from taxi_aim.routing.direct import find_paths
from taxi_aim.routing.graph import RoutingGraph
from taxi_aim.routing.pace import HOUR_S, hour_of_week
from taxi_aim.routing.search import Search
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
        search = self._search.priced_by(graph)
        starts, edges, turn_s = find_paths(graph, search, origin, destination, self._start.turn_s)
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
