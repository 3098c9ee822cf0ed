"""SQL that reads the numbers of trips: coordinates, zones, distances and durations."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from statistics import median

import duckdb

from taxi_aim.errors import InputError
from taxi_aim.formats import numbers
from taxi_aim.formats.number_style import NumberStyle, shown_thousands
from taxi_aim.formats.numbers import parse_number
from taxi_aim.formats.units import METRES, SECONDS, UNIT_NAMES
from taxi_aim.resources import quote_text, read_sql
from taxi_aim.trips.mapping import POINT, Mapping
from taxi_aim.trips.names import meaning_of
from taxi_aim.trips.table import Column, Table

ABSENT = "cast(null as double)"
_TYPICAL_BELOW = {"min": 100, "s": 3e4, "ms": 3e7, "us": 3e10}
# Each range spans a factor of 1,000, so only one reading of 1,500 can lie in it.
_PLAUSIBLE_M = (100, 100_000)
_PLAUSIBLE_S = (20, 20_000)


def define_macros(connection: duckdb.DuckDBPyConnection) -> None:
    """Define the macro that `Measures` uses."""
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
        """Return one of the four coordinates, from its own column or from a column of points."""
        side, axis = name.split("_")
        if point := mapping.get(f"{side}_point"):
            group = 1 if axis == "lon" else 2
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

    def zone(self, column: Column | None) -> str:
        """Return the id of a zone, as a double."""
        if column is None:
            return ABSENT
        return self._number(column, self._thousands(column, lambda n: n.is_integer() and n < 1000))

    def distance_m(self, column: Column, unit: str | None) -> tuple[str, str]:
        """Return the distance in metres, and the unit it is read in: its name's, else `unit`."""
        unit = _named_unit(column) or unit or "mi"
        thousands = self._thousands(column, _within(_PLAUSIBLE_M, METRES[unit]))
        return f"{self._number(column, thousands)} * {METRES[unit]}", UNIT_NAMES[unit]

    def duration_s(self, column: Column, unit: str | None) -> tuple[str, str]:
        """Return the duration in seconds, and the unit that it is read in."""
        if column.mostly(lambda value: ":" in value):
            if column.mostly(re.compile(r"\d+:\d\d").fullmatch) and unit not in {"h", "min"}:
                interval = f"try_cast('0:' || {column.text} as interval)"
                return f"epoch({interval})", "minutes and seconds"
            return f"epoch(try_cast({column.text} as interval))", "hours, minutes and seconds"
        named = _named_unit(column)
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

    def _number(self, column: Column, thousands: str) -> str:
        """Return the column as a double. Only what a plain cast cannot read takes the macro."""
        if column.sql_type != "VARCHAR":
            return f"try_cast({column.sql} as double)"
        if column.values and not any(map(numbers.is_number, column.values)):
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


def _named_unit(column: Column) -> str | None:
    meaning = meaning_of(column.name)
    return meaning.unit if meaning else None
