"""SQL that reads the numbers of trips: coordinates, zones, distances and durations."""

import re
from statistics import median

from taxi_aim.errors import InputError
from taxi_aim.formats.units import METRES, SECONDS, UNIT_NAMES
from taxi_aim.resources import quote_text
from taxi_aim.trips.mapping import POINT, Mapping
from taxi_aim.trips.names import meaning_of
from taxi_aim.trips.table import Column, as_number

ABSENT = "cast(null as double)"
_TYPICAL_BELOW = {"min": 100, "s": 3e4, "ms": 3e7, "us": 3e10}
_NOISE = "[ '=°\u00a0\u202f\u2019]"


def uses_decimal_comma(mapping: Mapping) -> bool:
    """Whether the file writes 1,5 for one and a half; a lone 1,380 does not say so."""
    commas = points = 0
    for field, column in mapping.items():
        if field.endswith(("_lat", "_lon", "distance", "duration")):
            telling = [v for v in column.values[:200] if not re.fullmatch(r"[1-9]\d*[.,]\d{3}", v)]
            commas += sum(bool(re.search(r",\d+$", value)) for value in telling)
            points += sum(bool(re.search(r"\.\d+$", value)) for value in telling)
    return commas > points


def number(column: Column, *, decimal_comma: bool, grouped: bool = False) -> str:
    """The column as a double; `grouped` if it may be large enough for a thousands mark."""
    if column.sql_type != "VARCHAR":
        return f"try_cast({column.sql} as double)"
    tidy = f"replace(regexp_replace({column.text}, {quote_text(_NOISE)}, '', 'g'), '−', '-')"
    if grouped:
        mark = "." if decimal_comma else ","
        thousands = rf"'^-?[1-9]\d{{0,2}}(\{mark}\d{{3}})+(\D\d*)?$'"
        tidy = f"if(regexp_matches({tidy}, {thousands}), replace({tidy}, '{mark}', ''), {tidy})"
    general = f"try_cast(replace({tidy}, ',', '.') as double)"
    if decimal_comma and grouped:
        return general
    usual = f"replace({column.text}, ',', '.')" if decimal_comma else column.text
    return f"coalesce(try_cast({usual} as double), case when {column.sql} != '' then {general} end)"


def coordinate(mapping: Mapping, field: str, name: str, *, decimal_comma: bool) -> str:
    """One of the four coordinates, from its own column or from a column of points."""
    side, axis = field.split("_")
    if point := mapping.get(f"{side}_point"):
        group = 1 if axis == "lon" else 2
        return f"try_cast(regexp_extract({point.text}, {quote_text(POINT)}, {group}) as double)"
    column = mapping.get(field)
    if column is None:
        return ABSENT
    in_degrees = (abs(n) <= 180 for n in map(as_number, column.values) if n is not None)
    if len(column.values) > 2 and not any(in_degrees):
        raise InputError(
            f"{name} has values such as {column.values[0]!r} in {column.name!r}, which are not "
            "degrees. Export the coordinates as decimal degrees of latitude and longitude."
        )
    return number(column, decimal_comma=decimal_comma)


def distance_m(column: Column, unit: str | None, *, decimal_comma: bool) -> tuple[str, str]:
    """The distance in metres, and the unit that it is read in: its name's, else `unit`."""
    unit = _named_unit(column) or unit or "mi"
    value = number(column, decimal_comma=decimal_comma, grouped=True)
    return f"{value} * {METRES[unit]}", UNIT_NAMES[unit]


def duration_s(column: Column, unit: str | None, *, decimal_comma: bool) -> tuple[str, str]:
    """The duration in seconds, and the unit that it is read in."""
    if column.mostly(lambda value: ":" in value):
        if column.mostly(re.compile(r"\d+:\d\d").fullmatch) and unit not in {"h", "min"}:
            interval = f"try_cast('0:' || {column.text} as interval)"
            return f"epoch({interval})", "minutes and seconds"
        return f"epoch(try_cast({column.text} as interval))", "hours, minutes and seconds"
    thousands = "." if decimal_comma else ","
    sizes = [n for value in column.values if (n := as_number(value.replace(thousands, "")))]
    typical = median(sizes) if sizes else 600
    named = _named_unit(column)
    # Some FOIL files hold minutes under the name of seconds.
    if named == "s" and typical < 45 and len(sizes) >= 20:
        named = None
    likely = next((name for name, limit in _TYPICAL_BELOW.items() if typical < limit), "ns")
    unit = named or unit or likely
    value = number(column, decimal_comma=decimal_comma, grouped=True)
    return f"{value} * {SECONDS[unit]}", UNIT_NAMES[unit]


def _named_unit(column: Column) -> str | None:
    meaning = meaning_of(column.name)
    return meaning.unit if meaning else None
