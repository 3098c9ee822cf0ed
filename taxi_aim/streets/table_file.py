"""A nodes or edges table as columns of text."""

import io
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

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

    """

    file: Path
    frame: pl.DataFrame
    has_header: bool = True
    notes: tuple[str, ...] = ()
    separator: str | None = None
    lines: tuple[int, ...] = ()

    def find(self, *names: str) -> list[str]:
        """Return the columns that have one of these names, in the order of the names."""
        columns = {squash(column): column for column in reversed(self.frame.columns)}
        return [columns[squash(name)] for name in names if squash(name) in columns]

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
    def _number_style(self) -> NumberStyle:
        return NumberStyle(self._place, lambda: map(_cells, self.frame), self.separator)

    def _place(self, row: int) -> str:
        return f"{self.file}, line {self.lines[row]}" if self.lines else str(self.file)


def tidy(frame: pl.DataFrame) -> pl.DataFrame:
    """Return all columns as trimmed text, with null for the usual spellings of a missing value."""
    text = pl.all().cast(pl.String).str.replace_all(r"[\s\p{Cc}]+", " ").str.strip_chars(BLANK)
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


def read_table(file: Path, known_names: set[str], encoding: str | None = None) -> TextTable:
    """Read a table of delimited text or Parquet. A row with two `known_names` is its header."""
    content, data = read_content(file)
    if is_parquet(data):
        return TextTable(file, _read_parquet(file, data))
    text, notes = as_text(content, data, encoding)
    table = parse_cells(file, text, Subject.with_names(known_names))
    if not table.rows:
        raise empty_error(file)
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


def _read_parquet(file: Path, data: bytes) -> pl.DataFrame:
    """Return the columns as text: lists joined by semicolons, and binary values in hex."""
    try:
        frame = pl.read_parquet(io.BytesIO(data))
    except pl.exceptions.PolarsError as error:
        raise InputError(f"{file} is a damaged Parquet file ({error}). Write it again.") from None
    # GeoPandas marks its WKB as an Arrow extension type, which no selector below would match.
    frame = frame.with_columns(
        column.ext.storage() for column in frame if isinstance(column.dtype, pl.BaseExtension)
    )
    lists = pl.selectors.list(~pl.selectors.nested() - pl.selectors.binary())
    plain = frame.with_columns(
        lists.cast(pl.List(pl.String)).list.join(";"), pl.selectors.binary().bin.encode("hex")
    )
    return tidy(plain.drop(pl.selectors.nested()))


def _cells(text: pl.Series) -> list[str]:
    return text.fill_null("").to_list()


def _unique(names: list[str]) -> list[str]:
    return [
        name if name and name not in names[:at] else f"column {at + 1}"
        for at, name in enumerate(names)
    ]
