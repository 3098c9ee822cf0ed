"""SQL that reads the times of trips as the local wall clock."""

import re
from dataclasses import dataclass, replace
from typing import Literal

import duckdb

from taxi_aim.errors import InputError
from taxi_aim.resources import quote_text, read_sql
from taxi_aim.settings.reading import ReadingSettings
from taxi_aim.trips import time_forms
from taxi_aim.trips.table import Column

Order = Literal["month-first", "day-first"]

_NAMED_MONTHS = [
    form.replace("%b", month)
    for form in ("%d-%b-%y", "%d-%b-%Y", "%d%b%y", "%d%b%Y", "%b-%d-%y", "%b-%d-%Y", "%Y-%b-%d")
    for month in ("%b", "%B")
]
_NUMBERED = {"month-first": ["%m-%d-%y", "%m-%d-%Y"], "day-first": ["%d-%m-%y", "%d-%m-%Y"]}
_ISO = r"\d{4}-\d\d-\d\d[ T]\d\d:\d\d(:\d\d(\.\d+)?( UTC|Z|[-+]\d\d:\d\d)?)?"


@dataclass(frozen=True)
class TimeColumn:
    """A column of times, with the column of their dates if it holds only the time of day."""

    clock: Column
    date: Column | None = None

    @property
    def joined(self) -> Column:
        """The date and the time of day as one column."""
        if self.date is None:
            return self.clock
        day = rf"regexp_replace(trim({self.date.text}), '[ T]0?0:00.*', '')"
        noon = (re.sub("[ T]0?0:00.*", "", value) + " 12:00" for value in self.date.values)
        sql = f"({day} || ' ' || nullif(trim({self.clock.text}), ''))"
        return replace(self.clock, sql=sql, sql_type="VARCHAR", values=tuple(noon))


def define_macros(connection: duckdb.DuckDBPyConnection) -> None:
    """Define the macros that `wall_clock` uses."""
    connection.execute(read_sql("reading/time_from_number"))
    connection.execute(read_sql("reading/time_from_text", pattern=quote_text(time_forms.TIME)))


def wall_clock(column: Column, order: Order | None, date_format: str | None) -> str:
    """The time as the file writes it, whatever zone follows it.

    The form of the sample is tried first, for speed, and only the other rows take the general way.
    Without an `order`, a date is read only if it can be read in one way.
    """
    if column.sql_type == "TIMESTAMPTZ":
        return f"try(make_timestamp(epoch_us({column.sql})))"
    if column.sql_type.startswith("TIMESTAMP"):
        return f"try_cast({column.sql} as timestamp)"
    text = column.text
    readings = []
    if date_format:
        readings.append(_formatted(text, date_format))
    if column.mostly(time_forms.is_counted_time):
        readings.append(_counted(text))
    elif usual := _usual_form(column, order):
        readings.append(usual)
    if order:
        readings.append(_written(text, order))
    else:
        both = f"[{_written(text, 'month-first')}, {_written(text, 'day-first')}]"
        readings.append(f"list_reduce({both}, lambda a, b: if(a != b, null, coalesce(a, b)))")
    general = f"coalesce({', '.join(readings)})"
    if date_format or not column.mostly(re.compile(_ISO).fullmatch):
        return general
    # The cast is quick, but would read 13-01-02 as the year 13 and take PM for a time zone.
    length = len(next(value for value in column.values if re.fullmatch(_ISO, value)))
    odd = (
        f"strlen({text}) != {length} or {text} not between '200' and '21'"
        f" or suffix({text}, 'M') or suffix({text}, 'm')"
    )
    return f"case when {odd} then {general} else try_cast({text} as timestamp) end"


def _formatted(text: str, date_format: str) -> str:
    if re.search("%[zZ]", date_format):  # DuckDB would move the time into its own zone
        date_format = re.sub(r"\s*%[zZ]", "", date_format)
        zone = rf"\s*(?:[A-Z]+|{time_forms.OFFSET})(?:\s*(?:[A-Z]{{3,}}|{time_forms.OFFSET}))?"
        # The zone is the last thing but for a year, as in `Thu Jul 01 08:31:09 CEST 2021`.
        year = r"( \d{4})?" if date_format.endswith("%Y") else "()"
        text = rf"regexp_replace({text}, '(\d(?: ?[AP]M)?){zone}{year}\s*$', '\1\2')"
    return f"cast(try_strptime(trim({text}), {quote_text(date_format)}) as timestamp)"


def _counted(text: str) -> str:
    # A spreadsheet's 1.35702E+12 has lost the hour, and must not pass for a time.
    rounded = rf"regexp_matches({text}, '^\s*\d([.,]\d{{0,6}})?[eE]')"
    number = f"try_cast(replace({text}, ',', '.') as double)"
    return f"case when not {rounded} then time_from_number({number}) end"


def _written(text: str, order: Order) -> str:
    # Two-digit years come first, because %Y would read 13 as the year 13.
    formats = [*_NUMBERED[order], *_NAMED_MONTHS]
    listed = ", ".join(map(quote_text, formats))
    iso = rf"regexp_matches({text}, '^\W*\d{{4}}\W*\d')"
    return (
        f"case when {iso} then time_from_text({text}, ['%Y-%m-%d', '%Y%m%d']) "
        f"else time_from_text({text}, [{listed}]) end"
    )


def _usual_form(column: Column, order: Order | None) -> str | None:
    text = column.text
    example = column.values[len(column.values) // 2] if column.values else ""
    match = re.fullmatch(r"\d\d?([-/.])\d\d?\1(\d\d|\d{4}) \d\d?:\d\d(:\d\d)?( [AP]M)?", example)
    if not (match and order):
        return None
    mark, year, seconds, half = match.groups()
    date = _NUMBERED[order][len(year) == 4].replace("-", mark)
    clock = ("%I:%M" if half else "%H:%M") + (":%S" if seconds else "") + (" %p" if half else "")
    parsed = f"try_strptime({text}, '{date} {clock}')"
    if len(year) == 2:
        return parsed
    return f"case when {text} like '%{mark}____ %' then {parsed} end"


def _all_midnight(column: Column) -> bool:
    return all(map(time_forms.is_date, column.values))


def check_readable(
    connection: duckdb.DuckDBPyConnection, name: str, column: Column, settings: ReadingSettings
) -> None:
    """Refuse a column of which no sampled value can be read as a time."""
    if len(set(column.values)) > 1 and len(column.values) >= 20 and _all_midnight(column):
        raise InputError(
            f"{name} has only midnights in {column.name!r}, such as {column.values[0]!r}. "
            "Export the times of day too, or name their column under [reading.columns]."
        )
    if not column.values or column.sql_type.startswith("TIMESTAMP"):
        return
    if not settings.date_format and any(map(time_forms.is_written_time, column.values)):
        return
    sample = replace(column, sql="written", sql_type="VARCHAR")
    time = wall_clock(sample, "month-first", settings.date_format)
    query = f"select count({time}) from unnest(?) as sampled (written)"  # noqa: S608
    try:
        (readable,) = connection.execute(query, [list(column.values[:200])]).fetchall()[0]
    except duckdb.InvalidInputException as error:
        raise InputError(f"date_format under [reading] cannot be used: {error}") from None
    if not readable or (_all_midnight(column) and not settings.date_format):
        raise InputError(
            f"{name} has times such as {column.values[0]!r} in {column.name!r}, which do not give "
            "the day and the time of day. Export them in full, or set date_format under [reading]."
        )
