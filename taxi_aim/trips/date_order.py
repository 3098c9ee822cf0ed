"""Whether a file writes 01/02/2013 for January or for February."""

import re

import duckdb

from taxi_aim.errors import InputError
from taxi_aim.resources import read_sql
from taxi_aim.settings.reading import ReadingSettings
from taxi_aim.trips.layouts import Layout
from taxi_aim.trips.table import Column, Table
from taxi_aim.trips.time_forms import has_open_order
from taxi_aim.trips.times import Order, wall_clock

_WAY_OUT = 'Set date_order = "month-first" or "day-first" under [reading] in taxi-aim.toml.'


def date_order(
    connection: duckdb.DuckDBPyConnection,
    table: Table,
    times: list[Column],
    layout: Layout | None,
    settings: ReadingSettings,
) -> tuple[Order | None, str | None]:
    """The order of day and month in the pickup and drop-off `times`, and a note on how it is known.

    The file's own dates decide, then the setting, then the habit of its publisher.
    """
    chosen = None if settings.date_order == "auto" else settings.date_order
    dates = [value for column in times for value in column.values if has_open_order(value)]
    if not dates or settings.date_format:
        return chosen, None
    if _year_seems_first(dates):
        raise InputError(
            f"{table.name} has dates such as {dates[0]!r}, which seem to begin with a two-digit "
            'year. Say how to read them under [reading], as in date_format = "%y-%m-%d %H:%M:%S".'
        )
    pairs = list(map(_numbers, dates))
    month_only = sum(first <= 12 < second <= 31 for first, second in pairs)
    day_only = sum(second <= 12 < first <= 31 for first, second in pairs)
    ambiguous = True
    if max(month_only, day_only) < 5:
        if chosen and not (month_only or day_only):
            return chosen, f"Dates are read {chosen}, as set."
        month_only, day_only, ambiguous = _votes(connection, table, times)
    if min(month_only, day_only) > 0.1 * max(month_only, day_only):
        if chosen:
            return chosen, f"Dates come in both orders; they are read {chosen}, as set."
        raise InputError(
            f"{table.name} has some dates with the month first and some with the day first. "
            f"Export it again with one form. Or: {_WAY_OUT}"
        )
    if month_only or day_only:
        shown: Order = "month-first" if month_only > day_only else "day-first"
        return shown, f"Dates are read {shown}, the only order that fits them."
    if not ambiguous:
        return chosen, None
    return _by_habit(table.name, times[0].name, dates, layout)


def _numbers(date: str) -> tuple[int, int]:
    first, second = re.findall(r"\d+", date)[:2]
    return int(first), int(second)


def _year_seems_first(dates: list[str]) -> bool:
    """Whether the last of three short numbers varies like a day, and the first like a year."""
    triples = [re.findall(r"\d+", date)[:3] for date in dates]
    if any(len(a) != 2 or int(b) > 12 or len(c) != 2 or int(c) > 31 for a, b, c in triples):
        return False
    firsts, _, lasts = map(set, zip(*triples, strict=True))
    return len(lasts) > len(firsts)


def _by_habit(name: str, column: str, dates: list[str], layout: Layout | None) -> tuple[Order, str]:
    if layout and layout.month_first and re.fullmatch(layout.month_first, dates[0]):
        return "month-first", f"Dates are read month-first, as the layout {layout.name} has them."
    if re.match(r"\d\d?\.\d\d?\.\d{4}", dates[0]):
        return "day-first", "Dates are read day-first, as dates with points are."
    example = next((date for date in dates if len(set(_numbers(date))) == 2), dates[0])
    raise InputError(
        f"{name} has dates such as {example!r} in {column!r}, and none of them shows "
        f"whether the day or the month comes first. {_WAY_OUT}"
    )


def _votes(
    connection: duckdb.DuckDBPyConnection, table: Table, times: list[Column]
) -> tuple[int, int, bool]:
    query = read_sql(
        "reading/date_order_votes",
        fields=table.all_fields,
        month_pickup=wall_clock(times[0], "month-first", None),
        day_pickup=wall_clock(times[0], "day-first", None),
        month_dropoff=wall_clock(times[-1], "month-first", None),
        day_dropoff=wall_clock(times[-1], "day-first", None),
    )
    month_only, day_only, ambiguous = connection.execute(query).fetchall()[0]
    return month_only, day_only, ambiguous > 0
