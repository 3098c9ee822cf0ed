"""The network in the form that the compiled loops walk."""

from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, Self

import numpy as np

from taxi_aim.arrays import Flags, Floats, Integers, to_metres

if TYPE_CHECKING:
    from taxi_aim.streets.network import Network

# The cost of a closed edge, of a banned turn, and of reaching what cannot be reached. Three of
# them can be added without an overflow.
CLOSED = 1 << 60


class RoutingGraph(NamedTuple):
    """Edges grouped by the node that they lead to, with integer costs so that ties are exact.

    Nodes are renumbered so that neighbours on the map are neighbours in memory. The edges into
    the node at position ``p`` are ``first_in[p]:first_in[p + 1]``, in the order of their ids. An
    edge's number in this order is its *column*.

    The turns into the edge in column ``c`` are ``first_turn[c]:first_turn[c + 1]``: one from each
    edge into its source, in the same order. If all turns are free, both arrays of turns are empty.
    """

    position: Integers  # of each node of the network
    node: Integers  # the network's index of the node at each position
    first_in: Integers
    source: Integers  # the position at which each edge starts
    edge_id: Integers
    length_um: Integers
    cost: Integers
    first_turn: Integers = np.empty(0, np.int64)
    turn_cost: Integers = np.empty(0, np.int64)

    def save(self, file: Path) -> None:
        """Write the arrays to an ``.npz`` file."""
        np.savez(file, **self._asdict())

    @classmethod
    def load(cls, file: Path) -> Self:
        """Read what `save` wrote."""
        with np.load(file) as arrays:
            return cls(**arrays)

    def targets(self) -> Integers:
        """Return the position at which each edge ends."""
        return np.repeat(np.arange(len(self.node), dtype=np.uint32), np.diff(self.first_in))

    def turns(self) -> tuple[Integers, Integers]:
        """List all turns: the columns of the edges that they leave, and of those they enter."""
        first = self._first_turns()
        into = np.repeat(np.arange(len(self.source)), np.diff(first))
        return self.first_in[self.source[into]] + np.arange(len(into)) - first[into], into

    def with_costs(self, by_column: Floats, by_turn: Floats) -> Self:
        """Return the graph with new costs of edges and of `turns`. Infinity closes one."""
        return self._replace(
            cost=_millionths(by_column),
            first_turn=self._first_turns(),
            turn_cost=_millionths(by_turn, least=0),
        )

    def closing(self, closed: Flags) -> Self:
        """Return the graph with some edges closed. `closed` has a flag for each edge id."""
        return self._replace(cost=np.where(closed[self.edge_id], CLOSED, self.cost))

    def _first_turns(self) -> Integers:
        return np.append(0, np.diff(self.first_in)[self.source].cumsum(dtype=np.int64))


def graph_of(network: "Network", *, by_time: bool = False) -> RoutingGraph:
    """The graph of a network. By time, an edge without a time gets the others' median speed."""
    edges = network.edges
    length_m, time_s = edges["length_m"].to_numpy(), edges["travel_time_s"].to_numpy()
    cost = length_m
    if by_time:
        timed = (time_s >= 0) & (length_m > 0)
        cost = np.where(time_s >= 0, time_s, length_m * np.median(time_s[timed] / length_m[timed]))
    lat, lon, source, target = (
        column.to_numpy()
        for column in (*network.nodes.select("lat", "lon"), *edges.select("source", "target"))
    )
    return build_graph(lat, lon, source, target, length_m, cost)


def build_graph(
    lat: Floats, lon: Floats, source: Integers, target: Integers, length_m: Floats, cost: Floats
) -> RoutingGraph:
    """The graph on which paths minimise `cost`; lengths and costs keep six decimals."""
    node = np.argsort(_z_order(to_metres(lat, lon)), kind="stable").astype(np.int32)
    position = np.argsort(node).astype(np.int32)
    edge_id = np.argsort(position[target], kind="stable").astype(np.int32)
    first_in = np.searchsorted(position[target][edge_id], np.arange(len(node) + 1))
    return RoutingGraph(
        position=position,
        node=node,
        first_in=first_in.astype(np.uint32),
        source=position[source][edge_id].astype(np.uint32),
        edge_id=edge_id,
        length_um=_millionths(length_m[edge_id]),
        cost=_millionths(cost[edge_id]),
    )


def _millionths(values: Floats, least: int = 1) -> Integers:
    # An edge costs at least one: a cycle of free edges would let predecessors point at each other.
    return np.clip(np.rint(values * 1e6), least, CLOSED).astype(np.int64)


def _z_order(points: Floats) -> Integers:
    shifted = points - points.min(axis=0)
    cells = (shifted / max(shifted.max(), 1) * 0xFFFF).astype(np.int64)
    key = np.zeros(len(points), np.int64)
    for bit in range(16):
        key |= (cells[:, 0] >> bit & 1) << 2 * bit | (cells[:, 1] >> bit & 1) << 2 * bit + 1
    return key
