"""The rows of a trip file, a chunk at a time, each with what the rules made of it."""

import tempfile
from collections.abc import Generator, Iterator
from contextlib import closing
from datetime import date
from enum import IntEnum
from pathlib import Path
from typing import NamedTuple

import pyarrow as pa
from duckdb import DuckDBPyConnection

from taxi_aim.machine import scratch_database
from taxi_aim.resources import read_sql
from taxi_aim.settings.pipeline import CleaningSettings
from taxi_aim.settings.reading import ReadingSettings
from taxi_aim.trips.read import TripPart, damage_reported, trip_parts

_ROWS_PER_CHUNK = 1 << 17


class Outcome(IntEnum):
    """What became of a row. The first five are given by ``sql/ingest/screen_rows.sql``."""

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


class Chunk(NamedTuple):
    """Rows as ``sql/ingest/screen_rows.sql`` returns them, and the part that they come from."""

    part: TripPart
    rows: pa.RecordBatch


def screened_rows(
    path: Path, reading: ReadingSettings, cleaning: CleaningSettings, threads: int | None
) -> Generator[Chunk, None, None]:
    """Stream a file through DuckDB, which reads ahead while the caller works on a chunk."""
    # A raw file may hold drivers' licence numbers, so archives are unpacked outside the workspace.
    with (
        tempfile.TemporaryDirectory(prefix="taxi-aim-") as scratch,
        damage_reported(path),
        scratch_database(threads) as connection,
        closing(trip_parts(connection, path, reading, Path(scratch))) as parts,
    ):
        connection.execute("set streaming_buffer_size = '128MB'")
        for part in parts:
            yield from screen(connection, part, cleaning)


def screen(
    connection: DuckDBPyConnection, part: TripPart, cleaning: CleaningSettings
) -> Iterator[Chunk]:
    """Stream the rows of the part over which ``raw_trips`` is now defined."""
    # The values go into the SQL text, because DuckDB does not stream a query with parameters.
    query = read_sql(
        "ingest/screen_rows",
        earliest_s=str(_seconds(cleaning.earliest)),
        latest_s=str(_seconds(cleaning.latest) + 86_399),
        has_dropoff_time=str(part.has_dropoff_time),
        **{outcome.name: str(outcome.value) for outcome in Outcome},
    )
    for rows in connection.sql(query).to_arrow_reader(_ROWS_PER_CHUNK):
        yield Chunk(part, rows)


def _seconds(day: date) -> int:
    return (day - date(1970, 1, 1)).days * 86_400
