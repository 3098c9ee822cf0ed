"""How a text file lays out its table: the separator, the header and what stands above it."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice

from taxi_aim.formats.cells import BLANK, trimmed_row
from taxi_aim.formats.fields import records, split_at_single_spaces, split_fields
from taxi_aim.formats.header import TableTop, has_row_labels
from taxi_aim.formats.separators import (
    COMMENT_MARKS,
    find_separator,
    is_comment,
    is_declaration,
)
from taxi_aim.formats.subject import Row, Subject

_SNIFFED_ROWS = 150
_MAX_SNIFFED_COMMENTS = 10_000


@dataclass(frozen=True)
class Dialect:
    """The layout of a table of text.

    Attributes:
        separator: The mark between fields; " " stands for any run of spaces and tabs.
        subject: What the reader knows of such tables.
        header: The names of the columns, or None. A column of row labels has the name "".
        row_labels: Whether the rows open with a label that the file's header leaves out.
        units: The cells of a line of units below the header, if there is one.
        above: The cells of all lines above the data, as they are written.
        spaced_width: The number of fields if single spaces separate them, else zero.
        notes: What was assumed, as sentences for the user.

    """

    separator: str
    subject: Subject
    header: Row | None = None
    row_labels: bool = False
    units: Row | None = None
    above: frozenset[tuple[str, ...]] = frozenset()
    spaced_width: int = 0
    notes: tuple[str, ...] = ()

    def split(self, record: str) -> Row:
        """Return the fields of a record, unquoted but not trimmed."""
        return split_fields(record, self.separator, self.spaced_width)

    def is_data(self, row: Row) -> bool:
        """Tell whether trimmed cells are data: not blank, a comment, a title or the header."""
        if not row or tuple(row) in self.above:
            return False
        return not is_comment(row, self.separator, self.subject)


def find_dialect(lines: Iterable[str], subject: Subject) -> Dialect:
    """Return the dialect of a file that begins with these lines. Only the first few are read."""
    top = first_lines(lines)
    separator = find_separator(top, subject)
    remarks, texts = _split_off_remarks(top, separator, subject)
    above = {tuple(trimmed_row(split_fields(text, separator))) for at, text in remarks if not at}
    if not texts:
        return Dialect(separator, subject, above=frozenset(above))
    width = _spaced_width(texts) if separator == " " else 0
    rows = [trimmed_row(split_fields(text, separator, width)) for text in texts]
    table = TableTop(rows, separator, subject)
    at = table.find_header(quoted=texts[-1].startswith('"'))
    if at is None:
        start = titles = table.count_titles()
        comments = (text for place, text in remarks if place <= start and not is_declaration(text))
        leading = (trimmed_row(_names(text, separator)) for text in comments)
        header = table.header_in([names for names in leading if names], start)
    else:
        start, titles, header = at + 1, at, _names(texts[at], separator, width)
    notes = (
        [f"The text from {texts[0][:40]!r} to the table is taken for a title."] if titles else []
    )
    units = rows[start] if at is not None and table.has_units_at(start) else None
    if units:
        start += 1
        notes.append("The line below the header is taken for units, and is not read.")
    above.update(map(tuple, rows[:start]))
    below = zip(texts[start:], rows[start:], strict=True)
    body = [_cells(text, separator, width) for text, row in below if tuple(row) not in above]
    labelled = header is not None and has_row_labels(header, body, subject)
    if header and labelled:
        header = ["", *header]
        notes.append("The header is one name short, so the first column is taken for row labels.")
    return Dialect(
        separator, subject, header, labelled, units, frozenset(above), width, tuple(notes)
    )


def _split_off_remarks(
    lines: list[str], separator: str, subject: Subject
) -> tuple[list[tuple[int, str]], list[str]]:
    """Return the comments, each with the number of rows above it, and the text of the rows."""
    remarks: list[tuple[int, str]] = []
    texts: list[str] = []
    for _, text in records(lines, separator):
        row = trimmed_row(split_fields(text, separator))
        if (not texts and is_declaration(text)) or (row and is_comment(row, separator, subject)):
            remarks.append((len(texts), text))
        elif row:
            texts.append(text)
    return remarks, texts


def first_lines(lines: Iterable[str]) -> list[str]:
    """Return enough lines that are not blank to see the table, however long its comments are."""
    top: list[str] = []
    unmarked = 0
    for line in islice((line for line in lines if line.strip(BLANK)), _MAX_SNIFFED_COMMENTS):
        top.append(line)
        unmarked += not line.lstrip().startswith(COMMENT_MARKS)
        if unmarked == _SNIFFED_ROWS:
            break
    return top


def _spaced_width(texts: list[str]) -> int:
    """Return the number of fields if single spaces separate them, and 0 if spaces align them."""
    widths = [len(split_at_single_spaces(text)) for text in texts]
    width, count = Counter(reversed(widths)).most_common(1)[0]
    if 2 * count < len(texts):
        return 0
    # Padding leaves as many values in every row, while empty fields leave fewer than in the header.
    header = max(widths.index(width) - 1, 0)
    filled = [len(split_fields(text, " ")) for text in texts[header:]]
    in_rows = {n for n, single in zip(filled, widths[header:], strict=True) if single == width}
    return width if width in in_rows or len(in_rows) > 1 or max(in_rows) < filled[0] <= width else 0


def _cells(text: str, separator: str, spaced_width: int) -> Row:
    return [cell.strip(BLANK) for cell in split_fields(text, separator, spaced_width)]


def _names(text: str, separator: str, spaced_width: int = 0) -> Row:
    """Return the cells of a header, without the comment mark that may open it."""
    if text.lstrip(" ").startswith(COMMENT_MARKS):
        text = text.lstrip(" " + "".join(COMMENT_MARKS))
    first, *others = _cells(text, separator, spaced_width)
    return [first.lstrip("#").lstrip(), *others]
