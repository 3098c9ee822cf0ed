"""The lengths, times, names, directions, shapes and ids in an edges table."""

from collections.abc import Collection
from functools import partial

import polars as pl

from taxi_aim.arrays import Floats
from taxi_aim.errors import InputError
from taxi_aim.formats.names import squash
from taxi_aim.formats.units import METRES, SECONDS, UNIT_NAMES
from taxi_aim.resources import read_schema
from taxi_aim.settings.reading import StreetSettings
from taxi_aim.streets import tags
from taxi_aim.streets.edge_shapes import read_shapes
from taxi_aim.streets.geometry import great_circle_m
from taxi_aim.streets.shapes import end_points
from taxi_aim.streets.table_file import TextTable, numbers

_TAGS = ("name", "oneway", "highway", "bridge", "tunnel", "junction")


def read_edges(
    table: TextTable,
    ends: pl.DataFrame,
    nodes: pl.DataFrame,
    end_columns: tuple[str, str],
    settings: StreetSettings,
) -> tuple[pl.DataFrame, list[str]]:
    """Return the directed edges, as `Streets` has them, and notes on what was assumed.

    Args:
        table: The edges table.
        ends: Its ``source`` and ``target`` ids.
        nodes: The nodes that they refer to.
        end_columns: The table's two columns from which `ends` comes.
        settings: How to read it.

    """
    found = {field: _column(table, field, settings) for field in (*_TAGS, "length", "geometry")}
    points = end_points(ends, nodes.drop_nulls(["lat", "lon"]).select("id", "lon", "lat"))
    straight = _straight_m(points)
    if not table.has_header and not found["length"] and "length" not in settings.edge_columns:
        spare = table.frame.columns[table.frame.columns.index(end_columns[1]) + 1 :]
        found["length"] = _length_among(table, spare, straight)
    length, notes = _lengths(table, found["length"], straight, settings)
    shapes = pl.Series(dtype=pl.Binary).clear(len(ends))
    if found["geometry"]:
        shapes, shape_notes = read_shapes(table, found["geometry"], points, settings.crs)
        notes += shape_notes
    edges = ends.with_columns(
        geometry=shapes,
        source_id=_source_ids(table, end_columns, settings),
        length_m=length,
        travel_time_s=_travel_times(table, length, settings, notes),
        **{
            field: table.frame[column] if (column := found[field]) else pl.lit(None, pl.String)
            for field in _TAGS
        },
    )
    edges = edges.with_columns(
        name=tags.street_names(edges["name"]), road_class=tags.road_classes(edges["highway"])
    )
    tagged = any(found[field] for field in ("highway", "bridge", "tunnel"))
    unset = "both" if settings.two_way or edges["oneway"].count() else "forward"
    edges = edges.with_columns(
        ordinary=tags.is_ordinary(by_name=not tagged), direction=tags.direction(edges, unset)
    )
    unknown = edges.filter(pl.col("direction").is_null())["oneway"]
    if len(unknown):
        raise InputError(
            f"{table.file} has the value {unknown[0]!r} in {found['oneway']!r}. Use yes, no or -1, "
            'or leave the column unread with edge_columns = {oneway = ""} under [streets].'
        )
    return tags.directed(edges), notes


def _column(
    table: TextTable, field: str, settings: StreetSettings, taken: Collection[str] = ()
) -> str | None:
    for name, wanted in settings.edge_columns.items():
        if name == field:
            return table.chosen(wanted, "edge_columns") if wanted != "" else None
    found = table.find(*read_schema("reading/street_words")["edges"][field])
    return next((name for name in found if name not in taken and table.frame[name].count()), None)


def _source_ids(
    table: TextTable, end_columns: tuple[str, str], settings: StreetSettings
) -> pl.Series:
    # Beside a `target_id`, a column named `source_id` holds nodes.
    of_nodes = table.find("source_id") if table.find("target_id") else []
    if column := _column(table, "source_id", settings, [*end_columns, *of_nodes]):
        return tags.source_ids(table.frame[column])
    return pl.Series(dtype=pl.String).clear(len(table.frame))


