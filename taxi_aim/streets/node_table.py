"""The places and names in a nodes table."""

import polars as pl

from taxi_aim.errors import InputError
from taxi_aim.resources import read_schema
from taxi_aim.settings.reading import StreetSettings
from taxi_aim.streets.table_file import TextTable, numbers

# No city with taxis to count lies nearer to a pole.
_MAX_CITY_LATITUDE = 70


def read_nodes(
    table: TextTable, key: str, ids: pl.Series, settings: StreetSettings
) -> tuple[pl.DataFrame, list[str]]:
    """The nodes as ``id, lat, lon, name``, and notes on what was assumed."""
    lat, lon, notes = _coordinates(table, key, settings)
    named = [column for column in _columns(table, "name", settings) if column != key]
    name = table.frame[named[0]] if named else pl.Series([None] * len(ids), dtype=pl.String)
    if numbers(name).null_count() == name.null_count():
        name = name.clear(len(name))  # numbers are no names
    nodes = pl.DataFrame({"id": ids, "lat": lat, "lon": lon, "name": name}).drop_nulls("id")
    nodes = nodes.sort("name", nulls_last=True).unique(["id", "lat", "lon"], keep="first")
    repeated = nodes.drop_nulls(["lat", "lon"]).filter(pl.col("id").is_duplicated())
    if not repeated.is_empty():
        raise InputError(
            f"{table.file} gives the node {repeated['id'].min()!r} two different places. Give each "
            "node one row; a spreadsheet may have rounded long ids."
        )
    return nodes, notes


def _columns(table: TextTable, field: str, settings: StreetSettings) -> list[str]:
    for name, wanted in settings.node_columns.items():
        if name == field:
            return [table.chosen(wanted, "node_columns")] if wanted != "" else []
    return table.find(*read_schema("reading/street_words")["nodes"][field])


def _coordinates(
    table: TextTable, key: str, settings: StreetSettings
) -> tuple[pl.Series, pl.Series, list[str]]:
    frame, notes = table.frame, []
    lats, lons = _columns(table, "lat", settings), _columns(table, "lon", settings)
    points = _columns(table, "geometry", settings)
    spare = [name for name in frame.columns if name != key and numbers(frame[name]).count()]
    if lats and lons:
        lat, lon = _fullest(frame, lats), _fullest(frame, lons)
    elif points:
        pair = frame[points[0]].str.extract_groups(r"\(\s*([^\s)]+)\s+([^\s)]+)").struct.unnest()
        lon, lat = map(numbers, pair.get_columns())
    elif not table.has_header and len(spare) >= 2:
        first, second = spare[:2]
        if settings.crs or _reach(numbers(frame[first])) > _MAX_CITY_LATITUDE:
            first, second = second, first
        lat, lon = numbers(frame[first]), numbers(frame[second])
        notes.append(f"{table.file.name} has no header; {first} is read as the latitude.")
    else:
        raise InputError(
            f"{table.file} has no columns of coordinates, such as lat and lon. {table.listing} "
            "Name them with node_columns under [streets] in taxi-aim.toml."
        )
    if not (lat.count() and lon.count()):
        raise InputError(f"{table.file} has no coordinates that are numbers. Use decimal degrees.")
    if _reach(lat) > 90 or _reach(lon) > 180:
        lat, lon = _in_degrees(table, lat, lon, settings.crs)
    return lat.set(lat.abs() > 90, None), lon.set(lon.abs() > 180, None), notes


def _fullest(frame: pl.DataFrame, names: list[str]) -> pl.Series:
    """Old OSMnx files have `lat` and `lon` for some nodes only, beside `y` and `x` for all."""
    return max((numbers(frame[name]) for name in names), key=pl.Series.count)


def _reach(values: pl.Series) -> float:
    return float(pl.select(pl.lit(values).abs().median().fill_null(0)).item())


def _in_degrees(
    table: TextTable, y: pl.Series, x: pl.Series, crs: str | None
) -> tuple[pl.Series, pl.Series]:
    if crs is None:
        raise InputError(
            f"{table.file} has coordinates such as {y.drop_nulls()[0]}, {x.drop_nulls()[0]}, which "
            "are not a latitude and a longitude. Check their order, or name their projection "
            "with crs under [streets] in taxi-aim.toml."
        )
    import geopandas as gpd

    try:
        points = gpd.GeoSeries.from_xy(x.to_numpy(), y.to_numpy(), crs=crs).to_crs(4326)
    except RuntimeError as error:
        raise InputError(f"The projection of {table.file} is not known: {error}") from None
    return pl.Series(points.y.to_numpy()).fill_nan(None), pl.Series(points.x.to_numpy()).fill_nan(
        None
    )
