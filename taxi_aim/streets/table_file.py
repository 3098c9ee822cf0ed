"""A nodes or edges table as columns of text."""

import io
import json
from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Self

import polars as pl

from taxi_aim.errors import InputError
from taxi_aim.formats.cells import BLANK, MISSING
from taxi_aim.formats.content import as_text, read_content
from taxi_aim.formats.kinds import empty_error, is_parquet
from taxi_aim.formats.names import squash
from taxi_aim.formats.number_style import Fit, NumberStyle
from taxi_aim.formats.numbers import parse_number
from taxi_aim.formats.subject import Subject
from taxi_aim.formats.table import parse_cells

_SHAPEFILE_NAME = 10
_MOST_COLUMNS = 2000


@dataclass(frozen=True)
class TextTable:
    """A table of trimmed text, null where a value is missing.

    Attributes:
        file: The file, for messages.
        frame: The columns.
        has_header: Whether the columns have names of their own.
        notes: What was assumed, as sentences for the user.
        separator: The mark between the fields, if the file is delimited text.
        lines: The line on which each row begins, if the file is delimited text.
        crs: The projection of its shapes, if the file declares one.

    """

    file: Path
    frame: pl.DataFrame
    has_header: bool = True
    notes: tuple[str, ...] = ()
    separator: str | None = None
    lines: tuple[int, ...] = ()
    crs: str | None = None

    def find(self, *names: str) -> list[str]:
        """Return the columns that have one of these names, in the order of the names."""
        found = (
            column
            for name in names
            for column in (*self._by_name.get(squash(name), ()), *self._cut_from(name))
        )
        return list(dict.fromkeys(found))

    def find_all(self, groups: Iterable[Sequence[str]]) -> list[list[str]]:
        """Return the columns for each group of names, such as a pair of ends, that is whole."""
        found = ([self.find(name)[:1] for name in names] for names in groups)
        return [[column for (column,) in group] for group in found if all(group)]

    def take(self, rows: pl.Series) -> Self:
        """Return the table with the rows at these positions."""
        lines = tuple(self.lines[row] for row in rows) if self.lines else ()
        return replace(self, frame=self.frame[rows], lines=lines)

    def without(self, names: Iterable[str]) -> Self:
        """Return the table without the columns of these names."""
        return replace(self, frame=self.frame.drop(self.find(*names)))

    def chosen(self, wanted: str | int, setting: str) -> str:
        """Return the column that a setting gives by name or by position."""
        if isinstance(wanted, int):
            found = self.frame.columns[wanted - 1 : wanted] if wanted > 0 else []
        else:
            found = [wanted] if wanted in self.frame.columns else self.find(wanted)
        if not found:
            raise InputError(
                f"{self.file} has no column {wanted!r}, which {setting} under [streets] names. "
                f"{self.listing}"
            )
        return found[0]

    def numbers(self, column: str, notes: list[str], fit: Fit | None = None) -> pl.Series:
        """Return a column as finite numbers, with null where there is none. Adds to `notes`.

        Raises:
            InputError: It has numbers such as ``1,500``, and neither the file nor `fit` says which.

        """
        text, assumed = self.frame[column], list[str]()
        thousands = self._number_style.thousands(_cells(text), repr(column), assumed, fit)
        notes += [f"{self.file.name}: {note}" for note in assumed]
        return numbers(text, thousands)

    @property
    def listing(self) -> str:
        """A sentence that says which columns there are."""
        if not self.has_header:
            return f"It has {self.frame.width} columns and no header."
        return f"Its columns are: {', '.join(name[:40] for name in self.frame.columns[:25])}."

    @cached_property
    def _by_name(self) -> dict[str, list[str]]:
        columns = defaultdict(list)
        for column in self.frame.columns:
            columns[squash(column)].append(column)
        return columns

    def _cut_from(self, name: str) -> list[str]:
        """Return the columns to which a shapefile would shorten a name."""
        short = name[:_SHAPEFILE_NAME].replace(":", "_")
        found = self._by_name.get(squash(short), ()) if len(name) > _SHAPEFILE_NAME else ()
        return [column for column in found if column.lower().replace(":", "_") == short]

    @cached_property
    def _number_style(self) -> NumberStyle:
        return NumberStyle(self._place, lambda: map(_cells, self.frame), self.separator)

    def _place(self, row: int) -> str:
        return f"{self.file}, line {self.lines[row]}" if self.lines else str(self.file)


def tidy(frame: pl.DataFrame) -> pl.DataFrame:
    """Return all columns as trimmed text, with null for the usual spellings of a missing value."""
    text = pl.all().cast(pl.String).str.replace_all(r"[\s\p{Cc}]+", " ").str.strip_chars(BLANK)
    # Polars would take such a name for a pattern wherever the column is asked for.
    frame = frame.rename(lambda name: f" {name}" if name == "*" or name[:1] == "^" else name)
    return frame.select(pl.when(~text.str.to_lowercase().is_in(MISSING)).then(text).name.keep())


