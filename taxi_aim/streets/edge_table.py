"""The lengths, times, names and directions in an edges table."""

import polars as pl

from taxi_aim.errors import InputError
from taxi_aim.formats.names import squash
from taxi_aim.formats.units import METRES, SECONDS, UNIT_NAMES
from taxi_aim.resources import read_schema
from taxi_aim.settings.reading import StreetSettings
from taxi_aim.streets import tags
from taxi_aim.streets.geometry import great_circle_m
from taxi_aim.streets.table_file import TextTable, numbers

_TAGS = ("name", "oneway", "highway", "bridge", "tunnel", "junction")


def read_edges(
    table: TextTable,
    ends: pl.DataFrame,
    nodes: pl.DataFrame,
    spare: list[str],
    settings: StreetSettings,
) -> tuple[pl.DataFrame, list[str]]:
    """The directed edges, as `Streets` has them, and notes on what was assumed.

    Args:
        table: The edges table.
        ends: Its ``source`` and ``target`` ids.
        nodes: The nodes that they refer to.
        spare: The columns that may hold the lengths, should the table have no header.
        settings: How to read it.

    """
    found = {field: _column(table, field, settings) for field in (*_TAGS, "length")}
    if not table.has_header and not found["length"] and "length" not in settings.edge_columns:
        found["length"] = _length_among(table, spare, _straight_m(ends, nodes))
    length, notes = _lengths(table, found["length"], _straight_m(ends, nodes), settings)
    edges = ends.with_columns(
        length_m=length,
        travel_time_s=_travel_times(table, length, settings, notes),
        **{
            field: table.frame[column] if (column := found[field]) else pl.lit(None, pl.String)
            for field in _TAGS
        },
    )
    edges = edges.with_columns(name=tags.street_names(edges["name"]))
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


def _column(table: TextTable, field: str, settings: StreetSettings) -> str | None:
    for name, wanted in settings.edge_columns.items():
        if name == field:
            return table.chosen(wanted, "edge_columns") if wanted != "" else None
    found = table.find(*read_schema("reading/street_words")["edges"][field])
    return next((column for column in found if table.frame[column].count()), None)


def _named_unit(field: str, column: str) -> str | None:
    units: dict[str, str | None] = read_schema("reading/street_words")["edges"][field]
    return next((unit for name, unit in units.items() if squash(name) == squash(column)), None)


def _straight_m(ends: pl.DataFrame, nodes: pl.DataFrame) -> pl.Series:
    places = nodes.drop_nulls(["lat", "lon"]).select("id", "lat", "lon")
    for end in ("source", "target"):
        ends = ends.join(
            places, left_on=end, right_on="id", how="left", suffix="_to", maintain_order="left"
        )
    return ends.select(great_circle_m(*map(pl.col, ("lat", "lon", "lat_to", "lon_to")))).to_series()


def _fitting_unit(lengths: pl.Series, straight: pl.Series) -> str | None:
    """The unit in which most edges are about as long as the straight line between their ends."""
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
    lengths, notes = numbers(table.frame[column]), []
    unit = settings.length_unit or _named_unit("length", column)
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


def _travel_times(
    table: TextTable, length_m: pl.Series, settings: StreetSettings, notes: list[str]
) -> pl.Series:
    seconds = length_m.clear(len(length_m))
    if column := _column(table, "travel_time", settings):
        values = numbers(table.frame[column])
        unit = _named_unit("travel_time", column)
        if unit is None:
            # As seconds, times in minutes would mean hundreds of kilometres an hour.
            too_fast = (length_m / values > 80).drop_nulls()
            unit = "min" if 2 * too_fast.sum() > len(too_fast) else "s"
            if unit == "min":
                notes.append(f"{column!r} is read in minutes, which fits the lengths.")
        seconds = values.set(values < 0, None) * SECONDS[unit]
    if column := _column(table, "speed", settings):
        speed = tags.speeds_mps(table.frame[column], _named_unit("speed", column) or "kph")
        seconds = seconds.fill_null(length_m / speed)
    return seconds
