"""Which column of a table holds which field of a trip."""

import re
from collections import defaultdict
from collections.abc import Collection

from taxi_aim.errors import InputError
from taxi_aim.formats.names import squash
from taxi_aim.formats.numbers import is_whole_number
from taxi_aim.settings.reading import ReadingSettings
from taxi_aim.trips.city_clock import are_twins
from taxi_aim.trips.fields import SIDES, Candidates, Mapping, has_coordinates
from taxi_aim.trips.lacking import check_mapping, is_coordinate
from taxi_aim.trips.names import GUESSED, clock_of, meaning_of
from taxi_aim.trips.polylines import is_line
from taxi_aim.trips.table import Column, Table
from taxi_aim.trips.time_forms import is_date, is_time, is_time_of_day

# Well-known text or GeoJSON: the longitude comes first.
POINT = r"(?i)point\D*?(-?\d+\.?\d*)[ ,]+(-?\d+\.?\d*)"


def map_columns(table: Table, settings: ReadingSettings) -> Mapping:
    """Return the column of each field that the table has: first by the settings, then by name.

    Raises:
        NotTripsError: The table holds something else.
        InputError: It holds trips, but not when they began or not both their ends.

    """
    chosen = _from_settings(table, settings)
    unread = {field for field, wanted in settings.columns.items() if wanted == ""}
    candidates: Candidates = defaultdict(list)
    for column in table.columns:
        if column not in chosen.values() and (meaning := meaning_of(column.name)):
            candidates[meaning.side, meaning.kind].append((meaning.rank, column))
    options = _options(candidates, settings)
    for field, ranked in options.items():
        if ranked and field not in chosen and field not in unread:
            chosen[field] = _likeliest(field, ranked, table)
    for side in SIDES:
        clock = chosen.get(f"{side}_at")
        if clock and clock.mostly(is_time_of_day):
            dates = [*candidates[side, "time"], *candidates[None, "time"]]
            if days := [column for _, column in dates if column.mostly(is_date)]:
                alike = [day for day in days if clock_of(day.name) == clock_of(clock.name)]
                chosen.setdefault(f"{side}_date", (alike or days)[0])
        if f"{side}_lat" in chosen and f"{side}_lon" in chosen:
            chosen.pop(f"{side}_point", None)
    if "polyline" not in unread:
        _add_line(chosen, candidates, table)
    _add_other_zones(chosen, candidates, table, unread)
    check_mapping(chosen, candidates, table)
    return chosen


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


def _options(
    candidates: Candidates, settings: ReadingSettings
) -> dict[str, list[tuple[int, Column]]]:
    """Return, for each field, the columns whose names and values both fit it."""
    options = {field: candidates[None, field] for field in ("duration", "distance", "vendor")}
    for side in SIDES:
        named = candidates[side, "time"]
        # A name such as `origin_stand` is a time only if its values are.
        is_sure = any(rank < GUESSED or column.mostly(_is_any_time) for rank, column in named)
        if side == "pickup" and not is_sure:
            named = candidates[None, "time"] or named
        timed = _times(named, any_form=settings.date_format is not None)
        options[f"{side}_at"] = _on_best_clock(timed, true_utc=settings.true_utc)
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


def _is_any_time(value: str) -> bool:
    return is_time(value) or is_time_of_day(value) or is_date(value)


def _on_best_clock(timed: list[tuple[int, Column]], *, true_utc: bool) -> list[tuple[int, Column]]:
    """Keep the local times. UTC comes before a plain column only if times are converted."""
    filled = [entry for entry in timed if entry[1].values] or timed
    in_utc = [column for _, column in filled if clock_of(column.name) == "utc"]
    order = ["local", "utc", None] if true_utc else ["local", None, "utc"]

    def place(entry: tuple[int, Column]) -> tuple[bool, int]:
        rank, column = entry
        is_sure = rank < GUESSED or any(are_twins(column, other) for other in in_utc)
        return not is_sure, order.index(clock_of(column.name))

    return [entry for entry in filled if place(entry) == min(map(place, filled))]


def _add_line(chosen: Mapping, candidates: Candidates, table: Table) -> None:
    """Take the ends from a column of lines, in a table that has no others and is not of streets."""
    if all(has_coordinates(chosen, side) for side in SIDES):
        return
    lines = [*candidates[None, "line"], *candidates[None, "point"]]
    of_streets = {"highway", "oneway"} & {squash(column.name) for column in table.columns}
    if not of_streets and (line := next((c for _, c in lines if c.mostly(is_line)), None)):
        chosen["polyline"] = line


def _add_other_zones(
    chosen: Mapping, candidates: Candidates, table: Table, unread: Collection[str]
) -> None:
    """Take zones whose ids are text, and then other areas if the trips have no places yet."""
    is_located = all(has_coordinates(chosen, side) for side in SIDES)
    for side, field in ((side, f"{side}_zone") for side in SIDES):
        for kind in ("zone",) if is_located else ("zone", "area"):
            ranked = [entry for entry in candidates[side, kind] if _holds_ids(entry[1])]
            if ranked and field not in chosen and field not in unread:
                numbered = [entry for entry in ranked if entry[1].mostly(is_whole_number)]
                chosen[field] = _likeliest(
                    field, (numbered or ranked)[: 1 if is_located else None], table
                )


def _holds_ids(column: Column) -> bool:
    """Tell whether a column holds ids or names of zones. A `location` may be an address instead."""
    may_be_address = re.search("loc(ation)?(name)?$", squash(column.name))
    pattern = re.compile(r"[\w.:/-]+" if may_be_address else r"[^\[{]+")
    return column.mostly(
        lambda value: (
            pattern.fullmatch(value) and not (is_coordinate(value) or re.search(POINT, value))
        )
    )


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
