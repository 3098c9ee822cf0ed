"""Delimited text as people save it: any usual separator, comments, titles and blank rows."""

import csv
import math
import re
import unicodedata
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from pathlib import Path

from taxi_aim.errors import InputError

_SEPARATORS = ("\t", ";", "|", ",", " ")  # the first of equals wins
_SNIFFED_LINES = 200
_NUMBER = re.compile(r"[+-]?(\d[\d.,'’_ ]*|[.,]\d+)([eE][+-]?\d+)?")
_COMMA_DECIMAL = re.compile(r"[+-]?(\d*|\d{1,3}(\.\d{3})+),\d+([eE][+-]?\d+)?")
_COMMA_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?")
_SPACED = re.compile(r"(?<=\d)['’ ](?=\d{3}(?!\d))")


@dataclass(frozen=True)
class Table:
    """Rows of trimmed cells.

    Attributes:
        path: The file, for messages.
        header: The names of the columns, if the file gives them.
        rows: The cells of each row below the header.
        lines: The line on which each row ends.

    """

    path: Path
    header: list[str] | None
    rows: list[list[str]]
    lines: list[int]

    @property
    def width(self) -> int:
        """The number of columns."""
        return len(self.header) if self.header else max(map(len, self.rows), default=0)

    def find(self, name: str) -> int:
        """The column with this name, or with this number counted from 1."""
        for form in (str, plain):
            names = [form(cell) for cell in self.header or ()]
            if names.count(form(name)) > 1:
                raise InputError(f"{self.path}: more than one column is named {name!r}.")
            if form(name) in names:
                return names.index(form(name))
        if name.isdecimal() and 1 <= int(name) <= self.width:
            return int(name) - 1
        known = f"one of {', '.join(self.header)}, or " if self.header else ""
        raise InputError(
            f"{self.path}: has no column {name!r}. Give {known}a number from 1 to {self.width}."
        )

    def cells(self, column: int) -> list[str]:
        """One column; a short row gives an empty cell."""
        return [row[column] if column < len(row) else "" for row in self.rows]

    def ids(self, column: int) -> list[str]:
        """A column of node ids."""
        cells = self.cells(column)
        if "" in cells:
            line = self.lines[cells.index("")]
            raise InputError(
                f"{self.path}, line {line}: there is no node id in column {column + 1}."
            )
        return cells

    def numbers(self, column: int) -> list[float]:
        """A column of finite numbers, with a decimal point or a decimal comma throughout."""
        cells = [_SPACED.sub("", _normal(cell)) for cell in self.cells(column)]
        decimal = [bool(_COMMA_DECIMAL.fullmatch(cell)) for cell in cells]
        grouped = [bool(_COMMA_GROUPED.fullmatch(cell)) for cell in cells]
        comma = any(d and not g for d, g in zip(decimal, grouped, strict=True))
        point = any(
            (g and not d) or ("." in cell and not d)
            for cell, d, g in zip(cells, decimal, grouped, strict=True)
        )
        values = []
        for cell, line, d, g in zip(cells, self.lines, decimal, grouped, strict=True):
            where = f"{self.path}, line {line}: {cell!r} in column {column + 1}"
            if (d and g and comma == point) or (comma and "." in cell and not d):
                raise InputError(
                    f"{where} could hold a decimal mark or a thousands separator. "
                    "Save the numbers with a decimal point and no separator."
                )
            written = cell.replace(",", "") if g and not comma else cell
            value = _float(cell.replace(".", "").replace(",", ".") if d and comma else written)
            if not math.isfinite(value):
                raise InputError(f"{where} is not a finite number.")
            values.append(value)
        return values


def plain(name: str) -> str:
    """A column's name without case, spaces or punctuation."""
    return "".join(filter(str.isalnum, name.casefold()))


def is_number(cell: str) -> bool:
    """Whether the cell is written like a number."""
    return bool(_NUMBER.fullmatch(_normal(cell)))


def spelled_number(cell: str) -> Decimal | None:
    """The finite number that the cell spells, exactly, if it spells one."""
    try:
        number = Decimal(cell)
    except InvalidOperation:
        return None
    return number if number.is_finite() else None


