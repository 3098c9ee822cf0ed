"""Trip files of any supported form, one part at a time."""

import re
from collections.abc import Generator, Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path, PurePath
from tempfile import TemporaryDirectory

import duckdb

from taxi_aim.errors import InputError, NotTripsError, first_line
from taxi_aim.formats.archives import Content, UnpackLimit, unpack
from taxi_aim.formats.kinds import OtherFormatError, check_is_delimited, check_is_text, is_parquet
from taxi_aim.settings.reading import ReadingSettings
from taxi_aim.trips.discover import may_hold_trips
from taxi_aim.trips.haste import Haste
from taxi_aim.trips.parquet_file import open_parquet
from taxi_aim.trips.table_formats import refuse_packed_table
from taxi_aim.trips.text_file import open_text
from taxi_aim.trips.view import TripPart, define_view

__all__ = ["TripPart", "damage_reported", "trip_parts"]

_RAISE_LIMIT = "Unpack it yourself, or raise max_unpacked_gb under [reading] in taxi-aim.toml."


def trip_parts(
    connection: duckdb.DuckDBPyConnection,
    path: Path,
    settings: ReadingSettings,
    scratch: Path,
    haste: Haste | None = None,
) -> Generator[TripPart, None, None]:
    """Define the temporary view ``raw_trips`` for each part of a file in turn.

    A part is the file itself or a member of a zip archive. The view has one row for each data
    row, and is valid until the generator moves on. What had to be unpacked or mended lies in
    `scratch` until then, and no longer.

    With `haste`, a large part may come several times, each time with the view over further rows.

    Raises:
        NotTripsError: The file holds something else.
        InputError: It is empty or damaged, or its trips cannot be read as they are.

    """
    scratch.mkdir(parents=True, exist_ok=True)
    limit = UnpackLimit(settings.max_unpacked_gb * 1e9, _RAISE_LIMIT)
    found, reason = False, ""
    skipped: list[str] = []

    def wanted(member: PurePath) -> bool:
        refuse_packed_table(path, member)
        return may_hold_trips(member)

    with closing(unpack(path, limit, wanted, scratch)) as contents:
        for content in contents:
            member = content.name.removeprefix(str(path))
            with (
                TemporaryDirectory(dir=scratch, prefix="trips-") as folder,
                closing(_views(connection, content, settings, Path(folder), haste)) as views,
            ):
                try:
                    part = next(views)
                except NotTripsError as error:
                    if not member:
                        raise
                    skipped.append(f"The member {member[1:]} holds no trips and is passed over.")
                    reason = f" {error}"
                    continue
                notes, siblings = (*part.notes, *skipped), content.has_siblings
                part = replace(part, name=path.name + member, notes=notes, has_siblings=siblings)
                yield part
                yield from (part for _ in views)
                found, skipped = True, []
    if not found:
        raise NotTripsError(f"{path} holds no file of trips.{reason}")


@contextmanager
def damage_reported(path: Path) -> Iterator[None]:
    """Report what only a scan of ``raw_trips`` can find: a damaged page deep in a Parquet file."""
    try:
        yield
    except (duckdb.Error, OSError) as error:
        # The Parquet decoder's own errors arrive with no finer class than `duckdb.Error`.
        decoding = re.search(
            "(?i)parquet|thrift|protocol|compress|don't know what type", str(error)
        )
        if getattr(error, "errno", None) or not (decoding or type(error) is duckdb.Error):
            raise
        cause = first_line(error)
        raise InputError(f"{path} is damaged ({cause}). Download or write it again.") from None


def _views(
    connection: duckdb.DuckDBPyConnection,
    content: Content,
    settings: ReadingSettings,
    folder: Path,
    haste: Haste | None,
) -> Generator[TripPart, None, None]:
    copy = folder / "part"
    if is_parquet(content.head):
        source = open_parquet(connection, content.as_file(copy), content.name, settings)
        yield define_view(connection, source, settings)
        return
    try:
        check_is_text(content)
        check_is_delimited(content.head, content.name)
    except OtherFormatError as error:
        raise NotTripsError(str(error)) from None
    if haste and haste.suits(content):
        yield from haste.views(content, folder)
    else:
        yield define_view(connection, open_text(content, settings, copy), settings)
