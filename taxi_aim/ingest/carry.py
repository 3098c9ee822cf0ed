"""Putting the stored trips of a deleted file on other streets.

The store knows only the node to which each end was snapped, so that node's position stands for the
end and is snapped again. The trips are always taken as they were read from the file. Moves
therefore do not add up over several editions, and the first edition gives the first counts again.
"""

from collections import Counter

import numpy as np
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq

from taxi_aim.arrays import Flags, Integers
from taxi_aim.ingest.batch import write_places
from taxi_aim.ingest.outcomes import floats, too_fast
from taxi_aim.ingest.rows import Outcome, reject
from taxi_aim.routing.pace import HOUR_S
from taxi_aim.routing.snap import SnapGrid, snap
from taxi_aim.routing.snapped import SnappedTrips, append_trips, as_trips, snapped_writer
from taxi_aim.routing.walk import Trips
from taxi_aim.store.stage import Output
from taxi_aim.store.summaries import BatchSummary, Carried
from taxi_aim.streets.geometry import in_space


def carry_batch(output: Output, stored: Output, grid: SnapGrid, max_speed_kmh: float) -> None:
    """Write a stored batch again for the nodes of `grid`. Every row keeps exactly one outcome."""
    before = BatchSummary.load(stored)
    move = _Move(stored, before, grid, max_speed_kmh)
    outcomes, carried, lost_hours = Counter(before.outcomes), Carried(), Counter[int]()
    is_origin, by_zone, timed_by_path = np.zeros(len(grid.places), np.bool_), 0, 0
    with snapped_writer(output["trips"]) as writer:
        for rows in SnappedTrips(stored["trips"]).tables():
            trips, outcome, drawn = move.apply(rows)
            kept = np.flatnonzero(outcome == Outcome.routed)
            append_trips(writer, trips.take(kept), rows["distance_m"].take(kept), drawn.take(kept))
            is_origin[trips.origin[kept]] = True
            by_zone += drawn.take(kept).true_count
            timed_by_path += int((trips.duration_s[kept] < 0).sum())
            moved_m = np.maximum(*(move.metres[rows[end].to_numpy()[kept]] for end in _ENDS))
            carried.moved += int(np.count_nonzero(moved_m))
            carried.moved_m += float(moved_m.sum())
            lost = np.flatnonzero(outcome)
            carried.lost += len(lost)
            outcomes.update(_tally(outcome[lost], names=[reason.name for reason in Outcome]))
            lost_hours.update((trips.pickup_s[lost] // HOUR_S).tolist())
    outcomes["routed"] -= carried.lost
    routed = outcomes["routed"]
    if move.usually_by_zone is None and not by_zone:
        # Format 1 counted these trips without marking them, so their number can only be capped.
        by_zone = min(before.by_zone, routed)
    after = {
        "outcomes": dict(+outcomes),
        "repaired": min(before.repaired, routed),
        "spread_in_time": min(before.spread_in_time, routed),
        "by_zone": by_zone,
        "timed_by_path": timed_by_path,
        "carried": carried,
    }
    before.model_copy(update=after).save(output)
    np.save(output["origins"], np.flatnonzero(is_origin))
    write_places(output, grid)
    pq.write_table(move.sample(pq.ParquetFile(stored["sample"]).read()), output["sample"])
    pickups = pl.DataFrame(pq.ParquetFile(stored["pickups"]).read())
    _without_lost(pickups, lost_hours).write_parquet(output["pickups"])


_ENDS = ("origin", "destination")


class _Move:
    """Where each node of the earlier network lands, and how many metres away that is."""

    def __init__(
        self, stored: Output, summary: BatchSummary, grid: SnapGrid, max_speed_kmh: float
    ) -> None:
        places = pq.ParquetFile(stored["places"]).read()
        lat, lon = (floats(places[axis].combine_chunks()) for axis in ("lat", "lon"))
        self._grid, self._max_speed_kmh = grid, max_speed_kmh
        self._node = snap(grid, lat, lon)
        landed = grid.places[self._node]
        self.metres = np.linalg.norm(in_space(lat, lon) - in_space(*landed[:, :2].T), axis=1)
        self.usually_by_zone = summary.all_by_zone

    def apply(self, rows: pa.Table) -> tuple[Trips, Integers, pa.Array]:
        """Return the trips with their new ends, their outcomes, and which were drawn in zones."""
        old = as_trips(rows)
        trips = old._replace(origin=self._node[old.origin], destination=self._node[old.destination])
        drawn = pa.nulls(len(rows), pa.bool_())
        if "by_zone" in rows.column_names:
            drawn = rows["by_zone"].combine_chunks()
        drawn = drawn.fill_null(pa.scalar(self.usually_by_zone, pa.bool_()))
        # The rule on speed is for recorded ends only, as it is when a file is read.
        recorded: Flags = ~drawn.fill_null(fill_value=True).to_numpy(zero_copy_only=False)
        outcome = np.zeros(len(rows), np.int8)
        reject(outcome, (trips.origin < 0) | (trips.destination < 0), Outcome.off_network)
        reject(
            outcome, recorded & too_fast(self._grid, trips, self._max_speed_kmh), Outcome.too_fast
        )
        return trips, outcome, drawn

    def sample(self, rows: pa.Table) -> pa.Table:
        """Return the sampled trips that are still counted, with their new ends."""
        trips, outcome, _ = self.apply(rows)
        moved = pa.table({**trips._asdict(), "distance_m": rows["distance_m"]})
        return moved.filter(outcome == Outcome.routed)


def _tally(values: Integers, names: list[str]) -> dict[str, int]:
    return dict(zip(names, np.bincount(values, minlength=len(names)).tolist(), strict=True))


def _without_lost(pickups: pl.DataFrame, lost_hours: Counter[int]) -> pl.DataFrame:
    """Take the lost trips out of their hours.

    A stored trip has no vendor, so the vendors of an hour share its loss in proportion.
    """
    hour = pl.col("hour_start").dt.epoch("s") // HOUR_S
    total = pl.col("trips").sum().over("hour_start")
    left = total - hour.replace_strict(lost_hours, default=0, return_dtype=pl.Int64)
    up_to = pl.col("trips").cum_sum().over("hour_start")
    share = up_to * left // total - (up_to - pl.col("trips")) * left // total
    return (
        pickups.sort("hour_start", "vendor").with_columns(trips=share).filter(pl.col("trips") > 0)
    )
