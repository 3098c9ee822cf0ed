"""A batch's trips on each drawn edge, summed by month and hour of the week over the usable days.

Every signal is a union of such cells, so the hourly counts of a batch are scanned only once.
"""

import json
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import xxhash

from taxi_aim.arrays import Integers
from taxi_aim.atomic import new_folder
from taxi_aim.workspace.fingerprint import fingerprint
from taxi_aim.workspace.folder import FORMAT, Workspace

WEEK_HOURS = 168

_HOUR_US = 3600 * 10**6
_EPOCH_WEEKDAY = 3  # 1 January 1970 was a Thursday


def hour_of_week(hours: Integers) -> Integers:
    """Hours since 1970 as hours since Monday 00:00."""
    return (hours + 24 * _EPOCH_WEEKDAY) % WEEK_HOURS


def ensure_sums(
    workspace: Workspace, counts: Path, usable_days: Integers, edge_ids: Integers
) -> Path:
    """The folder of a batch's sums, which are computed if they are missing."""
    with pq.ParquetFile(counts / "hours.parquet") as file:
        hours = np.unique(_integers(file.read(use_threads=False).column(0)) // _HOUR_US)
    hours = hours[np.isin(hours // 24, usable_days)]
    key = [xxhash.xxh3_128_hexdigest(each.tobytes()) for each in (hours, edge_ids)]
    # Named here, since importing the plan and its settings would take a tenth of a report.
    folder = workspace.store / "edge-weeks" / fingerprint(FORMAT, counts.name, key)
    if not folder.exists():
        with new_folder(folder) as draft:
            months = hours.astype("datetime64[h]").astype("datetime64[M]").astype(int)
            # A year at a time bounds the memory for a file of any span.
            for year in np.unique(months // 12):
                chosen = months // 12 == year
                _write_months(draft, counts, hours[chosen], months[chosen], edge_ids)
    return folder


def read_sums(folder: Path) -> Iterator[tuple[int, Integers, Integers]]:
    """For each month since 1970: its hours of the week, and for each of those a row of sums."""
    for path in sorted(folder.glob("*.lz4")):
        with path.open("rb") as file:
            header, packed = file.readline(), file.read()
        hours, edges, width = json.loads(header)
        raw = pa.decompress(packed, len(hours) * edges * width, codec="lz4_raw")
        sums = np.frombuffer(raw, f"<u{width}").reshape(len(hours), edges)
        yield int(path.stem), np.array(hours), sums


def _write_months(
    folder: Path, counts: Path, hours: Integers, months: Integers, edge_ids: Integers
) -> None:
    cells, cell_of = np.unique(months * WEEK_HOURS + hour_of_week(hours), return_inverse=True)
    sums = _sum_cells(counts / "edges.parquet", hours, cell_of, edge_ids)
    for month in np.unique(months):
        chosen = cells // WEEK_HOURS == month
        block = sums[:, chosen]
        width = np.min_scalar_type(block.max(initial=0)).itemsize
        raw = block.astype(f"<u{width}").T.tobytes()
        header = json.dumps([(cells[chosen] % WEEK_HOURS).tolist(), len(edge_ids), width])
        # LZ4, because every report unpacks every month.
        packed = pa.compress(raw, codec="lz4_raw", asbytes=True)
        (folder / f"{month}.lz4").write_bytes(f"{header}\n".encode() + packed)


def _sum_cells(path: Path, hours: Integers, cell_of: Integers, edge_ids: Integers) -> Integers:
    """A row for each edge and a column for each cell."""
    # One more row and one more column take the edges and the hours that are not wanted.
    rows, columns = len(edge_ids) + 1, int(cell_of.max()) + 2
    before = hours[0] - 1
    column_of = np.full(hours[-1] - before + 2, columns - 1)
    column_of[hours - before] = cell_of
    start_of = np.full(edge_ids.max(initial=0) + 2, (rows - 1) * columns)
    start_of[edge_ids] = np.arange(len(edge_ids)) * columns
    sums = np.zeros(rows * columns, np.int32)
    with pq.ParquetFile(path) as file:
        for batch in file.iter_batches(use_threads=False):
            hour_start, edge_id, trips = map(_integers, batch.columns)
            at = column_of.take(hour_start // _HOUR_US - before, mode="clip")
            at += start_of.take(edge_id, mode="clip")
            np.add.at(sums, at, trips)
    return sums.reshape(rows, columns)[:-1, :-1]


def _integers(column: pa.Array | pa.ChunkedArray) -> Integers:
    # From the buffer, because `to_numpy` imports pandas.
    if not len(column):
        return np.empty(0, np.int64)
    array = column.combine_chunks() if isinstance(column, pa.ChunkedArray) else column
    values = np.frombuffer(array.buffers()[1], f"i{array.type.byte_width}")
    return values[array.offset : array.offset + len(array)]
