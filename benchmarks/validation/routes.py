"""The sample on shortest paths, and its counts from zones against those from coordinates."""

from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np
import polars as pl
import shapely

from benchmarks.validation.page import markdown_table
from benchmarks.validation.variants import position
from taxi_aim.arrays import Floats, Integers
from taxi_aim.ingest.network import load_network
from taxi_aim.ingest.zone_weights import count_ends
from taxi_aim.routing.pace import Pace
from taxi_aim.routing.paths import measure_paths, trace
from taxi_aim.routing.snap import SnapGrid, snap
from taxi_aim.routing.trees import Trees
from taxi_aim.routing.walk import Trips
from taxi_aim.settings.reading import ReadingSettings, ZoneSettings
from taxi_aim.store.manifest import Manifest
from taxi_aim.store.stages import GRID, NETWORK, TREES
from taxi_aim.streets.network import Network
from taxi_aim.streets.zones import Zones, zone_nodes


@dataclass(frozen=True)
class RealTrips:
    """The sample's rows whose two ends snap, with the node indices ``pickup`` and ``dropoff``."""

    rows: pl.DataFrame
    network: Network
    grid: SnapGrid
    trees: Trees

    @classmethod
    def read(cls, manifest: Manifest, rows: pl.DataFrame) -> Self:
        """Snap the sample to a workspace's network."""
        network = load_network(manifest.output(NETWORK))
        grid = SnapGrid.load(manifest.output(GRID)["grid"])
        ends = {end: snap(grid, *position(rows, end)) for end in ("pickup", "dropoff")}
        rows = rows.with_columns(**ends).filter(pl.col("pickup") >= 0, pl.col("dropoff") >= 0)
        return cls(rows, network, grid, Trees.open(manifest.output(TREES).folder))

    def between(self, origin: Integers, destination: Integers) -> Trips:
        """Trips between these nodes, without times and with their trees ready."""
        list(self.trees.build(self.trees.missing(origin), threads=1))
        zero = np.zeros(len(origin), np.int32)
        ends = origin.astype(np.int32), destination.astype(np.int32)
        return Trips(*ends, zero.astype(np.int64), zero, zero)

    def lengths_m(self, origin: Integers, destination: Integers) -> Floats:
        """The lengths of such trips' paths."""
        return measure_paths(self.trees, self.between(origin, destination), self._pace)[0]

    def node_counts(self, origin: Integers, destination: Integers) -> Integers:
        """How many of such trips pass each node."""
        counts = np.zeros(len(self.network.nodes), np.int64)
        for _, paths in trace(self.trees, self.between(origin, destination), self._pace):
            counts += np.bincount(paths.node, minlength=len(counts))
        return counts

    @property
    def _pace(self) -> Pace:
        return Pace.by_length(self.trees.graph).with_settings(1, 0)


def read_sample(sample: Path) -> pl.DataFrame:
    """Read the ends, the times, the metered miles and the year of every trip."""
    columns = pl.col("^(pickup|dropoff)_l(at|ong)itude$", "trip_distance").fill_null(0)
    return pl.concat(
        pl.read_parquet(file).select(
            columns, "^.*_datetime$", year=pl.col("pickup_datetime").dt.year()
        )
        for file in sorted(sample.rglob("*.parquet"))
    )


def zones_table(trips: RealTrips, zones: Zones, weights: Path) -> str:
    """Counts of the years after 2010 from their zones alone; 2010 may lend its weights."""
    later = trips.rows.filter(pl.col("year") > 2010)
    zone_of = {end: zones_at(zones, *position(later, end)) for end in ("pickup", "dropoff")}
    seeds = np.random.default_rng(0).integers(2**64, size=len(later), dtype=np.uint64)
    rows = []
    known = count_ends(trips.grid, weights, ReadingSettings())
    for name, ends in (("Evenly (the default)", None), ("By the trips of 2010", known)):
        nodes = zone_nodes(trips.network, zones, ZoneSettings().min_covered_share, ends)
        origin = nodes.draw(zone_of["pickup"], seeds, end="pickup")
        destination = nodes.draw(zone_of["dropoff"], seeds, end="dropoff")
        kept = (origin >= 0) & (destination >= 0)
        drawn = trips.node_counts(origin[kept], destination[kept])
        true = trips.node_counts(*later.filter(kept).select("pickup", "dropoff").to_numpy().T)
        error = np.abs(drawn - true).sum() / true.sum()
        rows.append(
            (name, f"{kept.sum():,}", f"{np.corrcoef(drawn, true)[0, 1]:.3f}", f"{error:.1%}")
        )
    headings = "Nodes are drawn", "Trips", "Correlation over nodes", "Absolute error / all counts"
    return markdown_table(headings, rows)


def zones_at(zones: Zones, lat: Floats, lon: Floats) -> np.ndarray:
    """The id of the zone in which each point lies, or -1."""
    found = np.full(len(lat), -1, np.int32)
    for zone, shape in zip(zones.codes, zones.shapes, strict=True):
        west, south, east, north = shape.bounds
        near = np.flatnonzero((lon >= west) & (lon <= east) & (lat >= south) & (lat <= north))
        found[near[shapely.contains_xy(shape, lon[near], lat[near])]] = zone
    return found
