"""Where the table begins in a text file, and how its fields are separated."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass

from taxi_aim.formats.lines import split_line
from taxi_aim.formats.names import squash
from taxi_aim.trips.names import meaning_of
from taxi_aim.trips.table import as_number, present
from taxi_aim.trips.time_forms import is_date, is_written_time

DELIMITERS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars", " ": "spaces"}
_MAX_TITLE_LINES = 100


@dataclass(frozen=True)
class Dialect:
    """The delimiter, the header's names if there is one, and the lines above the data."""

    delimiter: str
    header: list[str] | None
    above: list[str]


def split_lines(text: str) -> list[str]:
    """The lines that are not empty, whatever ends them."""
    return [line for line in text.replace("\r", "\n").split("\n") if line]


def sniff(lines: list[str], wanted: Collection[str] = ()) -> Dialect:
    """The dialect of a file that begins with these lines; `wanted` are column names to expect."""
    top = lines[:_MAX_TITLE_LINES]
    delimiter = find_delimiter(top)
    rows = [split_line(line, delimiter) for line in top]
    first_data = next((at for at, row in enumerate(rows) if _is_data(row)), len(rows))
    scores = [header_score(row, wanted) for row in rows[:first_data]]
    if not scores:
        return Dialect(delimiter, None, [])
    filled = [len(present(row)) for row in rows]
    at = max(range(first_data), key=lambda at: (scores[at], filled[at], -at))
    if first_data < len(rows) and scores[at] < 2 and 2 * filled[at] <= filled[first_data]:
        return Dialect(delimiter, None, top[:first_data])
    header = [name.strip().lstrip("#").strip() for name in rows[at]]
    return Dialect(delimiter, header, top[: at + 1])


def find_delimiter(lines: list[str]) -> str:
    """The mark that splits most lines into the same, large number of fields."""

    def score(mark: str) -> tuple[bool, float]:
        counts = Counter(len(split_line(line, mark)) for line in lines[-30:] if line.strip())
        width, times = max(counts.items(), key=lambda c: (c[1] * (c[0] > 1), c[0]), default=(1, 0))
        # Decimal commas and spaces occur inside fields; the other marks hardly ever do.
        weight = {",": 1, " ": 0.001}.get(mark, 3)
        return width > 1, times * (width - 1) * weight

    return max(DELIMITERS, key=score)


def header_score(fields: list[str], wanted: Collection[str] = ()) -> int:
    """How many of the fields are names of trip columns."""
    names = set(map(squash, wanted)) - {""}
    return sum(bool(meaning_of(field.strip())) or squash(field) in names for field in fields)


def _is_data(fields: list[str]) -> bool:
    values = present(fields)
    numbers = sum(
        as_number(v) is not None or is_written_time(v) or is_date(v) or bool(re.match("POINT", v))
        for v in values
    )
    return numbers >= 3 or (numbers > 0 and len(values) >= 3 and 2 * numbers >= len(values))
