"""The cleaning rules: every row gets the first outcome that applies to it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from typing import NamedTuple, Self

import numpy as np
import pyarrow as pa
from numba import njit

from taxi_aim.arrays import METRES_PER_DEGREE, Flags, Floats, Integers
from taxi_aim.ingest.clock import elapsed
from taxi_aim.ingest.rows import Outcome
from taxi_aim.routing.snap import SnapGrid, snap
from taxi_aim.routing.walk import UNKNOWN_DURATION, Trips
from taxi_aim.settings.pipeline import CleaningSettings
from taxi_aim.store.stage import Output
from taxi_aim.streets.zone_draw import ZoneNodes
from taxi_aim.trips.view import TripPart


class Judged(NamedTuple):
    """Rows with their outcomes; `trips` means something only where a row is routed."""

    outcome: Integers
    trips: Trips
    repaired: Flags  # latitude and longitude were exchanged
    by_zone: Flags  # the ends were drawn within zones


@dataclass(frozen=True)
class Rules:
    """All that decides the outcome of a row."""

    cleaning: CleaningSettings
    grid: SnapGrid
    zones: Callable[[], ZoneNodes] | None

    @classmethod
    def load(cls, cleaning: CleaningSettings, grid: Output, zone_nodes: Output | None) -> Self:
        """Load the rules from the store. The zones are read only if a row needs them."""
        zones = cache(partial(ZoneNodes.load, zone_nodes["zones"])) if zone_nodes else None
        return cls(cleaning, SnapGrid.load(grid["grid"]), zones)

    def judge(self, part: TripPart, rows: pa.RecordBatch) -> Judged:
        """Apply the rules that need the clock or the network to rows screened in SQL."""
        outcome, pickup_s, duration_s, jump_s = judge_times(part, rows, self.cleaning)
        origin, origin_repaired = self._snap(rows, "pickup")
        destination, destination_repaired = self._snap(rows, "dropoff")
        by_zone = ~rows["has_points"].to_numpy(zero_copy_only=False) & (outcome == 0)
        if self.zones is None:
            reject(outcome, by_zone, Outcome.zones_not_given)
        elif by_zone.any():
            ends = _draw(self.zones(), rows.filter(by_zone), duration_s[by_zone])
            origin[by_zone], destination[by_zone] = ends
        reject(outcome, (origin < 0) | (destination < 0), Outcome.off_network)

        trips = Trips(origin, destination, pickup_s, duration_s.astype(np.int32), jump_s)
        speeding = too_fast(self.grid, trips, self.cleaning.max_speed_kmh)
        reject(outcome, speeding & ~by_zone, Outcome.too_fast)
        repaired = (origin_repaired | destination_repaired) & ~by_zone
        return Judged(outcome, trips, repaired, by_zone)

    def _snap(self, rows: pa.RecordBatch, end: str) -> tuple[Integers, Flags]:
        lat, lon = (floats(rows[f"{end}_{axis}"]) for axis in ("lat", "lon"))
        nodes = snap(self.grid, lat, lon)
        repaired = np.zeros(len(nodes), np.bool_)
        if self.cleaning.repair_swapped:
            lost = np.flatnonzero(nodes < 0)
            nodes[lost] = snap(self.grid, lon[lost], lat[lost])
            repaired[lost] = nodes[lost] >= 0
        return nodes, repaired


def judge_times(
    part: TripPart, rows: pa.RecordBatch, cleaning: CleaningSettings
) -> tuple[Integers, Integers, Integers, Integers]:
    """Apply the rules that need no network. Returns outcomes, pickups, durations, clock jumps."""
    outcome, pickup_s = np.array(rows["outcome"]), _integers(rows["pickup_s"])
    if not part.has_dropoff_time:
        return (
            outcome,
            pickup_s,
            np.full(len(rows), UNKNOWN_DURATION),
            np.zeros(len(rows), np.int32),
        )
    dropoff_s, timezone = _integers(rows["dropoff_s"]), part.timezone or "UTC"
    duration_s, jump_s = elapsed(pickup_s, dropoff_s, outcome == 0, timezone)
    reject(outcome, duration_s < cleaning.min_duration_s, Outcome.too_short)
    reject(outcome, duration_s > cleaning.max_duration_s, Outcome.too_long)
    return outcome, pickup_s, duration_s, jump_s


def floats(column: pa.Array) -> Floats:
    """Return a column of doubles as an array, with NaN for null."""
    values: Floats = column.to_numpy(zero_copy_only=False)
    # Numba would compile a function twice if it got both writable and read-only arrays.
    values.flags.writeable = False
    return values


@njit(nogil=True, cache=True)
def mix(values: Integers, seed: Integers) -> Integers:
    """Hash each value together with the hash so far, by SplitMix64's finaliser."""
    mixed = np.empty(len(values), np.uint64)
    for i in range(len(values)):
        z = (np.uint64(values[i]) ^ seed[i]) + np.uint64(0x9E3779B97F4A7C15)
        z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
        z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
        mixed[i] = z ^ (z >> np.uint64(31))
    return mixed


def hash_rows(*columns: Integers) -> Integers:
    """Hash each row. The result depends on its values alone, not on its position."""
    hashes: Integers = np.zeros(len(columns[0]), np.uint64)
    for column in columns:
        hashes = mix(np.require(column, np.int64, "W"), hashes)
    return hashes


def _draw(
    zones: ZoneNodes, rows: pa.RecordBatch, duration_s: Integers
) -> tuple[Integers, Integers]:
    start, end = (zones.resolve(_integers(rows[f"{end}_zone"])) for end in ("pickup", "dropoff"))
    seeds = hash_rows(_integers(rows["pickup_s"]), duration_s, start, end)
    return (
        zones.draw(start, seeds.astype(np.uint64), end="pickup"),
        zones.draw(end, hash_rows(seeds).astype(np.uint64), end="dropoff"),
    )


def _integers(column: pa.Array) -> Integers:
    return np.asarray(column.fill_null(0) if column.null_count else column)


def reject(outcome: Integers, breaks_rule: Flags, reason: Outcome) -> None:
    """Give a reason to the rows that break a rule, unless an earlier rule has set them aside."""
    rows = np.flatnonzero(breaks_rule)
    outcome[rows[outcome[rows] == Outcome.routed]] = reason


def too_fast(grid: SnapGrid, trips: Trips, max_speed_kmh: float) -> Flags:
    """Mark the trips that could not cover the straight line between their nodes in their time."""
    return _too_fast(grid.places, trips, max_speed_kmh / 3.6 / METRES_PER_DEGREE)


@njit(nogil=True, cache=True)
def _too_fast(places: Floats, trips: Trips, degrees_per_s: float) -> Flags:
    marked = np.empty(len(trips.origin), np.bool_)
    for i in range(len(marked)):
        start, end, duration_s = trips.origin[i], trips.destination[i], trips.duration_s[i]
        north = places[start, 0] - places[end, 0]
        east = (places[start, 1] - places[end, 1]) * places[start, 2]
        marked[i] = (duration_s > 0) & (north**2 + east**2 > (duration_s * degrees_per_s) ** 2)
    return marked
