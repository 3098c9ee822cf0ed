"""The places and names in a nodes table."""

import polars as pl
import shapely

from taxi_aim.errors import InputError
from taxi_aim.resources import read_schema
from taxi_aim.settings.reading import StreetSettings
from taxi_aim.streets.shape_column import declared_crs, in_degrees, parse_shapes, shapes_in_degrees
from taxi_aim.streets.shapes import Geometries
from taxi_aim.streets.table_file import TextTable, numbers

# No large city lies beyond this latitude, north or south.
_MAX_CITY_LATITUDE = 70


def read_nodes(
    table: TextTable, key: str, ids: pl.Series, settings: StreetSettings
) -> tuple[pl.DataFrame, list[str]]:
    """Return the nodes as ``id, lat, lon, name``, and notes on what was assumed."""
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
    frame, notes, crs = table.frame, list[str](), settings.crs
    lats, lons = _columns(table, "lat", settings), _columns(table, "lon", settings)
    points = _columns(table, "geometry", settings)
    spare = [name for name in frame.columns if name != key and numbers(frame[name]).count()]
    chosen = {"lat", "lon"} <= settings.node_columns.keys()
    if points and table.crs and not chosen:
        # Columns of coordinates beside the shapes of a GIS may be from before a projection.
        shapes = parse_shapes(frame[points[0]])
        if shapely.get_num_coordinates(shapes).any():
            return *_y_and_x(shapes_in_degrees(table, points[0], shapes, crs)), notes
    if lats and lons:
        lat, lon = _of_columns(table, _fullest(frame, lats), _fullest(frame, lons), notes)
    elif points:
        lat, lon = _of_points(frame[points[0]])
    elif not table.has_header and len(spare) >= 2:
        first, second = spare[:2]
        if settings.crs or _reach(numbers(frame[first])) > _MAX_CITY_LATITUDE:
            first, second = second, first
        lat, lon = _of_columns(table, first, second, notes)
        notes.append(f"{table.file.name} has no header; {first} is read as the latitude.")
    else:
        raise InputError(
            f"{table.file} has no columns of coordinates, such as lat and lon. {table.listing} "
            "Name them with node_columns under [streets] in taxi-aim.toml."
        )
    if not (lat.count() and lon.count()):
        raise InputError(f"{table.file} has no coordinates that are numbers. Use decimal degrees.")
    if _reach(lat) > 90 or _reach(lon) > 180:
        if not crs and points and (crs := declared_crs(table, points[0])):
            lat, lon = _of_points(frame[points[0]])
        lat, lon = _in_degrees(table, lat, lon, crs)
    return lat.set(lat.abs() > 90, None), lon.set(lon.abs() > 180, None), notes


def _of_columns(table: TextTable, y: str, x: str, notes: list[str]) -> tuple[pl.Series, pl.Series]:
    """Return two columns of coordinates. Only projected ones can have a thousands mark."""
    lat, lon = (numbers(table.frame[name], thousands="") for name in (y, x))
    if _reach(lat) <= 180 and _reach(lon) <= 180:
        return lat, lon
    return table.numbers(y, notes), table.numbers(x, notes)


def _of_points(text: pl.Series) -> tuple[pl.Series, pl.Series]:
    """Return the y and x of points in WKB, or in WKT with either decimal mark."""
    pair = text.str.extract_groups(r"\(\s*([^\s)]+)\s+([^\s)]+)").struct.unnest()
    x, y = map(numbers, pair.get_columns())
    encoded_y, encoded_x = _y_and_x(parse_shapes(text.set(x.is_not_null(), None)))
    return y.fill_null(encoded_y), x.fill_null(encoded_x)


def _y_and_x(points: Geometries) -> tuple[pl.Series, pl.Series]:
    west, south, _, _ = shapely.bounds(points).T
    return pl.Series(south).fill_nan(None), pl.Series(west).fill_nan(None)


def _fullest(frame: pl.DataFrame, names: list[str]) -> str:
    """Take the column with the most numbers. Old OSMnx files fill `lat` for some nodes only."""
    return max(names, key=lambda name: numbers(frame[name]).count())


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
    try:
        points = in_degrees(shapely.points(x.to_numpy(), y.to_numpy()), crs)
    except RuntimeError as error:
        raise InputError(f"The projection of {table.file} is not known: {error}") from None
    return _y_and_x(points)
