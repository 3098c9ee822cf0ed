"""What closing some streets would do to the trips of a period."""

import tempfile
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import polars as pl

from taxi_aim.ahead import ahead
from taxi_aim.analysis.period import Moment, Period
from taxi_aim.analysis.routes import Routes
from taxi_aim.arrays import Flags
from taxi_aim.errors import InputError
from taxi_aim.formats.scaling import scale_sentences
from taxi_aim.machine import core_count
from taxi_aim.places.stretches import find_edges
from taxi_aim.routing.loads import Loads, load_edges
from taxi_aim.routing.trees import Trees
from taxi_aim.routing.walk import Trips
from taxi_aim.workspace.state import plural

# Each batch needs the trees of its origins anew, read or computed, so batches are large.
_TRIPS_A_BATCH = 2_000_000
_ENDS = ["origin", "destination"]
_LIMITS = (
    "This ignores the congestion that diverted traffic would cause: every street keeps its speed,"
    " and every trip its two ends."
)


@dataclass(frozen=True)
class Closure:
    """The outcome of `what_if`. All but `closed_edges` is multiplied by `scale_factor`.

    Attributes:
        changes: A row for each edge whose traffic changes, the largest change first: ``edge_id,
            name, trips_before, trips_after``.
        stranded: A row for each pair of ends that has lost its path: ``_node``, ``_name``,
            ``_lat`` and ``_lon`` of ``origin`` and ``destination``, and ``trips``.
        closed_edges: The ids of the closed edges.
        trips: The trips that are under way in the period.
        diverted_trips: Those that used a closed edge, and have another path.
        trips_without_path: Those that used one, and have none.
        added_minutes: How much longer the diverted trips take in all, at unchanged speeds.
        added_km: How much farther they drive in all.
        scale_factor: How many real trips one counted trip stands for.

    """

    changes: pl.DataFrame
    stranded: pl.DataFrame
    closed_edges: list[int]
    trips: float
    diverted_trips: float
    trips_without_path: float
    added_minutes: float
    added_km: float
    scale_factor: float

    def sentences(self) -> list[str]:
        """Say in plain words what happens, and what the answer leaves out."""
        diverted, edges = self.diverted_trips, plural(len(self.closed_edges), "edge")
        added = f"{self.added_minutes:,.1f} minutes and {self.added_km:,.1f} km"
        each = f" That is {self.added_minutes / diverted:.2f} minutes a trip." if diverted else ""
        return [
            f"Closing {edges} diverts {diverted:,.0f} of the period's {self.trips:,.0f} trips.",
            f"Their new routes add {added} in all.{each}",
            f"Trips left without a path: {self.trips_without_path:,.0f}.",
            *scale_sentences(self.scale_factor),
            _LIMITS,
        ]


def what_if(
    workspace: Path | str,
    *,
    streets: Sequence[str] | str = (),
    edges: Sequence[int] = (),
    start: Moment = None,
    end: Moment = None,
) -> Closure:
    """Close some streets and edges, and route the trips from `start` up to `end` around them.

    Traffic is counted as in the hourly counts: by the trips that enter an edge in the period.
    """
    period, routes = Period.between(start, end), Routes.open(workspace)
    closed = find_edges(routes.places, [streets] if isinstance(streets, str) else streets, edges)
    if not closed:
        raise InputError("Nothing is closed: name a street, or give the id of an edge.")
    is_closed = np.isin(np.arange(len(routes.edges)), closed)
    # The folder stays empty: the trees of the changed network are made in memory as needed.
    with tempfile.TemporaryDirectory() as empty, ThreadPoolExecutor(core_count()) as pool:
        detours = Trees(Path(empty), routes.trees.graph.closing(is_closed))
        tally = _Tally(routes, period, pool)
        for batch in _gathered(tally.blocked_trips(is_closed)):
            tally.divert(batch, detours)
    if not tally.trips:
        raise InputError(
            "No trip is under way in that period. The table coverage_days has the days."
        )
    return tally.closure(closed)


class _Tally:
    """The sums over all trips, before and after the closure."""

    def __init__(self, routes: Routes, period: Period, pool: Executor) -> None:
        self._routes, self._period, self._pool = routes, period, pool
        self.trips = self._diverted = self._added_s = self._added_m = 0
        self._before, self._change = np.zeros((2, len(routes.edges)), np.int64)
        self._stranded = pl.DataFrame(schema=dict.fromkeys([*_ENDS, "trips"], pl.Int64))

    def blocked_trips(self, is_closed: Flags) -> Iterator[pl.DataFrame]:
        """Count today's traffic, and take out and yield the trips that use a closed edge."""
        routes = self._routes
        chunks = (pl.DataFrame(trips._asdict()) for _, trips in routes.trips(self._period))
        for batch in ahead(_gathered(chunks)):
            loads = self._load(routes.trees, batch, is_closed)
            self.trips += int(loads.is_under_way.sum())
            self._before += loads.entries
            self._change -= loads.chosen_entries
            measured = batch.with_columns(old_s=loads.duration_s, old_um=loads.length_um)
            yield measured.filter(loads.is_chosen & loads.is_under_way)

    def divert(self, blocked: pl.DataFrame, detours: Trees) -> None:
        """Put those trips back on their new paths."""
        loads = self._load(detours, blocked, np.ones(len(self._before), np.bool_))
        found = loads.has_path
        self._change += loads.entries
        self._diverted += int(found.sum())
        self._added_s += int((loads.duration_s - blocked["old_s"].to_numpy())[found].sum())
        self._added_m += int((loads.length_um - blocked["old_um"].to_numpy())[found].sum()) // 10**6
        lost = blocked.filter(~found).select(*_ENDS, trips=1).cast(pl.Int64)
        self._stranded = pl.concat([self._stranded, lost]).group_by(_ENDS).sum()

    def closure(self, closed: list[int]) -> Closure:
        """Return the outcome, scaled up."""
        routes, factor = self._routes, self._routes.scale_factor
        changed = np.argsort(-np.abs(self._change), kind="stable")[: np.count_nonzero(self._change)]
        changes = pl.DataFrame(
            {
                "edge_id": changed,
                "name": routes.edges["name"].gather(changed),
                "trips_before": self._before[changed],
                "trips_after": (self._before + self._change)[changed],
            }
        )
        stranded = routes.with_ends(self._stranded.sort(-pl.col("trips"), *_ENDS), _ENDS)
        return Closure(
            changes=routes.scaled(changes, "trips_before", "trips_after"),
            stranded=routes.scaled(stranded, "trips"),
            closed_edges=closed,
            trips=self.trips * factor,
            diverted_trips=self._diverted * factor,
            trips_without_path=int(stranded["trips"].sum()) * factor,
            added_minutes=self._added_s / 60 * factor,
            added_km=self._added_m / 1000 * factor,
            scale_factor=factor,
        )

    def _load(self, trees: Trees, batch: pl.DataFrame, flagged: Flags) -> Loads:
        trips = Trips(*(batch[name].to_numpy() for name in Trips._fields))
        span_us = self._period.start_us, self._period.end_us
        return load_edges(trees, trips, self._routes.pace, span_us, flagged, self._pool)


def _gathered(frames: Iterator[pl.DataFrame]) -> Iterator[pl.DataFrame]:
    """Join frames of trips into batches."""
    waiting: list[pl.DataFrame] = []
    for frame in frames:
        waiting.append(frame)
        if sum(map(len, waiting)) >= _TRIPS_A_BATCH:
            yield pl.concat(waiting, rechunk=True)
            waiting = []
    if waiting:
        yield pl.concat(waiting, rechunk=True)
