"""Which of a table's first rows are titles, which is the header, and where the data begins."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property

from taxi_aim.formats.cells import is_missing, present
from taxi_aim.formats.numbers import is_number
from taxi_aim.formats.subject import Row, Subject
from taxi_aim.formats.units import UNIT_NAMES

MAX_TITLE_ROWS = 99

_SHAPE_ROWS = 20
_UNIT_WORDS = "|".join([*UNIT_NAMES, *UNIT_NAMES.values(), "km/h", "mph", "deg", "degrees"])
_UNIT = re.compile(rf"[-°%$]?|\(\D*\)|\[\D*\]|{_UNIT_WORDS}")


@dataclass(frozen=True)
class TableTop:
    """The first rows of a table, trimmed, without blank rows and comments.

    Attributes:
        rows: The rows; at least one.
        separator: The mark between their fields.
        subject: What the reader knows of such tables.

    """

    rows: list[Row]
    separator: str
    subject: Subject

    def find_header(self, *, quoted: bool) -> int | None:
        """Return the index of the header, or None if the rows have none.

        The header is the row above the data with the most expected names. Failing that, it is a
        row of words above a column of numbers. `quoted` says that the rows open with a quote.
        """
        above = range(self._first_sure_record)
        if named := [at for at in above if self._count_names(at)]:
            return max(named, key=lambda at: (self._count_names(at), len(self.rows[at]), -at))
        worded = [
            at
            for at in above
            if self._spans_table(self.rows[at], quoted=quoted)
            and self._stands_over_numbers(self.rows[at], self.rows[at + 1 :])
        ]
        return max(worded, key=lambda at: (len(present(self.rows[at])), at), default=None)

    def count_titles(self) -> int:
        """Return how many rows stand above the data in a table without a header."""
        for at, row in enumerate(self.rows[: self._first_sure_record]):
            filled = len(present(row))
            # A row of another width may well be data, unless it has words in place of numbers.
            worded = any(not is_number(cell) for cell in self._in_numeric_columns(row))
            misfit = len(row) != self.width and (worded or 2 * filled < self.width)
            if is_number(row[0]) or not (misfit or filled < min(2, self.width)):
                return at
        return self._first_sure_record if self._first_sure_record < len(self.rows) else 0

    def header_in(self, comments: list[Row], start: int) -> Row | None:
        """Return the comment that names the columns, as SNAP and NumPy write it, or None."""
        for row in reversed(comments):
            fits = len(row) == self.width or (self.separator != " " and 2 * len(row) > self.width)
            if fits and self.subject.count_names(row):
                return row
        last = comments[-1] if comments else []
        worded = len(last) == self.width and self._stands_over_numbers(last, self.rows[start:])
        return last if worded else None

    def has_units_at(self, at: int) -> bool:
        """Tell whether a row gives the units of the numeric columns, such as ``-,-,m,(s)``."""
        row = self.rows[at] if at < len(self.rows) - 1 else []
        over_numbers = any(cell for column, cell in enumerate(row) if column in self._numeric)
        return over_numbers and all(map(_UNIT.fullmatch, row)) and not self.subject.is_record(row)

    @cached_property
    def width(self) -> int:
        """The usual number of cells in a row of data."""
        last = self.rows[-2 * _SHAPE_ROWS :]
        # In a short file, the titles may outnumber the rows.
        sure = len(last) < _SHAPE_ROWS and list(filter(self.subject.is_record, last))
        return Counter(map(len, reversed(sure or last))).most_common(1)[0][0]

    @cached_property
    def _numeric(self) -> set[int]:
        """The columns that mostly hold numbers, in the last rows that hold any."""
        balance = Counter[int]()
        for row in self.rows[-_SHAPE_ROWS:]:
            filled = (
                (at, cell) for at, cell in enumerate(row[: self.width]) if not is_missing(cell)
            )
            cells = {at: is_number(cell) for at, cell in filled}
            if any(cells.values()):
                balance.update({at: 1 if number else -1 for at, number in cells.items()})
        return {at for at, count in balance.items() if count >= 0}

    @cached_property
    def _first_sure_record(self) -> int:
        searched = range(min(len(self.rows), MAX_TITLE_ROWS + 1))
        return next(filter(self._is_record, searched), len(searched))

    def _is_record(self, at: int) -> bool:
        row = self.rows[at]
        if self._count_names(at):
            return False
        if 2 * len(row) <= self.width or len(row) < 2:
            return False
        cells = self._in_numeric_columns(row)
        numeric = 2 * sum(map(is_number, cells)) > len(cells)
        return numeric or self.subject.is_record(row) or self._recurs(row, self.rows[at + 1 :])

    def _in_numeric_columns(self, row: Row) -> tuple[str, ...]:
        return present(cell for at, cell in enumerate(row) if at in self._numeric)

    def _count_names(self, at: int) -> int:
        row = self.rows[at]
        count = self.subject.count_names(row)
        if not count:
            return 0
        # `u v`, or `start end` below a similar row, is an edge if other rows name those nodes too.
        letters = all(len(cell) == 1 for cell in row)
        if letters and at and len(self.rows[at - 1][0]) == 1:
            return 0
        suspect = letters or any(len(other) == len(row) for other in self.rows[:at])
        return 0 if suspect and self._recurs(row, self.rows[at + 1 :]) else count

    def _recurs(self, row: Row, below: list[Row]) -> bool:
        """Tell whether a word that opens the row opens others too, as the id of a node does."""
        words = {cell for cell in present(row[:2]) if not is_number(cell)}
        return len(row) >= self.width and any(
            other != row and not words.isdisjoint(other[:2]) and not self.subject.count_names(other)
            for other in below
        )

    def _spans_table(self, row: Row, *, quoted: bool) -> bool:
        if len(row) >= max(self.width, 2):
            return 2 * len(present(row)) >= self.width
        if quoted and len(row) == self.width - 1 > 1:  # R leaves out the name of its row labels
            return True
        return self.separator != " " and 2 * len(present(row)) > max(self.width, 4)

    def _stands_over_numbers(self, row: Row, below: list[Row]) -> bool:
        if 5 * sum(map(is_number, row)) > len(row) or self._recurs(row, below):
            return False
        for at in self._numeric:
            cells = present(other[at] for other in below[:50] if at < len(other))
            if at <= len(row) and cells and 3 * sum(map(is_number, cells)) >= 2 * len(cells):
                return True
        return False


def has_row_labels(header: Row, rows: list[Row], subject: Subject) -> bool:
    """Tell whether each row opens with a label that the header leaves out, as R writes them.

    The alternative is a last column without a name. What the subject knows decides between the
    two; else the first cells are labels if none is repeated. The rows keep their empty last cells.
    """
    full = [row for row in rows if len(row) == len(header) + 1]
    if 2 * len(full) <= len(rows):
        return False
    plain, shifted = (
        subject.fit({name: [row[at + shift] for row in full] for at, name in enumerate(header)})
        for shift in (0, 1)
    )
    if plain != shifted:
        return shifted > plain
    distinct = len({row[0] for row in full}) == len(set(map(tuple, full)))
    return distinct and 2 * sum(bool(row[-1]) for row in full) > len(full)
