"""The layers of a shapefile, GeoPackage, GeoJSON or other file of a GIS, read by GDAL."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePath
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

from taxi_aim.errors import InputError, first_line
from taxi_aim.formats.archives import Content, is_hidden, unpack
from taxi_aim.formats.content import MEMORY_LIMIT
from taxi_aim.formats.encoding import decode
from taxi_aim.formats.forms import form_of
from taxi_aim.formats.kinds import check_not_foreign

if TYPE_CHECKING:
    from taxi_aim.streets.table_file import TextTable

# In the order of preference, for a folder that holds one layer in several forms.
ENDINGS = (".shp", ".zip", ".gpkg", ".geojson", ".json", ".geojsonl", ".fgb", ".sqlite", ".gdb")
_SIDECARS = (".shx", ".dbf", ".prj", ".cpg")

Features = Any  # a GeoDataFrame, which has no types


@dataclass(frozen=True)
class Layer:
    """A layer of an open file. `kind` is GDAL's name for its shapes, such as ``LineString``."""

    file: Path
    name: str
    kind: str
    source: Path
    inner_name: str

    def read(self) -> Features:
        """Return its features."""
        import pyogrio

        with _faults_reported(self.file):
            return pyogrio.read_dataframe(self.source, layer=self.inner_name, on_invalid="fix")


def gis_files(path: Path) -> list[Path]:
    """Return a file and those that belong to it, or the files of a geodatabase. Opens none."""
    if path.is_dir():
        return sorted(file for file in path.iterdir() if file.is_file() and file.suffix != ".lock")
    if path.suffix.lower() != ".shp":
        return [path]
    beside = (file for file in sorted(path.parent.iterdir()) if file.stem == path.stem)
    return [path, *(file for file in beside if file.suffix.lower() in _SIDECARS)]


@contextmanager
def open_layers(file: Path) -> Iterator[list[Layer]]:
    """List the layers that have shapes. A zip may hold several files of them."""
    import pyogrio

    with TemporaryDirectory(prefix="taxi-aim-") as folder:
        layers = []
        for source in [file] if file.is_dir() else _unpacked(file, Path(folder)):
            with _faults_reported(file):
                listed = [pair for pair in pyogrio.list_layers(source) if pair[1]]
            for inner_name, kind in listed:
                name = source.stem if len(listed) == 1 else inner_name
                layers.append(Layer(file, name, kind, source, inner_name))
        yield layers


def attribute_table(file: Path, features: Features) -> TextTable:
    """Return the attributes of features as text, without their shapes."""
    import polars as pl

    from taxi_aim.streets.table_file import TextTable, check_width, tidy

    check_width(file, len(features.columns))
    columns = {}
    # Most tags of OpenStreetMap are on few ways, so only the values that are there are converted.
    for name, values in features.drop(columns=features.geometry.name).items():
        present = values.notna().to_numpy()
        text = pl.Series(list(map(str, values[present])), dtype=pl.String)
        columns[str(name)] = text.clear(len(values)).scatter(present.nonzero()[0], text)
    return TextTable(file, tidy(pl.DataFrame(columns)))


def _unpacked(file: Path, folder: Path) -> list[Path]:
    """Return the files that GDAL is to open. It gets only those whose first bytes fit their form.

    It would otherwise guess at the form, and some of its forms refer to other files and hosts.
    """

    def wanted(name: PurePath) -> bool:
        known = name.suffix.lower() in {*ENDINGS, *_SIDECARS} - {".zip"}
        return (known or name.parent.suffix.lower() == ".gdb") and not is_hidden(name.name)

    sources = []
    with closing(unpack(file, MEMORY_LIMIT, wanted)) as contents:
        for content in contents:
            inner = PurePath(content.name)
            if not content.path and inner.parent.suffix.lower() == ".gdb":
                (database := folder / inner.parent.name).mkdir(exist_ok=True)
                content.as_file(database / inner.name)
                sources.append(database)
            elif not content.path and inner.suffix.lower() in _SIDECARS:
                content.as_file(folder / inner.name)
            elif source := _as_source(content, folder):
                sources.append(source)
    return list(dict.fromkeys(sources))


def _as_source(content: Content, folder: Path) -> Path | None:
    form = form_of(content.head)
    if not (form and form.gis_ending):
        check_not_foreign(content.head, content.name)
        if PurePath(content.name).suffix.lower() == ".json":
            return None
        raise InputError(
            f"{content.name} does not begin as a file of its kind does. Check that it is whole."
        )
    copy = folder / (PurePath(content.name).stem + form.gis_ending)
    if "json" not in form.gis_ending:
        return content.as_file(copy)
    copy.write_text(decode(b"".join(content.blocks)), encoding="utf-8")
    return copy


@contextmanager
def _faults_reported(file: Path) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except MemoryError:
        raise
    except Exception as error:  # noqa: BLE001 - pyogrio raises many kinds for a damaged file
        needs = "; a shapefile needs its .shx and .dbf beside it"
        raise InputError(
            f"{file} cannot be read ({first_line(error)[:300]}). Check that it is whole"
            f"{needs if file.suffix.lower() in {'.shp', '.zip'} else ''}."
        ) from None
