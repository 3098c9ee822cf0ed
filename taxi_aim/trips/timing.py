"""When the trips of a table begin and end: from its times, its durations, or both."""

from dataclasses import dataclass, field
from functools import cache

import duckdb

from taxi_aim.errors import InputError
from taxi_aim.resources import read_sql
from taxi_aim.settings.reading import ReadingSettings
from taxi_aim.trips import city_clock, measures, polylines, times
from taxi_aim.trips.date_order import date_order
from taxi_aim.trips.fields import SIDES
from taxi_aim.trips.names import clock_of
from taxi_aim.trips.rounding import find_rounding
from taxi_aim.trips.source import Source
from taxi_aim.trips.time_forms import is_time_of_day


@dataclass
class Timing:
    """The SQL for the times in ``sql/reading/raw_trips.sql``.

    Attributes:
        stated: Reads ``pickup_at``, ``dropoff_at`` and ``duration_s`` as the file states them.
        notes: What was assumed, as sentences for the user.
        pickup_at: The start of a trip, from the stated values.
        dropoff_at: Its end; None if the file does not say how long trips take.
        units: The unit in which the duration is read, if it is.
        unused: The fields that the file has, but that give way to others.
        is_spread: Whether the times are rounded, and the starts are drawn.

    """

    stated: dict[str, str]
    notes: list[str]
    pickup_at: str = "stated_pickup_at"
    dropoff_at: str | None = None
    units: dict[str, str] = field(default_factory=dict)
    unused: set[str] = field(default_factory=set)
    is_spread: bool = False


def read_timing(
    connection: duckdb.DuckDBPyConnection,
    source: Source,
    numeric: measures.Measures,
    settings: ReadingSettings,
) -> Timing:
    """Decide how trips are timed. A drop-off time comes before a duration, unless it is rounded."""
    mapping, zone = source.mapping, settings.timezone or "UTC"
    stated, notes = _stated_times(connection, source, settings)
    timing = Timing({**stated, "duration_s": measures.ABSENT}, notes)

    @cache
    def duration() -> tuple[str, str, str] | None:
        """Return the SQL for the durations, their column and their unit."""
        if column := mapping.get("duration"):
            read = numeric.duration_s(column, settings.duration_unit)
            return read and (read[0], column.name, read[1])
        line, layout = mapping.get("polyline"), source.layout
        return polylines.duration_s(line, layout.point_interval_s) if line and layout else None

    rounding = find_rounding(
        connection,
        source.table,
        mapping["pickup_at"],
        stated,
        lambda: (duration() or (measures.ABSENT,))[0],
    )
    if rounding:
        notes.append(rounding.note(settings.rounding))
    if rounding and rounding.is_sure:
        connection.execute(read_sql("reading/spread_s"))
        offset_s = rounding.offset_s(settings.rounding)
        timing.pickup_at, timing.is_spread = (
            city_clock.after("stated_pickup_at", offset_s, zone),
            True,
        )
        is_timed = rounding.has_durations
    else:
        is_timed = "dropoff_at" not in mapping
        timing.dropoff_at = None if is_timed else "stated_dropoff_at"
    if is_timed and (read := duration()):
        timing.stated["duration_s"], column, timing.units["duration"] = read
        timing.dropoff_at = city_clock.after("pickup_at", "duration_s", zone)
        notes.append(f"The drop-off time is the pickup time plus {column!r}, in {read[2]}.")
    else:
        timing.unused = {"duration"} if timing.dropoff_at else {"duration", "dropoff_at"}
    return timing


def _stated_times(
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
    values, notes = {"dropoff_at": "cast(null as timestamp)"}, [order_note]
    for name, column in columns.items():
        time = times.wall_clock(column, order, settings.date_format)
        values[name], note = city_clock.in_city(time, column, mapping[name], table, settings)
        if name == "pickup_at" or clock_of(column.name) != clock_of(columns["pickup_at"].name):
            notes.append(note)
    shared_date = mapping.get("dropoff_date", mapping.get("pickup_date")) is mapping.get(
        "pickup_date"
    )
    if "pickup_date" in mapping and shared_date and "dropoff_at" in columns:
        # With one date for both ends, a trip over midnight seems to end long before it starts.
        pickup, dropoff = values["pickup_at"], values["dropoff_at"]
        overnight = f"{dropoff} < {pickup} - interval 12 hours"
        values["dropoff_at"] = f"{dropoff} + to_days(if({overnight}, 1, 0))"
    return values, list(dict.fromkeys(filter(None, notes)))
