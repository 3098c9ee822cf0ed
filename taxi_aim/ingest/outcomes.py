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
from taxi_aim.ingest.rows import Outcome, Rows, reject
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

    def judge(self, part: TripPart, rows: Rows) -> Judged:
        """Apply the rules that need the clock or the network to screened rows."""
        outcome, pickup_s, duration_s, jump_s = judge_times(part, rows, self.cleaning)
        by_zone = ~rows.has_points & (outcome == 0)
        origin, origin_repaired = self._snap(rows.pickup_lat, rows.pickup_lon, rows.has_points)
        destination, destination_repaired = self._snap(
            rows.dropoff_lat, rows.dropoff_lon, rows.has_points
        )
        if self.zones is None:
            reject(outcome, by_zone, Outcome.zones_not_given)
        elif by_zone.any():
            # To pick the rows out would take longer than to draw for all.
            drawn = _draw(self.zones(), rows, duration_s)
            for ends, in_zones in zip((origin, destination), drawn, strict=True):
                np.copyto(ends, in_zones, where=by_zone)
        reject(outcome, (origin < 0) | (destination < 0), Outcome.off_network)

        trips = Trips(origin, destination, pickup_s, duration_s.astype(np.int32), jump_s)
        if rows.has_points.any():
            speeding = too_fast(self.grid, trips, self.cleaning.max_speed_kmh)
            reject(outcome, speeding & ~by_zone, Outcome.too_fast)
        repaired = (origin_repaired | destination_repaired) & ~by_zone
        return Judged(outcome, trips, repaired, by_zone)

    def _snap(self, lat: Floats, lon: Floats, has_points: Flags) -> tuple[Integers, Flags]:
        repaired = np.zeros(len(lat), np.bool_)
        if not has_points.any():
            return np.full(len(lat), -1, np.int32), repaired
        nodes = snap(self.grid, lat, lon)
        if self.cleaning.repair_swapped:
            lost = np.flatnonzero(nodes < 0)
            nodes[lost] = snap(self.grid, lon[lost], lat[lost])
            repaired[lost] = nodes[lost] >= 0
        return nodes, repaired


def judge_times(
    part: TripPart, rows: Rows, cleaning: CleaningSettings
) -> tuple[Integers, Integers, Integers, Integers]:
    """Apply the rules that need no network. Returns outcomes, pickups, durations, clock jumps."""
    outcome, pickup_s = rows.outcome.copy(), rows.pickup_s
    if not part.has_dropoff_time:
        return (
            outcome,
            pickup_s,
            np.full(len(outcome), UNKNOWN_DURATION),
            np.zeros(len(outcome), np.int32),
        )
    duration_s, jump_s = elapsed(pickup_s, rows.dropoff_s, outcome == 0, part.timezone or "UTC")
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


def _draw(zones: ZoneNodes, rows: Rows, duration_s: Integers) -> tuple[Integers, Integers]:
    start, end = zones.resolve(rows.pickup_zone), zones.resolve(rows.dropoff_zone)
    seeds = hash_rows(rows.pickup_s, duration_s, start, end)
    return (
        zones.draw(start, seeds.astype(np.uint64), end="pickup"),
        zones.draw(end, hash_rows(seeds).astype(np.uint64), end="dropoff"),
    )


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
