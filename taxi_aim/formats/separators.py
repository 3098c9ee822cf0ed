"""The mark between the fields of a table, and the lines that are comments."""

import re
from collections import Counter
from collections.abc import Sequence

from taxi_aim.formats.cells import trimmed_row
from taxi_aim.formats.fields import split_fields, without_annotation
from taxi_aim.formats.numbers import is_number
from taxi_aim.formats.subject import Row, Subject

SEPARATOR_NAMES = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
COMMENT_MARKS = ("#", "%")
# Opens and closes a table that was copied from Markdown.
FENCE = "```"
# What a spreadsheet shows in place of a value: #N/A, #VALUE!, or ##### in a narrow column.
FAILED_CELL = r"^#([Nn]/[Aa]|[A-Z/0]+[!?]|#{4,})$"

_DECLARATION = re.compile(r'\s*"?sep=([^\w"])"?[\s,;]*', re.IGNORECASE | re.ASCII)
_JUDGED_LINES = 40


def find_separator(lines: Sequence[str], subject: Subject) -> str:
    """Return the separator of a table that begins with these lines; a comma if none splits them.

    A ``sep=`` line decides. Else, of the marks that split the lines about equally evenly, the one
    wins that reveals a header, then the one that reveals more numbers.
    """
    declared = _DECLARATION.fullmatch(lines[0]) if lines else None
    if declared and declared[1].isascii() and any(declared[1] in line for line in lines[1:]):
        return declared[1]
    unmarked = [line for line in lines if not line.lstrip().startswith(COMMENT_MARKS)] or lines
    body = _below_prose([without_annotation(line) for line in unmarked[-_JUDGED_LINES:]], "\t;|,")
    rows = {mark: [split_fields(line, mark) for line in body] for mark in SEPARATOR_NAMES}
    evenness = {mark: _evenness(rows[mark]) for mark in SEPARATOR_NAMES}
    most = max(evenness[mark] for mark in SEPARATOR_NAMES if mark != " ")
    if not most:
        return " " if evenness[" "] else ","
    rivals = [mark for mark in SEPARATOR_NAMES if mark != " " and evenness[mark] >= 0.6 * most]
    if len(rivals) == 1 and evenness[" "] <= most:
        return rivals[0]

    def evidence(mark: str) -> tuple[bool, int, int]:
        split = (trimmed_row(split_fields(line, mark)) for line in unmarked if mark in line)
        named = any(len(row) > 1 and subject.count_names(row) > 1 for row in split)
        # Commas occur inside fields far more often than the other marks do.
        weight = 1 if mark == "," else 3
        return named, _count_numbers(rows[mark]), weight * sum(len(row) - 1 for row in rows[mark])

    (named, numbers, _), best = max(((evidence(mark), mark) for mark in rivals), key=lambda e: e[0])
    if best == "\t" and all(best in line for line in _below_prose(body, best)):
        return best
    spaced = evenness[" "] > evenness[best] and _count_numbers(rows[" "]) >= numbers
    return " " if spaced and not (named and 2 * evenness[best] > evenness[" "]) else best


def is_comment(row: Row, separator: str, subject: Subject) -> bool:
    """Tell whether a row opens with # or % and is no data. ``#tag,5`` is a row of CSV."""
    if len(row) == 1 and row[0].startswith(FENCE):
        return True
    if not row[0].startswith(COMMENT_MARKS) or subject.is_record(row):
        return False
    if len(row) == 1:
        return True
    if re.match(FAILED_CELL, row[0]):
        return False
    return separator.isspace() or row[0][1:2] == " " or (" " in row[0] and len(row) < 3)


def is_declaration(line: str) -> bool:
    """Tell whether a line is the ``sep=;`` by which a file names its separator for Excel."""
    return bool(_DECLARATION.fullmatch(line))


def _below_prose(lines: list[str], marks: str) -> list[str]:
    """Drop a title that has none of the `marks`. In a short table it would count for spaces."""
    start = next((at for at, line in enumerate(lines) if any(mark in line for mark in marks)), 0)
    rows = [split_fields(line, " ") for line in lines]
    widths = set(map(len, rows[start:]))
    is_prose = not any(
        is_number(row[0]) or (len(row) in widths and len(row) < 4) for row in rows[:start]
    )
    return lines[start:] if is_prose and 2 * start <= len(lines) else lines


def _evenness(rows: list[Row]) -> int:
    """Count the rows that are split at all, and once more those of the most common width."""
    widths = Counter(len(row) for row in rows if len(row) > 1)
    return widths.total() + max(widths.values(), default=0)


def _count_numbers(rows: list[Row]) -> int:
    return sum(is_number(field) for row in rows[-10:] for field in row[:50])
