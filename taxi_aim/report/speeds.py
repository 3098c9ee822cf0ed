"""The learned speeds on the drawn edges, in km/h."""

from dataclasses import dataclass

import numpy as np
import pyarrow.parquet as pq

from taxi_aim.arrays import Integers
from taxi_aim.report.means import Means, week_days
from taxi_aim.report.published import Published
from taxi_aim.routing.pace import WEEK_HOURS
from taxi_aim.signals.hours import integers
from taxi_aim.store.stages import ROUTE_MODEL

_COLUMNS = ["edge_id", "weekday", "hour", "edge_evidence_trips", "speed_kmh"]
_SLOWEST_KMH = 0.01  # the table rounds slower ones to zero


@dataclass(frozen=True)
class Speeds(Means):
    """`evidence` has the trips over each edge from which they were learned."""

    evidence: Integers


def mean_speeds(published: Published) -> Speeds | None:
    """Read the rows of ``edge_speeds``; None if no speeds were learned.

    A signal's speed is the length over the mean time to drive it in the signal's hours.
    """
    if not published.facts["speeds_vary_by"]:
        return None
    drawn = published.streets.edge_ids
    # One more row takes the edges that are not drawn.
    row_of = np.full(drawn.max(initial=0) + 2, len(drawn))
    row_of[drawn] = np.arange(len(drawn))
    speeds, evidence = np.zeros((len(drawn) + 1, WEEK_HOURS)), np.zeros(len(drawn) + 1, np.int64)
    with pq.ParquetFile(published.manifest.output(ROUTE_MODEL)["speeds"]) as file:
        for part in file.iter_batches(columns=_COLUMNS, use_threads=False):
            edge, weekday, hour, trips, bits = map(integers, part.columns)
            rows = row_of.take(edge, mode="clip")
            speeds[rows, 24 * (weekday - 1) + hour] = bits.view(np.float64)
            evidence[rows] = trips
    week = speeds.clip(_SLOWEST_KMH, out=speeds)[:-1].T
    pace = 1 / week
    by_signal = {
        signal.name: len(signal.hours) / np.einsum("h,he->e", week_days(signal.hours), pace)
        for signal in published.signals
    }
    return Speeds(week, by_signal, evidence[:-1])
