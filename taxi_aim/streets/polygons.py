"""Polygons and their attributes from a shapefile, GeoJSON, a GeoPackage or a table with WKT."""

from __future__ import annotations

import logging
import warnings
from pathlib import Path, PurePath
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from taxi_aim.errors import InputError
from taxi_aim.formats.archives import is_zip, unpack
from taxi_aim.formats.content import MEMORY_LIMIT, read_bytes
from taxi_aim.formats.encoding import decode
from taxi_aim.formats.kinds import check_not_foreign
from taxi_aim.resources import read_schema

if TYPE_CHECKING:
    from taxi_aim.streets.table_file import TextTable

Shapes = NDArray[np.object_]

# In the order of preference, for a folder that holds one set of polygons in several forms.
ENDINGS = (".shp", ".zip", ".gpkg", ".geojson", ".json")
_SIDECARS = (".shx", ".dbf", ".prj", ".cpg")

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
    if path.suffix.lower() != ".shp":
        return [path]
    beside = (file for file in sorted(path.parent.iterdir()) if file.stem == path.stem)
    return [path, *(file for file in beside if file.suffix.lower() in _SIDECARS)]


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
    import polars as pl
    import shapely

    from taxi_aim.streets.table_file import TextTable, tidy

    file = polygon_files(path)[0]
    found = _features(file)
    features = found[(shapely.get_dimensions(found.geometry.to_numpy()) == 2) & ~found.is_empty]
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
    attributes = {
        str(name): [str(value) for value in features[name]]
        for name in features.columns
        if name != features.geometry.name
    }
    table = TextTable(file, tidy(pl.DataFrame(attributes)))
    return shapely.make_valid(features.geometry.to_numpy()), table


def _features(file: Path) -> Any:  # noqa: ANN401 - geopandas has no types
    with file.open("rb") as stream:
        zipped = is_zip(stream.read(4))
    if zipped:
        with TemporaryDirectory() as folder:
            return _read(_choose(_unzip(file, Path(folder)), file), file)
    if decode(read_bytes(file, 4096)).lstrip().startswith("{"):
        return _read(decode(read_bytes(file)).encode(), file)
    if file.suffix.lower() in {".shp", ".gpkg"}:
        return _read(file, file)
    return _from_table(file)


def _unzip(file: Path, folder: Path) -> list[Path]:
    def wanted(name: PurePath) -> bool:
        return name.suffix.lower() in {*ENDINGS, *_SIDECARS} - {".zip"}

    for content in unpack(file, MEMORY_LIMIT, wanted):
        check_not_foreign(content.head, content.name)
        content.as_file(folder / PurePath(content.name).name)
    return sorted(folder.iterdir())


def _read(source: Path | bytes, file: Path) -> Any:  # noqa: ANN401
    import pyogrio
    from shapely.errors import ShapelyError

    try:
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
            features = pyogrio.read_dataframe(source, on_invalid="fix")
    except (RuntimeError, ValueError, ShapelyError) as error:
        raise InputError(
            f"{file} cannot be read as polygons ({error}). Check that it is whole; a shapefile "
            "needs its .shx and .dbf beside it."
        ) from None
    if not hasattr(features, "crs"):
        raise InputError(f"{file} holds no polygons. Name a shapefile or GeoJSON file of areas.")
    return features


def _from_table(file: Path) -> Any:  # noqa: ANN401
    import geopandas as gpd

    from taxi_aim.streets.table_file import read_table

    words = read_schema("reading/street_words")["zones"]
    table = read_table(file, {name for names in words.values() for name in names})
    outlines = table.find(*words["geometry"])
    if not outlines:
        raise InputError(
            f"{file} holds no polygons. Name a shapefile, zipped or not, or a GeoJSON file, such "
            "as TLC's taxi_zones.zip."
        )
    shapes = gpd.GeoSeries.from_wkt(table.frame[outlines[0]].to_list(), on_invalid="ignore")
    return gpd.GeoDataFrame(table.frame.drop(outlines).to_dict(as_series=False), geometry=shapes)
