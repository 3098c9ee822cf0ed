"""What other tools need to route and count snapped trips, in trips a second.

Their preparation is not timed, and neither is ours. They count per node without hours, which
is less than we do.
"""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from benchmarks.measure import timed
from taxi_aim.machine import core_count
from taxi_aim.routing.walk import Trips
from taxi_aim.streets.network import Network


def pandana_rate(network: Network, trips: Trips) -> float:
    """Contraction hierarchies: `shortest_paths` on all cores, then counting."""
    import pandana

    nodes, edges = network.nodes.to_pandas(), network.edges.to_pandas()
    with _silenced():
        prepared = pandana.Network(
            nodes["lon"],
            nodes["lat"],
            edges["source"],
            edges["target"],
            edges[["length_m"]],
            twoway=False,
        )

    def route() -> None:
        np.bincount(np.concatenate(prepared.shortest_paths(trips.origin, trips.destination)))

    return len(trips.origin) / timed(route)[1].wall


def igraph_rate(network: Network, trips: Trips) -> float:
    """One path query for each trip."""
    import igraph

    graph = igraph.Graph(network.edges.select("source", "target").rows(), directed=True)
    graph.es["length_m"] = network.edges["length_m"].to_list()

    def route() -> None:
        ends = zip(trips.origin.tolist(), trips.destination.tolist(), strict=True)
        np.bincount(np.concatenate([graph.get_shortest_path(*each, "length_m") for each in ends]))

    return len(trips.origin) / timed(route)[1].wall


def aequilibrae_rate(network: Network, trips: Trips) -> float:
    """An all-or-nothing assignment of one hour's trips, which is what hourly counts would take."""
    import pandas as pd
    from aequilibrae.matrix import AequilibraeMatrix
    from aequilibrae.paths import Graph, TrafficAssignment, TrafficClass

    ends, places = np.unique([trips.origin, trips.destination], return_inverse=True)
    graph = Graph()
    graph.network = pd.DataFrame(
        {
            "link_id": network.edges["edge_id"].to_numpy() + 1,
            "a_node": network.edges["source"].to_numpy() + 1,
            "b_node": network.edges["target"].to_numpy() + 1,
            "direction": 1,
            "distance": network.edges["length_m"].to_numpy(),
            "capacity": 1e9,
        }
    )
    graph.prepare_graph(ends.astype(np.int64) + 1)
    graph.set_graph("distance")
    graph.set_blocked_centroid_flows(False)
    demand = AequilibraeMatrix()
    demand.create_empty(zones=len(ends), matrix_names=["trips"], memory_only=True)
    demand.index[:] = ends + 1
    demand.matrices[:] = 0
    np.add.at(demand.matrices[:, :, 0], tuple(places.reshape(2, -1)), 1)
    demand.computational_view(["trips"])
    assignment = TrafficAssignment()
    assignment.set_classes([TrafficClass("taxi", graph, demand)])
    assignment.set_vdf("BPR")
    assignment.set_vdf_parameters({"alpha": 0.15, "beta": 4.0})
    assignment.set_capacity_field("capacity")
    assignment.set_time_field("distance")
    assignment.set_algorithm("all-or-nothing")
    assignment.set_cores(core_count())
    with _silenced():
        return len(trips.origin) / timed(assignment.execute)[1].wall


@contextmanager
def _silenced() -> Iterator[None]:
    """The peers print their progress from compiled code."""
    sys.stdout.flush()
    saved = [os.dup(1), os.dup(2)]
    try:
        with open(os.devnull, "w") as nowhere:  # noqa: PTH123
            for descriptor in (1, 2):
                os.dup2(nowhere.fileno(), descriptor)
            yield
            sys.stdout.flush()
    finally:
        for descriptor, copy in enumerate(saved, start=1):
            os.dup2(copy, descriptor)
            os.close(copy)
