"""Tasks that depend on the street network alone."""

import logging
from collections.abc import Callable
from operator import call
from pathlib import Path

from tasks.registry import makes
from taxi_aim.settings.pipeline import Method
from taxi_aim.settings.reading import ReadingSettings, StreetSettings
from taxi_aim.store.stage import Output
from taxi_aim.store.stages import (
    DECOMPOSITIONS,
    GRID,
    NETWORK,
    NODE_ZONES,
    TILES,
    ZONE_NODES,
    ZONES,
)
from taxi_aim.store.summaries import NetworkSummary

# A smaller region is decomposed in less time than another process takes to start.
_FEWEST_NODES_APART = 1000

_log = logging.getLogger("taxi_aim.tasks")


@makes(ZONES, "read zones")
def store_zones(output: Output, zones: Path, id_column: str | None) -> None:
    """Keep the zones, so that other streets can be laid over them once their file is gone."""
    from taxi_aim.streets.zones import read_zones

    read_zones(zones, id_column).save(output["zones"])


@makes(NETWORK, "read streets")
def read_streets(
    output: Output,
    streets: Path,
    zones: Output | None,
    region: Path | str | None,
    settings: StreetSettings,
) -> None:
    """Read and reduce the network, name its nodes and mark the region."""
    import numpy as np

    from taxi_aim.ingest.network import save_network
    from taxi_aim.streets.read import read_network
    from taxi_aim.streets.region import select_region
    from taxi_aim.streets.zones import Zones, name_nodes

    network = read_network(streets, settings)
    polygons = Zones.load(zones["zones"]) if zones else None
    network = name_nodes(network, polygons) if polygons else network
    everything = np.ones(len(network.nodes), np.bool_)
    in_region = select_region(network, str(region), polygons) if region else everything
    save_network(output, network, in_region)
    _log.info("%s", NetworkSummary.load(output).sentence())


@makes(GRID, "index nodes for snapping")
def index_nodes(output: Output, network: Output, radius_m: float) -> None:
    """Build the grid that snaps points to nodes."""
    from taxi_aim.ingest.network import load_nodes
    from taxi_aim.routing.snap import build_grid

    lat, lon, snappable = load_nodes(network).select("lat", "lon", "snappable")
    build_grid(lat.to_numpy(), lon.to_numpy(), snappable.to_numpy(), radius_m).save(output["grid"])


@makes(ZONE_NODES, "place nodes in zones")
def index_zones(
    output: Output,
    network: Output,
    zones: Output,
    grid: Output,
    weights: Path | None,
    min_covered_share: float,
    reading: ReadingSettings,
) -> None:
    """List the nodes of each zone, for trips without coordinates."""
    from taxi_aim.ingest.network import load_network
    from taxi_aim.ingest.zone_weights import count_ends
    from taxi_aim.routing.snap import SnapGrid
    from taxi_aim.streets.zones import Zones, zone_nodes

    ends = count_ends(SnapGrid.load(grid["grid"]), weights, reading) if weights else None
    nodes = zone_nodes(load_network(network), Zones.load(zones["zones"]), min_covered_share, ends)
    nodes.save(output["zones"])


@makes(NODE_ZONES, "find the zones of nodes")
def zone_network(output: Output, network: Output, zones: Output) -> None:
    """Write the table of zones, and the zone of each node."""
    from taxi_aim.ingest.network import load_network, save_node_zones
    from taxi_aim.streets.zones import Zones

    save_node_zones(output, load_network(network), Zones.load(zones["zones"]))


@makes(DECOMPOSITIONS, "decompose by {method}")
def decompose_network(
    output: Output, network: Output, method: Method, weighting: str, apart: Callable[..., None]
) -> None:
    """Compute a graph Fourier transform of the region."""
    from taxi_aim.ingest.network import load_network
    from taxi_aim.signals.components import write_decomposition

    _log.info("Decomposing the network by %s; this is done once and kept", method)
    _caller(network, apart)(write_decomposition, output, load_network(network), method, weighting)


@makes(TILES, "find bands in tiles")
def tile_network(
    output: Output, network: Output, weighting: str, apart: Callable[..., None]
) -> None:
    """Find the bands of a region that is too large for the dense transform."""
    from taxi_aim.ingest.network import load_network
    from taxi_aim.signals.components import write_tiles

    _log.info("Finding the bands of the large region in tiles; this is done once and kept")
    _caller(network, apart)(write_tiles, output, load_network(network), weighting)


def _caller(network: Output, apart: Callable[..., None]) -> Callable[..., None]:
    """Choose between calling in another process and calling in this one."""
    return apart if NetworkSummary.load(network).region_nodes >= _FEWEST_NODES_APART else call
