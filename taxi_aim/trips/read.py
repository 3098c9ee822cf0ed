"""Trip files of any supported form, one part at a time."""

import re
from collections.abc import Generator, Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb

from taxi_aim.errors import InputError, NotTripsError
from taxi_aim.formats import archives
from taxi_aim.formats.encoding import is_binary
from taxi_aim.formats.lines import file_blocks
from taxi_aim.settings.reading import ReadingSettings
from taxi_aim.trips.discover import may_hold_trips
from taxi_aim.trips.parquet_file import open_parquet
from taxi_aim.trips.text_file import open_text
from taxi_aim.trips.view import TripPart, define_view

__all__ = ["TripPart", "damage_reported", "trip_parts"]

_MAX_NESTING = 3
_OTHER_FORMATS = {
    b"7z\xbc\xaf": "a 7z archive. Unpack it first",
    b"Rar!": "a RAR archive. Unpack it first",
    b"\xd0\xcf\x11\xe0": "a spreadsheet. Save it as CSV",
    b"ARROW1": "an Arrow file. Save it as Parquet",
}


def trip_parts(
    connection: duckdb.DuckDBPyConnection, path: Path, settings: ReadingSettings, scratch: Path
) -> Generator[TripPart, None, None]:
    """Define the temporary view ``raw_trips`` for each part of a file in turn.

    A part is the file itself or a member of a zip archive. The view has one row for each data
    row, and is valid until the generator moves on. What had to be unpacked or mended lies in
    `scratch` until then, and no longer.

    Raises:
        NotTripsError: The file holds something else.
        InputError: It is empty or damaged, or its trips cannot be read as they are.

    """
    scratch.mkdir(parents=True, exist_ok=True)
    try:
        path.open("rb").close()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check the path.") from None
    reader = _Reader(connection, settings, scratch)
    for part in reader.parts(file_blocks(path), str(path), path, depth=0):
        yield replace(part, name=path.name + part.name.removeprefix(str(path)))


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
        cause = str(error).splitlines()[0]
        raise InputError(f"{path} is damaged ({cause}). Download or write it again.") from None


class _Reader:
    def __init__(
        self, connection: duckdb.DuckDBPyConnection, settings: ReadingSettings, scratch: Path
    ) -> None:
        self.connection = connection
        self.settings = settings
        self.scratch = scratch
        self.max_bytes = settings.max_unpacked_gb * 1e9

    def parts(
        self, blocks: Iterator[bytes], name: str, path: Path | None, *, depth: int
    ) -> Iterator[TripPart]:
        """The parts of some content, which is that of `path` if it has a file of its own."""
        head = next(blocks, b"")
        blocks = chain([head], blocks)
        packed = archives.is_zip(head) or archives.is_compressed(head)
        if packed and depth >= _MAX_NESTING:
            raise InputError(f"{name} is packed more than {_MAX_NESTING} times. Unpack it first.")
        with TemporaryDirectory(dir=self.scratch, prefix="trips-") as folder:
            copy = Path(folder, "part")
            if not (packed or head.startswith(b"PAR1")):
                _check_is_text(head, name)
                source = open_text(blocks, name, self.settings, path=path, copy=copy)
                yield define_view(self.connection, source, self.settings)
                return
            if path is None:
                with copy.open("wb") as file:
                    file.writelines(blocks)
                path = copy
            if archives.is_zip(head):
                yield from self._members(path, name, depth)
            elif packed:
                with archives.decompressed(path, head) as stream:
                    content = archives.blocks(stream, name, self.max_bytes)
                    yield from self.parts(content, name, None, depth=depth + 1)
            else:
                source = open_parquet(self.connection, path, name, self.settings)
                yield define_view(self.connection, source, self.settings)

    def _members(self, path: Path, name: str, depth: int) -> Iterator[TripPart]:
        found = False
        skipped: list[str] = []
        reason = ""
        for member, stream in archives.zip_members(path, name, self.max_bytes, may_hold_trips):
            content = archives.blocks(stream, f"{name}/{member}", self.max_bytes)
            try:
                for part in self.parts(content, f"{name}/{member}", None, depth=depth + 1):
                    yield replace(part, notes=(*part.notes, *skipped))
                    found, skipped = True, []
            except NotTripsError as error:
                skipped.append(f"The member {member} holds no trips and is passed over.")
                reason = f" {error}"
        if not found:
            raise NotTripsError(f"{name} holds no file of trips.{reason}")


def _check_is_text(head: bytes, name: str) -> None:
    if not head:
        raise InputError(f"{name} is empty. Replace or remove it.")
    for magic, advice in _OTHER_FORMATS.items():
        if head.startswith(magic):
            raise NotTripsError(f"{name} is {advice}.")
    if head.startswith(b"version https://git-lfs"):
        raise InputError(f"{name} is a Git LFS pointer. Fetch its content with `git lfs pull`.")
    if head[257:262] == b"ustar":
        raise NotTripsError(f"{name} is a tar archive. Unpack it first.")
    ending = Path(name).suffix.lower()
    if ending and head.lstrip()[:14].lower().startswith((b"<!doctype html", b"<html", b"<?xml")):
        raise InputError(f"{name} is a web page, as a failed download leaves. Download it again.")
    if re.match(rb'(\xef\xbb\xbf)?[\s\[]*\{\s*"', head):
        raise NotTripsError(f"{name} is JSON. Trips are read from CSV and Parquet: convert it.")
    binary = is_binary(head[:4096])
    if binary and not ending:
        raise NotTripsError(f"{name} is not a file of trips: it is neither text nor Parquet.")
    if binary or (ending in {".parquet", ".zip", ".gz"} and len(head.splitlines()) < 2):
        raise InputError(
            f"{name} is damaged: it is not text, Parquet, gzip or zip. Download or write it again."
        )
