"""Whether a column writes 1,500 for one and a half or for fifteen hundred."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

from taxi_aim.errors import InputError
from taxi_aim.formats.numbers import bare, is_doubtful, is_number, parse_number

# Scores one reading of a column by what a subject knows of its values. The higher score wins.
Fit = Callable[[list[float | None]], float]

_OTHER = {".": ",", ",": "."}
_MARK_NAMES = {".": "point", ",": "comma"}
_CELLS_PER_VOTE = 200


@dataclass(frozen=True)
class NumberStyle:
    """The evidence in one file on how its doubtful numbers are read.

    Attributes:
        place: Names the file, and the line of a row if that is known, to open a message.
        columns: Gives all columns of the file, or a sample of each.
        separator: The mark between fields; None for a source that is not delimited text.

    """

    place: Callable[[int], str]
    columns: Callable[[], Iterable[Iterable[str]]] = tuple
    separator: str | None = None

    def thousands(
        self, cells: Sequence[str], title: str, notes: list[str], fit: Fit | None = None
    ) -> str:
        """Return a column's thousands mark, by the first evidence that there is.

        Args:
            cells: The column, or a sample of it.
            title: The column, as messages name it.
            notes: Gains a sentence if the reading is not the obvious one.
            fit: What the caller knows of the values.

        Raises:
            InputError: The column has numbers such as ``1,500``, and nothing says which they are.

        """
        if own := shown_thousands(cells):
            return own
        doubtful = [at for at, cell in enumerate(cells) if is_doubtful(cell)]
        if not doubtful:
            return _OTHER[self._decimal_mark or "."] if self.separator else ","
        cell = cells[doubtful[0]]
        mark, reason = self._settle(cells, {bare(cells[at])[-4] for at in doubtful}, fit)
        if mark is None:
            raise InputError(
                f"{self.place(doubtful[0])}: {cell!r} in {title} could hold a decimal mark or a "
                f"thousands separator ({parse_number(cell):g} or "
                f"{parse_number(cell, bare(cell)[-4]):g}), and nothing in the file says which. "
                "Save the numbers without thousands separators, and with a decimal point."
            )
        if reason:
            value = parse_number(cell, mark)
            notes.append(f"{cell!r} in {title} is read as {value:g}, because {reason}.")
        return mark

    def _settle(
        self, cells: Sequence[str], marks: set[str], fit: Fit | None
    ) -> tuple[str | None, str | None]:
        """Return the thousands mark of a column whose `marks` are all doubtful, and the reason."""
        points = marks == {"."}
        # In Parquet or GraphML, a program wrote the points, whatever a column of text holds.
        if points and not self.separator:
            return ",", None
        decimal = self._decimal_mark
        if decimal and marks == {decimal}:
            return _OTHER[decimal], None
        if points and not decimal and self.separator != ";":
            return ",", None
        if fit:
            scores = {mark: fit([parse_number(cell, mark) for cell in cells]) for mark in _OTHER}
            if scores["."] != scores[","]:
                return max(scores, key=scores.__getitem__), "only that size is plausible"
        if decimal:
            return _OTHER[decimal], f"other columns have a decimal {_MARK_NAMES[decimal]}"
        return _by_circumstance(cells, marks, self.separator)

    @cached_property
    def _decimal_mark(self) -> str | None:
        """The decimal mark that the numeric columns show; None if they show none, or both."""
        votes = map(_votes, self.columns())
        marks = {_majority(vote) for vote in votes if 2 * vote[None] < vote.total()} - {None}
        return marks.pop() if len(marks) == 1 else None


def shown_thousands(cells: Iterable[str]) -> str | None:
    """Return the thousands mark that a column's own numbers imply, or None if they imply none."""
    decimal = _majority(_votes(cells))
    return _OTHER[decimal] if decimal else None


def _by_circumstance(
    cells: Sequence[str], marks: set[str], separator: str | None
) -> tuple[str | None, str | None]:
    """Return the thousands mark and the reason for it, where no number shows it by itself."""
    if len(marks) > 1:
        return None, None
    (mark,) = marks
    if not any(cell.isdecimal() and cell.strip("0") for cell in cells):
        if separator != ";":
            return None, None
        return _OTHER[mark], f"no number shows that the {_MARK_NAMES[mark]} is a thousands mark"
    # A writer that pads 1,5 to 1,500 would have padded 950 too.
    if separator != ";" or any(is_doubtful(cell) and cell.endswith("0") for cell in cells):
        return mark, "the other numbers there are whole"
    return (".", "files with semicolons have decimal commas") if mark == "," else (None, None)


def _votes(cells: Iterable[str]) -> Counter[str | None]:
    """Count the cells that show each decimal mark. None counts marked text that is no number."""
    return Counter(islice(_shown_marks(cells), _CELLS_PER_VOTE))


def _shown_marks(cells: Iterable[str]) -> Iterator[str | None]:
    for cell in cells:
        if ("." in cell or "," in cell or not cell.isascii()) and not is_doubtful(cell):
            marks = [char for char in bare(cell) if char in _OTHER] if is_number(cell) else None
            if marks is None:
                yield None
            elif marks:
                yield marks[-1] if marks.count(marks[-1]) == 1 else _OTHER[marks[-1]]


def _majority(votes: Counter[str | None]) -> str | None:
    if votes["."] == votes[","]:
        return None
    return "." if votes["."] > votes[","] else ","
