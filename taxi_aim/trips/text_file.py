"""Trips in a text file with a delimiter."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path

from taxi_aim.errors import InputError, NotTripsError
from taxi_aim.formats import lines
from taxi_aim.formats.encoding import LEGACY, decode, wide_encoding
from taxi_aim.formats.names import squash
from taxi_aim.resources import literal_path, quote_text, read_sql
from taxi_aim.settings.reading import ReadingSettings
from taxi_aim.trips import text_rows
from taxi_aim.trips.dialect import DELIMITERS, Dialect, header_score, sniff, split_lines
from taxi_aim.trips.layouts import identify
from taxi_aim.trips.mapping import Mapping, map_columns
from taxi_aim.trips.names import meaning_of
from taxi_aim.trips.table import Column, Table, present
from taxi_aim.trips.text_sample import sample_lines
from taxi_aim.trips.time_forms import is_time
from taxi_aim.trips.view import Source

_CHEAP_BYTES = 30_000_000
_MAX_COLUMNS = 2000


@dataclass
class _Survey:
    """What one pass over the bytes of a file finds."""

    dialect: Dialect
    marker: bytes | None
    quoted: bool = False
    legacy: bool = False
    headers: set[str] = field(default_factory=set)

    def watch(self, pieces: Iterable[bytes]) -> Iterator[bytes]:
        for piece in pieces:
            self.quoted = self.quoted or b'"' in piece
            self.legacy = self.legacy or not lines.is_utf8(piece)
            self._find_headers(piece)
            yield piece

    def _find_headers(self, piece: bytes) -> None:
        at = misses = 0
        while self.marker and misses < 4 and (at := piece.find(self.marker, at)) >= 0:
            start = max(piece.rfind(b"\n", 0, at), piece.rfind(b"\r", 0, at)) + 1
            line = piece[start : start + 10_000].splitlines()[0]
            text = decode(line)
            if len(self.headers) < 100 and header_score(self._split(text)) >= 3:
                self.headers.add(text)
            elif text not in self.headers:
                misses += 1
            at = max(start + len(line), at + 1)

    def _split(self, line: str) -> list[str]:
        return lines.split_line(line, self.dialect.delimiter)


def open_text(
    blocks: Iterator[bytes], name: str, settings: ReadingSettings, *, path: Path | None, copy: Path
) -> Source:
    """The text as a source of trips.

    Args:
        blocks: The content.
        name: The file, as messages name it.
        settings: How to read it.
        path: The file that holds the content as it is, if there is one.
        copy: Where to write the text if it cannot be read at `path`.

    """
    first = next(blocks)
    wide = wide_encoding(first)
    pieces = lines.whole_lines(chain([first], blocks), name)
    head = next(pieces, b"")
    top = split_lines(decode(head, settings.encoding))
    if not "".join(top).strip():
        raise InputError(f"{name} is empty. Replace or remove it.")
    dialect = sniff(
        top, [wanted for wanted in settings.columns.values() if isinstance(wanted, str)]
    )
    if Path(name).suffix.lower() in {"", ".txt", ".md"} and _is_prose(top, dialect):
        raise NotTripsError(f"{name} is not a file of trips: it is text, but not a table.")
    if len(head) > _CHEAP_BYTES // 200:
        # Refuse a large file of something else before all of it is unpacked.
        _refuse_other_content(name, dialect, top, settings)
    survey = _Survey(dialect, _header_marker(dialect, top))
    watched = survey.watch(chain([head], pieces))
    mark = dialect.delimiter
    if path and not wide:
        if all(lines.quotes_are_sound(piece, mark) and not survey.legacy for piece in watched):
            return _source(path, name, survey, settings, encoding="")
        watched = survey.watch(lines.whole_lines(lines.file_blocks(path), name))
    with copy.open("wb") as file:
        file.writelines(lines.mended(watched, mark, settings.encoding))
    encoding = wide or ((settings.encoding or LEGACY) if survey.legacy else "")
    return _source(copy, name, survey, settings, encoding=encoding)


def _is_prose(top: list[str], dialect: Dialect) -> bool:
    """Whether most lines are no rows, as in a README that quotes a header and an example."""
    rows = (lines.split_line(line, dialect.delimiter) for line in top[:200])
    tabular = sum(len(row) >= 3 and sum(map(str.isdigit, "".join(row))) >= 8 for row in rows)
    return 2 * (tabular + 1) <= len(top[:200])


def _refuse_other_content(
    name: str, dialect: Dialect, top: list[str], settings: ReadingSettings
) -> None:
    if header_score(dialect.header or []) < 5:
        rows = _rows(top[:300], dialect)
        map_columns(identify(_table(name, "", dialect, rows))[1], settings)


def _header_marker(dialect: Dialect, top: list[str]) -> bytes | None:
    """A character of the header that the data lacks: the quickest way to find more headers."""
    data = "".join(top[len(dialect.above) :][:200])
    header = dialect.above[-1] if dialect.header else "_"
    return next(
        (char.encode() for char in "_ptouiPTOI" if char in header and char not in data), None
    )


def _rows(sampled: list[str], dialect: Dialect) -> list[list[str]]:
    above = set(dialect.above)
    rows = (lines.split_line(line, dialect.delimiter) for line in sampled if line not in above)
    return [row for row in rows if any(map(str.strip, row))]


def _table(name: str, fields: str, dialect: Dialect, rows: list[list[str]]) -> Table:
    usual = Counter(map(len, rows)).most_common(1)[0][0] if rows else 0
    names = dialect.header or [f"column {at + 1}" for at in range(usual)]
    if len(names) > _MAX_COLUMNS:
        raise NotTripsError(f"{name} is not a file of trips: it has {len(names):,} columns.")
    if dialect.header and usual == len(names) + 1 and _has_row_names(names, rows):
        names = ["", *names]
    columns = (
        Column(at, title, f"c{at}", "VARCHAR", present([r[at] for r in rows if len(r) > at]))
        for at, title in enumerate(names)
    )
    return Table(name, fields, tuple(columns), has_header=dialect.header is not None)


def _has_row_names(names: list[str], rows: list[list[str]]) -> bool:
    """Whether each row begins with a label that the header leaves out, as R writes them."""
    for at, name in enumerate(names):
        if (meaning := meaning_of(name)) and meaning.kind == "time":
            full = [row for row in rows[:50] if len(row) > len(names)]
            return sum(is_time(row[at + 1].strip()) - is_time(row[at].strip()) for row in full) > 0
    return False


def _source(
    path: Path, name: str, survey: _Survey, settings: ReadingSettings, *, encoding: str
) -> Source:
    dialect, sample = survey.dialect, sample_lines(path)
    rows = _rows([line for line in sample.lines if line not in survey.headers], dialect)
    layout, table = identify(_table(name, "", dialect, rows))
    mapping = map_columns(table, settings)
    if not rows:
        raise InputError(f"{name} is empty: it has a header but no rows. Replace or remove it.")
    width = len(table.columns)
    fields = read_sql(
        "reading/csv_fields",
        path=quote_text(literal_path(path)),
        columns="{" + ", ".join(f"'c{at}': 'varchar'" for at in range(width)) + "}",
        delimiter=quote_text(dialect.delimiter),
        quote_mark=quote_text('"' if survey.quoted else ""),
    )
    table = Table(name, fields, table.columns, table.has_header, path.stat().st_size < _CHEAP_BYTES)
    padding = [""] * (width - len(dialect.header or table.columns))
    headers = [dialect.header] if dialect.header else []
    headers += [lines.split_line(line, dialect.delimiter) for line in sorted(survey.headers)]
    headers = [padding + header for header in headers]
    _check_headers(name, mapping, headers[1:])
    unended = sample.unended and lines.split_line(sample.unended, dialect.delimiter)
    needed = text_rows.last_needed(rows[:-1] if unended and rows[1:] else rows, mapping, width)
    is_whole, cut_note = text_rows.is_whole(needed, mapping, unended or None)
    notes = [cut_note] if cut_note else []
    if not table.has_header and layout:
        notes.append(f"There is no header; the columns are taken as those of {layout.name}.")
    if encoding == LEGACY and not settings.encoding:
        notes.append("The text is not Unicode; it is read as Windows-1252.")
    form = f"text with {DELIMITERS[dialect.delimiter]}" + (f", {encoding}" if encoding else "")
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
