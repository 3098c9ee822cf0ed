"""The cheapest ways from an origin, found on the turn graph.

A vertex of that graph stands for being about to enter an edge. An arc drives that edge and turns
into the next. Where all turns are free, the vertices of a node's outgoing edges are merged into
one, which leaves the plain graph of the nodes.
"""

from collections.abc import Callable
from typing import NamedTuple, Self

import numpy as np
from numba import njit

from taxi_aim.arrays import Integers, signed
from taxi_aim.routing.graph import CLOSED, RoutingGraph

# From the positions of some origins to the cost of reaching each vertex, `CLOSED` if it cannot be.
Distances = Callable[[Integers], Integers]


class Search(NamedTuple):
    """The arcs that leave the vertex ``v`` are ``first_out[v]:first_out[v + 1]``."""

    first_out: Integers
    head: Integers  # the vertex to which each arc leads
    start: Integers  # the vertex at which a trip from each position begins
    before: Integers  # the vertex from which each edge is entered
    order: Integers  # of each arc in the list that `_arc_costs` makes
    cost: Integers
    shift: int  # a bucket of the queue spans 2**shift costs
    buckets: int

    @classmethod
    def of(cls, graph: RoutingGraph) -> Self:
        """Lay out the search for a graph."""
        nodes, edges = len(graph.node), len(graph.source)
        start, before = np.arange(nodes), graph.source.astype(np.int64)
        tail, head = before, graph.targets().astype(np.int64)
        if len(graph.turn_cost):
            # A trip may leave its origin by any edge, without turning.
            start, before = edges + start, np.arange(edges)
            left, entered = graph.turns()
            tail, head = np.append(left, start[graph.source]), np.append(entered, before)
        order = np.argsort(tail, kind="stable")
        first_out = np.searchsorted(tail[order], np.arange(start[-1] + 2))
        unsigned = (each.astype(np.uint32) for each in (first_out, head[order], start, before))
        return cls._make([*unsigned, order, graph.cost, 0, 0]).priced_by(graph)

    def priced_by(self, graph: RoutingGraph) -> Self:
        """Return the search with the costs of a graph that has the same edges and turns."""
        cost = _arc_costs(graph)[self.order]
        most = int(cost.max(where=cost < CLOSED, initial=1))
        width = max(int(np.median(np.minimum(graph.cost, most))) // 2, most >> 16, 1)
        shift = width.bit_length() - 1
        return self._replace(
            cost=cost, shift=shift, buckets=1 << ((most >> shift) + 2).bit_length()
        )


def _arc_costs(graph: RoutingGraph) -> Integers:
    if not len(graph.turn_cost):
        return graph.cost
    return np.append(graph.cost[graph.turns()[0]] + graph.turn_cost, np.zeros_like(graph.cost))


def igraph_distances(search: Search) -> Distances:
    """A function from origins to their distances, by igraph."""
    import igraph

    count, is_open = len(search.first_out) - 1, search.cost < CLOSED
    tail = np.repeat(np.arange(count), np.diff(search.first_out))
    arcs = list(zip(tail[is_open].tolist(), search.head[is_open].tolist(), strict=True))
    streets, weights = igraph.Graph(count, arcs, directed=True), search.cost[is_open].tolist()

    def distances(origins: Integers) -> Integers:
        # Sums of these integers stay far below 2**53, so igraph's doubles are exact.
        found = np.array(streets.distances(search.start[origins].tolist(), weights=weights))
        return np.asarray(np.minimum(found, CLOSED), np.int64)

    return distances


def compiled_distances(search: Search) -> Distances:
    """The same distances by a compiled search, which several threads can run."""
    no_goals = np.empty(0, np.uint32)
    return lambda origins: np.array([settle(search, origin, no_goals) for origin in origins])


@njit(nogil=True, cache=True)
def settle(search: Search, origin: int, goals: Integers) -> Integers:
    """Return the cost of reaching each vertex from the node at the position `origin`.

    This is Dijkstra's search with Dial's bucket queue. A bucket spans many costs, so a vertex
    whose cost falls within its own bucket is queued again. If some vertices are given as `goals`,
    the search stops once their costs are final, and farther vertices may be left too dear.
    """
    first_out, head, cost, shift = search.first_out, search.head, search.cost, search.shift
    count, ring = len(first_out) - 1, search.buckets - 1
    distance = np.full(count, CLOSED)
    # A bucket is a circular list through `after` and `before`; its head lies past the vertices.
    after = np.empty(count + search.buckets, np.uint32)
    for vertex in range(len(after)):
        after[vertex] = vertex
    before, start = after.copy(), search.start[origin]
    distance[start] = 0
    after[count] = before[count] = start
    after[start] = before[start] = count
    queued, bucket, reached = 1, 0, 0
    while queued:
        vertex = after[count + (bucket & ring)]
        if vertex >= count:
            bucket += 1
            while reached < len(goals) and distance[goals[reached]] >> shift < bucket:
                reached += 1
            if 0 < reached == len(goals):
                break
            continue
        after[before[vertex]], before[after[vertex]] = after[vertex], before[vertex]
        after[vertex] = before[vertex] = vertex
        queued -= 1
        for arc in range(first_out[vertex], first_out[vertex + 1]):
            other, through = head[arc], distance[vertex] + cost[arc]
            if through < distance[other]:
                distance[other] = through
                queued += after[other] == other
                after[before[other]], before[after[other]] = after[other], before[other]
                anchor = count + ((through >> shift) & ring)
                after[other], before[other] = anchor, before[anchor]
                after[before[anchor]] = other
                before[anchor] = other
    return distance


@njit(nogil=True, cache=True)
def best_way_in(
    graph: RoutingGraph, before: Integers, distance: Integers, node: int, first_turn: int
) -> int:
    """Return which of the edges into a node is the cheapest, or their number if none is open.

    For a trip that goes on, `first_turn` is that of its next edge; otherwise it is -1. Among
    equally cheap edges the one with the lowest id wins.
    """
    first = signed(graph.first_in[node])
    ways = signed(graph.first_in[node + 1]) - first
    best, least = ways, CLOSED
    for slot in range(ways):
        total = distance[before[first + slot]] + graph.cost[first + slot]
        if first_turn >= 0:
            total += graph.turn_cost[first_turn + slot]
        best = slot if total < least else best
        least = min(total, least)
    return best
