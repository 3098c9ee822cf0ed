from dataclasses import dataclass

import duckdb
import polars as pl
import pytest

from taxi_aim.settings.reading import ReadingSettings
from taxi_aim.trips.read import TripPart, trip_parts


@dataclass
class Reading:
    parts: list[TripPart]
    rows: pl.DataFrame

    @property
    def part(self):
        (only,) = self.parts
        return only

    @property
    def notes(self):
        return " ".join(note for part in self.parts for note in part.notes)

    def column(self, name):
        values = self.rows[name]
        return (values.dt.to_string("%F %T") if values.dtype == pl.Datetime else values).to_list()


@pytest.fixture(scope="session")
def read(tmp_path_factory):
    """Read a path, or text or bytes as the content of a file; nothing may be left in scratch."""
    connection = duckdb.connect()
    connection.execute("set timezone = 'Asia/Tokyo'")  # the machine's own zone must not matter
    scratch, folder = tmp_path_factory.mktemp("scratch"), tmp_path_factory.mktemp("files")

    def read(source, name="trips.csv", **settings):
        if isinstance(source, str | bytes):
            (folder / name).write_bytes(source.encode() if isinstance(source, str) else source)
            source = folder / name
        parts, frames = [], []
        try:
            for part in trip_parts(connection, source, ReadingSettings(**settings), scratch):
                parts.append(part)
                frames.append(connection.sql("from raw_trips").pl().drop("^.*_text$"))
        finally:
            assert not list(scratch.iterdir())
        return Reading(parts, pl.concat(frames))

    yield read
    connection.close()
