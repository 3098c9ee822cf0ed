"""The known layouts of trip files."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

from taxi_aim.formats.names import squash
from taxi_aim.formats.numbers import is_whole_number, parse_number
from taxi_aim.resources import read_schema
from taxi_aim.trips.names import meaning_of
from taxi_aim.trips.table import Column, Table
from taxi_aim.trips.time_forms import is_time, is_written_time

_LAST_TLC_ZONE = 265


@dataclass(frozen=True)
class Layout:
    """An entry of ``schemas/reading/trip_layouts.yaml``, which describes the fields."""

    name: str
    columns: list[str]
    month_first: str | None = None
    bounds: list[float] | None = None
    publisher: dict[str, Any] | None = None
    point_interval_s: int | None = None


@cache
def _layouts() -> list[Layout]:
    return [Layout(**entry) for entry in read_schema("reading/trip_layouts")]


def credits_for(layouts: Collection[str], lat: float, lon: float) -> list[str]:
    """Name the publishers of some layouts, where a point lies in the city of their trips."""
    publishers = (layout.publisher for layout in _layouts() if layout.name in layouts)
    found = []
    for publisher in filter(None, publishers):
        west, south, east, north = publisher["city"]
        if west < lon < east and south < lat < north:
            found.append(publisher["name"])
    return list(dict.fromkeys(found))


def identify(table: Table) -> tuple[Layout | None, Table]:
    """Return the table's layout, or None, and the table with that layout's column names."""
    if table.has_header:
        names = {squash(column.name) for column in table.columns}
        known = [layout for layout in _layouts() if names >= set(map(squash, layout.columns))]
        return max(known, key=lambda layout: _likeness(layout, table), default=None), table
    fitting = [layout for layout in _layouts() if _fits(layout, table.columns)]
    if not fitting:
        return None, table
    layout = max(fitting, key=lambda layout: len(layout.columns))
    named = (
        replace(column, name=name)
        for column, name in zip(table.columns, layout.columns, strict=False)
    )
    return layout, replace(table, columns=(*named, *table.columns[len(layout.columns) :]))


def _likeness(layout: Layout, table: Table) -> tuple[int, int]:
    pairs = zip(layout.columns, table.columns, strict=False)
    return len(layout.columns), sum(squash(name) == squash(column.name) for name, column in pairs)


def _fits(layout: Layout, columns: tuple[Column, ...]) -> bool:
    if layout.bounds is None or len(columns) < len(layout.columns):
        return False
    pairs = zip(layout.columns, columns, strict=False)
    return all(_holds(name, column, layout.bounds) for name, column in pairs)


def _holds(name: str, column: Column, bounds: list[float]) -> bool:
    meaning = meaning_of(name)
    kind = meaning.kind if meaning else None
    if kind == "time" or column.mostly(is_written_time):
        return kind == "time" and column.mostly(is_time)
    if name.lower().startswith("store_and"):
        return not column.mostly(lambda value: parse_number(value) not in {None, 0, 1})
    west, south, east, north = bounds
    ranges = {"lon": (west, east), "lat": (south, north), "zone": (1, _LAST_TLC_ZONE)}
    if kind not in ranges:
        return True
    low, high = ranges[kind]
    located = replace(column, values=tuple(v for v in column.values if parse_number(v) != 0))
    return located.mostly(
        lambda value: (
            low <= (parse_number(value) or 0) <= high and (kind != "zone" or is_whole_number(value))
        )
    )
