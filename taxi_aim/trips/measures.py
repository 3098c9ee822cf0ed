"""SQL that reads the numbers of trips: coordinates, zones, distances and durations."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from statistics import median

import duckdb

from taxi_aim.errors import InputError
from taxi_aim.formats import numbers
from taxi_aim.formats.cells import BLANK, MISSING
from taxi_aim.formats.number_style import NumberStyle, shown_thousands
from taxi_aim.formats.numbers import parse_number
from taxi_aim.formats.units import METRES, SECONDS, UNIT_NAMES
from taxi_aim.resources import quote_text, read_sql
from taxi_aim.trips import polylines
from taxi_aim.trips.fields import Mapping
from taxi_aim.trips.mapping import POINT
from taxi_aim.trips.names import named_unit
from taxi_aim.trips.table import Column, Table

ABSENT = "cast(null as double)"
_TYPICAL_BELOW = {"min": 100, "s": 3e4, "ms": 3e7, "us": 3e10}
# Each range spans a factor of 1,000, so only one reading of 1,500 can lie in it.
_PLAUSIBLE_M = (100, 100_000)
_PLAUSIBLE_S = (20, 20_000)
_UNITS_IN_WORDS = (
    "d|days?",
    "h|hrs?|hours?",
    "m|mins?|minutes?|'",
    's|secs?|seconds?|"',
)
# Groups: days, hours, minutes, seconds. P and T are the marks of ISO 8601.
_IN_WORDS = (
    r"^\s*p?"
    + "".join(rf"(?:t?(\d+(?:\.\d+)?)\s*(?:{unit})[\s.]*(?:and\s*)?)?" for unit in _UNITS_IN_WORDS)
    + "$"
)


def define_macros(connection: duckdb.DuckDBPyConnection) -> None:
    """Define the macros that `Measures` uses."""
    patterns = {
        "odd": numbers.ODD_CHARACTERS,
        "plain": numbers.PLAIN_CHARACTERS,
        "decorated": numbers.DECORATED,
        "doubtful": numbers.DOUBTFUL,
        "before_point": numbers.GROUPED_BEFORE_POINT,
        "before_comma": numbers.GROUPED_BEFORE_COMMA,
    }
    quoted = {name: quote_text(pattern) for name, pattern in patterns.items()}
    connection.execute(read_sql("reading/number_from_text", **quoted))
    connection.execute(read_sql("reading/seconds_from_words", pattern=quote_text(_IN_WORDS)))
    missing, blank = ", ".join(map(quote_text, sorted(MISSING))), BLANK.replace("\0", "")
    connection.execute(read_sql("reading/zone_code", missing=missing, blank=quote_text(blank)))


def roughly(column: Column | None) -> str:
    """Return the SQL for the plain numbers of a column, which are enough to judge their size."""
    return f"try_cast(replace({column.text}, ',', '.') as double)" if column else ABSENT


def usual_size(column: Column) -> float:
    """Return the median of the numbers in a column's sample; zero if it has none."""
    return median([number for number in map(parse_number, column.values) if number] or [0])


