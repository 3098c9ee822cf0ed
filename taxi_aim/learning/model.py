"""What learning gives: the costs that choose routes, and the speeds of the streets."""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from scipy import sparse

from taxi_aim.learning.fit import Detail, Times
from taxi_aim.learning.routed import Routed
from taxi_aim.learning.start import Start
from taxi_aim.routing.graph import RoutingGraph
from taxi_aim.routing.pace import WEEK_HOURS, Pace

_EDGES_A_ROW_GROUP = 2000
_SPEEDS = pa.schema(
    {
        "edge_id": pa.int64(),
        "weekday": pa.int32(),
        "hour": pa.int32(),
        "speed_kmh": pa.float64(),
        "evidence_trips": pa.int64(),
        "edge_evidence_trips": pa.int64(),
    }
)


class Check(NamedTuple):
    """The median relative errors of durations, on trips that took no part in any fit."""

    held_out_trips: int = 0
    duration_error: float | None = None
    baseline_duration_error: float | None = None


@dataclass(frozen=True)
class RouteModel:
    """A route model.

    Attributes:
        start: What it began with.
        graph: The costs that choose the routes.
        times: The times of edges, turns and stops.
        fitted: The trips to which the times were fitted, on those routes. None if there were none.
        routes_learned: Whether the costs are other than the starting ones.
        detail: How far the times follow the trips.
        check: How well they predict other trips.

    """

    start: Start
    graph: RoutingGraph
    times: Times
    fitted: Routed | None = None
    routes_learned: bool = False
    detail: Detail | None = None
    check: Check = Check()  # noqa: RUF009 - a tuple cannot change

    @classmethod
    def untaught(cls, start: Start) -> Self:
        """Return the model of a network without trips to learn from."""
        delay, always = (start.time_s - start.least_s)[:, np.newaxis], np.ones(WEEK_HOURS)
        times = Times(start.least_s, delay, always[:, np.newaxis], always, 0, 1)
        return cls(start, start.priced(start.time_s), times)

    @property
    def learned_from_trips(self) -> int:
        """The trips to which it was fitted."""
        return len(self.fitted.hour) if self.fitted else 0

    def pace(self) -> Pace:
        """Return the times in whole numbers, for the walker."""

        def thousandths(values: np.ndarray) -> np.ndarray:
            return np.asarray(np.rint(values * 1000), np.int64)

        times = self.times
        return Pace(
            parts=thousandths(np.column_stack([times.least, times.delay])),
            mix=thousandths(np.column_stack([np.ones(WEEK_HOURS), times.mix])),
            turn_ms=thousandths(times.turn_share * self.start.turn_s),
            stop_mix=thousandths(times.stop_mix if self.fitted else times.stop_mix[:0]),
            stops_ms=round(1000 * times.stops),
        )

    def write_speeds(self, file: Path) -> None:
        """Write the rows of ``edge_speeds``, sorted by edge."""
        columns, evidence, times = np.argsort(self.graph.edge_id), self._evidence(), self.times
        weekday, hour = np.divmod(np.arange(WEEK_HOURS), 24)
        with pq.ParquetWriter(file, _SPEEDS, compression="zstd") as writer:
            for first in range(0, len(columns), _EDGES_A_ROW_GROUP):
                some = columns[first : first + _EDGES_A_ROW_GROUP]
                time_s = times.least[some, np.newaxis] + times.delay[some] @ times.mix.T
                trips = evidence[some].toarray()
                rows = [
                    np.repeat(self.graph.edge_id[some], WEEK_HOURS),
                    np.tile(weekday + 1, len(some)),
                    np.tile(hour, len(some)),
                    (3.6 * self.start.length_m[some, np.newaxis] / time_s).round(2).ravel(),
                    trips.ravel(),
                    np.repeat(trips.sum(axis=1), WEEK_HOURS),
                ]
                writer.write_table(pa.table(rows, _SPEEDS.names).cast(_SPEEDS))

    def speeds_by_class(self) -> list[tuple[str, float, float]]:
        """List the classes of road by their share of the distance driven, each with its km/h."""
        evidence, start, times = self._evidence(), self.start, self.times
        trips = evidence.sum(axis=1)
        time_s = trips * times.least + (evidence @ times.mix * times.delay).sum(axis=1)
        metres, seconds = (
            np.bincount(start.road_class, v) for v in (trips * start.length_m, time_s)
        )
        return [
            (str(start.class_names[k]), metres[k] / metres.sum(), 3.6 * metres[k] / seconds[k])
            for k in np.argsort(-metres, kind="stable")
            if metres[k]
        ]

    def _evidence(self) -> sparse.csr_array:
        """Count the fitted trips on each edge, by the hour of the week in which they begin."""
        shape = len(self.graph.source), WEEK_HOURS
        if not self.fitted:
            return sparse.csr_array(shape, dtype=np.int64)
        drives = self.fitted.drives
        hours = np.repeat(self.fitted.hour.astype(np.int32), np.diff(drives.indptr))
        return sparse.csr_array((np.ones(drives.nnz, np.int32), (drives.indices, hours)), shape)
