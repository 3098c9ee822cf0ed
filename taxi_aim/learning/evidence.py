"""Choosing the trips to learn from. The choice depends on the set of trips, and on nothing else."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from taxi_aim.arrays import Flags, Integers
from taxi_aim.ingest.outcomes import hash_rows
from taxi_aim.learning.amounts import ENOUGH_WITH_COORDINATES
from taxi_aim.routing.walk import Trips

# The grades of trips, the best first. A grade makes the two highest bits of a trip's key.
_TO_THE_SECOND, _TO_THE_MINUTE, _BY_ZONE = range(3)
_GRADE_BIT = np.uint64(62)


class Evidence(NamedTuple):
    """Trips in an order that is as good as random, and how many have ends drawn in zones."""

    trips: Trips
    by_zone: int


def choose_evidence(pieces: Iterable[tuple[Trips, Flags]], most: int) -> Evidence:
    """Take a fair sample of the best trips. Each piece has trips, and flags for the zone-only ones.

    A trip that is in several files is taken once. Memory does not grow with the number of trips.
    """
    keys, none = np.empty(0, np.uint64), np.empty(0, np.int32)
    chosen = Trips(none, none, none.astype(np.int64), none, none)
    for trips, by_zone in pieces:
        new = _keys(trips, by_zone)
        wanted = _tell_anything(trips)
        rows = np.flatnonzero(wanted & (new < keys[-1]) if len(keys) == most else wanted)
        keys, first = np.unique(np.append(keys, new[rows]), return_index=True)
        both = Trips(*map(np.concatenate, zip(chosen, trips.take(rows), strict=True)))
        keys, chosen = keys[:most], both.take(first[:most])
    with_coordinates = int(np.count_nonzero(keys >> _GRADE_BIT < _BY_ZONE))
    if with_coordinates >= ENOUGH_WITH_COORDINATES:
        keys = keys[:with_coordinates]
    # Hashed again, or the best grade would stand first.
    order = np.argsort(hash_rows(keys.view(np.int64)), kind="stable")
    return Evidence(chosen.take(order), len(keys) - with_coordinates)


def _tell_anything(trips: Trips) -> Flags:
    # Times that were rounded to five minutes or more say too little of a trip of ten.
    coarse = (trips.pickup_s % 300 == 0) & (trips.duration_s % 300 == 0)
    return np.asarray((trips.duration_s > 0) & (trips.origin != trips.destination) & ~coarse)


def _keys(trips: Trips, by_zone: Flags) -> Integers:
    rounded = (trips.pickup_s % 60 == 0) & (trips.duration_s % 60 == 0)
    grade = np.where(by_zone, _BY_ZONE, np.where(rounded, _TO_THE_MINUTE, _TO_THE_SECOND))
    ends = trips.origin.astype(np.int64) << 32 | trips.destination
    hashes = hash_rows(ends, trips.pickup_s << 20 ^ trips.duration_s).astype(np.uint64)
    return grade.astype(np.uint64) << _GRADE_BIT | hashes >> np.uint64(2)
