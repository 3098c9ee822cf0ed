"""What hotspots say: against planted venues, and against random trips."""

from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np
import polars as pl
from scipy.sparse import csr_array

from benchmarks.validation.page import markdown_table
from benchmarks.validation.routes import RealTrips
from benchmarks.validation.variants import matrix_and_positions
from taxi_aim.arrays import Floats
from taxi_aim.report.content import busiest_places
from taxi_aim.signals.contrast import Contrast
from taxi_aim.signals.transform import Transform
from taxi_aim.spectral import BandSet, find_hotspots, find_tiled_bands
from taxi_aim.store.stages import DECOMPOSITIONS
from taxi_aim.warehouse.connect import connect, read_manifest

_RADIUS_M = 300
_TRIPS, _VENUES = 15_000, 100


@dataclass(frozen=True)
class Hotspots:
    """A workspace on Manhattan, with the trips of one whole day snapped to its streets."""

    day: RealTrips
    xy_m: Floats
    matrix: csr_array
    dense: BandSet

    @classmethod
    def read(cls, workspace: Path, day: Path) -> Self:
        """Read the workspace's network and transform."""
        with connect(workspace) as connection:
            manifest = read_manifest(connection)
        trips = RealTrips.read(manifest, pl.read_parquet(day / "*.parquet").fill_null(0))
        matrix, xy_m = matrix_and_positions(trips.network)
        dense = Transform.load(manifest.outputs_of(DECOMPOSITIONS), None).bands
        return cls(trips, xy_m, matrix, dense)

    def venues_table(self) -> str:
        """How often each way of ranking has a planted venue among its top three places."""
        tiles = find_tiled_bands(self.matrix, self.xy_m)
        found = [self._planted(extra, tiles) for extra in (100, 300)]
        rows = [(way, *(f"{np.mean(each[way]):.0%}" for each in found)) for way in found[0]]
        headings = "The venue is among the top three of", "100 extra trips", "300 extra trips"
        return markdown_table(headings, rows)

    def _planted(self, extra: int, tiles: BandSet) -> dict[str, list[bool]]:
        """Half of the day is the usual traffic. Each case draws its trips from the other half."""
        random = np.random.default_rng(extra)
        ends = random.permutation(self.day.rows.select("pickup", "dropoff").to_numpy())
        usual, others = np.array_split(ends, 2)
        usual_counts = self.day.node_counts(*usual.T)
        found: dict[str, list[bool]] = {}
        for venue in random.choice(np.flatnonzero(self.day.network.nodes["snappable"]), _VENUES):
            trips = random.choice(others, _TRIPS + extra, replace=False)
            # Half of the extra trips end at the venue, and half begin there.
            trips[np.arange(extra), np.arange(extra) % 2] = venue
            counts = self.day.node_counts(*trips.T).astype(float)
            expected, difference = Contrast.of(counts, usual_counts)
            ways = {
                "**The contrast's hotspots**": self._top(self.dense, difference, 3),
                "The contrast's hotspots, in tiles": self._top(tiles, difference, 3),
                "Plain counts: the standardised difference": self._busiest(difference, 3),
                "Plain counts: the difference in trips": self._busiest(counts - expected, 3),
                "The signal's own hotspots": self._top(self.dense, counts, 3),
                "Its busiest places": self._busiest(counts, 3),
            }
            for way, nodes in ways.items():
                found.setdefault(way, []).append(self._is_near(venue, nodes))
        return found

    def _is_near(self, node: int, others: list[int]) -> bool:
        return bool((np.hypot(*(self.xy_m[others] - self.xy_m[node]).T) <= _RADIUS_M).any())

    def _top(self, bands: BandSet, s: Floats, count: int) -> list[int]:
        return [each.node for each in find_hotspots(bands, s, self.xy_m, count=count)]

    def _busiest(self, s: Floats, count: int) -> list[int]:
        return busiest_places(s, self.xy_m, count, _RADIUS_M)


def by_network_table(workspaces: dict[str, Path]) -> str:
    """How many hotspots of the signal ``all`` the streets alone would give."""
    rows = []
    for name, workspace in workspaces.items():
        with connect(workspace) as connection:
            nodes = connection.sql("from nodes where in_region").pl()
            hotspots = connection.sql("from hotspots where signal = 'all'").pl()
        marked = hotspots["by_network"].sum()
        rows.append((name, f"{len(nodes):,}", f"{marked} of {len(hotspots)}"))
    return markdown_table(("Region", "Nodes", "Hotspots by network"), rows)
