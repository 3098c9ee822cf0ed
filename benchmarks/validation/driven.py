"""Counts against the routes that San Francisco's cabs really drove."""

from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import Self

import numpy as np
import polars as pl

from benchmarks.measure import command
from benchmarks.validation.page import markdown_table
from benchmarks.validation.variants import Trial, hidden_in_zones, snapped
from taxi_aim.arrays import Floats, Integers, to_metres
from taxi_aim.ingest.network import load_network
from taxi_aim.learning.model import RouteModel
from taxi_aim.routing.snap import SnapGrid
from taxi_aim.routing.walk import Trips
from taxi_aim.store.stages import GRID, NETWORK
from taxi_aim.streets.network import Network
from taxi_aim.warehouse.connect import connect, read_manifest

_FIRST_JUDGED_DAY = datetime(2008, 6, 3)
# A region changes no count, and spares the decomposition of the whole city.
DOWNTOWN = "-122.42,37.78,-122.40,37.79"
_BUSIEST = 300
# What a few fares teach depends on which they are.
_DRAWS = 5
_KNOWN = 10_000
_HEADINGS = "Misplaced distance", "r", "Busiest found"


@dataclass(frozen=True)
class SanFrancisco:
    """The earlier fares to learn from, and the later ones with their counts on each edge."""

    network: Network
    earlier: Trips
    later: Trips
    driven: Integers
    driven_earlier: Integers
    published: Integers

    @classmethod
    def run(cls, folder: Path, scratch: Path) -> Self:
        """Run the pipeline on the earlier fares, and then add the later ones."""
        fares = pl.read_parquet(folder / "trips.parquet")
        is_later = pl.col("pickup_datetime") >= _FIRST_JUDGED_DAY
        parts, workspace, totals = (
            (fares.filter(~is_later), fares.filter(is_later)),
            scratch / "sf",
            [],
        )
        for number, part in enumerate(parts):
            part.drop("trip").write_parquet(file := scratch / f"fares-{number}.parquet")
            streets = "--streets", folder / "streets", f"--region={DOWNTOWN}"
            command("run", file, *streets, "--workspace", workspace)
            totals.append(edge_totals(workspace))
        with connect(workspace) as connection:
            manifest = read_manifest(connection)
        network = load_network(manifest.output(NETWORK))
        grid = SnapGrid.load(manifest.output(GRID)["grid"])
        routes = pl.read_parquet(folder / "routes.parquet")
        driven = [
            driven_counts(routes.join(part, on="trip", how="semi"), network) for part in parts
        ]
        earlier, later = (snapped(part, grid)[0] for part in parts)
        return cls(network, earlier, later, driven[1], driven[0], totals[1] - totals[0])

    def driven_table(self) -> str:
        """Each way of routing, by how far its counts are from the driven ones."""
        trial, unclassed = Trial(self.network), Trial(_without_classes(self.network))
        order = np.random.default_rng(0).permutation(len(self.earlier.origin))

        def from_some(count: int) -> list[Integers]:
            draws = map(self.earlier.take, order[: _DRAWS * count].reshape(_DRAWS, count))
            return [trial.counts(trial.learn(each).graph, self.later) for each in draws]

        untaught, without = RouteModel.untaught(trial.start), unclassed.learn(self.earlier)
        scale = self.driven.sum() / self.driven_earlier.sum()
        counts = {
            "**Learned, the default**": [self.published],
            "Shortest paths": [trial.counts(trial.by_length, self.later)],
            "The starting costs": [trial.counts(untaught.graph, self.later)],
            **{f"Learned from {count:,} fares": from_some(count) for count in (300, 2000, 10_000)},
            "Learned without road classes": [unclassed.counts(without.graph, self.later)],
            "For scale: the driven routes of the earlier weeks": [scale * self.driven_earlier],
        }
        rows = [(name, *self._cells(*each)) for name, each in counts.items()]
        return markdown_table(("Routes", *_HEADINGS), rows)

    def streets_table(self) -> str:
        """How far one edge's count is from the driven one, by how busy the estimate says it is."""
        rows = []
        for low, high in ((3000, np.inf), (1000, 3000), (300, 1000), (30, 300), (1, 30)):
            chosen = (self.published >= low) & (self.published < high)
            ratio = self.driven[chosen] / self.published[chosen]
            first, last = np.quantile(ratio, [0.1, 0.9])
            rows.append(
                (
                    f"{low:,} or more" if high == np.inf else f"{low:,} to {high - 1:,}",
                    f"{len(ratio):,}",
                    f"{np.median(np.abs(ratio - 1)):.0%}",
                    f"{first:.2f} to {last:.1f}",
                    f"{np.mean((ratio > 2) | (ratio < 0.5)):.0%}",
                )
            )
        headings = (
            "Trips counted",
            "Edges",
            "Median miss",
            "Driven / counted, for 8 edges in 10",
            "Off by over a factor of two",
        )
        return markdown_table(headings, rows)

    def zones_table(self) -> str:
        """What is learned once the known ends are hidden behind square zones."""
        trial = Trial(self.network)
        xy_m = to_metres(*(self.network.nodes[axis].to_numpy() for axis in ("lat", "lon")))
        draws = np.random.default_rng(0).permutation(len(self.earlier.origin))
        rows = []
        for side_m, known in ((900, 0), (2000, 0), (900, _KNOWN)):
            zone = (xy_m // side_m @ (10**6, 1)).astype(np.int64)
            trips, by_zone = hidden_in_zones(self.earlier.take(draws), zone, self.network, known)
            counts = trial.counts(trial.learn_from_all(trips, by_zone).graph, self.later)
            name = f"All fares, in zones of {side_m:,} m" + (
                f", but {known:,} keep their coordinates" if known else ""
            )
            rows.append((name, *self._cells(counts)))
        alone = trial.learn(self.earlier.take(draws[:_KNOWN])).graph
        rows.append(
            (f"Those {_KNOWN:,} fares alone", *self._cells(trial.counts(alone, self.later)))
        )
        return markdown_table(("Learned from", *_HEADINGS), rows)

    def _cells(self, *draws: Floats | Integers) -> list[str]:
        """Give each measure, or its range where several draws differ."""
        ranges = np.sort([self._measures(each) for each in draws], axis=0)[[0, -1]].T
        return [
            " to ".join(dict.fromkeys(format(end, form) for end in ends))
            for ends, form in zip(ranges, (".3f", ".3f", ".0%"), strict=True)
        ]

    def _measures(self, counts: Floats | Integers) -> tuple[float, float, float]:
        busiest = (
            set(np.argsort(-each, kind="stable")[:_BUSIEST]) for each in (counts, self.driven)
        )
        return (
            misplaced(counts, self.driven, self.network),
            np.corrcoef(counts, self.driven)[0, 1],
            len(set.intersection(*busiest)) / _BUSIEST,
        )


def misplaced(counts: Floats | Integers, driven: Integers, network: Network) -> float:
    """Return the distance counted too much or too little, over the distance driven."""
    length_m = network.edges["length_m"].to_numpy()
    return float(length_m @ np.abs(counts - driven) / (length_m @ driven))


def driven_counts(routes: pl.DataFrame, network: Network) -> Integers:
    """Count, for each edge, the routes that drive it. A route is a list of node ids."""
    steps = routes.select(
        from_node=pl.col("nodes").list.head(pl.col("nodes").list.len() - 1),
        to_node=pl.col("nodes").list.slice(1),
    ).explode("from_node", "to_node")
    edges = steps.join(network.edges.select("from_node", "to_node", "edge_id"), on=steps.columns)
    return np.bincount(edges["edge_id"].to_numpy(), minlength=len(network.edges))


def edge_totals(workspace: Path) -> Integers:
    """Return the published count of each edge, over all hours."""
    totals = """select coalesce(sum(trips), 0)::bigint as trips
        from edges left join edge_trips_hourly using (edge_id) group by edge_id order by edge_id"""
    with connect(workspace) as connection:
        return np.asarray(connection.sql(totals).pl()["trips"])


def _without_classes(network: Network) -> Network:
    return replace(network, edges=network.edges.with_columns(road_class=pl.lit(None, pl.String)))
