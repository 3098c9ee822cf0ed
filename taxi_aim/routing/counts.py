"""The partitions of hourly counts for one file of snapped trips."""

from collections import Counter
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from taxi_aim.ahead import ahead
from taxi_aim.routing.pace import HOUR_S, Pace
from taxi_aim.routing.paths import measure_paths
from taxi_aim.routing.snapped import SnappedTrips, as_trips
from taxi_aim.routing.tally import Counts, Tally
from taxi_aim.routing.trees import Trees

_ROWS_PER_GROUP = 250_000


class CountFiles(NamedTuple):
    """Where the counts on nodes and on edges go, and the list of the hours that they cover.

    `no_path` counts the trips that have no path, by their ends. It is written only if any has none.
    """

    nodes: Path
    edges: Path
    hours: Path
    no_path: Path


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
    hours, no_path = Counter[int](), Counter[tuple[int, int]]()
    edge_ids = pa.array(np.arange(len(trees.graph.edge_id)))
    with (
        _writer(files.nodes, "node_id", node_ids.type) as nodes,
        _writer(files.edges, "edge_id", edge_ids.type) as edges,
        ThreadPoolExecutor(min(threads, 2)) as pool,
    ):
        for month in trips.months():
            tally = Tally(trees, month.hours, pace, threads)
            for chunk in ahead(trips.chunks(month.groups)):
                tally.add(chunk)
            edges_written = pool.submit(_write, edges, tally.edge_counts(), edge_ids)
            hours.update(pool.submit(_write, nodes, tally.node_counts(), node_ids).result())
            edges_written.result()
            no_path += tally.no_path
    hour_start = _timestamps(np.array(sorted(hours.elements()), np.int64))
    pq.write_table(pa.table({"hour_start": hour_start}), files.hours)
    if no_path:
        rows = [(*ends, count) for ends, count in sorted(no_path.items())]
        columns = np.array(rows).T
        pq.write_table(pa.table(list(columns), ["origin", "destination", "trips"]), files.no_path)


def write_sample_paths(file: Path, sample: Path, trees: Trees, pace: Pace) -> None:
    """Write a batch's sample again with the length of each path, for the quality gate."""
    table = pq.ParquetFile(sample).read()
    path_m, _ = measure_paths(trees, as_trips(table), pace)
    pq.write_table(table.append_column("path_m", pa.array(path_m, from_pandas=True)), file)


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
