"""Reading a large text file in one pass, on the guess that its beginning tells how to read it.

The careful way first surveys all bytes, and unpacks a zip to disk. Here the survey runs while
DuckDB reads, and a zip passes through small files, a stretch at a time. The guess is checked
against what the careful way would have decided. So the rows are the same, or
`MisjudgedError` is raised.
"""

import threading
from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from copy import deepcopy
from dataclasses import replace
from itertools import chain, count, takewhile
from pathlib import Path

from duckdb import DuckDBPyConnection

from taxi_aim.ahead import ahead
from taxi_aim.errors import NotTripsError
from taxi_aim.formats.archives import Content
from taxi_aim.formats.encoding import wide_encoding
from taxi_aim.formats.sample import Sample, Sampler, sample_lines
from taxi_aim.settings.reading import ReadingSettings
from taxi_aim.trips.source import Source
from taxi_aim.trips.table import MisjudgedError
from taxi_aim.trips.text_file import Survey, begin_text, text_fields, text_source
from taxi_aim.trips.view import TripPart, define_view

# DuckDB plans its query anew for each stretch, which takes as long as reading 10 MB.
STRETCH_BYTES = 1 << 27


class Haste:
    """The hasty reading of one file.

    Attributes:
        is_used: Whether any part of the file was large enough to be read in haste.

    """

    def __init__(self, connection: DuckDBPyConnection, settings: ReadingSettings) -> None:
        self._connection, self._settings = connection, settings
        self._surveyed: Future[None] | None = None
        self.is_used = False

    def suits(self, content: Content) -> bool:
        """Tell whether some text is large, and its size is known before it is read."""
        return (content.size or 0) > STRETCH_BYTES and not wide_encoding(content.head)

    def check(self) -> None:
        """Raise at once what the survey has found, so that little work is lost."""
        if self._surveyed and self._surveyed.done():
            self._surveyed.result()

    def views(self, content: Content, folder: Path) -> Generator[TripPart, None, None]:
        """Define ``raw_trips`` over each stretch of some text in turn."""
        survey, pieces = begin_text(content, self._settings)
        self.is_used = True
        pieces = _sound(pieces, survey)
        try:
            if content.path:
                yield from self._in_place(content, content.path, survey, pieces)
            else:
                yield from self._in_stretches(content, folder, survey, pieces)
        except NotTripsError as error:  # On a guess, no member of an archive may be passed over.
            raise MisjudgedError from error

    def _in_place(
        self, content: Content, path: Path, survey: Survey, pieces: Iterator[bytes]
    ) -> Iterator[TripPart]:
        next(pieces)
        at_first, is_over = deepcopy(survey), threading.Event()

        def survey_the_rest() -> None:
            for _ in takewhile(lambda _: not is_over.is_set(), pieces):
                if (survey.quoted, survey.headers) != (at_first.quoted, at_first.headers):
                    raise MisjudgedError

        with ThreadPoolExecutor(1) as thread:
            try:
                self._surveyed = thread.submit(survey_the_rest)
                source = text_source(path, content.name, at_first, self._settings)
                yield define_view(self._connection, source, self._settings)
                self._surveyed.result()
            finally:
                is_over.set()

    def _in_stretches(
        self, content: Content, folder: Path, survey: Survey, pieces: Iterator[bytes]
    ) -> Iterator[TripPart]:
        sampler = Sampler(content.size or 0)
        written = _stretches(sampler.watch(pieces), folder)
        with closing(ahead((path, deepcopy(survey)) for path in written)) as stretches:
            first, at_first = next(stretches)
            guess = self._source(content, first, at_first, sample_lines(first))
            guessed = self._define(guess)
            for path, so_far in chain([(first, at_first)], stretches):
                self._point_at(text_fields(path, so_far, len(guess.table.columns)))
                yield guessed[0]
        if not sampler.is_complete:
            raise MisjudgedError
        whole = self._source(content, first, survey, sampler.sample())
        # The sampled vendors only choose a quicker way to the same values.
        if (vendor := guess.mapping.get("vendor")) and (own := whole.mapping.get("vendor")):
            vendors = {"vendor": replace(own, values=vendor.values)}
            whole = replace(whole, mapping={**whole.mapping, **vendors})
        if self._define(whole) != guessed:
            raise MisjudgedError

    def _source(self, content: Content, first: Path, survey: Survey, sample: Sample) -> Source:
        """Open the first stretch as the view ``stretch``, to be read as a sample suggests."""
        source = text_source(first, content.name, survey, self._settings, sample=sample)
        self._point_at(source.table.fields)
        table = replace(source.table, fields="from stretch", cheap_to_scan=False, is_whole=False)
        return replace(source, table=table)

    def _point_at(self, fields: str) -> None:
        self._connection.execute(f"create or replace temp view stretch as {fields}")

    def _define(self, source: Source) -> tuple[TripPart, object]:
        """Define ``raw_trips``, and return all that says how it reads."""
        part = define_view(self._connection, source, self._settings)
        found = self._connection.sql("select sql from duckdb_views() where view_name = 'raw_trips'")
        return part, (len(source.table.columns), found.fetchall())


def _sound(pieces: Iterable[bytes], survey: Survey) -> Iterator[bytes]:
    """Pass on the pieces as long as none has to be mended."""
    for piece in survey.watch(pieces):
        if not survey.can_be_read(piece):
            raise MisjudgedError
        yield piece


def _stretches(pieces: Iterator[bytes], folder: Path) -> Iterator[Path]:
    """Write pieces to files. The first file stays, and two others take turns."""
    for number, opening in zip(count(), pieces):
        path = folder / (f"stretch-{number % 2}" if number else "first")
        path.touch()
        # Written over in place, a file keeps its memory in the system's cache.
        with path.open("r+b") as file:
            for piece in chain([opening], pieces):
                file.write(piece)
                if file.tell() >= STRETCH_BYTES:
                    break
            file.truncate()
        yield path