def read_table(
    path: Path, text: str, is_header: Callable[[list[str], list[list[str]]], bool], notes: list[str]
) -> Table:
    """Split the text into cells. ``is_header`` judges a row, given the rows below it."""
    lines = text.split("\n")
    separator = _separator(lines)
    remarks = [line for line in lines if _is_comment(line, separator)]
    kept = ["" if _is_comment(line, separator) else line for line in lines]
    try:
        numbered = [(line, row) for line, row in _split(kept, separator) if row]
    except csv.Error as error:
        raise InputError(f"{path}: cannot be read as a table: {error}.") from error
    rows = [row for _, row in numbered]
    if not rows:
        raise InputError(f"{path}: holds no rows.")
    start, header = _find_start(rows, is_header)
    if titles := start - (header is not None):
        notes.append(f"{path}: the {titles} line(s) above the table were taken for a title.")
    if header is None and remarks:  # SNAP and NumPy put the header into the last comment
        named = _split([remarks[-1].strip().lstrip("#%").strip()], separator)[0][1]
        if len(named) == len(rows[start]) and is_header(named, rows[start:]):
            header = named
    body = [(line, row) for line, row in numbered[start:] if row != header or start == 0]
    for line, row in body:
        if header and len(row) > len(header):
            raise InputError(
                f"{path}, line {line}: has {len(row)} cells, but the header has {len(header)}. "
                "Quote the cells that hold the separator."
            )
    return Table(path, header, [row for _, row in body], [line for line, _ in body])


def _find_start(
    rows: list[list[str]], is_header: Callable[[list[str], list[list[str]]], bool]
) -> tuple[int, list[str] | None]:
    """The first row of data, and the header above it."""
    usual = Counter(map(len, rows[:_SNIFFED_LINES][::-1])).most_common(1)[0][0]
    for i, row in enumerate(rows[:10]):
        if len(row) >= max(usual, 2) and is_header(row, rows[i + 1 :]):
            return i + 1, row
        if len(row) == usual or is_number(row[0]):
            return (
                i if all(len(title) < 2 for title in rows[:i]) else _after_titles(rows, i)
            ), None
    return 0, None


def _after_titles(rows: list[list[str]], start: int) -> int:
    """Rows of another width are a title only above numeric ids; else they may be data."""
    return start if is_number(rows[start][0]) else 0


def _is_comment(line: str, separator: str) -> bool:
    """A line that opens with # or %, unless it is a row of CSV whose id does, like a hashtag."""
    start = line.lstrip()
    if re.fullmatch(r'"?sep=."?\s*', start):
        return True
    is_row = separator in ",;|" and re.match(rf".\w+[{separator}]", start)
    return start.startswith(("#", "%")) and not is_row


def _separator(lines: list[str]) -> str:
    """The separator that gives the most lines one same width of two cells or more."""
    filled = [line for line in lines[: 5 * _SNIFFED_LINES] if line.strip()]
    sample = [line for line in filled if not line.lstrip().startswith(("#", "%"))] or filled

    def agreement(separator: str) -> int:
        try:
            rows = _split(sample[:_SNIFFED_LINES], separator)
        except csv.Error:
            return 0
        # NetworkX writes each edge's attributes as a dictionary, which holds commas and spaces.
        widths = Counter(len(row) for _, row in rows if len(row) > 1 and "{" not in row[0])
        return sum(widths.values()) + max(widths.values(), default=0)

    return max(_SEPARATORS, key=agreement)


def _split(lines: list[str], separator: str) -> list[tuple[int, list[str]]]:
    if separator == " ":
        lines = [
            re.sub(r"\s(\{.*\}|#\s.*)$", "", line.replace("\t", " ").strip()) for line in lines
        ]
    reader = csv.reader((line + "\n" for line in lines), delimiter=separator, skipinitialspace=True)
    rows = []
    for cells in reader:
        row = [unicodedata.normalize("NFC", cell).strip().strip("\u200b") for cell in cells]
        while row and not row[-1]:
            row.pop()
        rows.append((reader.line_num, row))
    return rows


def _normal(cell: str) -> str:
    return cell if cell.isascii() else unicodedata.normalize("NFKC", cell).replace("−", "-")


def _float(cell: str) -> float:
    try:
        return float(cell)
    except ValueError:
        return math.nan
