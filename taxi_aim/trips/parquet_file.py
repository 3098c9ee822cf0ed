"""Trips in a Parquet file."""

from dataclasses import replace
from pathlib import Path

import duckdb

from taxi_aim.errors import InputError, first_line
from taxi_aim.formats.cells import present
from taxi_aim.resources import literal_path, quote_name, quote_text, read_sql
from taxi_aim.settings.reading import ReadingSettings
from taxi_aim.trips.layouts import identify
from taxi_aim.trips.mapping import map_columns
from taxi_aim.trips.source import Source
from taxi_aim.trips.table import Column, Table

_SAMPLE_ROWS = 100
_UTC = {"UTC", "Etc/UTC", "GMT", "Z", "+00:00"}


def open_parquet(
    connection: duckdb.DuckDBPyConnection, path: Path, name: str, settings: ReadingSettings
) -> Source:
    """Open the file as a source of trips."""
    fields = read_sql("reading/parquet_fields", path=quote_text(literal_path(path)))
    try:
        relation = connection.sql(fields)
        types = dict(zip(relation.columns, map(str, relation.types), strict=True))
        sample = relation.limit(_SAMPLE_ROWS).select("cast(columns(*) as varchar)").fetchall()
    except (duckdb.Error, RuntimeError, UnicodeError) as error:
        cause = first_line(error)
        raise InputError(
            f"{name} is a damaged or incomplete Parquet file ({cause}). Download or write it again."
        ) from None
    if not sample:
        raise InputError(f"{name} is empty: it has columns but no rows. Replace or remove it.")
    columns = tuple(
        _column(at, title, kind, present([row[at] or "" for row in sample]))
        for at, (title, kind) in enumerate(types.items())
    )
    if any(column.sql_type == "TIMESTAMPTZ" for column in columns) and not settings.true_utc:
        columns = _in_own_zones(columns, path)
    layout, table = identify(Table(name, fields, columns))
    return Source(table, layout, map_columns(table, settings), "Parquet")


def _column(position: int, name: str, sql_type: str, values: tuple[str, ...]) -> Column:
    if sql_type.startswith(("TIMESTAMPTZ", "TIMESTAMP WITH TIME ZONE")):
        instant = f"cast({quote_name(name)} as timestamptz)"
        return Column(position, name, instant, "TIMESTAMPTZ", values)
    return Column(position, name, quote_name(name), sql_type, values)


def _in_own_zones(columns: tuple[Column, ...], path: Path) -> tuple[Column, ...]:
    """Show the times in the zone that their writer recorded; DuckDB sees only the instants."""
    import pyarrow.parquet as pq

    with path.open("rb") as file:
        zones = {field.name: getattr(field.type, "tz", None) for field in pq.read_schema(file)}
    return tuple(_in_zone(column, zones.get(column.name)) for column in columns)


def _in_zone(column: Column, zone: str | None) -> Column:
    if zone is None or zone in _UTC:
        return column
    if zone[0] in "+-":
        shift = f"cast({quote_text(zone.lstrip('+'))} as interval)"
        sql = f"(timezone('UTC', {column.sql}) + {shift})"
    else:
        sql = f"timezone({quote_text(zone)}, {column.sql})"
    values = tuple(value[:19] for value in column.values)
    return replace(column, sql=sql, sql_type="TIMESTAMP", values=values)
