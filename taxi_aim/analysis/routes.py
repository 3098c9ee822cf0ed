"""The published trips of a period, traced again over the network, a bounded piece at a time."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np
import polars as pl

from taxi_aim.analysis.period import Period
from taxi_aim.arrays import Flags, Integers
from taxi_aim.places.gazetteer import Edge, Gazetteer, Node
from taxi_aim.resources import read_sql
from taxi_aim.routing.pace import HOUR_S, Pace
from taxi_aim.routing.paths import Paths, trace
from taxi_aim.routing.snapped import SnappedTrips
from taxi_aim.routing.trees import Trees
from taxi_aim.routing.walk import Trips
from taxi_aim.store.stages import PLACED_TRIPS, TREES
from taxi_aim.warehouse.connect import connect, read_manifest, scale_factor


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
    scale_factor: float

    @classmethod
    def open(cls, folder: Path | str) -> Self:
        """Read the network of a workspace, and find its trips and its trees."""
        with connect(folder) as connection:
            manifest = read_manifest(connection)
            nodes = pl.DataFrame(connection.sql(read_sql("analysis/nodes")).to_arrow_table())
            edges = pl.DataFrame(connection.sql(read_sql("analysis/edges")).to_arrow_table())
            factor = scale_factor(connection)
        stored = manifest.output(TREES)
        trees = Trees.open(stored.folder)
        pace = Pace.load(stored["pace"], trees.graph)
        return cls(
            nodes,
            edges,
            [batch["trips"] for batch in manifest.outputs_of(PLACED_TRIPS).values()],
            trees,
            pace.with_settings(manifest.estimated_speed_kmh, manifest.max_duration_s),
            factor,
        )

    @cached_property
    def places(self) -> Gazetteer:
        """The same network, for looking up what a user has typed."""
        nodes, edges = self.nodes.select(Node._fields), self.edges.select(Edge._fields)
        return Gazetteer.of(nodes.iter_rows(), edges.iter_rows())

    def with_ends(self, frame: pl.DataFrame, ends: list[str]) -> pl.DataFrame:
        """Replace each of some columns of node indices by those nodes' ids, names and positions."""
        places = [
            column.alias(f"{end}_{column.name.removesuffix('_id')}")
            for end in ends
            for column in self.nodes.drop("snappable")[frame[end]]
        ]
        return pl.DataFrame([*places, *frame.drop(ends)])

    def scaled(self, frame: pl.DataFrame, *counts: str) -> pl.DataFrame:
        """Multiply some columns by the workspace's factor, and add a column that says so."""
        if self.scale_factor == 1:
            return frame
        return frame.with_columns(
            pl.col(counts) * self.scale_factor, scale_factor=self.scale_factor
        )

    def pieces(self, period: Period) -> Iterator[Piece]:
        """Trace every trip that can be under way in the period, and a few more."""
        for trip_id, trips in self.trips(period):
            for rows, paths in trace(self.trees, trips, self.pace):
                inside = (paths.passed_us >= period.start_us) & (paths.passed_us < period.end_us)
                yield Piece(trip_id[rows], paths, inside)

    def trips(self, period: Period) -> Iterator[tuple[Integers, Trips]]:
        """Read those trips in chunks, each with the ids of its trips."""
        # A change of the clocks can move a trip's later steps by an hour either way.
        start_s, end_s = period.start_us // 10**6 - HOUR_S - 1, period.end_us // 10**6 + HOUR_S
        for first_id, trips in self._chunks(start_s - self.pace.longest_s, end_s):
            longest_s = np.where(trips.duration_s < 0, self.pace.longest_s, trips.duration_s)
            near = np.flatnonzero(
                (trips.pickup_s + longest_s >= start_s) & (trips.pickup_s <= end_s)
            )
            yield first_id + near, trips.take(near)

    def _chunks(self, first_s: int, last_s: int) -> Iterator[tuple[int, Trips]]:
        """Read the row groups with a pickup in a span, each with the number of its first trip."""
        before = 0
        for file in map(SnappedTrips, self.files):
            for group in file.row_groups():
                if group.last_s >= first_s and group.first_s <= last_s:
                    trip_id = before + group.first_trip
                    for trips in file.chunks([group.number]):
                        yield trip_id, trips
                        trip_id += len(trips.origin)
            before += len(file)
