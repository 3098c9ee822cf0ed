"""The view ``raw_trips``: any table of trips in the one shape that later stages read."""

from dataclasses import dataclass, field, replace
from typing import get_args

import duckdb

from taxi_aim.errors import InputError
from taxi_aim.formats.cells import MISSING
from taxi_aim.resources import quote_text, read_sql
from taxi_aim.settings.reading import ReadingSettings, TripField
from taxi_aim.trips import measures, times
from taxi_aim.trips.date_order import date_order
from taxi_aim.trips.layouts import Layout
from taxi_aim.trips.mapping import SIDES, Mapping, has_coordinates
from taxi_aim.trips.names import meaning_of
from taxi_aim.trips.table import Column, Table
from taxi_aim.trips.time_forms import is_time_of_day


@dataclass(frozen=True)
class TripPart:
    """How a file, or one member of an archive, is read.

    Attributes:
        name: The file's name; for a member, ``archive.zip/member.csv``.
        layout: The name of its layout.
        columns: For each field that is read, the file's column.
        units: The unit in which the distance and the duration are read.
        form: Parquet, or the kind of text.
        notes: What was assumed, as sentences for the user.
        has_coordinates: False if the part is known to have none.
        has_zones: False if the part is known to have none.
        has_dropoff_time: False if there is neither a drop-off time nor a duration.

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


@dataclass(frozen=True)
class Source:
    """A table whose columns are understood, with the SQL conditions that judge its rows."""

    table: Table
    layout: Layout | None
    mapping: Mapping
    form: str
    is_data: str = "true"
    is_whole: str = "true"
    notes: tuple[str, ...] = ()


def define_view(
    connection: duckdb.DuckDBPyConnection, source: Source, settings: ReadingSettings
) -> TripPart:
    """Define ``raw_trips`` over the source and say how it is read."""
    table, mapping = source.table, dict(source.mapping)
    times.define_macros(connection)
    measures.define_macros(connection)
    if not _filled(connection, table, mapping.get("dropoff_at")):
        mapping.pop("dropoff_at", None)
    if "dropoff_at" in mapping or not _filled(connection, table, mapping.get("duration")):
        mapping.pop("duration", None)
    numeric = measures.Measures(table)
    values, notes = _times(connection, replace(source, mapping=mapping), settings)
    units = {}
    if duration := mapping.get("duration"):
        seconds, unit = numeric.duration_s(duration, settings.duration_unit)
        values["dropoff_at"] = _after(values["pickup_at"], seconds, settings.timezone)
        units["duration"] = unit
        notes.append(f"The drop-off time is the pickup time plus {duration.name!r}, in {unit}.")
    values["distance_m"] = measures.ABSENT
    if distance := mapping.get("distance"):
        values["distance_m"], units["distance"] = numeric.distance_m(
            distance, settings.distance_unit
        )
        named = meaning_of(distance.name)
        if not (source.layout or settings.distance_unit or (named and named.unit)):
            notes.append(f"{distance.name!r} is taken as miles; distance_unit changes that.")
    for side in SIDES:
        for name in (f"{side}_lat", f"{side}_lon"):
            values[name] = numeric.coordinate(mapping, name)
        values[f"{side}_zone"] = numeric.zone(mapping.get(f"{side}_zone"))
    connection.execute(
        read_sql(
            "reading/raw_trips",
            fields=table.fields,
            is_data=source.is_data,
            whole=source.is_whole,
            read_vendor=_vendor(mapping.get("vendor")),
            **{f"read_{name}": value for name, value in values.items()},
        )
    )
    point = mapping.get("pickup_point") or mapping.get("pickup_lat")
    located = all(has_coordinates(mapping, side) for side in SIDES)
    zoned = "dropoff_zone" in mapping and _filled(connection, table, mapping.get("pickup_zone"))
    return TripPart(
        name=table.name,
        layout=source.layout.name if source.layout else "other",
        columns={name: mapping[name].name for name in get_args(TripField) if name in mapping},
        notes=(*source.notes, *notes, *numeric.notes),
        has_coordinates=located and (not zoned or _filled(connection, table, point)),
        has_zones=zoned or not located,
        has_dropoff_time="dropoff_at" in mapping or "duration" in mapping,
        units=units,
        form=source.form + (", decimal commas" if numeric.decimal_comma else ""),
    )


def _times(
    connection: duckdb.DuckDBPyConnection, source: Source, settings: ReadingSettings
) -> tuple[dict[str, str], list[str]]:
    mapping, table = source.mapping, source.table
    columns = {}
    for side in SIDES:
        if clock := mapping.get(f"{side}_at"):
            date = None
            if clock.mostly(is_time_of_day) or f"{side}_date" in mapping:
                date = mapping.get(f"{side}_date") or mapping.get("pickup_date")
                if date is None:
                    raise InputError(
                        f"{table.name} has times of day in {clock.name!r} but no dates. Name "
                        "their column as pickup_date under [reading.columns] in taxi-aim.toml."
                    )
            columns[f"{side}_at"] = times.TimeColumn(clock, date).joined
            times.check_readable(connection, table.name, columns[f"{side}_at"], settings)
    order, order_note = date_order(
        connection, table, list(columns.values()), source.layout, settings
    )
    values = {"dropoff_at": "cast(null as timestamp)"}
    for name, column in columns.items():
        time = times.wall_clock(column, order, settings.date_format)
        values[name] = times.localised(time, column, settings) if settings.true_utc else time
    shared_date = mapping.get("dropoff_date", mapping.get("pickup_date")) is mapping.get(
        "pickup_date"
    )
    if "pickup_date" in mapping and shared_date and "dropoff_at" in columns:
        # With one date for both ends, a trip over midnight seems to end long before it starts.
        pickup, dropoff = values["pickup_at"], values["dropoff_at"]
        overnight = f"{dropoff} < {pickup} - interval 12 hours"
        values["dropoff_at"] = f"{dropoff} + to_days(if({overnight}, 1, 0))"
    notes = [order_note, times.zone_note(columns["pickup_at"], settings)]
    return values, [note for note in notes if note]


def _after(time: str, seconds: str, timezone: str) -> str:
    """Return the wall clock some seconds later, across a change of the clocks too."""
    zone = quote_text(timezone)
    elapsed = f"to_microseconds(try_cast(greatest(-1e9, least({seconds}, 1e9)) * 1e6 as bigint))"
    later = f"timezone({zone}, timezone({zone}, {time}) + {elapsed})"
    return f"case when abs({seconds}) < 1e9 then {later} end"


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
