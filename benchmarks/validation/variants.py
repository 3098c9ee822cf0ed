"""Learning and counting without a workspace, to compare the default with its alternatives."""

from typing import Any

import numpy as np
import polars as pl
from scipy.sparse import csr_array

from taxi_aim.arrays import Flags, Floats, Integers, to_metres
from taxi_aim.learning.amounts import most_trips
from taxi_aim.learning.evidence import Evidence, choose_evidence
from taxi_aim.learning.learn import learn_model
from taxi_aim.learning.model import RouteModel
from taxi_aim.learning.routed import Router
from taxi_aim.learning.start import start_of
from taxi_aim.machine import core_count
from taxi_aim.routing.graph import RoutingGraph
from taxi_aim.routing.snap import SnapGrid, build_grid, snap
from taxi_aim.routing.walk import Trips
from taxi_aim.settings.pipeline import CleaningSettings
from taxi_aim.streets.network import Network


class Trial:
    """The product's learning and routing on one network."""

    def __init__(self, network: Network) -> None:
        self.start = start_of(network)
        self.by_length = self.start.by_length()
        self.router = Router(self.start, core_count())

    def learn(self, trips: Trips, *, by_zone: bool = False) -> RouteModel:
        """Learn as a run does."""
        pieces = [(trips, np.full(len(trips.origin), by_zone))]
        evidence = choose_evidence(pieces, most_trips(len(self.start.time_s)))
        return learn_model(self.start, evidence, core_count())

    def learn_from_all(self, trips: Trips, by_zone: Flags) -> RouteModel:
        """Learn from trips in random order, even from the zone-only ones that a run leaves out."""
        kept = np.flatnonzero(trips.origin != trips.destination)
        kept = np.random.default_rng(0).permutation(kept)
        return learn_model(
            self.start, Evidence(trips.take(kept), int(by_zone[kept].sum())), core_count()
        )

    def counts(self, graph: RoutingGraph, trips: Trips) -> Integers:
        """Count the trips on each edge."""
        by_column = self.router.route(trips, lambda _: graph).drives.sum(axis=0)
        return np.asarray(by_column[np.argsort(graph.edge_id)], np.int64)


def grid_of(network: Network) -> SnapGrid:
    """Return the grid that a run with the default settings snaps to."""
    lat, lon, snappable = (network.nodes[key].to_numpy() for key in ("lat", "lon", "snappable"))
    return build_grid(lat, lon, snappable, CleaningSettings().snap_radius_m)


def matrix_and_positions(network: Network) -> tuple[csr_array[Any], Floats]:
    """Return the 0/1 adjacency matrix of the whole network, and its nodes' places in metres."""
    nodes, edges = network.nodes, network.edges
    ends = edges["source"].to_numpy(), edges["target"].to_numpy()
    xy_m = to_metres(nodes["lat"].to_numpy(), nodes["lon"].to_numpy())
    return csr_array((np.ones(len(edges)), ends)), xy_m


def position(rows: pl.DataFrame, end: str) -> tuple[Floats, Floats]:
    """Return the latitudes and longitudes of the pickups or of the drop-offs."""
    return rows[f"{end}_latitude"].to_numpy(), rows[f"{end}_longitude"].to_numpy()


def snapped(rows: pl.DataFrame, grid: SnapGrid) -> tuple[Trips, Integers]:
    """Return the trips whose ends snap and whose duration is allowed, and their row numbers."""
    origin, destination = (snap(grid, *position(rows, end)) for end in ("pickup", "dropoff"))
    pickup_s, dropoff_s = (
        rows[f"{end}_datetime"].dt.epoch("s").to_numpy() for end in ("pickup", "dropoff")
    )
    duration_s, longest_s = dropoff_s - pickup_s, CleaningSettings().max_duration_s
    kept = np.flatnonzero(
        (origin >= 0) & (destination >= 0) & (duration_s > 0) & (duration_s <= longest_s)
    )
    trips = Trips(origin, destination, pickup_s, duration_s.astype(np.int32), np.zeros_like(origin))
    return trips.take(kept), kept


def hidden_in_zones(
    trips: Trips, zone: Integers, network: Network, known: int = 0
) -> tuple[Trips, Flags]:
    """Draw the ends of all but the first `known` trips anew within the zones of their nodes."""
    nodes = np.flatnonzero(network.nodes["snappable"].to_numpy())
    nodes = nodes[np.argsort(zone[nodes], kind="stable")]
    first, stop = np.searchsorted(zone[nodes], zone), np.searchsorted(zone[nodes], zone, "right")
    random, by_zone = np.random.default_rng(0), np.arange(len(trips.origin)) >= known
    origin, destination = (
        np.where(by_zone, nodes[random.integers(first[ends], stop[ends])], ends).astype(np.int32)
        for ends in (trips.origin, trips.destination)
    )
    return trips._replace(origin=origin, destination=destination), by_zone
