"""A batch: the snapped trips of one file, with an account of all its rows."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from taxi_aim.arrays import Integers
from taxi_aim.ingest.half_days import half_day_warning
from taxi_aim.ingest.outcomes import Rules, floats, hash_rows
from taxi_aim.ingest.repeats import Repeats
from taxi_aim.ingest.rows import Chunk, Outcome
from taxi_aim.routing.pace import HOUR_S
from taxi_aim.routing.snap import SnapGrid
from taxi_aim.routing.snapped import append_trips, snapped_writer
from taxi_aim.routing.walk import Trips
from taxi_aim.store.stage import Output
from taxi_aim.store.summaries import BatchSummary

_SAMPLE = 1000
_PICKUPS = pa.schema({"hour_start": pa.timestamp("us"), "vendor": pa.string(), "trips": pa.int64()})


def write_once_each(
    output: Output, chunks: Iterable[Chunk], again: Callable[[], Iterable[Chunk]], rules: Rules
) -> BatchSummary:
    """Write a batch in which no trip counts twice. An archive that repeats some is read `again`."""
    with Repeats() as repeats:
        summary = write_batch(output, repeats.watched(chunks), rules)
        if repeats.find():
            summary = write_batch(output, repeats.marked(again()), rules)
    summary.notes += repeats.notes
    summary.warnings += repeats.warnings
    summary.save(output)
    return summary


def write_batch(output: Output, chunks: Iterable[Chunk], rules: Rules) -> BatchSummary:
    """Judge every row, and write the trips to route. Memory does not grow with their number.

    Beside the trips, the output gets their number by hour and vendor, the nodes at which they
    start, a sample of them, and the positions of the nodes. Returns its summary.
    """
    outcomes = np.zeros(len(Outcome), np.int64)
    is_origin = np.zeros(len(rules.grid.places), np.bool_)
    pickups, sample = _Pickups(), _Sample()
    summary = BatchSummary()
    with snapped_writer(output["trips"]) as writer, ThreadPoolExecutor(1) as beside:
        written = beside.submit(lambda: None)
        for part, rows in chunks:
            judged = rules.judge(part, rows)
            routed = np.flatnonzero(judged.outcome == Outcome.routed)
            trips = judged.trips.take(routed)
            distance_m, by_zone = rows.distance_m.take(routed), judged.by_zone[routed]
            written.result()
            written = beside.submit(append_trips, writer, trips, distance_m, pa.array(by_zone))
            outcomes += np.bincount(judged.outcome, minlength=len(Outcome))
            is_origin[trips.origin] = True
            pickups.add(trips.pickup_s, rows.vendor, routed)
            sample.add(trips, floats(distance_m))
            summary.rows += len(rows.outcome)
            summary.repaired += int(judged.repaired[routed].sum())
            summary.by_zone += int(by_zone.sum())
            summary.timed_by_path += 0 if part.has_dropoff_time else len(routed)
            summary.spread_in_time += len(routed) if part.is_spread else 0
            summary.needs_zones |= bool(judged.by_zone.any())
            summary.layouts = list(dict.fromkeys([*summary.layouts, part.layout]))
            summary.notes = list(dict.fromkeys([*summary.notes, *part.notes]))
        written.result()
    summary.outcomes = {kind.name: int(outcomes[kind]) for kind in Outcome if outcomes[kind]}
    np.save(output["origins"], np.flatnonzero(is_origin))
    pq.write_table(sample.table(), output["sample"])
    pq.write_table(hourly := pickups.table(), output["pickups"])
    hours = hourly["hour_start"].cast(pa.int64()).to_numpy() // (HOUR_S * 10**6)
    summary.warnings = list(filter(None, [half_day_warning(hours, hourly["trips"].to_numpy())]))
    write_places(output, rules.grid)
    summary.save(output)
    return summary


def write_places(output: Output, grid: SnapGrid) -> None:
    """Keep where each node index lies, so that the trips can be put on other streets later."""
    places = pa.table({"lat": grid.places[:, 0], "lon": grid.places[:, 1]})
    pq.write_table(places, output["places"], use_dictionary=False)


class _Sample:
    """The trips with the lowest hashes: a fair sample that the order of rows cannot change."""

    def __init__(self) -> None:
        self._tables: list[pa.Table] = []
        self._highest = np.iinfo(np.uint64).max

    def add(self, trips: Trips, distance_m: np.ndarray) -> None:
        hashes = hash_rows(trips.pickup_s * 2**20 + trips.origin, trips.destination)
        rows = np.flatnonzero(hashes <= self._highest)
        columns = trips.take(rows)._asdict() | {
            "distance_m": distance_m[rows],
            "hash": hashes[rows],
        }
        table = pa.concat_tables([*self._tables, pa.table(columns)])
        order = [(name, "ascending") for name in ("hash", "duration_s", "distance_m")]
        self._tables = [table.take(pc.select_k_unstable(table, _SAMPLE, order)) if table else table]
        if len(table) >= _SAMPLE:
            self._highest = self._tables[0]["hash"][-1].as_py()

    def table(self) -> pa.Table:
        return self._tables[0].drop_columns("hash") if self._tables else pa.table({})


class _Pickups:
    """Routed trips by pickup hour and vendor."""

    def __init__(self) -> None:
        self._tables = [_PICKUPS.empty_table()]

    def add(self, pickup_s: Integers, vendors: pa.Array, routed: Integers) -> None:
        coded = vendors.dictionary_encode(null_encoding="encode")
        known = len(coded.dictionary)
        keys, trips = _tally(pickup_s // HOUR_S * known + coded.indices.to_numpy()[routed])
        hour, vendor = np.divmod(keys, known)
        columns = [hour * HOUR_S * 10**6, coded.dictionary.take(vendor), trips]
        self._tables.append(pa.table(columns, _PICKUPS.names).cast(_PICKUPS))
        if len(self._tables) > 100:
            self._tables = [self.table()]

    def table(self) -> pa.Table:
        groups = pa.concat_tables(self._tables).group_by(
            ["hour_start", "vendor"], use_threads=False
        )
        return groups.aggregate([("trips", "sum")]).rename_columns(_PICKUPS.names)


def _tally(keys: Integers) -> tuple[Integers, Integers]:
    """Return the different keys, and how often each occurs."""
    if not len(keys) or np.ptp(keys) > 4 * len(keys):
        return np.unique(keys, return_counts=True)
    counts = np.bincount(keys - keys.min())
    found = np.flatnonzero(counts)
    return found + keys.min(), counts[found]
