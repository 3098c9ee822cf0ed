"""The network in the form that the compiled loops walk."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from taxi_aim.arrays import Floats, Integers, to_metres

if TYPE_CHECKING:
    from taxi_aim.streets.network import Network


class RoutingGraph(NamedTuple):
    """Edges grouped by the node that they lead to, with integer weights so that ties are exact.

    Nodes are renumbered so that neighbours on the map are neighbours in memory. The edges into
    the node at position ``p`` are ``first_in[p]:first_in[p + 1]``, in the order of their ids.
    """

    position: Integers  # of each node of the network
    node: Integers  # the network's index of the node at each position
    first_in: Integers
    source: Integers  # the position at which each edge starts
    edge_id: Integers
    length_um: Integers
    cost: Integers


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


def _millionths(values: Floats) -> Integers:
    # At least one: a cycle of zero-length edges would let predecessors point at each other.
    return np.maximum(np.rint(values * 1e6), 1).astype(np.int64)


def _z_order(points: Floats) -> Integers:
    shifted = points - points.min(axis=0)
    cells = (shifted / max(shifted.max(), 1) * 0xFFFF).astype(np.int64)
    key = np.zeros(len(points), np.int64)
    for bit in range(16):
        key |= (cells[:, 0] >> bit & 1) << 2 * bit | (cells[:, 1] >> bit & 1) << 2 * bit + 1
    return key
