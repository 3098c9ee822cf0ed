"""A table's column of shapes, written as WKT or as WKB in hexadecimal, and its projection."""

import json
import warnings

import numpy as np
import polars as pl
import shapely

from taxi_aim.formats.content import read_bytes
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
    """Return the projection that GeoParquet metadata or a PostGIS SRID gives a column, if any."""
    if read_bytes(table.file, 4).startswith(b"PAR1") and (crs := _parquet_crs(table, column)):
        return crs
    sample = table.frame[column].drop_nulls().head(1)
    stated = sample.str.extract(r"(?i)^SRID=(\d{1,9});").cast(pl.Int64).sum()
    srid = stated or shapely.get_srid(parse_shapes(sample)).max(initial=0)
    return f"EPSG:{srid}" if srid > 0 else None


def _parquet_crs(table: TextTable, column: str) -> str | None:
    try:
        metadata = pl.read_parquet_metadata(read_bytes(table.file))
        crs = json.loads(metadata["geo"])["columns"][column]["crs"]
    except (KeyError, TypeError, ValueError, pl.exceptions.PolarsError):
        return None
    return json.dumps(crs) if isinstance(crs, dict) else str(crs or "") or None


def in_degrees(shapes: Geometries, crs: str) -> Geometries:
    """Return shapes in longitude and latitude. Raises `RuntimeError` for an unknown `crs`."""
    import geopandas as gpd

    return np.asarray(gpd.GeoSeries(shapes, crs=crs).to_crs(4326).to_numpy())
