"""Saying what a table lacks to be read as trips, and what can be done about it."""

import re

from taxi_aim.errors import InputError, NotTripsError
from taxi_aim.trips.fields import SIDES, Candidates, Mapping, has_coordinates
from taxi_aim.trips.polylines import is_line, is_other_line
from taxi_aim.trips.table import Table
from taxi_aim.trips.time_forms import is_date, is_time, is_written_time

_WAY_OUT = 'Name the columns under [reading.columns] in taxi-aim.toml, as in pickup_at = "Begin".'


def check_mapping(mapping: Mapping, candidates: Candidates, table: Table) -> None:
    """Refuse a table that does not give when its trips began, and both their ends."""
    located = [has_coordinates(mapping, side) for side in SIDES]
    zoned = [f"{side}_zone" in mapping for side in SIDES]
    if "pickup_at" in mapping and (all(located) or all(zoned)):
        return
    names = ", ".join(column.name[:40] for column in table.columns[:25])
    found = f"Its columns are: {names}." if table.has_header else "It has no header."
    _refuse_other_forms(mapping, candidates, table)
    placed = any(
        candidates[side, kind] for side in SIDES for kind in ("lat", "lon", "zone", "point")
    )
    pointed = sum(c.mostly(is_coordinate) + 2 * c.mostly(is_line) for c in table.columns) >= 2
    clocks = [side for side in SIDES if (at := mapping.get(f"{side}_at")) and at.mostly(is_time)]
    # A number is a time only if nothing else names it, and there are coordinates beside it.
    counted = not table.has_header and pointed
    written = sum(
        column.mostly(is_time if counted else is_written_time) for column in table.columns
    )
    timed = max(len(clocks), written)
    if not (placed or any(located) or any(zoned) or (timed and (pointed or timed >= 2))):
        lacks = "places of pickup and drop-off (no coordinates, no zones)" + (
            "" if timed else " and no pickup time"
        )
        raise NotTripsError(
            f"{table.name} is not a file of trips: it has no {lacks}. {found} {_WAY_OUT}"
        )
    if not table.has_header:
        raise InputError(
            f"{table.name} has no header and is in no known layout. Add a header, or give the "
            "positions under [reading.columns] in taxi-aim.toml, as in pickup_at = 2."
        )
    if "pickup_at" not in mapping:
        raise InputError(f"{table.name} {_why_no_time(candidates)} {found} {_WAY_OUT}")
    for side in SIDES:
        for _, column in candidates[side, "zone"]:
            if column.values and f"{side}_zone" not in mapping:
                raise InputError(
                    f"{table.name} gives places such as {column.values[0]!r} in {column.name!r}. "
                    "Trips need coordinates or zones: add either to the file. If these are the "
                    f'names of zones, set {side}_zone = "{column.name}" under [reading.columns].'
                )
    ends = [side for side, *has in zip(SIDES, located, zoned, strict=True) if not any(has)]
    lacks = " and ".join(ends or SIDES).replace("dropoff", "drop-off")
    raise InputError(
        f"{table.name} has no {lacks} places: trips need coordinates or zones for both ends. "
        f"{found} {_WAY_OUT}"
    )


def _refuse_other_forms(mapping: Mapping, candidates: Candidates, table: Table) -> None:
    """Name the forms of trips that no choice of columns would make readable."""
    if any(has_coordinates(mapping, side) or f"{side}_zone" in mapping for side in SIDES):
        return
    for _, column in candidates[None, "line"]:
        if column.mostly(is_other_line):
            raise InputError(
                f"{table.name} has polylines such as {column.values[0][:40]!r} in {column.name!r}. "
                "They are read only as [[lon,lat],…], WKT or GeoJSON, and not encoded. Save their "
                "first and last points as the coordinates of the two ends."
            )
    coordinates = sum(column.mostly(is_coordinate) for column in table.columns)
    if table.has_header:
        one_place = all(len(candidates[None, axis]) == 1 for axis in ("lat", "lon"))
        one_place = one_place and coordinates <= 2 and "pickup_at" in mapping
    else:
        one_place = coordinates == 2 and sum(c.mostly(is_time) for c in table.columns) == 1
    if one_place:
        raise InputError(
            f"{table.name} has no pickup and drop-off places, but one position in each row. Trips "
            "need both ends. If it is a GPS trace, reduce it to one row for each trip, with its "
            "first and last position and time."
        )


def is_coordinate(value: str) -> bool:
    """Tell whether a value is written as degrees are."""
    return bool(re.fullmatch(r"-?\d{1,3}[.,]\d{4,}", value))


def _why_no_time(candidates: Candidates) -> str:
    for _, column in candidates["pickup", "time"] or candidates[None, "time"]:
        if not column.values:
            continue
        example = f"{column.values[0]!r} in {column.name!r}"
        if column.mostly(is_date):
            return f"has pickup dates such as {example}, but no time of day."
        return (
            f"has pickup times such as {example}, in a form that is not known; "
            "set date_format under [reading]."
        )
    return "has no column of pickup times."
