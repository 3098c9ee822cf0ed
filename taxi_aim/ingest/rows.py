"""The rows of a trip file, a chunk at a time, each with what the rules made of it."""

import tempfile
from collections.abc import Generator, Iterator
from contextlib import closing
from datetime import date
from enum import IntEnum
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from duckdb import DuckDBPyConnection

from taxi_aim.arrays import Flags, Floats, Integers
from taxi_aim.machine import scratch_database
from taxi_aim.settings.pipeline import CleaningSettings
from taxi_aim.settings.reading import ReadingSettings
from taxi_aim.trips.haste import Haste
from taxi_aim.trips.read import TripPart, damage_reported, trip_parts
from taxi_aim.trips.table import MisjudgedError

_ROWS_PER_CHUNK = 1 << 17
_COORDINATES = ("pickup_lat", "pickup_lon", "dropoff_lat", "dropoff_lon")
_ZONES = ("pickup_zone", "dropoff_zone")


class Outcome(IntEnum):
    """What became of a row. The first five are given by `screen`."""

    routed = 0
    unreadable = 1
    implausible_date = 2
    missing_location = 3
    missing_dropoff_time = 4
    too_short = 5
    too_long = 6
    zones_not_given = 7
    off_network = 8
    too_fast = 9
    repeated = 10


class Rows(NamedTuple):
    """Rows of ``raw_trips``, an array for each field. A missing time, place or zone is 0.

    A row is called routed until a later rule objects.
    """

    outcome: Integers
    has_points: Flags
    pickup_s: Integers
    dropoff_s: Integers
    pickup_lat: Floats
    pickup_lon: Floats
    dropoff_lat: Floats
    dropoff_lon: Floats
    pickup_zone: Integers
    dropoff_zone: Integers
    distance_m: pa.Array
    vendor: pa.Array


class Chunk(NamedTuple):
    """Some rows, and the part that they come from."""

    part: TripPart
    rows: Rows


def screened_rows(
    path: Path,
    reading: ReadingSettings,
    cleaning: CleaningSettings,
    threads: int | None,
    *,
    hasty: bool = False,
) -> Generator[Chunk, None, None]:
    """Stream a file through DuckDB, which reads ahead while the caller works on a chunk.

    Raises:
        MisjudgedError: Only if `hasty`. The chunks so far are void; read the file again.

    """
    # A raw file may hold drivers' licence numbers, so archives are unpacked outside the workspace.
    with (
        tempfile.TemporaryDirectory(prefix="taxi-aim-") as scratch,
        damage_reported(path),
        scratch_database(threads) as connection,
    ):
        connection.execute("set streaming_buffer_size = '128MB'")
        haste = Haste(connection, reading)
        parts = trip_parts(connection, path, reading, Path(scratch), haste if hasty else None)
        try:
            with closing(parts):
                for chunk in (
                    each for part in parts for each in screen(connection, part, cleaning)
                ):
                    haste.check()
                    yield chunk
        except Exception as error:
            # What is wrong with the file, if anything, only a careful reading can say.
            if haste.is_used:
                raise MisjudgedError from error
            raise


def screen(
    connection: DuckDBPyConnection, part: TripPart, cleaning: CleaningSettings
) -> Iterator[Chunk]:
    """Stream the rows of the part over which ``raw_trips`` is now defined.

    They have the outcomes of the rules that need nothing but the row itself.
    """
    # A column of nulls would cost DuckDB as much to hand over as any other.
    has_points = any(name.endswith(("_lat", "_lon", "_point", "polyline")) for name in part.columns)
    has_zones = not part.columns.keys().isdisjoint(_ZONES)
    wanted = ["pickup_at", "dropoff_at", "distance_m", "vendor"]
    wanted += _COORDINATES * has_points + _ZONES * has_zones
    for batch in connection.view("raw_trips").select(*wanted).to_arrow_reader(_ROWS_PER_CHUNK):
        yield Chunk(part, _screened(batch, part, cleaning))


def reject(outcome: Integers, breaks_rule: Flags, reason: Outcome) -> None:
    """Give a reason to the rows that break a rule, unless an earlier rule has set them aside."""
    rows = np.flatnonzero(breaks_rule)
    outcome[rows[outcome[rows] == Outcome.routed]] = reason


def _screened(batch: pa.RecordBatch, part: TripPart, cleaning: CleaningSettings) -> Rows:
    def values(name: str, kind: type) -> np.ndarray:
        if name not in batch.schema.names:
            return np.zeros(len(batch), kind)
        column = batch[name].view(pa.from_numpy_dtype(kind))
        return np.asarray(column.fill_null(0) if column.null_count else column)

    def lacks(name: str) -> Flags:
        if name in batch.schema.names and batch[name].null_count:
            return np.asarray(batch[name].is_null())
        return np.full(len(batch), name not in batch.schema.names)

    pickup_s, dropoff_s = (values(name, np.int64) // 10**6 for name in ("pickup_at", "dropoff_at"))
    points = [values(name, np.float64) for name in _COORDINATES]
    has_points = np.logical_and.reduce([each != 0 for each in points])
    outcome = np.zeros(len(batch), np.int8)
    reject(outcome, lacks("pickup_at"), Outcome.unreadable)
    early, late = _seconds(cleaning.earliest), _seconds(cleaning.latest) + 86_399
    reject(outcome, (pickup_s < early) | (pickup_s > late), Outcome.implausible_date)
    lacks_zones = lacks("pickup_zone") | lacks("dropoff_zone")
    reject(outcome, ~has_points & lacks_zones, Outcome.missing_location)
    if part.has_dropoff_time:
        reject(outcome, lacks("dropoff_at"), Outcome.missing_dropoff_time)
    zones = [values(name, np.int64) for name in _ZONES]
    columns = [*points, *zones, batch["distance_m"], batch["vendor"]]
    return Rows(outcome, has_points, pickup_s, dropoff_s, *columns)


def _seconds(day: date) -> int:
    return (day - date(1970, 1, 1)).days * 86_400