@dataclass
class Measures:
    """The SQL for the numeric columns of one table.

    Attributes:
        table: The table.
        notes: What was assumed about the columns so far.
        decimal_comma: Whether any of them has decimal commas.

    """

    table: Table
    notes: list[str] = field(default_factory=list)
    decimal_comma: bool = False

    def coordinate(self, mapping: Mapping, name: str) -> str:
        """Return one of the four coordinates, from its own column or one of points or lines."""
        side, axis = name.split("_")
        group = 1 if axis == "lon" else 2
        if line := mapping.get("polyline"):
            return polylines.coordinate(line, side, group)
        if point := mapping.get(f"{side}_point"):
            return f"try_cast(regexp_extract({point.text}, {quote_text(POINT)}, {group}) as double)"
        column = mapping.get(name)
        if column is None:
            return ABSENT
        in_degrees = (abs(n) <= 180 for n in map(parse_number, column.values) if n is not None)
        if len(column.values) > 2 and not any(in_degrees):
            raise InputError(
                f"{self.table.name} has values such as {column.values[0]!r} in {column.name!r}, "
                "which are not degrees. Export the coordinates as decimal degrees of latitude and "
                "longitude."
            )
        return self._number(column, thousands="")  # degrees never reach a thousand

    def zone(self, column: Column | None) -> tuple[str, str]:
        """Return the id of a zone as a double, where it is a number, and as text."""
        if column is None:
            return ABSENT, "cast(null as varchar)"
        thousands = self._thousands(column, lambda n: n.is_integer() and n < 1000)
        return self._number(column, thousands, may_be_text=True), column.text

    def distance_m(self, column: Column, unit: str) -> str:
        """Return the distance in metres."""
        thousands = self._thousands(column, _within(_PLAUSIBLE_M, METRES[unit]))
        return f"{self._number(column, thousands)} * {METRES[unit]}"

    def duration_s(self, column: Column, unit: str | None) -> tuple[str, str] | None:
        """Return the duration in seconds, and the unit that it is read in; None if unreadable."""
        if column.mostly(_is_in_words):
            return f"seconds_from_words({column.text})", "words"
        if column.mostly(lambda value: ":" in value):
            if column.mostly(re.compile(r"\d+:\d\d").fullmatch) and unit not in {"h", "min"}:
                interval = f"try_cast('0:' || {column.text} as interval)"
                return f"epoch({interval})", "minutes and seconds"
            return f"epoch(try_cast({column.text} as interval))", "hours, minutes and seconds"
        if column.values and not any(map(numbers.is_number, column.values)):
            self.notes.append(
                f"{column.name!r} has values such as {column.values[0]!r}, which are not durations "
                "in a known form, so it is not read. Export it in seconds."
            )
            return None
        named = named_unit(column.name)
        stated = named or unit
        thousands = self._thousands(
            column, _within(_PLAUSIBLE_S, SECONDS[stated]) if stated else None
        )
        sizes = [n for value in column.values if (n := parse_number(value, thousands))]
        typical = median(sizes) if sizes else 600
        # Some FOIL files hold minutes under the name of seconds.
        if named == "s" and typical < 45 and len(sizes) >= 20:
            named = None
        likely = next((name for name, limit in _TYPICAL_BELOW.items() if typical < limit), "ns")
        unit = named or unit or likely
        return f"{self._number(column, thousands)} * {SECONDS[unit]}", UNIT_NAMES[unit]

    def _thousands(self, column: Column, is_plausible: Callable[[float], bool] | None) -> str:
        if column.sql_type != "VARCHAR":
            return ""

        def fit(values: list[float | None]) -> float:
            return sum(map(is_plausible, filter(None, values))) if is_plausible else 0

        return self._style.thousands(column.values, repr(column.name), self.notes, fit)

    def _number(self, column: Column, thousands: str, *, may_be_text: bool = False) -> str:
        """Return the column as a double. Only what a plain cast cannot read takes the macro."""
        if column.sql_type != "VARCHAR":
            return f"try_cast({column.sql} as double)"
        if column.values and not (may_be_text or any(map(numbers.is_number, column.values))):
            self.notes.append(
                f"{column.name!r} has values such as {column.values[0]!r}, which are not plain "
                "numbers and count as missing."
            )
        text = usual = column.text
        commas = thousands != "," and any("," in value for value in column.values)
        if commas and (thousands or shown_thousands(column.values) != ","):
            self.decimal_comma = True
            usual = f"replace({text}, ',', '.')"
        if thousands == ".":
            usual = f"case when not contains({text}, '.') then {usual} end"
        general = f"number_from_text({text}, {quote_text(thousands)})"
        return f"coalesce(try_cast({usual} as double), case when {text} != '' then {general} end)"

    @cached_property
    def _style(self) -> NumberStyle:
        table = self.table
        texts = [column.values for column in table.columns if column.sql_type == "VARCHAR"]
        return NumberStyle(lambda _: table.name, lambda: texts, table.separator)


def _within(bounds: tuple[float, float], factor: float) -> Callable[[float], bool]:
    return lambda value: bounds[0] <= value * factor < bounds[1]


def _is_in_words(value: str) -> bool:
    match = re.match(_IN_WORDS, value.lower().replace(",", "."))
    return bool(match and any(match.groups()))
