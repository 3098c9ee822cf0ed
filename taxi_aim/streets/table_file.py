"""A nodes or edges table as columns of text."""

import csv
import io
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from taxi_aim.errors import InputError
from taxi_aim.formats.content import read_bytes
from taxi_aim.formats.encoding import decode, is_binary, wide_encoding
from taxi_aim.formats.lines import is_utf8, mended
from taxi_aim.formats.names import squash
from taxi_aim.trips.dialect import find_delimiter, split_lines
from taxi_aim.trips.table import MISSING, as_number


@dataclass(frozen=True)
class TextTable:
    """A table of trimmed text, null where a value is missing."""

    file: Path
    frame: pl.DataFrame
    has_header: bool = True
    notes: tuple[str, ...] = ()

    def find(self, *names: str) -> list[str]:
        """The columns that have one of these names, in the order of the names."""
        columns = {squash(column): column for column in reversed(self.frame.columns)}
        return [columns[squash(name)] for name in names if squash(name) in columns]

    def chosen(self, wanted: str | int, setting: str) -> str:
        """The column that a setting gives by name or by position."""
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

    @property
    def listing(self) -> str:
        """A sentence that says which columns there are."""
        if not self.has_header:
            return f"It has {self.frame.width} columns and no header."
        return f"Its columns are: {', '.join(name[:40] for name in self.frame.columns[:25])}."


def tidy(frame: pl.DataFrame) -> pl.DataFrame:
    """All columns as trimmed text, with null for the usual spellings of a missing value."""
    text = pl.all().cast(pl.String).str.replace_all(r"[\s\p{Cc}]+", " ").str.strip_chars()
    return frame.select(pl.when(~text.str.to_lowercase().is_in(MISSING)).then(text).name.keep())


def numbers(text: pl.Series) -> pl.Series:
    """Text as finite numbers, with a point or a comma as the decimal mark; else null."""
    text = text.str.normalize("NFKC").str.replace_all(r"[\s'’]", "").str.replace("−", "-")
    telling = text.filter(~text.str.contains(r"^[1-9]\d{0,2}[.,]\d{3}$"))
    if telling.str.contains(r",\d+$").sum() > telling.str.contains(r"\.\d+$").sum():
        text = text.str.replace_all(r"\.(\d{3},)", "$1").str.replace(",", ".")
    elif telling.str.contains(r"\d").any():
        text = text.str.replace_all(r",(\d{3})\b", "$1")
    values = text.str.replace(",", ".").cast(pl.Float64, strict=False)
    return values.set(~values.is_finite().fill_null(value=False), None)


def read_table(file: Path, known_names: set[str], encoding: str | None = None) -> TextTable:
    """A CSV or Parquet table; a row with `known_names` is taken as its header."""
    content = read_bytes(file)
    if content.startswith(b"PAR1"):
        return TextTable(file, _read_parquet(file, content))
    if is_binary(content[:4096]):
        raise InputError(f"{file} is damaged: it is neither text nor Parquet. Write it again.")
    rows = _rows(file, decode(content, encoding))
    known = set(map(squash, known_names))
    scores = [sum(squash(field) in known for field in row) for row in rows[:50]]
    width = Counter(map(len, rows)).most_common(1)[0][0] if rows else 0
    first = next((at for at, row in enumerate(rows[:50]) if _is_data(row, width)), 0)
    header = None
    if max(scores, default=0) >= 2:
        first = scores.index(max(scores)) + 1
    if first and 2 * sum(map(bool, rows[first - 1])) > width - 1 and len(rows[first - 1]) > 1:
        header = rows[first - 1]
    rows = [row for row in rows[first:] if row != header]
    if not rows:
        raise InputError(f"{file} is empty: it has no rows. Replace it.")
    if header and width == len(header) + 1 and all(row[-1] for row in rows[:50]):
        header = ["", *header]  # row labels without a name, as R writes them
    names = _unique(header or [""] * width)
    padded = [row[: len(names)] + [""] * (len(names) - len(row)) for row in rows]
    frame = pl.DataFrame(padded, schema=dict.fromkeys(names, pl.String), orient="row")
    notes: tuple[str, ...] = ()
    if not (encoding or wide_encoding(content) or is_utf8(content)):
        notes = (f"{file.name} is not Unicode; it is read as Windows-1252 unless encoding is set.",)
    return TextTable(file, tidy(frame), has_header=header is not None, notes=notes)


def _read_parquet(file: Path, content: bytes) -> pl.DataFrame:
    try:
        frame = pl.read_parquet(io.BytesIO(content))
    except pl.exceptions.PolarsError as error:
        raise InputError(f"{file} is a damaged Parquet file ({error}). Write it again.") from None
    lists = pl.selectors.list().cast(pl.List(pl.String)).list.join(";")
    plain = frame.with_columns(lists).drop(pl.selectors.binary() | pl.selectors.nested())
    return tidy(plain)


def _rows(file: Path, text: str) -> list[list[str]]:
    lines = [line for line in split_lines(text) if line.strip(" \t\x1a")]
    delimiter = find_delimiter(lines[:100])
    if delimiter == " ":
        lines = [line.strip() for line in lines]
    csv.field_size_limit(max(csv.field_size_limit(), 10_000_000))
    # A stray quote would swallow the rows after it.
    lines = split_lines(b"".join(mended(["\n".join(lines).encode()], delimiter, None)).decode())
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [[field.strip() for field in row] for row in reader]
    except csv.Error as error:
        raise InputError(f"{file} is not a table ({error}). Save it again as CSV.") from None
    return [row for row in rows if any(row)]


def _is_data(row: list[str], width: int) -> bool:
    return len(row) == width and any(as_number(field) is not None for field in row)


def _unique(names: list[str]) -> list[str]:
    return [
        name if name and name not in names[:at] else f"column {at + 1}"
        for at, name in enumerate(names)
    ]
