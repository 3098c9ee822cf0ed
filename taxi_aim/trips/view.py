"""The view ``raw_trips``: any table of trips in the one shape that later stages read."""

from dataclasses import dataclass, field, replace
from typing import get_args

import duckdb

from taxi_aim.errors import InputError
from taxi_aim.formats.cells import MISSING
from taxi_aim.formats.units import UNIT_NAMES
from taxi_aim.resources import quote_text, read_sql
from taxi_aim.settings.reading import ReadingSettings, TripField
from taxi_aim.timezones import uses_miles
from taxi_aim.trips import measures, times
from taxi_aim.trips.ends import SampledEnds
from taxi_aim.trips.fields import SIDES, has_coordinates
from taxi_aim.trips.names import named_unit
from taxi_aim.trips.source import Source
from taxi_aim.trips.table import Column, Table
from taxi_aim.trips.timing import read_timing


@dataclass(frozen=True)
class TripPart:
    """How a file, or one member of an archive, is read.

    Attributes:
        name: The file's name; for a member, ``archive.zip/member.csv``.
        layout: The name of its layout.
        columns: For each field that is read, the file's column.
        notes: What was assumed, as sentences for the user.
        has_coordinates: False if the part is known to have none.
        has_zones: False if the part is known to have none.
        has_dropoff_time: False if there is neither a drop-off time nor a duration.
        units: The unit in which the distance and the duration are read.
        form: Parquet, or the kind of text.
        timezone: The zone of its clock; None if neither a setting nor its places give one.
        is_spread: Whether its times are rounded, and were spread over their intervals.
        has_siblings: Whether its archive has other members that may hold trips.

    """

    name: str
    layout: str
    columns: dict[str, str]
    notes: tuple[str, ...]
    has_coordinates: bool
    has_zones: bool
    has_dropoff_time: bool
    units: dict[str, str] = field(default_factory=dict)
    form: str = ""
    timezone: str | None = None
    is_spread: bool = False
    has_siblings: bool = False


def define_view(
    connection: duckdb.DuckDBPyConnection, source: Source, settings: ReadingSettings
) -> TripPart:
    """Define ``raw_trips`` over the source and say how it is read."""
    table = source.table
    mapping = {
        name: column
        for name, column in source.mapping.items()
        if name not in {"dropoff_at", "duration"} or _filled(connection, table, column)
    }
    source = replace(source, mapping=mapping)
    times.define_macros(connection)
    measures.define_macros(connection)
    numeric = measures.Measures(table)
    names = [f"{side}_{axis}" for side in SIDES for axis in ("lat", "lon")]
    values = {name: numeric.coordinate(mapping, name) for name in names}
    ends = SampledEnds(
        connection, table, {**values, "distance": measures.roughly(mapping.get("distance"))}
    )
    timezone = settings.timezone or ends.timezone()
    if settings.true_utc and not timezone:
        raise InputError(
            f"{table.name} has no coordinates, and no streets say yet where the city is. To "
            'convert its times from UTC, set timezone under [reading], such as "Europe/Oslo".'
        )
    timing = read_timing(
        connection, source, numeric, settings.model_copy(update={"timezone": timezone})
    )
    values |= timing.stated
    units, notes = dict(timing.units), list(timing.notes)
    values["distance_m"] = measures.ABSENT
    if distance := mapping.get("distance"):
        unit = named_unit(distance.name) or settings.distance_unit
        unit = unit or _distance_unit(source, distance, ends, timezone, notes)
        values["distance_m"], units["distance"] = (
            numeric.distance_m(distance, unit),
            UNIT_NAMES[unit],
        )
    for side in SIDES:
        values[f"{side}_zone"], values[f"{side}_zone_id"] = numeric.zone(
            mapping.get(f"{side}_zone")
        )
    connection.execute(
        read_sql(
            "reading/raw_trips",
            fields=table.fields,
            is_data=source.is_data,
            whole=source.is_whole,
            read_vendor=_vendor(mapping.get("vendor")),
            start=timing.pickup_at,
            finish=timing.dropoff_at or "cast(null as timestamp)",
            **{f"read_{name}": value for name, value in values.items()},
        )
    )
    point = mapping.get("pickup_point") or mapping.get("pickup_lat") or mapping.get("polyline")
    located = all(has_coordinates(mapping, side) for side in SIDES)
    zoned = "dropoff_zone" in mapping and _filled(connection, table, mapping.get("pickup_zone"))
    used = mapping.keys() - timing.unused
    return TripPart(
        name=table.name,
        layout=source.layout.name if source.layout else "other",
        columns={name: mapping[name].name for name in get_args(TripField) if name in used},
        notes=(*source.notes, *notes, *dict.fromkeys(numeric.notes)),
        has_coordinates=located and (not zoned or _filled(connection, table, point)),
        has_zones=zoned or not located,
        has_dropoff_time=timing.dropoff_at is not None,
        units=units,
        form=source.form + (", decimal commas" if numeric.decimal_comma else ""),
        timezone=timezone,
        is_spread=timing.is_spread,
    )


def _distance_unit(
    source: Source, column: Column, ends: SampledEnds, timezone: str | None, notes: list[str]
) -> str:
    """Choose the unit of a distance that neither its name nor the settings give."""
    in_miles = uses_miles(timezone) if timezone else None
    # The known layouts have miles, but a city elsewhere may borrow their names.
    if source.layout and in_miles is not False:
        return "mi"
    if unit := ends.distance_unit():
        reason = "which fits the straight lines between the trips' ends"
    elif measures.usual_size(column) > 100:
        unit, reason = "m", "by the size of its values"
    elif in_miles is None:
        unit, reason = "mi", "which nothing confirms"
    else:
        unit, reason = "mi" if in_miles else "km", f"as is usual in {timezone}"
    notes.append(
        f"{column.name!r} is taken as {UNIT_NAMES[unit]}, {reason}; distance_unit changes that."
    )
    return unit


def _vendor(column: Column | None) -> str:
    if column is None:
        return "cast(null as varchar)"
    if column.sql_type.endswith(("INT", "INTEGER")):
        return column.text
    missing = ", ".join(map(quote_text, sorted(MISSING)))
    trimmed = rf"regexp_replace({column.text}, '^[\s\pC\pZ]+|[\s\pC\pZ]+$', '', 'g')"
    tidy = rf"regexp_replace({trimmed}, '^(\d+)[.,]0+$', '\1')"
    general = f"case when lower({trimmed}) not in ({missing}) then {tidy} end"
    # Comparing with the few usual values is much quicker than tidying every row.
    usual = sorted({value for value in column.values if value.isalnum()})[:4]
    if not usual:
        return general
    known = " or ".join(f"{column.text} = {quote_text(value)}" for value in usual)
    return f"case when {known} then {column.text} else {general} end"


def _filled(connection: duckdb.DuckDBPyConnection, table: Table, column: Column | None) -> bool:
    """Return false if there is no such column, or if it is known to hold no value."""
    if column is None:
        return False
    if column.values or not table.cheap_to_scan:
        return True
    has_digit = f"{column.sql} is not null and regexp_matches({column.text}, '[0-9]')"
    query = f"select 1 from ({table.fields}) where {has_digit} limit 1"  # noqa: S608
    return bool(connection.execute(query).fetchall())
