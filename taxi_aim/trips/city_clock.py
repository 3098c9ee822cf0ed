"""SQL that puts times on the wall clock of the city."""

import re

from taxi_aim.resources import quote_text
from taxi_aim.settings.reading import ReadingSettings
from taxi_aim.trips import time_forms
from taxi_aim.trips.names import clock_of, meaning_of
from taxi_aim.trips.table import Column, Table

_AFTER_SECONDS = r":\d\d[.,\d]*\D*?"
_OFFSET = rf"{_AFTER_SECONDS}({time_forms.OFFSET})($|[^\d:])"
_UTC = re.compile(rf"(?i){_AFTER_SECONDS}(Z|UTC|GMT)\s*$|{_OFFSET}")
_LOCAL_NAME = re.compile(rf"(?i):\d\d[.,\d]*\s*([AP]M\s*)?(?!UTC|GMT)({time_forms.ZONE_NAME})\s*$")


def in_city(
    time: str, column: Column, clock: Column, table: Table, settings: ReadingSettings
) -> tuple[str, str | None]:
    """Return a time on the city's clock, and what was assumed of its zone, if anything.

    Args:
        time: The SQL for the time as it is written.
        column: Its column, joined with that of its dates if it has one.
        clock: Its column as the file has it.
        table: The whole table.
        settings: With the city's time zone, where that is known.

    """
    named, zone = clock_of(clock.name), settings.timezone
    if named == "local" or clock.mostly(_LOCAL_NAME.search):
        note = f"{clock.name!r} is in local time already, so true_utc does not apply to it."
        return time, note if settings.true_utc else None
    # A file that has columns for both clocks means what it says.
    if zone and (settings.true_utc or (named == "utc" and _has_local_times(table))):
        which = "Times are" if settings.true_utc else f"{clock.name!r} is"
        return _from_utc(time, column, zone), f"{which} taken as UTC and converted to {zone}."
    if named == "utc":
        form = f"The name {clock.name!r} says that the times are in UTC"
    elif clock.mostly(time_forms.is_counted_time):
        form = "Times are numbers"
    elif clock.mostly(_UTC.search):
        form = "Times carry UTC or an offset from it"
    elif twin := next((each for each in table.columns if _is_other_clock(each, clock)), None):
        return time, (
            f"{clock.name!r} is read as local time, but {twin.name!r} has the same moments on "
            "another clock. If that is the local one, name it under [reading.columns]."
        )
    else:
        return time, None
    target = f"; they are then converted to {zone}" if zone else ", and timezone beside it"
    return time, (
        f"{form}; they are read as the local wall clock. "
        f"If they are true UTC, set true_utc = true under [reading]{target}."
    )


def are_twins(one: Column, other: Column) -> bool:
    """Tell whether two columns hold the same moments on different clocks."""
    if not one.values or len(one.values) != len(other.values) or one.values == other.values:
        return False
    past = [[*map(time_forms.seconds_past_the_hour, each.values[:50])] for each in (one, other)]
    # Rounded times all agree in this way, whatever they are times of.
    return past[0] == past[1] and None not in past[0] and any(past[0])


def _has_local_times(table: Table) -> bool:
    in_utc = [column for column in table.columns if clock_of(column.name) == "utc"]
    return any(
        clock_of(column.name) == "local" or any(_is_other_clock(column, each) for each in in_utc)
        for column in table.columns
    )


def _is_other_clock(column: Column, clock: Column) -> bool:
    ours, theirs = meaning_of(clock.name), meaning_of(column.name)
    named_alike = ours and theirs and (ours.side, ours.kind) == (theirs.side, theirs.kind)
    return bool(
        named_alike
        and not clock_of(column.name)
        and are_twins(column, clock)
        and _hours_differ(column, clock)
    )


def _hours_differ(one: Column, other: Column) -> bool:
    hours = [re.findall(r"(\d\d?):\d\d", each.values[0])[:1] for each in (one, other)]
    return all(hours) and int(hours[0][0]) % 12 != int(hours[1][0]) % 12


def after(time: str, seconds: str, timezone: str) -> str:
    """Return the wall clock some seconds later, across a change of the clocks too."""
    zone = quote_text(timezone)
    elapsed = f"to_microseconds(try_cast(greatest(-1e9, least({seconds}, 1e9)) * 1e6 as bigint))"
    later = f"timezone({zone}, timezone({zone}, {time}) + {elapsed})"
    return f"case when abs({seconds}) < 1e9 and {_is_of_our_era(time)} then {later} end"


def _from_utc(time: str, column: Column, timezone: str) -> str:
    if column.sql_type == "VARCHAR":
        offset = f"regexp_extract({column.text}, {quote_text(_OFFSET)}, 1)"
        digits = f"rpad(replace({offset}, ':', ''), 5, '0')"
        hhmm = f"coalesce(try_cast({digits} as integer), 0)"
        time = f"({time} - to_minutes({hhmm} // 100 * 60 + {hhmm} % 100))"
    return f"timezone({quote_text(timezone)}, timezone('UTC', {time}))"


def _is_of_our_era(time: str) -> str:
    """Near the ends of DuckDB's range, adding to a time would stop the whole query."""
    return f"{time} between '0001-01-01' and '99999-01-01'"
