"""Manhattan's routes against the taximeter, the recorded durations, and the city's own counts."""

from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np
import polars as pl
from scipy.stats import spearmanr

from benchmarks.measure import command
from benchmarks.validation.driven import edge_totals
from benchmarks.validation.page import markdown_table
from benchmarks.validation.routes import RealTrips, zones_at
from benchmarks.validation.variants import Trial, hidden_in_zones, snapped
from taxi_aim.analysis import travel_times
from taxi_aim.arrays import Floats, Integers
from taxi_aim.learning.baseline import predict_by_length
from taxi_aim.learning.model import RouteModel
from taxi_aim.routing.graph import RoutingGraph
from taxi_aim.routing.paths import measure_paths
from taxi_aim.routing.trees import Trees
from taxi_aim.routing.walk import UNKNOWN_DURATION, Trips
from taxi_aim.streets.zones import Zones

_MILE_M = 1609.344
_JUDGED_YEAR = 2013
_SPANS = ((0.2, np.inf), (0.2, 1), (1, 2), (2, 5), (5, np.inf))


@dataclass(frozen=True)
class Manhattan:
    """A workspace that has learned from the earlier years, and the trips of the last one."""

    shortest: RealTrips
    workspace: Path
    earlier: Trips
    later: Trips
    metered_m: Floats

    @classmethod
    def run(cls, shortest: RealTrips, rows: pl.DataFrame, data: Path, scratch: Path) -> Self:
        """Run the pipeline on the earlier years, without their metered distances."""
        earlier, later = (
            rows.filter(test)
            for test in (pl.col("year") < _JUDGED_YEAR, pl.col("year") == _JUDGED_YEAR)
        )
        earlier.drop("trip_distance", "year").write_parquet(file := scratch / "earlier.parquet")
        workspace = scratch / "learned"
        command("run", file, "--streets", data / "streets/manhattan", "--workspace", workspace)
        trips, kept = snapped(later, shortest.grid)
        metered_m = later["trip_distance"].to_numpy()[kept] * _MILE_M
        return cls(shortest, workspace, snapped(earlier, shortest.grid)[0], trips, metered_m)

    def meter_table(self, zones: Zones, scratch: Path) -> str:
        """The errors of length and duration, for each way of routing."""
        network, trial = self.shortest.network, Trial(self.shortest.network)
        ids = network.nodes["node_id"]
        answer = travel_times(
            self.workspace,
            ids.gather(self.later.origin),
            ids.gather(self.later.destination),
            self.later.pickup_s.astype("datetime64[s]"),
        )
        zone = zones_at(zones, *(network.nodes[axis].to_numpy() for axis in ("lat", "lon")))
        by_zone = trial.learn(hidden_in_zones(self.earlier, zone, network)[0], by_zone=True)
        untaught = RouteModel.untaught(trial.start)
        columns = {
            "**Learned**": self._cells(
                answer["path_m"].to_numpy(),
                answer["duration_s"].to_numpy(),
                edge_totals(self.workspace),
            ),
            "Shortest paths": self._by_length(trial),
            "Starting costs": self._of_model(trial, untaught, scratch / "untaught"),
            "Learned from TLC's zones": self._of_model(trial, by_zone, scratch / "by-zone"),
        }
        spans = (f"over {low}" if high == np.inf else f"{low} to {high}" for low, high in _SPANS)
        names = [
            *(f"Median error of length, {span} miles" for span in spans),
            "Median error of duration",
            "Share of the distance on motorways",
        ]
        return markdown_table(("", *columns), zip(names, *columns.values(), strict=True))

    def floor_table(self) -> str:
        """How well the meter of one trip is foretold by the others between the same two nodes."""
        rows = self.shortest.rows.filter(pl.col("trip_distance") > 0.2)
        ends = "pickup", "dropoff"
        usual = (
            rows.filter(pl.col("year") < _JUDGED_YEAR)
            .group_by(ends)
            .agg(pl.len(), usual=pl.median("trip_distance"))
        )
        judged = rows.filter(year=_JUDGED_YEAR).join(usual.filter(pl.col("len") >= 10), on=ends)
        ids, miles = self.shortest.network.nodes["node_id"], judged["trip_distance"].to_numpy()
        origins, destinations = (ids.gather(judged[end]) for end in ends)
        paths = travel_times(self.workspace, origins, destinations, judged["pickup_datetime"])
        guesses = judged["usual"].to_numpy(), paths["path_m"].to_numpy() / _MILE_M
        cells = f"{len(judged):,}", *(_error(each, miles) for each in guesses)
        return markdown_table(
            ("Trips", "By the earlier meters' median", "By the learned path"), [cells]
        )

    def counts_table(self, file: Path) -> str:
        """The city's counts of all vehicles against ours, on the stretches that are one edge."""
        network, trial = self.shortest.network, Trial(self.shortest.network)
        stretches = (
            pl.read_parquet(file)
            .group_by("segment", "direction", "u", "v")
            .agg(pl.mean("vehicles"))
        )
        # Parallel roadways that share their two junctions are one edge here.
        vehicles = (
            stretches.group_by(from_node="u", to_node="v")
            .agg(pl.sum("vehicles"))
            .join(_by_osm_ids(network.edges, file.parent.parent), on=["from_node", "to_node"])
            .sort("edge_id")
        )
        ours = {
            "**Learned**": edge_totals(self.workspace),
            "Shortest paths": trial.counts(trial.by_length, self.earlier),
        }
        rows = []
        for name, counts in ours.items():
            pair = counts[vehicles["edge_id"].to_numpy()], vehicles["vehicles"].to_numpy()
            rows.append(
                (
                    name,
                    str(len(vehicles)),
                    f"{np.corrcoef(*pair)[0, 1]:.2f}",
                    f"{spearmanr(*pair).statistic:.2f}",
                )
            )
        return markdown_table(("Routes", "Edges", "r", "Rank correlation"), rows)

    def _by_length(self, trial: Trial) -> list[str]:
        path_m = self.shortest.lengths_m(self.later.origin, self.later.destination)
        fitted, judged = (
            trial.router.route(each, lambda _: trial.by_length)
            for each in (self.earlier, self.later)
        )
        duration_s = predict_by_length(fitted, judged, trial.start.length_m)
        cells = self._cells(path_m, None, trial.counts(trial.by_length, self.earlier))
        return [*cells[:-2], _error(duration_s, judged.duration_s), cells[-1]]

    def _of_model(self, trial: Trial, model: RouteModel, folder: Path) -> list[str]:
        untimed = self.later._replace(
            duration_s=np.full_like(self.later.duration_s, UNKNOWN_DURATION)
        )
        pace = model.pace().with_settings(18, 10**6)
        path_m, duration_s = measure_paths(_trees(folder, model.graph), untimed, pace)
        known = duration_s if pace.knows_durations else None
        return self._cells(path_m, known, trial.counts(model.graph, self.earlier))

    def _cells(self, path_m: Floats, duration_s: Floats | None, counts: Integers) -> list[str]:
        miles, edges = self.metered_m / _MILE_M, self.shortest.network.edges
        spans = ((miles > low) & (miles <= high) for low, high in _SPANS)
        metres = counts * edges["length_m"].to_numpy()
        moved = self.later.origin != self.later.destination
        return [
            *(_error(path_m[chosen], self.metered_m[chosen]) for chosen in spans),
            "" if duration_s is None else _error(duration_s[moved], self.later.duration_s[moved]),
            f"{metres[(edges['road_class'] == 'motorway').to_numpy()].sum() / metres.sum():.1%}",
        ]


def _by_osm_ids(edges: pl.DataFrame, data: Path) -> pl.DataFrame:
    """Name the edges' ends by OpenStreetMap's ids, as the city's counts do."""
    nodes = pl.read_csv(data / "streets/manhattan/nodes.csv")
    ends = pl.col("from_node", "to_node").replace(nodes["idx"], nodes["osm_idx"])
    return edges.select("edge_id", ends)


def _trees(folder: Path, graph: RoutingGraph) -> Trees:
    folder.mkdir()
    return Trees.create(folder, graph)


def _error(estimate: Floats, recorded: Floats | Integers) -> str:
    return f"{np.median(np.abs(estimate / recorded - 1)):.1%}"