def _named_unit(field: str, column: str) -> str | None:
    units: dict[str, str | None] = read_schema("reading/street_words")["edges"][field]
    return next((unit for name, unit in units.items() if squash(name) == squash(column)), None)


def _straight_m(points: Floats) -> pl.Series:
    ends = pl.DataFrame(points.reshape(-1, 4), ["lon", "lat", "lon_to", "lat_to"], orient="row")
    distance = great_circle_m(*map(pl.col, ("lat", "lon", "lat_to", "lon_to")))
    return ends.select(distance.fill_nan(None)).to_series()


def _fitting_unit(lengths: pl.Series, straight: pl.Series) -> str | None:
    """Find the unit in which most edges are about as long as the line between their ends."""
    ratios = (lengths / straight).filter(straight > 1).drop_nulls()
    for unit, metres in METRES.items():
        if 2 * (ratios * metres).is_between(0.9, 1.4).sum() > len(ratios):
            return unit
    return None


def _length_among(table: TextTable, spare: list[str], straight: pl.Series) -> str | None:
    return next((c for c in spare if _fitting_unit(numbers(table.frame[c]), straight)), None)


def _lengths(
    table: TextTable, column: str | None, straight: pl.Series, settings: StreetSettings
) -> tuple[pl.Series, list[str]]:
    if column is None:
        return straight, ["The edges have no lengths; the straight lines between their ends serve."]
    unit, notes = settings.length_unit or _named_unit("length", column), list[str]()

    def fit_of(values: list[float | None]) -> float:
        fitting = _fitting_unit(pl.Series(values, dtype=pl.Float64), straight)
        return 2 if fitting == (unit or "m") else int(bool(fitting and not unit))

    lengths = table.numbers(column, notes, fit_of)
    if unit is None:
        fitting = _fitting_unit(lengths, straight)
        unit = fitting or "m"
        if fitting != "m":
            fit = "which fits" if fitting else "although that does not fit"
            notes.append(
                f"{column!r} is read in {UNIT_NAMES[unit]}, {fit} the distances between the "
                "nodes; length_unit changes that."
            )
    lengths = lengths.set(lengths < 0, None) * METRES[unit]
    if lacking := (lengths.is_null() & straight.is_not_null()).sum():
        notes.append(f"{lacking:,} edges have no usable length; their straight lines serve.")
    return lengths.fill_null(straight), notes


def _count_drivable(length_m: pl.Series, unit: str | None, times: list[float | None]) -> float:
    """Count the times that mean 1 to 50 metres a second, in `unit` or in seconds or minutes."""
    speeds = length_m / pl.Series(times, dtype=pl.Float64)
    units = [unit] if unit else ["s", "min"]
    return max(int((speeds / SECONDS[name]).is_between(1, 50).sum()) for name in units)


def _travel_times(
    table: TextTable, length_m: pl.Series, settings: StreetSettings, notes: list[str]
) -> pl.Series:
    seconds = length_m.clear(len(length_m))
    if column := _column(table, "travel_time", settings):
        unit = _named_unit("travel_time", column)
        values = table.numbers(column, notes, partial(_count_drivable, length_m, unit))
        if unit is None:
            # The column names no unit. If seconds would make most edges faster than 80 m/s, it
            # holds minutes.
            too_fast = (length_m / values > 80).drop_nulls()
            unit = "min" if 2 * too_fast.sum() > len(too_fast) else "s"
            if unit == "min":
                notes.append(f"{column!r} is read in minutes, which fits the lengths.")
        seconds = values.set(values < 0, None) * SECONDS[unit]
    if column := _column(table, "speed", settings):
        speed = tags.speeds_mps(table.frame[column], _named_unit("speed", column) or "kph")
        seconds = seconds.fill_null(length_m / speed)
    return seconds
