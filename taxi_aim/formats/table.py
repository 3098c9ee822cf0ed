"""A whole table of delimited text in memory."""

import unicodedata
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from taxi_aim.errors import InputError
from taxi_aim.formats.cells import trimmed_row
from taxi_aim.formats.dialect import find_dialect
from taxi_aim.formats.fields import records
from taxi_aim.formats.kinds import check_is_delimited, empty_error
from taxi_aim.formats.number_style import NumberStyle
from taxi_aim.formats.numbers import is_number, parse_number
from taxi_aim.formats.subject import Row, Subject

# Short rows are filled up with empty cells, which must not take far more memory than the file.
_MOST_CELLS_PER_CHARACTER = 5


@dataclass(frozen=True)
class CellTable:
    """Rows of trimmed cells.

    Attributes:
        file: The file, for messages.
        separator: The mark between its fields.
        header: The names of the columns, or None if the file gives none.
        rows: The cells of each row of data, without the empty ones at its end.
        lines: The line on which each row begins, counted from 1.
        notes: What was assumed, as sentences that do not name the file.

    """

    file: Path
    separator: str
    header: Row | None
    rows: list[Row]
    lines: list[int]
    notes: tuple[str, ...] = ()

    @cached_property
    def width(self) -> int:
        """The number of columns: the header's, else that of the longest row."""
        return len(self.header) if self.header else max(map(len, self.rows), default=0)

    def cells(self, column: int) -> list[str]:
        """Return one column. A short row gives an empty cell."""
        return [row[column] if column < len(row) else "" for row in self.rows]

    def place(self, row: int) -> str:
        """Return the file and the line of a row, to open a message."""
        return f"{self.file}, line {self.lines[row]}"

    def describe_overlong_row(self) -> str | None:
        """Describe the first row that has cells beyond the last name; None if there is none."""
        named = len(trimmed_row(self.header or ()))
        at = next((at for at, row in enumerate(self.rows) if len(row) > named), None)
        if not named or at is None:
            return None
        return (
            f"{self.place(at)}: has {len(self.rows[at])} cells, but the header has {named}. "
            "Quote the cells that hold the separator."
        )

    def numbers(self, column: int, notes: list[str]) -> list[float | None]:
        """Return a column as numbers, with None where there is none. Adds to `notes`.

        Raises:
            InputError: The column has numbers such as ``1,500``, and nothing says which they are.

        """
        cells = self.cells(column)
        name = self.header[column] if self.header else ""
        title = repr(name) if name else f"column {column + 1}"
        thousands = self._number_style.thousands(cells, title, notes)
        return [parse_number(cell, thousands) for cell in cells]

    @cached_property
    def _number_style(self) -> NumberStyle:
        return NumberStyle(self.place, lambda: map(self.cells, range(self.width)), self.separator)


def parse_cells(file: Path, text: str, subject: Subject) -> CellTable:
    """Split the text of a file into cells.

    A header without rows gives a table without rows; text with neither is refused as empty.
    """
    check_is_delimited(text[:1000].encode(), str(file))
    lines = unicodedata.normalize("NFC", text).split("\n")
    dialect = find_dialect(lines, subject)
    rows: list[Row] = []
    numbered: list[int] = []
    set_aside: list[tuple[int, Row]] = []
    for at, record in records(lines, dialect.separator):
        row = trimmed_row(dialect.split(record))
        if dialect.is_data(row):
            rows.append(row)
            numbered.append(at + 1)
        elif rows and row and tuple(row) not in dialect.above:
            set_aside.append((at + 1, row))
    header = dialect.header
    if not (rows or header):
        raise empty_error(file)
    if header:
        header = header[: max(len(trimmed_row(header)), *map(len, rows), 0)]
    width = len(header) if header else max(map(len, rows))
    if width * len(rows) > _MOST_CELLS_PER_CHARACTER * len(text) + 100_000:
        raise InputError(
            f"{file} is not a table: it has a line of {width:,} cells, and most others are far "
            "shorter. Check that it is whole."
        )
    notes = (*dialect.notes, *_note_rows_in_comments(set_aside, rows))
    return CellTable(file, dialect.separator, header, rows, numbered, notes)


def _note_rows_in_comments(comments: list[tuple[int, Row]], rows: list[Row]) -> list[str]:
    """Point out the comments among the data that might be rows whose id opens with # or %."""
    alike = [n for n, row in comments if len(row) == len(rows[0]) and any(map(is_number, row))]
    if not alike:
        return []
    return [f"{len(alike):,} comment(s) look like rows and are not read, as on line {alike[0]}."]
