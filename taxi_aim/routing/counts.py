"""The partitions of hourly counts for one file of snapped trips."""

from collections import Counter
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from taxi_aim.routing.paths import path_lengths_m
from taxi_aim.routing.snapped import SnappedTrips, as_trips
from taxi_aim.routing.tally import Counts, Tally
from taxi_aim.routing.trees import Trees
from taxi_aim.routing.walk import HOUR_S, Pace

_ROWS_PER_GROUP = 250_000


class CountFiles(NamedTuple):
    """Where the counts on nodes and on edges go, and the list of the hours that they cover."""

    nodes: Path
    edges: Path
    hours: Path


def write_counts(
    files: CountFiles,
    trips: SnappedTrips,
    trees: Trees,
    node_ids: pa.Array,
    pace: Pace,
    threads: int,
) -> None:
    """Route the trips and write their hourly counts, a month at a time.

    Within a month rows are sorted by place, so that a place's history skips most row groups and
    an hour's skips most files. A trip that runs past the end of its month can give a place two
    rows in one hour. The list of hours then has that hour twice, and the views add the rows up.
    """
    hours: Counter[int] = Counter()
    edge_ids = pa.array(np.arange(len(trees.graph.edge_id)))
    with (
        _writer(files.nodes, "node_id", node_ids.type) as nodes,
        _writer(files.edges, "edge_id", edge_ids.type) as edges,
        ThreadPoolExecutor(min(threads, 2)) as pool,
    ):
        for month in trips.months():
            tally = Tally(trees, month.hours, pace, threads)
            chunks = trips.chunks(month.groups)
            ahead = pool.submit(next, chunks, None)
            while chunk := ahead.result():
                ahead = pool.submit(next, chunks, None)
                tally.add(chunk)
            edges_written = pool.submit(_write, edges, tally.edge_counts(), edge_ids)
            hours.update(pool.submit(_write, nodes, tally.node_counts(), node_ids).result())
            edges_written.result()
    hour_start = _timestamps(np.array(sorted(hours.elements()), np.int64))
    pq.write_table(pa.table({"hour_start": hour_start}), files.hours)


def write_sample_paths(file: Path, sample: Path, trees: Trees) -> None:
    """Write a batch's sample again with the length of each path, for the quality gate."""
    table = pq.ParquetFile(sample).read()
    with_paths = table.append_column("path_m", pa.array(path_lengths_m(trees, as_trips(table))))
    pq.write_table(with_paths, file)


def _writer(path: Path, key: str, key_type: pa.DataType) -> pq.ParquetWriter:
    fields = [("hour_start", pa.timestamp("us")), (key, key_type), ("trips", pa.int32())]
    schema = pa.schema([pa.field(name, kind, nullable=False) for name, kind in fields])
    numbers = [field.name for field in schema if not pa.types.is_large_string(field.type)]
    return pq.ParquetWriter(
        path,
        schema,
        compression="zstd",
        compression_level=1,
        use_dictionary=[name for name in schema.names if name not in numbers],
        column_encoding=dict.fromkeys(numbers, "DELTA_BINARY_PACKED"),
    )


def _write(writer: pq.ParquetWriter, pieces: Iterable[Counts], ids: pa.Array) -> set[int]:
    hours: set[int] = set()
    for piece in pieces:
        if len(piece.hour):
            columns = [_timestamps(piece.hour), ids.take(piece.place), piece.trips]
            writer.write_table(pa.table(columns, schema=writer.schema), _ROWS_PER_GROUP)
            first = piece.hour.min()
            hours.update((first + np.flatnonzero(np.bincount(piece.hour - first))).tolist())
    return hours


def _timestamps(hours: np.ndarray) -> pa.Array:
    return pa.array(hours * (HOUR_S * 10**6), pa.timestamp("us"))
