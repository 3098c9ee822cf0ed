"""The hotspots from tiles, against those of the dense transform."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy.sparse import csr_array

from benchmarks.validation.page import markdown_table
from benchmarks.validation.variants import matrix_and_positions
from taxi_aim.arrays import Floats
from taxi_aim.ingest.network import load_network
from taxi_aim.report.content import busiest_places
from taxi_aim.spectral import BandSet, decompose, find_bands, find_hotspots, find_tiled_bands
from taxi_aim.store.stages import NETWORK
from taxi_aim.warehouse.connect import connect, read_manifest

_RADIUS_M, _MOST_NODES = 300, 5000
_TILE_NODES = (2000, 5000, 1200, 800)


def tiles_table(workspaces: dict[str, Path]) -> str:
    """How many of the built-in signals' dense hotspots are kept, by the size of a tile."""
    ways = ["**Up to 2,000 nodes: the default**", *(f"Up to {n:,} nodes" for n in _TILE_NODES[1:])]
    columns = [list(_kept(workspace)) for workspace in workspaces.values()]
    rows = zip([*ways, "Plain: the busiest places"], *columns, strict=True)
    return markdown_table(("Tiles", *workspaces), rows)


def _kept(workspace: Path) -> Iterator[str]:
    A, xy_m, signals = _centre(workspace)

    def hotspots(bands: BandSet) -> list[list[int]]:
        return [[each.node for each in find_hotspots(bands, s, xy_m)] for s in signals]

    def agreement(found: list[list[int]]) -> str:
        pairs = zip(dense, found, strict=True)
        apart_m = [np.linalg.norm(xy_m[a][:, None] - xy_m[b], axis=2).min(1) for a, b in pairs]
        return f"{np.sum(np.concatenate(apart_m) <= _RADIUS_M)} of {sum(map(len, dense))}"

    dense = hotspots(find_bands(decompose(A)))
    for size in _TILE_NODES:
        bands = find_tiled_bands(A, xy_m, tile_nodes=size)
        covered = bands.covered_share(signals.T)
        yield f"{agreement(hotspots(bands))}, covering {covered.min():.0%} to {covered.max():.0%}"
    yield agreement([busiest_places(s, xy_m, 10, _RADIUS_M) for s in signals])


def _centre(workspace: Path) -> tuple[csr_array, Floats, Floats]:
    """Return the matrix, the positions and the signals of the nodes nearest to the busiest."""
    with connect(workspace) as connection:
        network = load_network(read_manifest(connection).output(NETWORK))
        rows = connection.sql(
            """select list(mean_trips order by node_index)
            from signal_values join nodes using (node_id) group by signal order by signal"""
        ).fetchall()
    signals, (A, xy_m) = np.array([row[0] for row in rows]), matrix_and_positions(network)
    near = np.sort(np.argsort(np.hypot(*(xy_m - xy_m[signals[0].argmax()]).T))[:_MOST_NODES])
    return A[near][:, near], xy_m[near], signals[:, near]
