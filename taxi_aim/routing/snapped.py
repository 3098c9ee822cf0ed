"""Snapped trips on disk: a Parquet file in which each row group lies within one month.

Columns are read by name. Files from workspaces of format 1 lack ``distance_m`` and ``by_zone``.
"""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from taxi_aim.routing.pace import HOUR_S
from taxi_aim.routing.walk import Trips

_SCHEMA = pa.schema(
    [
        pa.field("origin", pa.int32(), nullable=False),
        pa.field("destination", pa.int32(), nullable=False),
        pa.field("pickup_s", pa.int64(), nullable=False),
        pa.field("duration_s", pa.int32(), nullable=False),
        pa.field("clock_jump_s", pa.int32(), nullable=False),
        pa.field("distance_m", pa.float64()),  # by the taximeter; null if the file has none
        pa.field("by_zone", pa.bool_()),  # whether the ends were drawn in zones; null if unknown
    ]
)
_VARYING = ("origin", "destination", "pickup_s", "duration_s")
_TRIPS_PER_CHUNK = 3_000_000


class RowGroup(NamedTuple):
    """A row group: its position, the number of its first trip, and the span of its pickups."""

    number: int
    first_trip: int
    first_s: int
    last_s: int


class Month(NamedTuple):
    """The row groups of a calendar month, and the hours from their first pickup to their last."""

    hours: range
    groups: list[int]


def as_trips(rows: pa.RecordBatch | pa.Table) -> Trips:
    """Take the columns that routing needs."""
    return Trips(*(rows[field].to_numpy() for field in Trips._fields))


@contextmanager
def snapped_writer(path: Path) -> Iterator[pq.ParquetWriter]:
    """Open a file for `append_trips`."""
    with pq.ParquetWriter(
        path,
        _SCHEMA,
        compression=dict.fromkeys(_SCHEMA.names, "none") | {"clock_jump_s": "snappy"},
        use_dictionary=["distance_m"],  # a meter shows only a few thousand different distances
        column_encoding=dict.fromkeys(_VARYING, "DELTA_BINARY_PACKED"),
        write_statistics=["pickup_s"],
    ) as writer:
        yield writer


def append_trips(
    writer: pq.ParquetWriter, trips: Trips, distance_m: pa.Array, by_zone: pa.Array
) -> None:
    """Add trips of any months to the file."""
    if not len(trips.origin):
        return
    columns = {**trips._asdict(), "distance_m": distance_m, "by_zone": by_zone}
    parts = [pa.table(columns, schema=_SCHEMA)]
    first, last = _month_of(trips.pickup_s.min()), _month_of(trips.pickup_s.max())
    if first != last:
        starts = np.arange(first, last + 1).astype("datetime64[M]").astype("datetime64[s]")
        months = np.searchsorted(starts.astype(np.int64), trips.pickup_s, side="right")
        order = np.argsort(months.astype(np.int16), kind="stable")
        cuts = np.flatnonzero(np.diff(months[order])) + 1
        parts = [parts[0].take(rows) for rows in np.split(order, cuts)]
    for part in parts:
        writer.write_table(part, len(part))


@dataclass(frozen=True)
class SnappedTrips:
    """Reads such a file in pieces of bounded size."""

    path: Path

    def __len__(self) -> int:
        return int(pq.read_metadata(self.path).num_rows)

    def row_groups(self) -> list[RowGroup]:
        """List the row groups, without reading them."""
        metadata = pq.read_metadata(self.path)
        pickup = metadata.schema.names.index("pickup_s")
        groups, first_trip = [], 0
        for number in range(metadata.num_row_groups):
            group = metadata.row_group(number)
            span = group.column(pickup).statistics
            groups.append(RowGroup(number, first_trip, span.min, span.max))
            first_trip += group.num_rows
        return groups

    def months(self) -> list[Month]:
        """List the months in which trips start, in order."""
        by_month = defaultdict(list)
        for group in self.row_groups():
            by_month[_month_of(group.first_s)].append(group)
        months = []
        for month in sorted(by_month):
            numbers, _, firsts, lasts = zip(*by_month[month], strict=True)
            hours = range(min(firsts) // HOUR_S, max(lasts) // HOUR_S + 1)
            months.append(Month(hours, list(numbers)))
        return months

    def chunks(self, groups: list[int]) -> Iterator[Trips]:
        """Read the trips of some row groups."""
        with pq.ParquetFile(self.path) as file:
            yield from map(as_trips, file.iter_batches(_TRIPS_PER_CHUNK, groups, Trips._fields))

    def tables(self) -> Iterator[pa.Table]:
        """Read each row group with all columns. One that the file lacks is null."""
        with pq.ParquetFile(self.path) as file:
            for number in range(file.num_row_groups):
                both = [_SCHEMA.empty_table(), file.read_row_group(number)]
                yield pa.concat_tables(both, promote_options="default")


def _month_of(seconds: int) -> int:
    """Return the months since January 1970."""
    return int(np.array(seconds, "datetime64[s]").astype("datetime64[M]").astype(int))
