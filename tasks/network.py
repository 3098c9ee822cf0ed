"""Tasks that depend on the street network alone."""

import logging
import time
from pathlib import Path

from tasks.output import stage
from taxi_aim.atomic import new_folder
from taxi_aim.errors import InputError
from taxi_aim.settings.pipeline import Method
from taxi_aim.settings.reading import ReadingSettings, StreetSettings, ZoneSettings
from taxi_aim.workspace.outputs import Notes

_log = logging.getLogger("taxi_aim.tasks")


@stage("read streets")
def read_streets(
    output: Path, streets: Path, zones: Path | None, region: str | None, settings: StreetSettings
) -> None:
    """Read and reduce the network, name its nodes and mark the region."""
    import numpy as np

    from taxi_aim.streets.read import read_network
    from taxi_aim.streets.region import select_region
    from taxi_aim.streets.zones import name_nodes, read_zones
    from taxi_aim.workspace.network import save_network

    network = read_network(streets, settings)
    polygons = read_zones(zones) if zones else None
    network = name_nodes(network, polygons) if polygons else network
    everything = np.ones(len(network.nodes), np.bool_)
    in_region = select_region(network, region, polygons) if region else everything
    with new_folder(output) as folder:
        save_network(folder, network, in_region)


@stage("index nodes for snapping")
def index_nodes(output: Path, network: Path, radius_m: float) -> None:
    """Build the grid that snaps points to nodes."""
    import numpy as np

    from taxi_aim.routing.snap import build_grid
    from taxi_aim.workspace.network import load_network

    lat, lon, snappable = load_network(network).nodes.select("lat", "lon", "snappable")
    grid = build_grid(lat.to_numpy(), lon.to_numpy(), snappable.to_numpy(), radius_m)
    with new_folder(output) as folder:
        np.savez(folder / "grid.npz", **grid._asdict())


@stage("place nodes in zones")
def index_zones(
    output: Path, network: Path, zones: Path, settings: ZoneSettings, reading: ReadingSettings
) -> None:
    """List the nodes of each zone, for trips without coordinates."""
    from taxi_aim.streets.zones import read_zones, zone_nodes
    from taxi_aim.workspace.network import load_network

    nodes = zone_nodes(load_network(network), read_zones(zones), settings, reading)
    with new_folder(output) as folder:
        nodes.save(folder / "zones.npz")


@stage("prepare routing by {weight}")
def prepare_routing(output: Path, network: Path, weight: str, streets: str) -> None:
    """Store the graph on which shortest-path trees are grown."""
    from taxi_aim.routing.graph import graph_of
    from taxi_aim.routing.trees import Trees
    from taxi_aim.workspace.network import load_network

    stored = load_network(network)
    untimed = stored.edges["travel_time_s"].null_count() if weight == "time" else 0
    if untimed == len(stored.edges):
        raise InputError(
            f"{streets} has no travel time or speed, so trips cannot be routed by time."
            ' Set routing.weight = "length".'
        )
    notes = [f"{untimed:,} edges have no travel time, and get the median speed of the others."]
    with new_folder(output) as folder:
        Trees.create(folder, graph_of(stored, by_time=weight == "time"))
        Notes(notes=notes if untimed else []).save(folder)


@stage("find shortest paths")
def grow_trees(output: Path, blocks: list[int], threads: int) -> None:
    """Add blocks of shortest-path trees. Each is kept as it is done, so none is built twice."""
    from taxi_aim.routing.trees import Trees

    reported = time.monotonic()
    for done, _ in enumerate(Trees.open(output).build(blocks, threads), start=1):
        if time.monotonic() - reported > 5:
            reported = time.monotonic()
            _log.info("Shortest paths: %d of %d blocks of origins", done, len(blocks))


@stage("decompose by {method}")
def decompose_network(output: Path, network: Path, method: Method, weighting: str) -> None:
    """Compute a graph Fourier transform of the region."""
    from taxi_aim.signals.components import write_decomposition
    from taxi_aim.workspace.network import load_network

    _log.info("Decomposing the network by %s; this is done once and kept", method)
    with new_folder(output) as folder:
        write_decomposition(folder, load_network(network), method, weighting)
