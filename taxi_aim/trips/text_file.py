"""Trips in a text file with a delimiter."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import chain
from pathlib import Path

from taxi_aim.errors import InputError, NotTripsError
from taxi_aim.formats import lines
from taxi_aim.formats.archives import Content, file_blocks
from taxi_aim.formats.cells import BLANK, present, trimmed_row
from taxi_aim.formats.dialect import Dialect, find_dialect
from taxi_aim.formats.encoding import LEGACY, LEGACY_NOTE, decode, is_utf8, wide_encoding
from taxi_aim.formats.fields import split_lines
from taxi_aim.formats.kinds import empty_error
from taxi_aim.formats.names import squash
from taxi_aim.formats.sample import Sample, sample_lines
from taxi_aim.formats.separators import SEPARATOR_NAMES
from taxi_aim.resources import literal_path, quote_text, read_sql
from taxi_aim.settings.reading import ReadingSettings
from taxi_aim.trips import text_rows
from taxi_aim.trips.fields import Mapping
from taxi_aim.trips.layouts import identify
from taxi_aim.trips.mapping import map_columns
from taxi_aim.trips.names import meaning_of
from taxi_aim.trips.source import Source
from taxi_aim.trips.subject import count_trip_names, trip_subject
from taxi_aim.trips.table import Column, Table

_CHEAP_BYTES = 30_000_000
_MAX_COLUMNS = 2000


@dataclass
class Survey:
    """What one pass over the bytes of a file finds."""

    dialect: Dialect
    marker: bytes | None
    quoted: bool = False
    legacy: bool = False
    headers: set[str] = field(default_factory=set)

    def watch(self, pieces: Iterable[bytes]) -> Iterator[bytes]:
        """Pass on pieces that end with a line, and note what they hold."""
        for piece in pieces:
            self.quoted = self.quoted or b'"' in piece
            self.legacy = self.legacy or not is_utf8(piece)
            self._find_headers(piece)
            yield piece

    def can_be_read(self, piece: bytes) -> bool:
        """Tell whether DuckDB can read the piece that was watched last, as it is."""
        return lines.is_regular(piece, self.dialect.separator) and not self.legacy

    def _find_headers(self, piece: bytes) -> None:
        at = misses = 0
        while self.marker and misses < 4 and (at := piece.find(self.marker, at)) >= 0:
            start = max(piece.rfind(b"\n", 0, at), piece.rfind(b"\r", 0, at)) + 1
            line = piece[start : start + 10_000].splitlines()[0]
            text = decode(line)
            if len(self.headers) < 100 and count_trip_names(self.dialect.split(text)) >= 3:
                self.headers.add(text)
            elif text not in self.headers:
                misses += 1
            at = max(start + len(line), at + 1)


def open_text(content: Content, settings: ReadingSettings, copy: Path) -> Source:
    """Open text as a source of trips. It is written to `copy` if DuckDB cannot read it in place."""
    name, path, wide = content.name, content.path, wide_encoding(content.head)
    survey, pieces = begin_text(content, settings)
    watched = survey.watch(pieces)
    if path and not wide:
        if all(map(survey.can_be_read, watched)):
            return text_source(path, name, survey, settings)
        watched = survey.watch(lines.whole_lines(file_blocks(path), name))
    with copy.open("wb") as file:
        file.writelines(lines.mended(watched, survey.dialect, settings.encoding))
    encoding = wide or ((settings.encoding or LEGACY) if survey.legacy else "")
    return text_source(copy, name, survey, settings, encoding=encoding)


def begin_text(content: Content, settings: ReadingSettings) -> tuple[Survey, Iterator[bytes]]:
    """Find the dialect of some text. Returns a survey that has seen nothing yet, and all pieces."""
    name = content.name
    pieces = lines.whole_lines(content.blocks, name)
    head = next(pieces, b"")
    top = split_lines(decode(head, settings.encoding))
    if not any(line.strip(BLANK) for line in top):
        raise empty_error(name)
    wanted = [column for column in settings.columns.values() if isinstance(column, str)]
    dialect = find_dialect(top, trip_subject(wanted))
    if Path(name).suffix.lower() in {"", ".txt", ".md"} and _is_prose(top, dialect):
        raise NotTripsError(f"{name} is not a file of trips: it is text, but not a table.")
    if len(head) > _CHEAP_BYTES // 200 and count_trip_names(dialect.header or []) < 5:
        # Refuse a large file of something else before all of it is unpacked.
        map_columns(identify(_table(name, dialect, _rows(top[:300], dialect)))[1], settings)
    # Mending quotes the empty fields between spaces.
    survey = Survey(dialect, _header_marker(dialect, top), quoted=dialect.separator == " ")
    return survey, chain([head], pieces)


def _is_prose(top: list[str], dialect: Dialect) -> bool:
    """Tell whether most lines are no rows, as in a README that quotes a header and an example."""
    rows = map(dialect.split, top[:200])
    tabular = sum(len(row) >= 3 and sum(map(str.isdigit, "".join(row))) >= 8 for row in rows)
    return 2 * (tabular + 1) <= len(top[:200])


def _header_marker(dialect: Dialect, top: list[str]) -> bytes | None:
    """Return a character of the header that the data lacks, by which to find more headers fast."""
    data = "".join(top[len(dialect.above) :][:200])
    header = "".join(dialect.header or "_")
    return next(
        (char.encode() for char in "_ptouiPTOI" if char in header and char not in data), None
    )


def _rows(sampled: list[str], dialect: Dialect) -> list[list[str]]:
    return [row for row in map(dialect.split, sampled) if dialect.is_data(trimmed_row(row))]


def _table(name: str, dialect: Dialect, rows: list[list[str]]) -> Table:
    usual = Counter(map(len, rows)).most_common(1)[0][0] if rows else 0
    names = dialect.header or [f"column {at + 1}" for at in range(usual)]
    if len(names) > _MAX_COLUMNS:
        raise NotTripsError(f"{name} is not a file of trips: it has {len(names):,} columns.")
    columns = tuple(
        Column(at, title, f"c{at}", "VARCHAR", present([r[at] for r in rows if len(r) > at]))
        for at, title in enumerate(names)
    )
    return Table(name, "", columns, dialect.header is not None, separator=dialect.separator)


def text_fields(path: Path, survey: Survey, width: int) -> str:
    """Return the query that reads the first so many fields of each line of a surveyed file."""
    return read_sql(
        "reading/csv_fields",
        path=quote_text(literal_path(path)),
        columns="{" + ", ".join(f"'c{at}': 'varchar'" for at in range(width)) + "}",
        delimiter=quote_text(survey.dialect.separator),
        quote_mark=quote_text('"' if survey.quoted else ""),
    )


def text_source(
    path: Path,
    name: str,
    survey: Survey,
    settings: ReadingSettings,
    *,
    encoding: str = "",
    sample: Sample | None = None,
) -> Source:
    """Decide how to read a surveyed file, by a `sample` or else by its own."""
    dialect, sample = survey.dialect, sample or sample_lines(path)
    rows = _rows([line for line in sample.lines if line not in survey.headers], dialect)
    layout, table = identify(_table(name, dialect, rows))
    mapping = map_columns(table, settings)
    if not rows:
        raise InputError(f"{name} is empty: it has a header but no rows. Replace or remove it.")
    width = len(table.columns)
    fields = text_fields(path, survey, width)
    table = replace(table, fields=fields, cheap_to_scan=path.stat().st_size < _CHEAP_BYTES)
    padding = [""] if dialect.row_labels else []
    later = [padding + dialect.split(line) for line in sorted(survey.headers)]
    _check_headers(name, mapping, later)
    headers = [dialect.header, *later] if dialect.header else later
    unended = dialect.split(sample.unended) if sample.unended else None
    if unended and not dialect.is_data(trimmed_row(unended)):
        unended = None
    needed = text_rows.last_needed(rows[:-1] if unended and rows[1:] else rows, mapping, width)
    is_whole, cut_note = text_rows.is_whole(needed, mapping, unended)
    notes = [*dialect.notes, cut_note] if cut_note else [*dialect.notes]
    if not table.has_header and layout:
        notes.append(f"There is no header; the columns are taken as those of {layout.name}.")
    if encoding == LEGACY and not settings.encoding:
        notes.append(LEGACY_NOTE)
    separators = SEPARATOR_NAMES.get(dialect.separator, repr(dialect.separator))
    form = f"text with {separators}" + (f", {encoding}" if encoding else "")
    is_data = text_rows.is_data(dialect, mapping, needed, headers)
    return Source(table, layout, mapping, form, is_data, is_whole, tuple(notes))


def _check_headers(name: str, mapping: Mapping, headers: list[list[str]]) -> None:
    """Refuse files that were joined although their columns differ."""
    for header in headers:
        for column in mapping.values():
            other = header[column.position].strip() if column.position < len(header) else None
            if other is None or squash(other) == squash(column.name):
                continue
            ours, theirs = meaning_of(column.name), meaning_of(other)
            if ours and not (theirs and (ours.side, ours.kind) == (theirs.side, theirs.kind)):
                raise InputError(
                    f"{name} joins files with different columns: a later header has {other!r} "
                    f"where the first has {column.name!r}. Give the files separately."
                )
