"""From lines to records, and from a record to its fields, whatever stray quotes they hold."""

import csv
import re
from collections.abc import Iterator, Sequence
from functools import cache

MAX_LINES_PER_RECORD = 20

_QUOTED = r'[^"]*(?:""[^"]*)*'
# After the fields of an edge, NetworkX writes its attributes in braces, and people a comment.
_ANNOTATION = re.compile(r"\s(\{.*\}|#\s.*)$")


def split_lines(text: str) -> list[str]:
    """Return the lines that are not empty, whatever ends them."""
    return [line for line in text.replace("\r", "\n").split("\n") if line]


def records(lines: Sequence[str], separator: str) -> Iterator[tuple[int, str]]:
    """Yield the index of each record's first line, and its text.

    A record is one line, unless a quoted field holds line breaks. Those become spaces.
    """
    at = 0
    while at < len(lines):
        if lines[at].count('"') % 2:
            count = _record_length(lines[at : at + MAX_LINES_PER_RECORD], separator)
            yield at, " ".join(lines[at : at + count])
            at += count
        else:
            yield at, lines[at]
            at += 1


def split_fields(record: str, separator: str, spaced_width: int = 0) -> list[str]:
    """Return the fields of a record, unquoted but not trimmed.

    A quote that never closes is dropped. The separator " " stands for any run of spaces and tabs,
    unless single spaces give `spaced_width` fields and runs give fewer: then some are empty.
    """
    if spaced_width and len(fields := split_fields(record, separator)) < spaced_width:
        single = split_at_single_spaces(record)
        return single if len(single) == spaced_width else fields
    if separator == " ":
        record = record.replace("\t", " ").strip(" ")
        if '"' not in record:
            return [field for field in without_annotation(record).split(" ") if field] or [""]
    if '"' not in record:
        return record.split(separator)
    return [
        quoted.replace('""', '"') or (_without_strays(plain) if '"' in plain else plain)
        for quoted, plain in _field(separator).findall(record + separator)
    ]


def split_at_single_spaces(record: str) -> list[str]:
    """Return the fields of a record in which two spaces enclose an empty field."""
    try:
        return next(csv.reader([record], delimiter=" "), [])
    except csv.Error:
        return [record]


def join_fields(fields: list[str], separator: str) -> str:
    """Return one line of standard CSV that holds these fields."""
    return separator.join(
        '"' + field.replace('"', '""') + '"'
        if separator in field or '"' in field or (separator == " " and not field)
        else field
        for field in fields
    )


def without_annotation(line: str) -> str:
    """Return a line without the ``{...}`` or ``# ...`` that may follow its last field."""
    return _ANNOTATION.sub("", line) if "{" in line or "#" in line else line


@cache
def _field(separator: str) -> re.Pattern[str]:
    """Return a pattern for a field and its separator; the groups are quoted and plain text."""
    mark = re.escape(separator)
    if separator == " ":
        return re.compile(rf'(?:"({_QUOTED})"|([^ ]*)) +')
    return re.compile(rf'(?: *"({_QUOTED})" *|([^{mark}]*)){mark}')


def _without_strays(field: str) -> str:
    """Drop the quotes of ``"open``, ``closed"`` and ``="007"``, but keep that of ``5" nail``."""
    text = field.strip()
    stray = text.startswith(('"', '="')) or text.index('"') == len(text) - 1
    return text.removeprefix('="').replace('"', "") if stray else field


def _record_length(lines: Sequence[str], separator: str) -> int:
    """Return how many lines the record has whose first line leaves a quote open."""
    for count, line in enumerate(lines[1:], start=2):
        if line.count('"') % 2:
            fields = _field(separator).findall(" ".join(lines[:count]).strip(" ") + separator)
            return 1 if any('"' in plain for _, plain in fields) else count
        if line.count(separator) >= max(lines[0].count(separator), 5):
            break  # a row of its own, which a stray quote must not swallow
    return 1
