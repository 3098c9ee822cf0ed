"""Snapped trips on disk: a Parquet file in which each row group lies within one month."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from taxi_aim.routing.walk import HOUR_S, Trips

_SCHEMA = pa.schema(
    pa.field(name, pa.int64() if name == "pickup_s" else pa.int32(), nullable=False)
    for name in Trips._fields
)
_TRIPS_A_CHUNK = 3_000_000


class Month(NamedTuple):
    """The row groups of a calendar month, and the hours from their first pickup to their last."""

    hours: range
    groups: list[int]


@contextmanager
def snapped_writer(path: Path) -> Iterator[pq.ParquetWriter]:
    """A writer for `append_trips`."""
    encoding = "DELTA_BINARY_PACKED"
    with pq.ParquetWriter(
        path, _SCHEMA, compression="none", use_dictionary=False, column_encoding=encoding
    ) as writer:
        yield writer


def append_trips(writer: pq.ParquetWriter, trips: Trips) -> None:
    """Add trips of any months to the file."""
    if not len(trips.origin):
        return
    first, last = _month_of(trips.pickup_s.min()), _month_of(trips.pickup_s.max())
    if first == last:
        parts = [trips]
    else:
        starts = (
            np.arange(first, last + 1)
            .astype("datetime64[M]")
            .astype("datetime64[s]")
            .astype(np.int64)
        )
        months = np.searchsorted(starts, trips.pickup_s, side="right").astype(np.int16)
        order = np.argsort(months, kind="stable")
        cuts = np.flatnonzero(np.diff(months[order])) + 1
        parts = [trips.take(rows) for rows in np.split(order, cuts)]
    for part in parts:
        writer.write_table(pa.table(list(part), schema=_SCHEMA), len(part.origin))


@dataclass(frozen=True)
class SnappedTrips:
    """Reads such a file in pieces of bounded size."""

    path: Path

    def months(self) -> list[Month]:
        """The months in which trips start, in order."""
        metadata = pq.read_metadata(self.path)
        groups = defaultdict(list)
        for group in range(metadata.num_row_groups):
            span = metadata.row_group(group).column(Trips._fields.index("pickup_s")).statistics
            groups[_month_of(span.min)].append((group, span.min // HOUR_S, span.max // HOUR_S))
        months = []
        for month in sorted(groups):
            numbers, firsts, lasts = zip(*groups[month], strict=True)
            months.append(Month(range(min(firsts), max(lasts) + 1), list(numbers)))
        return months

    def chunks(self, month: Month) -> Iterator[Trips]:
        """The trips of a month."""
        with pq.ParquetFile(self.path) as file:
            for batch in file.iter_batches(_TRIPS_A_CHUNK, row_groups=month.groups):
                yield Trips(*(column.to_numpy() for column in batch.columns))


def _month_of(seconds: int) -> int:
    """Months since January 1970."""
    return int(np.array(seconds, "datetime64[s]").astype("datetime64[M]").astype(int))
