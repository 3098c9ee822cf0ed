"""Which lines of a text file are rows of data, and which of those are whole."""

from collections import Counter

from taxi_aim.formats.lines import split_line
from taxi_aim.resources import quote_text
from taxi_aim.trips.dialect import Dialect
from taxi_aim.trips.mapping import Mapping
from taxi_aim.trips.table import Column, as_number
from taxi_aim.trips.time_forms import is_time

_BLANK = " \t\x00\x1a\u00a0\ufeff"


def last_needed(rows: list[list[str]], mapping: Mapping, width: int) -> int:
    """The position of the last field that every whole row has.

    Some writers drop the empty fields at the end of a row, so those do not count. A field after
    the last one that is read does, because it proves that one whole.
    """
    last_read = max(column.position for column in mapping.values())
    usual = Counter(map(len, rows)).most_common(1)[0][0]
    filled = sorted(
        max((at for at, field in enumerate(row) if field.strip()), default=0)
        for row in rows
        if len(row) > last_read
    )
    always = filled[len(filled) // 50] if filled else last_read
    return min(max(always, last_read + 1), usual - 1, width - 1)


def is_data(dialect: Dialect, mapping: Mapping, needed: int, headers: list[list[str]]) -> str:
    """The SQL condition that a line is not blank, a title or one of the `headers`."""
    clock = mapping["pickup_at"]
    time = f"coalesce({clock.sql}, '')"
    looked_at = sorted({0, needed} | {column.position for column in mapping.values()})
    blank = f"regexp_matches(concat({', '.join(f'c{at}' for at in looked_at)}), '^[\\s\\pC\\pZ]*$')"
    others = [blank]
    if names := {row[clock.position].strip() for row in headers if len(row) > clock.position} - {
        ""
    }:
        others.append(_is_one_of(time, names))
    titles = {split_line(line, dialect.delimiter)[0].strip(_BLANK) for line in dialect.above} - {""}
    if titles:
        first = _is_one_of("coalesce(c0, '')", titles)
        others.append(f"({first} and not regexp_matches({time}, '\\d:\\d|\\d{{5}}'))")
    # Nearly every row passes the first test, which is cheap.
    starts_with_digit = f"{clock.sql} >= '0' and {clock.sql} < ':' and c{needed} is not null"
    return f"case when {starts_with_digit} then true else not ({' or '.join(others)}) end"


def _is_one_of(text: str, values: set[str]) -> str:
    listed = ", ".join(quote_text(value.replace("\0", "")) for value in sorted(values))
    return f"list_contains([{listed}], trim({text}, ' ' || chr(9) || chr(65279)))"


def is_whole(needed: int, mapping: Mapping, unended: list[str] | None) -> tuple[str, str | None]:
    """The SQL condition that a row is not cut short, and a note if the last line is."""
    whole = f"c{needed} is not null"
    if unended is None or not "".join(unended).strip(_BLANK):
        return whole, None
    note = "The last line seems cut short; it counts as an unreadable row."
    if len(unended) <= needed:
        return whole, note
    last = len(unended) - 1
    cut = [field for field, column in mapping.items() if column.position == last]
    beside = [
        unended[column.position].strip()
        for field, column in mapping.items()
        if field.endswith(("_lat", "_lon")) and column.position < last
    ]
    if not (cut and _seems_cut(unended[-1].strip(), cut[0], mapping[cut[0]], beside)):
        return whole, None
    same = " and ".join(
        f"trim({column.text}) = {quote_text(unended[column.position].strip())}"
        for column in (mapping[cut[0]], *mapping.values())
        if column.position <= last and "\0" not in unended[column.position]
    )
    return f"{whole} and case when {same} then false else true end", note


def _seems_cut(value: str, field: str, column: Column, beside: list[str]) -> bool:
    """Whether a value that ends the file is shorter than those above it and `beside` it."""
    others = [other for other in column.values[:-1] if as_number(other) != 0]
    if not value or not others:
        return False
    if field.endswith("_zone") or field == "duration":
        # A whole number is surely whole only if one more digit would make it too large.
        largest = max(as_number(other) or 0 for other in others)
        return value.isdigit() and 10 * int(value) <= largest
    if field == "vendor":
        return value not in others and any(other.startswith(value) for other in others)
    if field.endswith("_at"):
        return not is_time(value) or _marks(value) < min(map(_marks, others))
    decimals = sorted(map(_decimals, others))
    usual = [decimals[len(decimals) // 20], 5, *(_decimals(n) for n in beside if as_number(n))]
    return _decimals(value) < min(usual) and value not in column.values[:-1]


def _marks(time: str) -> int:
    return sum(not char.isdigit() for char in time.partition(".")[0])


def _decimals(number: str) -> int:
    return len(number.replace(",", ".").partition(".")[2])