def numbers(text: pl.Series, thousands: str | None = None) -> pl.Series:
    """Return text as finite numbers, with null where there is none.

    `thousands` is the mark that groups digits in ``1,500``, or "" if none does. Without it the
    column alone decides, which suffices to judge what it holds; `TextTable.numbers` asks the file.
    """
    values = text.cast(pl.Float64, strict=False)
    if values.null_count() > text.null_count() or thousands == ".":
        cells = _cells(text)
        if thousands is None:
            with suppress(InputError):
                thousands = NumberStyle(str).thousands(cells, text.name, [])
        parsed = [parse_number(cell, thousands) if cell else None for cell in cells]
        return pl.Series(text.name, parsed, pl.Float64)
    return values.set(~values.is_finite().fill_null(value=False), None)


def check_width(file: Path, columns: int) -> None:
    """Refuse a table of streets or zones with more columns than any has."""
    if columns > _MOST_COLUMNS:
        raise InputError(
            f"{file} has {columns:,} columns, and at most {_MOST_COLUMNS:,} are read. Export only "
            "those that describe the streets."
        )


def read_table(file: Path, known_names: set[str], encoding: str | None = None) -> TextTable:
    """Read a table of delimited text or Parquet. A row with two `known_names` is its header."""
    content, data = read_content(file)
    if is_parquet(data):
        return _read_parquet(file, data)
    text, notes = as_text(content, data, encoding)
    table = parse_cells(file, text, Subject.with_names(known_names))
    if not table.rows:
        raise empty_error(file)
    check_width(file, table.width)
    names = _unique(table.header or [""] * table.width)
    columns = {name: table.cells(at) for at, name in enumerate(names)}
    notes = [f"{file.name}: {note}" for note in (*notes, *table.notes)]
    if overlong := table.describe_overlong_row():
        notes.append(f"{overlong} Cells beyond the header are not read.")
    return TextTable(
        file,
        tidy(pl.DataFrame(columns, schema=dict.fromkeys(names, pl.String))),
        has_header=table.header is not None,
        notes=tuple(notes),
        separator=table.separator,
        lines=tuple(table.lines),
    )


def _read_parquet(file: Path, data: bytes) -> TextTable:
    """Return the columns as text: lists joined by semicolons, and binary values in hex."""
    try:
        frame, crs = _with_shapes(pl.read_parquet(io.BytesIO(data)), data)
    except (pl.exceptions.PolarsError, OSError, ValueError) as error:
        raise InputError(f"{file} is a damaged Parquet file ({error}). Write it again.") from None
    check_width(file, frame.width)
    if frame.is_empty():
        raise empty_error(file)
    # GeoPandas marks its WKB as an Arrow extension type, which no selector below would match.
    frame = frame.with_columns(
        column.ext.storage() for column in frame if isinstance(column.dtype, pl.BaseExtension)
    )
    lists = pl.selectors.list(~pl.selectors.nested() - pl.selectors.binary())
    plain = frame.with_columns(
        lists.cast(pl.List(pl.String)).list.join(";"), pl.selectors.binary().bin.encode("hex")
    )
    # What is nested more deeply is not read. Its column stays, so that a warning can name it.
    nested = pl.when(pl.selectors.nested().is_not_null()).then(pl.lit("(nested)")).name.keep()
    return TextTable(file, tidy(plain.with_columns(nested)), crs=crs)


def _with_shapes(frame: pl.DataFrame, data: bytes) -> tuple[pl.DataFrame, str | None]:
    """Return GeoParquet with its main shapes as WKB in ``geometry``, and their projection."""
    try:
        geo = json.loads(pl.read_parquet_metadata(data)["geo"])
        name = geo["primary_column"]
        crs, encoding = geo["columns"][name].get("crs"), geo["columns"][name]["encoding"]
        shapes = frame[name]
    except (KeyError, TypeError, ValueError, AttributeError, pl.exceptions.PolarsError):
        return frame, None
    if encoding != "WKB":
        import geopandas as gpd

        encoded = gpd.read_parquet(io.BytesIO(data), columns=[name]).geometry.to_wkb()
        shapes = pl.Series(encoded.tolist(), dtype=pl.Binary)
    frame = frame.drop(name).with_columns(shapes.alias("geometry"))
    return frame, json.dumps(crs) if isinstance(crs, dict) else str(crs or "") or None


def _cells(text: pl.Series) -> list[str]:
    return text.fill_null("").to_list()


def _unique(names: list[str]) -> list[str]:
    return [
        name if name and name not in names[:at] else f"column {at + 1}"
        for at, name in enumerate(names)
    ]
