"""Hourly counts added up over groups of hours: the one store of sums.

Signals, the warehouse's macros and the report all take their means from these files. Each batch
has its own, so a new file costs only its own sums.

A row of a file is a group of usable hours, named by the first of them in ``hour_start``. Its lists
``inside`` and ``outside`` have the trips at each place in the region and beyond it, in the order of
the places. A group holds only hours that every signal takes or leaves together, so a reader picks
rows by ``hour_start`` alone. A signal with a range of days is the exception, and has its own sums.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from taxi_aim.arrays import Flags, Integers
from taxi_aim.routing.pace import hour_of_week
from taxi_aim.signals.hours import HOUR_US, integers, traffic_hours
from taxi_aim.store.stage import Output

_ROWS_PER_GROUP = 24
_MOST_SUMS_IN_MEMORY = 60_000_000
_TRIPS = pa.list_(pa.field("element", pa.int32(), nullable=False))
_SCHEMA = pa.schema(
    pa.field(name, kind, nullable=False)
    for name, kind in {
        "hour_start": pa.timestamp("us"),
        "inside": _TRIPS,
        "outside": _TRIPS,
    }.items()
)


class Places(NamedTuple):
    """Nodes or edges in their order. Edges have no `ids`, because theirs are their row numbers."""

    ids: pa.Array | None
    in_region: Flags

    @classmethod
    def nodes(cls, network: Output) -> Self:
        """Read the nodes of a network."""
        nodes = pq.ParquetFile(network.table("nodes")).read(["node_id", "in_region"])
        return cls(nodes["node_id"].combine_chunks(), integers(nodes["in_region"].cast("int8")) > 0)

    @classmethod
    def edges(cls, network: Output) -> Self:
        """Read the edges of a network. An edge is in the region if both its ends are."""
        inside = cls.nodes(network).in_region
        source, target = pq.ParquetFile(network.table("edges")).read(["source", "target"])
        return cls(None, inside[integers(source)] & inside[integers(target)])

    def order(self) -> Integers:
        """Return the places as the lists hold them: first those inside, then those outside."""
        return np.argsort(~self.in_region, kind="stable")


def write_week_sums(output: Output, counts: Output, network: Output, usable: Integers) -> None:
    """Sum a batch's nodes and edges by month and hour of the week, over the `usable` hours."""
    hours = np.intersect1d(traffic_hours(counts), usable, assume_unique=True)
    months = hours.astype("datetime64[h]").astype("datetime64[M]").astype(np.int64)
    groups = months * 168 + hour_of_week(hours)
    for name, places in (("nodes", Places.nodes(network)), ("edges", Places.edges(network))):
        _write(output[name], counts[name], places, hours, groups, outside=True)


def write_daily_sums(
    output: Output, counts: Output, network: Output, wanted: Integers, *, everywhere: bool
) -> None:
    """Sum a batch's nodes in the region by day, over the `wanted` hours.

    `everywhere` adds the other nodes, and one row for the edges. These files can then be read in
    place of the sums by month.
    """
    hours = np.intersect1d(traffic_hours(counts), wanted, assume_unique=True)
    nodes = Places.nodes(network)
    _write(output["nodes"], counts["nodes"], nodes, hours, hours // 24, outside=everywhere)
    if everywhere:
        edges = Places.edges(network)
        _write(output["edges"], counts["edges"], edges, hours, np.zeros_like(hours), outside=True)


def read_sums(
    file: Path, hours: Integers, *, outside: bool = False
) -> Iterator[tuple[Integers, Integers]]:
    """Yield the rows that belong to some hours, a few at a time: their hours, and their sums.

    The sums have a column for each place in the region, followed by the others if `outside`.
    """
    lists = ["inside", "outside"] if outside else ["inside"]
    with pq.ParquetFile(file) as sums:
        starts = integers(sums.read(["hour_start"], use_threads=False)["hour_start"]) // HOUR_US
        wanted, first = np.isin(starts, hours), 0
        for group in range(sums.num_row_groups):
            rows = slice(first, first := first + sums.metadata.row_group(group).num_rows)
            if wanted[rows].any():
                columns = sums.read_row_group(group, lists, use_threads=False)
                parts = [integers(column.chunk(0).values) for column in columns]
                table = np.hstack(
                    [part.reshape(len(columns), len(part) // len(columns)) for part in parts]
                )
                chosen = slice(None) if wanted[rows].all() else wanted[rows]
                yield starts[rows][chosen], table[chosen]


def _write(
    file: Path, counts: Path, places: Places, hours: Integers, groups: Integers, *, outside: bool
) -> None:
    _, first_hour, row_of = np.unique(groups, return_index=True, return_inverse=True)
    inside = int(places.in_region.sum())
    width = len(places.in_region) if outside else inside
    column_of = np.minimum(np.argsort(places.order()), width)
    step = max(_MOST_SUMS_IN_MEMORY // (width + 1), 1)
    options = {"use_dictionary": False, "compression": "zstd", "compression_level": 1}
    with pq.ParquetWriter(file, _SCHEMA, write_statistics=["hour_start"], **options) as writer:
        for start in range(0, len(first_hour), step):
            chosen = (row_of >= start) & (row_of < start + step)
            sums = _add_up(
                counts, places.ids, hours[chosen], row_of[chosen] - start, column_of, width
            )
            hour_start = _array(
                hours[first_hour[start : start + step]] * HOUR_US, pa.timestamp("us")
            )
            columns = [hour_start, _lists(sums[:, :inside]), _lists(sums[:, inside:])]
            writer.write_table(pa.Table.from_arrays(columns, schema=_SCHEMA), _ROWS_PER_GROUP)


def _add_up(
    counts: Path,
    ids: pa.Array | None,
    hours: Integers,
    row_of: Integers,
    column_of: Integers,
    width: int,
) -> Integers:
    """Add each count to the row of its hour and the column of its place. `hours` must rise."""
    import pyarrow.compute as pc

    # One more row and one more column take the hours and the places that are not wanted.
    rows, before = int(row_of.max()) + 2, hours[0] - 1
    row_at = np.full(hours[-1] - before + 2, rows - 1)
    row_at[hours - before] = row_of
    # Counts come place by place. With a place's sums side by side, they stay in the cache.
    sums = np.zeros((width + 1) * rows, np.int32)
    with pq.ParquetFile(counts) as file:
        for group in range(file.num_row_groups):
            span = file.metadata.row_group(group).column(0).statistics
            if span.max_raw // HOUR_US < hours[0] or span.min_raw // HOUR_US > hours[-1]:
                continue
            hour_start, place, trips = file.read_row_group(group, use_threads=False)
            runs = pc.run_end_encode(place.combine_chunks())
            index = runs.values if ids is None else pc.index_in(runs.values, ids)
            at = np.repeat(
                column_of[integers(index)] * rows, np.diff(integers(runs.run_ends), prepend=0)
            )
            at += row_at.take(integers(hour_start) // HOUR_US - before, mode="clip")
            np.add.at(sums, at, integers(trips))
    return sums.reshape(width + 1, rows)[:-1, :-1].T


def _lists(table: Integers) -> pa.Array:
    offsets = np.arange(len(table) + 1, dtype=np.int32) * table.shape[1]
    values = _array(table.ravel(), pa.int32())
    return pa.ListArray.from_arrays(_array(offsets, pa.int32()), values, type=_TRIPS)


def _array(values: Integers, kind: pa.DataType) -> pa.Array:
    return pa.Array.from_buffers(kind, len(values), [None, pa.py_buffer(values)])
