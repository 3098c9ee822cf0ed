"""Polygons and their attributes from a shapefile, GeoJSON, a GeoPackage or a table with WKT."""

from __future__ import annotations

import logging
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from taxi_aim.errors import InputError
from taxi_aim.formats.archives import BLOCK_BYTES, is_zip
from taxi_aim.formats.content import read_bytes
from taxi_aim.formats.forms import form_of
from taxi_aim.resources import read_schema
from taxi_aim.streets.gis_file import ENDINGS, Features, attribute_table, gis_files, open_layers

if TYPE_CHECKING:
    from taxi_aim.streets.table_file import TextTable

Shapes = NDArray[np.object_]

_log = logging.getLogger(__name__)


def is_polygon_path(path: Path) -> bool:
    """Tell whether a region names a file or a shapefile's folder, rather than a box or zones."""
    try:
        # A folder that happens to be called Manhattan does not hide the borough.
        return path.is_file() or (path.is_dir() and any(path.glob("*.shp")))
    except OSError:  # a list of names too long to be a path
        return False


def polygon_files(path: Path) -> list[Path]:
    """Return the file of polygons at a path, followed by those that belong to it. Opens no file."""
    if not path.exists():
        raise InputError(f"{path} does not exist. Check the path.")
    if path.is_dir():
        path = _choose([file for file in sorted(path.iterdir()) if file.is_file()], path)
    return gis_files(path)


def _choose(files: list[Path], where: Path) -> Path:
    found = [f for f in files if f.suffix.lower() in ENDINGS and not f.name.startswith(".")]
    if not found:
        raise InputError(f"{where} holds no polygons. Name a shapefile or a GeoJSON file.")
    if len({file.stem for file in found}) > 1:
        names = ", ".join(file.name for file in found)
        raise InputError(f"{where} holds several files of polygons: {names}. Name the one to use.")
    return min(found, key=lambda file: ENDINGS.index(file.suffix.lower()))


def read_polygons(path: Path) -> tuple[Shapes, TextTable]:
    """Return valid polygons in longitude and latitude, and a row of attributes for each."""
    import shapely

    from taxi_aim.streets.shape_column import only_finite

    file = polygon_files(path)[0]
    found = _features(file)
    shapes = only_finite(found.geometry.to_numpy())
    features = found[(shapely.get_dimensions(shapes) == 2) & ~found.is_empty]
    if features.empty:
        raise InputError(f"{file} holds no polygons. Name a shapefile or GeoJSON file of areas.")
    if lost := len(found) - len(features):
        _log.warning("%s: %d features have no usable polygon, and are left out.", file, lost)
    west, south, east, north = features.total_bounds
    in_degrees = max(abs(west), abs(east)) <= 180 and max(abs(south), abs(north)) <= 90
    if features.crs is not None and (in_degrees or not features.crs.is_geographic):
        features = features.to_crs(4326)
    elif not in_degrees:
        raise InputError(
            f"{file} has coordinates such as {west:.0f}, {south:.0f} and does not say in which "
            "projection. Keep a shapefile's .prj beside it, or export in longitude and latitude."
        )
    return shapely.make_valid(features.geometry.to_numpy()), attribute_table(file, features)


def _features(file: Path) -> Features:
    with file.open("rb") as stream:
        zipped = is_zip(stream.read(4))
    form = None if zipped else form_of(read_bytes(file, BLOCK_BYTES))
    if not (zipped or (form and form.gis_ending)):
        return _from_table(file)
    with open_layers(file) as layers:
        areas = [each for each in layers if "Point" not in each.kind and "Line" not in each.kind]
        if not areas:
            raise InputError(
                f"{file} holds no polygons. Name a shapefile or GeoJSON file of areas."
            )
        chosen = (
            _choose(sorted({layer.source for layer in areas}), file) if zipped else areas[0].source
        )
        return next(layer for layer in areas if layer.source == chosen).read()


def _from_table(file: Path) -> Features:
    import geopandas as gpd

    from taxi_aim.streets.shape_column import parse_shapes
    from taxi_aim.streets.table_file import read_table

    words = read_schema("reading/street_words")["zones"]
    table = read_table(file, {name for names in words.values() for name in names})
    outlines = table.find(*words["geometry"])
    if not outlines:
        raise InputError(
            f"{file} holds no polygons. Name a shapefile, zipped or not, or a GeoJSON file, such "
            "as TLC's taxi_zones.zip."
        )
    shapes = gpd.GeoSeries(parse_shapes(table.frame[outlines[0]]), crs=table.crs)
    return gpd.GeoDataFrame(table.frame.drop(outlines).to_dict(as_series=False), geometry=shapes)
