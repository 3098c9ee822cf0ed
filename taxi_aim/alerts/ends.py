"""The trips that begin and end at each node in each hour. Hours are counted since 1970."""

import shutil
from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
from numba import njit
from scipy import sparse

from taxi_aim.arrays import Floats, Integers
from taxi_aim.routing.pace import HOUR_S
from taxi_aim.routing.snapped import Month, SnappedTrips
from taxi_aim.routing.walk import Trips
from taxi_aim.store.stage import Output
from taxi_aim.store.summaries import EndsSummary

_SCHEMA = pa.schema(
    pa.field(name, pa.int32(), nullable=False) for name in ("hour", "node", "pickups", "dropoffs")
)
_LONGEST_TRIP_HOURS = 48


def write_trip_ends(output: Output, batch: Output) -> None:
    """Count the ends of a batch's trips. Each month is a row group, which can be read alone."""
    trips, nodes = SnappedTrips(batch["trips"]), pq.read_metadata(batch["places"]).num_rows
    days: set[int] = set()
    options = {"use_dictionary": False, "compression": "zstd", "compression_level": 1}
    with pq.ParquetWriter(output["ends"], _SCHEMA, **options) as writer:
        for month in trips.months():
            table = _count_month(trips, month, nodes)
            writer.write_table(table, len(table))
            hours = table["hour"].to_numpy() - month.hours.start
            days.update(((np.flatnonzero(np.bincount(hours)) + month.hours.start) // 24).tolist())
    shutil.copyfile(batch["pickups"], output["pickups"])
    EndsSummary(days=sorted(days)).save(output)


def _count_month(trips: SnappedTrips, month: Month, nodes: int) -> pa.Table:
    first, width = month.hours.start, len(month.hours) + _LONGEST_TRIP_HOURS
    # A node's hours lie side by side, so the nodes without trips take no memory.
    counts = np.zeros((nodes * width, 2), np.int32)
    for chunk in trips.chunks(month.groups):
        _add_ends(counts, chunk, first * HOUR_S, width)
    cells = np.flatnonzero(counts.view(np.int64))
    node, hour = np.divmod(cells, width)
    return pa.table([first + hour, node, counts[cells, 0], counts[cells, 1]], schema=_SCHEMA)


@njit(nogil=True, cache=True, boundscheck=True)
def _add_ends(counts: Integers, trips: Trips, first_s: int, width: int) -> None:
    for i in range(len(trips.origin)):
        since_s = trips.pickup_s[i] - first_s
        # A trip without a duration ends in the hour in which it begins.
        until_s = since_s + max(trips.duration_s[i], 0)
        counts[trips.origin[i] * width + since_s // HOUR_S, 0] += 1
        counts[trips.destination[i] * width + until_s // HOUR_S, 1] += 1


class Ends(NamedTuple):
    """The trips of a span of hours, with a column for each hour."""

    pickups: sparse.csr_array  # a row for each node
    dropoffs: sparse.csr_array
    by_vendor: Floats  # the pickups on the whole network, a row for each vendor

    @classmethod
    def read(cls, batches: Sequence[Output], hours: range, nodes: int) -> Self:
        """Add up what some batches have stored for these hours."""
        hour, shape = pl.col("hour"), (nodes, len(hours))
        wanted = hour.is_between(hours.start, hours.stop, "left")
        ends = _scan(batches, "ends").filter(wanted).with_columns(hour - hours.start).collect()
        cells = ends["node"].to_numpy(), ends["hour"].to_numpy()
        pickups, dropoffs = (
            sparse.csr_array((ends[kind].to_numpy(), cells), shape)
            for kind in ("pickups", "dropoffs")
        )
        starts = _scan(batches, "pickups").with_columns(
            hour=pl.col("hour_start").dt.epoch("s") // HOUR_S
        )
        rows = starts.filter(wanted).collect()
        vendor = rows["vendor"].fill_null("").rank("dense").to_numpy() - 1
        by_vendor = np.zeros((int(vendor.max(initial=0)) + 1, len(hours)))
        column = rows["hour"].to_numpy() - hours.start
        np.add.at(by_vendor, (vendor, column), rows["trips"].to_numpy())
        return cls(pickups, dropoffs, by_vendor)


def _scan(batches: Sequence[Output], name: str) -> pl.LazyFrame:
    files = [batch[name] for batch in batches]
    return pl.scan_parquet(files, glob=False, hive_partitioning=False)
