"""The cells of a table that may be a matrix, before any row is taken for a header."""

import re
import unicodedata
from dataclasses import dataclass
from typing import Self

from taxi_aim.formats.cells import BLANK, is_missing, trimmed_row
from taxi_aim.formats.dialect import first_lines
from taxi_aim.formats.fields import records, split_fields
from taxi_aim.formats.numbers import parse_number
from taxi_aim.formats.separators import find_separator, is_comment, is_declaration
from taxi_aim.formats.subject import Row, Subject

_TRUTH = {"true": 1.0, "false": 0.0}
_RULE = re.compile(r"(?=.*---)[-|:+ ]+")  # below the header of a Markdown table
_SAMPLED_ROWS = 300


@dataclass(frozen=True)
class Grid:
    """Rows of trimmed cells, without comments and titles.

    Attributes:
        separator: The mark between fields.
        rows: The rows, with the empty cells that lie inside the table. Of a table that is far too
            long to be square, only a sample.
        lines: The line of each row.
        comment: The cells of the last comment above the rows, where NumPy writes a header.

    """

    separator: str
    rows: list[Row]
    lines: list[int]
    comment: Row

    @classmethod
    def parse(cls, text: str) -> Self:
        """Split a text."""
        lines = unicodedata.normalize("NFC", text).split("\n")
        separator = find_separator(first_lines(lines), Subject())
        found = [(at, r) for at, r in records(lines, separator) if r.strip(" ")]
        widest = max((len(split_fields(r, separator)) for _, r in found[:_SAMPLED_ROWS]), default=0)
        if len(found) > widest + 2 * _SAMPLED_ROWS:
            step = len(found) // _SAMPLED_ROWS
            found = found[: widest + 50] + found[widest + 50 :: step]
        rows: dict[int, Row] = {}
        comment: Row = []
        for at, record in found:
            row = [cell.strip(BLANK) for cell in split_fields(record, separator)]
            filled = trimmed_row(row)
            if filled and is_comment(filled, separator, Subject()):
                if not rows:
                    comment = trimmed_row(split_fields(record.lstrip("#% "), separator))
            elif not (is_declaration(record) or _RULE.fullmatch(record)):
                rows[at + 1] = row
        rows = _without_margins(_without_titles(rows))
        return cls(separator, list(rows.values()), list(rows), comment)


def cell_value(cell: str, thousands: str | None = None) -> complex | None:
    """Return the entry in a cell: zero if it is empty or missing, and None if it is a word."""
    if (number := parse_number(cell, thousands)) is not None:
        return number
    if cell.endswith("j)"):  # a complex number from NumPy
        try:
            return complex(cell)
        except ValueError:
            return None
    return 0 if is_missing(cell) else _TRUTH.get(cell.lower())


def _without_titles(rows: dict[int, Row]) -> dict[int, Row]:
    """Drop the titles, and a first line that gives the size of a square matrix."""
    width, start = len(next(reversed(rows.values()), [])), 0
    for at, row in enumerate(list(rows.values())[:-2]):
        filled = trimmed_row(row)
        is_size = set(filled) == {str(len(rows) - at - 1)} == {str(width)} and len(row) < 3 <= width
        worded = bool(filled) and all(cell_value(cell) is None for cell in filled[:2])
        if is_size or (worded and (len(filled) == 1 or not 0 <= width - len(row) <= 1)):
            start = at + 1
        elif filled:
            break
    return dict(list(rows.items())[start:])


def _without_margins(rows: dict[int, Row]) -> dict[int, Row]:
    """Drop empty rows and outer columns, unless they are the nodes of a matrix with empty cells."""
    filled = {line: row for line, row in rows.items() if any(row)}
    width = max(map(len, map(trimmed_row, filled.values())), default=0)
    if any("" in row[:width] for row in list(filled.values())[1:]):
        if {len(row) for row in rows.values()} == {len(rows)}:
            return rows
        if {len(row) for row in filled.values()} == {len(filled)}:
            return filled
    start = min((row.index(next(filter(None, row))) for row in filled.values()), default=0)
    return {line: row[start:width] for line, row in filled.items()}
