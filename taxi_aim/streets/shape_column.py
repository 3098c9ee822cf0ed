"""A table's column of shapes, written as WKT or as WKB in hexadecimal, and its projection."""

import warnings

import numpy as np
import polars as pl
import shapely

from taxi_aim.errors import InputError
from taxi_aim.streets.shapes import Geometries
from taxi_aim.streets.table_file import TextTable


def parse_shapes(text: pl.Series) -> Geometries:
    """Return the shapes in a column in two dimensions, with None where a value is unreadable."""
    # PostgreSQL, SQL Server and PostGIS put these before the standard forms.
    plain = text.str.replace(r"(?i)^(\\x|0x|SRID=\d+;)", "")
    is_hex = plain.str.contains("^[[:xdigit:]]+$")
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        shapes = [_parse(value, is_hex=flag) for value, flag in zip(plain, is_hex, strict=True)]
        return np.asarray(shapely.force_2d(np.array(shapes, dtype=object)))


def _parse(value: str | None, *, is_hex: bool) -> object:
    try:
        return (shapely.from_wkb if is_hex else shapely.from_wkt)(value, on_invalid="ignore")
    except NotImplementedError:  # Shapely has no circular arcs.
        return None


def declared_crs(table: TextTable, column: str) -> str | None:
    """Return the projection that the file or a PostGIS SRID gives a column, if any."""
    if table.crs:
        return table.crs
    sample = table.frame[column].drop_nulls().head(1)
    stated = sample.str.extract(r"(?i)^SRID=(\d{1,9});").cast(pl.Int64).sum()
    srid = stated or shapely.get_srid(parse_shapes(sample)).max(initial=0)
    return f"EPSG:{srid}" if srid > 0 else None


def shapes_in_degrees(
    table: TextTable, column: str | None, shapes: Geometries, crs: str | None
) -> Geometries:
    """Return shapes in longitude and latitude, where no nodes show how they are meant.

    `crs` is their projection, should they be neither declared nor in degrees.
    """
    declared = declared_crs(table, column) if column else None
    # GDAL takes any GeoJSON to be in degrees, and so each reading is checked.
    for projection in (*filter(None, [declared]), None, *filter(None, [crs])):
        try:
            reading = only_finite(in_degrees(shapes, projection) if projection else shapes)
        except RuntimeError as error:
            if projection == crs:
                raise InputError(f"The projection of {table.file} is not known: {error}") from None
            continue
        on_earth = (np.abs(shapely.bounds(reading)) <= [180, 90, 180, 90]).all(axis=1)
        if 2 * on_earth.sum() > shapely.is_geometry(shapes).sum():
            return np.where(on_earth, reading, np.array(None))
    x, y = shapely.get_coordinates(shapes)[0]
    raise InputError(
        f"{table.file} has coordinates such as {x:.8g}, {y:.8g}, which are not a longitude and a "
        "latitude. Keep a shapefile's .prj beside it, or name their projection with crs under "
        "[streets] in taxi-aim.toml."
    )


def only_finite(shapes: Geometries) -> Geometries:
    """Return the shapes with None for those that have a coordinate that is no number."""
    points, rows = shapely.get_coordinates(shapes, return_index=True)
    shapes = shapes.copy()
    shapes[rows[~np.isfinite(points).all(axis=1)]] = None
    return shapes


def in_degrees(shapes: Geometries, crs: str) -> Geometries:
    """Return shapes in longitude and latitude. Raises `RuntimeError` for an unknown `crs`."""
    import geopandas as gpd

    return np.asarray(gpd.GeoSeries(shapes, crs=crs).to_crs(4326).to_numpy())
