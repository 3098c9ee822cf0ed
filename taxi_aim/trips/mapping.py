"""Which column of a table holds which field of a trip."""

import re
from collections import defaultdict

from taxi_aim.errors import InputError, NotTripsError
from taxi_aim.formats.names import squash
from taxi_aim.formats.numbers import is_whole_number
from taxi_aim.settings.reading import ReadingSettings
from taxi_aim.trips.names import meaning_of
from taxi_aim.trips.table import Column, Table
from taxi_aim.trips.time_forms import is_date, is_time, is_time_of_day, is_written_time

Mapping = dict[str, Column]
_Candidates = dict[tuple[str | None, str], list[tuple[int, Column]]]

SIDES = ("pickup", "dropoff")
# Well-known text or GeoJSON: the longitude comes first.
POINT = r"(?i)point\D*?(-?\d+\.?\d*)[ ,]+(-?\d+\.?\d*)"
_WAY_OUT = 'Name the columns under [reading.columns] in taxi-aim.toml, as in pickup_at = "Begin".'


def map_columns(table: Table, settings: ReadingSettings) -> Mapping:
    """Return the column of each field that the table has: first by the settings, then by name.

    Raises:
        NotTripsError: The table holds something else.
        InputError: It holds trips, but not when they began or not both their ends.

    """
    chosen = _from_settings(table, settings)
    unread = {field for field, wanted in settings.columns.items() if wanted == ""}
    candidates: _Candidates = defaultdict(list)
    for column in table.columns:
        if column not in chosen.values() and (meaning := meaning_of(column.name)):
            candidates[meaning.side, meaning.kind].append((meaning.rank, column))
    options = _options(candidates, any_form=settings.date_format is not None)
    for field, ranked in options.items():
        if ranked and field not in chosen and field not in unread:
            chosen[field] = _likeliest(field, ranked, table)
    for side in SIDES:
        clock = chosen.get(f"{side}_at")
        if clock and clock.mostly(is_time_of_day):
            dates = [*candidates[side, "time"], *candidates[None, "time"]]
            if date := next((column for _, column in dates if column.mostly(is_date)), None):
                chosen.setdefault(f"{side}_date", date)
        if f"{side}_lat" in chosen and f"{side}_lon" in chosen:
            chosen.pop(f"{side}_point", None)
    _check(chosen, candidates, table)
    return chosen


def has_coordinates(mapping: Mapping, side: str) -> bool:
    """Tell whether columns give the coordinates of one end."""
    return f"{side}_point" in mapping or {f"{side}_lat", f"{side}_lon"} <= mapping.keys()


def _from_settings(table: Table, settings: ReadingSettings) -> Mapping:
    chosen: Mapping = {}
    for field, wanted in settings.columns.items():
        if isinstance(wanted, int):
            # A column given by its position applies only to files without a header that we know.
            named = any(meaning_of(column.name) for column in table.columns)
            applies = not (named and table.has_header)
            matches = [c for c in table.columns if c.position + 1 == wanted and applies]
        else:
            matches = [c for c in table.columns if wanted and c.name == wanted] or [
                c for c in table.columns if squash(c.name) == squash(wanted) != ""
            ]
        if matches:
            chosen[field] = matches[0]
    return chosen


def _options(candidates: _Candidates, *, any_form: bool) -> dict[str, list[tuple[int, Column]]]:
    """Return, for each field, the columns whose names and values both fit it."""
    options = {field: candidates[None, field] for field in ("duration", "distance", "vendor")}
    for side in SIDES:
        named = candidates[side, "time"] or (candidates[None, "time"] if side == "pickup" else [])
        options[f"{side}_at"] = _times(named, any_form=any_form)
        options[f"{side}_lat"] = candidates[side, "lat"]
        options[f"{side}_lon"] = candidates[side, "lon"]
        places = candidates[side, "zone"]
        options[f"{side}_zone"] = [
            (rank, column)
            for rank, column in places
            if not column.values or column.mostly(is_whole_number)
        ]
        options[f"{side}_point"] = [
            (rank, column)
            for rank, column in (*candidates[side, "point"], *places)
            if column.mostly(re.compile(POINT).search)
        ]
    return options


def _times(named: list[tuple[int, Column]], *, any_form: bool) -> list[tuple[int, Column]]:
    whole = [
        (rank, column)
        for rank, column in named
        if column.mostly(is_time) and not all(map(is_date, column.values))
    ]
    clocks = [(rank, column) for rank, column in named if column.mostly(is_time_of_day)]
    others = [
        (rank, column)
        for rank, column in named
        if any_form or not column.values or any(map(is_time, column.values))
    ]
    return whole or clocks or others


def _likeliest(field: str, ranked: list[tuple[int, Column]], table: Table) -> Column:
    filled = [entry for entry in ranked if entry[1].values] or ranked
    (rank, best), *others = sorted(filled, key=lambda entry: (entry[0], entry[1].position))
    for other_rank, other in others:
        if other_rank == rank and other.values != best.values and field.startswith(SIDES):
            raise InputError(
                f"{table.name} has two columns that could be {field}: {best.name!r} and "
                f"{other.name!r}. Choose one under [reading.columns] in taxi-aim.toml."
            )
    return best


def _check(mapping: Mapping, candidates: _Candidates, table: Table) -> None:
    located = [has_coordinates(mapping, side) for side in SIDES]
    zoned = [f"{side}_zone" in mapping for side in SIDES]
    if "pickup_at" in mapping and (all(located) or all(zoned)):
        return
    names = ", ".join(column.name[:40] for column in table.columns[:25])
    found = f"Its columns are: {names}." if table.has_header else "It has no header."
    placed = any(
        candidates[side, kind] for side in SIDES for kind in ("lat", "lon", "zone", "point")
    )
    clocks = [side for side in SIDES if (at := mapping.get(f"{side}_at")) and at.mostly(is_time)]
    written = sum(column.mostly(is_written_time) for column in table.columns)
    timed = max(len(clocks), written)
    pointed = sum(column.mostly(_is_coordinate) for column in table.columns) >= 2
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
            if column.values and not column.mostly(is_whole_number):
                raise InputError(
                    f"{table.name} gives places such as {column.values[0]!r} in {column.name!r}. "
                    "Trips need coordinates or numeric zone ids: add either to the file."
                )
    ends = [side for side, *has in zip(SIDES, located, zoned, strict=True) if not any(has)]
    lacks = " and ".join(ends or SIDES).replace("dropoff", "drop-off")
    raise InputError(
        f"{table.name} has no {lacks} places: trips need coordinates or zones for both ends. "
        f"{found} {_WAY_OUT}"
    )


def _is_coordinate(value: str) -> bool:
    return bool(re.fullmatch(r"-?\d{1,3}[.,]\d{4,}", value))


def _why_no_time(candidates: _Candidates) -> str:
    for _, column in candidates["pickup", "time"] or candidates[None, "time"]:
        example = f"{column.values[0]!r} in {column.name!r}"
        if column.mostly(is_date):
            return f"has pickup dates such as {example}, but no time of day."
        return (
            f"has pickup times such as {example}, in a form that is not known; "
            "set date_format under [reading]."
        )
    return "has no column of pickup times."
