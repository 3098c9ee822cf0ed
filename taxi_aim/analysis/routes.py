"""The published trips of a period, traced again over the network, a bounded piece at a time."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np
import polars as pl
import pyarrow.parquet as pq

from taxi_aim.analysis.period import Period
from taxi_aim.arrays import Flags, Integers
from taxi_aim.resources import read_sql
from taxi_aim.routing.paths import trace
from taxi_aim.routing.trees import Trees
from taxi_aim.routing.walk import HOUR_S, Pace, Paths, Trips
from taxi_aim.warehouse.connect import connect, read_manifest
from taxi_aim.workspace.folder import Workspace

_TRIPS_A_CHUNK = 500_000


class Piece(NamedTuple):
    """Some trips with their paths. `in_period` runs alongside the nodes of the paths."""

    trip_id: Integers
    paths: Paths
    in_period: Flags

    def trips_at(self, steps: Integers) -> Integers:
        """The trip, counted within this piece, to which each of these steps belongs."""
        return np.searchsorted(self.paths.starts, steps, side="right") - 1


@dataclass(frozen=True)
class Routes:
    """One published state. A node's index and an edge's id are their rows in these frames."""

    nodes: pl.DataFrame
    edges: pl.DataFrame
    files: list[Path]
    trees: Trees
    pace: Pace

    @classmethod
    def open(cls, folder: Path | str) -> Self:
        """The routes of a workspace."""
        workspace = Workspace.open(folder)
        with connect(folder) as connection:
            manifest = read_manifest(connection)
            nodes = pl.DataFrame(connection.sql(read_sql("analysis/nodes")).to_arrow_table())
            edges = pl.DataFrame(connection.sql(read_sql("analysis/edges")).to_arrow_table())
        return cls(
            nodes,
            edges,
            [workspace.path_of(batch.trips) / "trips.parquet" for batch in manifest.batches],
            Trees.open(workspace.path_of(manifest.trees)),
            Pace.of(manifest.estimated_speed_kmh, manifest.max_duration_s),
        )

    def pieces(self, period: Period) -> Iterator[Piece]:
        """Every trip that can be under way in the period, and a few more."""
        # A change of the clocks can move a trip's later steps by an hour either way.
        start_s, end_s = period.start_us // 10**6 - HOUR_S - 1, period.end_us // 10**6 + HOUR_S
        for first_id, trips in self._chunks(start_s - self.pace.longest_s, end_s):
            longest_s = np.where(trips.duration_s < 0, self.pace.longest_s, trips.duration_s)
            near = np.flatnonzero(
                (trips.pickup_s + longest_s >= start_s) & (trips.pickup_s <= end_s)
            )
            for rows, paths in trace(self.trees, trips.take(near), self.pace):
                inside = (paths.passed_us >= period.start_us) & (paths.passed_us < period.end_us)
                yield Piece(first_id + near[rows], paths, inside)

    def _chunks(self, first_s: int, last_s: int) -> Iterator[tuple[int, Trips]]:
        """The row groups with a pickup in a span, each with the number of its first trip."""
        trip_id = 0
        for path in self.files:
            with pq.ParquetFile(path) as file:
                for index in range(file.num_row_groups):
                    group = file.metadata.row_group(index)
                    pickups = group.column(Trips._fields.index("pickup_s")).statistics
                    if pickups.max < first_s or pickups.min > last_s:
                        trip_id += group.num_rows
                        continue
                    for batch in file.iter_batches(_TRIPS_A_CHUNK, row_groups=[index]):
                        yield trip_id, Trips(*(column.to_numpy() for column in batch.columns))
                        trip_id += batch.num_rows
