"""The rows of a trip file, a chunk at a time, each with what the rules made of it."""

import tempfile
from collections.abc import Iterator
from contextlib import closing
from datetime import date
from pathlib import Path
from typing import NamedTuple

import duckdb
import pyarrow as pa

from taxi_aim.errors import InputError
from taxi_aim.machine import scratch_database
from taxi_aim.resources import read_sql
from taxi_aim.settings.pipeline import CleaningSettings
from taxi_aim.settings.reading import ReadingSettings
from taxi_aim.trips.read import TripPart, trip_parts

_ROWS_A_CHUNK = 1 << 18


class Chunk(NamedTuple):
    """Rows as ``sql/ingest/screen_rows.sql`` returns them, and the part that they come from."""

    part: TripPart
    rows: pa.RecordBatch


def screened_rows(
    path: Path, reading: ReadingSettings, cleaning: CleaningSettings, threads: int | None
) -> Iterator[Chunk]:
    """Stream a file through DuckDB, which reads ahead while the caller works on a chunk."""
    earliest_s, latest_s = _seconds(cleaning.earliest), _seconds(cleaning.latest) + 86_399
    # Unpacked copies may name drivers, so they stay out of the workspace.
    with (
        tempfile.TemporaryDirectory(prefix="taxi-aim-") as scratch,
        scratch_database(threads) as connection,
        closing(part for part in trip_parts(connection, path, reading, Path(scratch))) as parts,
    ):
        connection.execute("set streaming_buffer_size = '128MB'")
        try:
            for part in parts:
                # Spliced, because a relation with parameters is not streamed.
                query = read_sql(
                    "ingest/screen_rows",
                    earliest_s=str(earliest_s),
                    latest_s=str(latest_s),
                    has_dropoff_time=str(part.has_dropoff_time),
                )
                for rows in connection.sql(query).to_arrow_reader(_ROWS_A_CHUNK):
                    yield Chunk(part, rows)
        except (
            duckdb.InvalidInputException,
            duckdb.ConversionException,
            pa.ArrowException,
        ) as error:
            raise _damaged(path, error) from error
        except OSError as error:
            # Arrow reports DuckDB's errors in mid-stream as OSError without a number.
            if error.errno is not None:
                raise
            raise _damaged(path, error) from error


def _damaged(path: Path, error: Exception) -> InputError:
    # Only the first line: the rest may quote a row, and so identify a driver.
    cause = str(error).partition("\n")[0]
    return InputError(f"{path} cannot be read to its end ({cause}). Replace it with a whole copy.")


def _seconds(day: date) -> int:
    return (day - date(1970, 1, 1)).days * 86_400
