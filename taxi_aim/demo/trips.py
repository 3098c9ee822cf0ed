"""Synthetic trips with a daily and weekly rhythm, a few planted hotspots and the usual dirt."""

import calendar
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import numpy as np
import polars as pl

from taxi_aim.arrays import Floats, Integers
from taxi_aim.demo.city import City
from taxi_aim.demo.driving import drive


class Venue(NamedTuple):
    """A planted hotspot, at which a share of all trips begins or ends."""

    name: str
    avenue: int
    street: int
    share: float


VENUES = (
    Venue("the station", 4, 28, 0.11),
    Venue("the theatres", 9, 56, 0.09),
    Venue("the hospital", 11, 14, 0.08),
)
_WORKDAY = (4, 3, 2, 1, 1, 2, 5, 9, 11, 10, 9, 9, 9, 9, 10, 9, 8, 10, 12, 13, 12, 12, 11, 8)
_WEEKEND = (12, 11, 9, 7, 4, 2, 2, 3, 4, 6, 8, 9, 10, 10, 10, 10, 9, 10, 11, 11, 10, 10, 11, 11)
_WEEKDAY_LEVELS = (0.9, 0.97, 1.0, 1.05, 1.12, 1.05, 0.9)
_METRES_A_MILE = 1609.344


def month_of_trips(
    city: City, year: int, month: int, trips_a_day: int, venues: Sequence[Venue] = VENUES
) -> pl.DataFrame:
    """One month in the columns of TLC's files; the same arguments give the same trips."""
    random = np.random.default_rng([city.seed, year, month])
    pickup_s = _pickups(random, year, month, trips_a_day)
    count = len(pickup_s)
    start = _places(random, city, count)
    end = _near(random, city, start)
    venue = random.choice(len(venues) + 1, count, p=_with_rest([each.share for each in venues]))
    for number, each in enumerate(venues):
        rows = np.flatnonzero(venue == number)
        door = (each.avenue, each.street) + random.normal(0, 12, (len(rows), 2)) / city.gaps_m
        other, leaving = _near(random, city, door), random.random((len(rows), 1)) < 0.5
        start[rows], end[rows] = np.where(leaving, door, other), np.where(leaving, other, door)
    path_m, driving_s = drive(city, start, end)
    distance_m = 50 + path_m * random.uniform(0.95, 1.1, count)
    duration_s = fare_s(driving_s * random.lognormal(0, 0.25, count), pickup_s // 3600 % 24)
    (pickup_lat, pickup_lon), (dropoff_lat, dropoff_lon) = city.degrees(start), city.degrees(end)
    trips = pl.DataFrame(
        {
            "vendor_id": random.choice(["ACE", "BEE"], count),
            "pickup_datetime": (pickup_s * 10**6).astype("datetime64[us]"),
            "dropoff_datetime": ((pickup_s + duration_s.astype(int)) * 10**6).astype(
                "datetime64[us]"
            ),
            "trip_miles": (distance_m / _METRES_A_MILE).round(2),
            "pickup_longitude": pickup_lon.round(6),
            "pickup_latitude": pickup_lat.round(6),
            "dropoff_longitude": dropoff_lon.round(6),
            "dropoff_latitude": dropoff_lat.round(6),
        }
    )
    return _soil(trips, random)


def fare_s(driving_s: Floats, hour: Integers) -> Floats:
    """A fare's duration: a minute of stops, and driving that is slow when many taxis are about."""
    return np.asarray(60 + driving_s * (0.8 + 0.03 * np.array(_WORKDAY)[hour]))


def _pickups(random: np.random.Generator, year: int, month: int, trips_a_day: int) -> Integers:
    days = [date(year, month, day + 1) for day in range(calendar.monthrange(year, month)[1])]
    shapes = np.array([_WEEKEND if day.weekday() >= 5 else _WORKDAY for day in days], float)
    levels = np.array([[_WEEKDAY_LEVELS[day.weekday()]] for day in days])
    counts = random.poisson(trips_a_day * levels * shapes / shapes.sum(axis=1, keepdims=True))
    hours = np.repeat(np.arange(counts.size), counts.ravel())
    first_s = (days[0] - date(1970, 1, 1)).days * 86_400
    return np.sort(first_s + hours * 3600 + random.integers(0, 3600, len(hours)))


def _places(random: np.random.Generator, city: City, count: int) -> Floats:
    """Everywhere, but mostly midtown."""
    shares = np.column_stack([random.beta(1.4, 1.4, count), random.beta(1.5, 2, count)])
    return shares * (city.avenues - 1, city.streets - 1)


def _near(random: np.random.Generator, city: City, places: Floats) -> Floats:
    """A short ride away, turned back at the shore."""
    shore = np.array([city.avenues - 1, city.streets - 1])
    moved = places + random.normal(0, (600, 1100), places.shape) / city.gaps_m
    return np.asarray(shore - np.abs(shore - np.abs(moved)))


def _soil(trips: pl.DataFrame, random: np.random.Generator) -> pl.DataFrame:
    """The faults of real records, at about their real rates."""
    pickup, dropoff = pl.col("pickup_datetime"), pl.col("dropoff_datetime")
    lat, lon = pl.col("pickup_latitude"), pl.col("pickup_longitude")
    faults: list[tuple[float, dict[str, pl.Expr]]] = [
        (0.02, {name: pl.lit(0.0) for name in trips.columns if name.endswith("itude")}),
        (0.001, {"pickup_latitude": lon, "pickup_longitude": lat}),
        (0.03, {"dropoff_longitude": pl.col("dropoff_longitude") + 0.2}),
        (0.0025, {"dropoff_datetime": pickup}),
        (0.0005, {"dropoff_datetime": dropoff + pl.duration(days=1)}),
        (0.0005, {"dropoff_datetime": pickup + pl.duration(seconds=3)}),
        (0.0002, {"pickup_datetime": pl.lit(None)}),
        (0.0001, {"pickup_datetime": pl.datetime(1970, 1, 1)}),
    ]
    chosen = random.choice(len(faults) + 1, len(trips), p=_with_rest([rate for rate, _ in faults]))
    for number, (_, changes) in enumerate(faults):
        hit = pl.when(pl.Series(chosen == number))
        trips = trips.with_columns(
            hit.then(value).otherwise(pl.col(name)).alias(name) for name, value in changes.items()
        )
    return trips


def _with_rest(shares: list[float]) -> list[float]:
    return [*shares, 1 - sum(shares)]
