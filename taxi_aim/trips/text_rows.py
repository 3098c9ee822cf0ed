"""Which lines of a text file are rows of data, and which of those are whole."""

from collections import Counter

from taxi_aim.formats.cells import BLANK
from taxi_aim.formats.dialect import Dialect
from taxi_aim.formats.numbers import parse_number
from taxi_aim.formats.separators import FAILED_CELL, FENCE
from taxi_aim.resources import quote_text
from taxi_aim.trips.fields import Mapping
from taxi_aim.trips.table import Column
from taxi_aim.trips.time_forms import is_time


def last_needed(rows: list[list[str]], mapping: Mapping, width: int) -> int:
    """Return the position of the last field that every whole row has.

    Some writers drop the empty fields at the end of a row, so those do not count. Require one field
    beyond the last that we read: if it is there, the value before it was not cut short.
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
    """Return the SQL condition that a line is not blank, a title, a comment or a header."""
    clock = mapping["pickup_at"]
    time = f"coalesce({clock.sql}, '')"
    looked_at = sorted({0, needed} | {column.position for column in mapping.values()})
    fields = [f"c{at}" for at in looked_at]
    others = [_is_blank(fields)]
    names = {row[clock.position].strip() for row in headers if len(row) > clock.position} - {""}
    if names:
        others.append(_is_one_of(time, names))
    first = "coalesce(c0, '')"
    remarks = [_is_comment(first, fields[1:] or fields, dialect.separator)]
    remarks.append(f"starts_with({first}, {quote_text(FENCE)})")
    if units := dialect.units:
        written = (units[at] if at < len(units) else "" for at in looked_at)
        remarks.append(_is_one_of(f"concat({', '.join(fields)})", {"".join(written)}))
    if titles := {row[0] for row in dialect.above if row and list(row) != units} - {""}:
        remarks.append(_is_one_of(first, titles))
    others.append(f"(({' or '.join(remarks)}) and not regexp_matches({time}, '\\d:\\d|\\d{{5}}'))")
    # Nearly every row passes the first test, which is cheap.
    starts_with_digit = f"{clock.sql} >= '0' and {clock.sql} < ':' and c{needed} is not null"
    return f"case when {starts_with_digit} then true else not ({' or '.join(others)}) end"


def _is_comment(first: str, others: list[str], separator: str) -> str:
    """Return `formats.separators.is_comment` in SQL, for a row with these fields."""
    opens = "true" if separator.isspace() else f"substr(ltrim({first}), 2, 1) = ' '"
    failed = f"regexp_matches({first}, {quote_text(FAILED_CELL)})"
    return (
        f"(ltrim({first})[1] in ('#', '%') and ({_is_blank(others)} or {opens} and not {failed}))"
    )


def _is_blank(fields: list[str]) -> str:
    return f"regexp_matches(concat({', '.join(fields)}), '^[\\s\\pC\\pZ]*$')"


def _is_one_of(text: str, values: set[str]) -> str:
    listed = ", ".join(quote_text(value.replace("\0", "")) for value in sorted(values))
    return f"list_contains([{listed}], trim({text}, ' ' || chr(9) || chr(65279)))"


def is_whole(needed: int, mapping: Mapping, unended: list[str] | None) -> tuple[str, str | None]:
    """Return the SQL condition that a row is not cut short, and a note if the last line is."""
    whole = f"c{needed} is not null"
    if unended is None or not "".join(unended).strip(BLANK):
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
    """Tell whether a value that ends the file is shorter than those above it and `beside` it."""
    others = [other for other in column.values[:-1] if parse_number(other) != 0]
    if not value or not others:
        return False
    if field == "vendor" or (field.endswith("_zone") and not value.isdigit()):
        return value not in others and any(other.startswith(value) for other in others)
    if field.endswith("_zone") or field == "duration":
        # The number may have lost a digit, unless one more would make it larger than all others.
        largest = max(parse_number(other) or 0 for other in others)
        return value.isdigit() and 10 * int(value) <= largest
    if field == "polyline":
        return not value.endswith(("]", ")", "}"))
    if field.endswith("_at"):
        return not is_time(value) or _marks(value) < min(map(_marks, others))
    decimals = sorted(map(_decimals, others))
    usual = [decimals[len(decimals) // 20], 5, *(_decimals(n) for n in beside if parse_number(n))]
    return _decimals(value) < min(usual) and value not in column.values[:-1]


def _marks(time: str) -> int:
    return sum(not char.isdigit() for char in time.partition(".")[0])


def _decimals(number: str) -> int:
    return len(number.replace(",", ".").partition(".")[2])
