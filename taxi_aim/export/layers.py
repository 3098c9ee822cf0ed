"""The network, its traffic, the hotspots and the alerts as files for GIS."""

from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from typing import Literal

import geopandas as gpd

from taxi_aim.atomic import draft_folder, new_file, write_text
from taxi_aim.errors import InputError
from taxi_aim.export.layer_rows import LINE_LAYERS, read_layer
from taxi_aim.export.sqlite_file import replace_database
from taxi_aim.formats.writing import write_csv
from taxi_aim.warehouse.connect import connect

LAYERS = ("nodes", "edges", "signals", "hotspots", "traffic", "alerts")
LayerFormat = Literal["gpkg", "geojson", "geoparquet", "csv"]

_CSV_TYPES = {"i": "Integer64", "f": "Real", "b": "Integer(Boolean)", "M": "DateTime"}


def export_layers(
    workspace: Path | str,
    folder: Path | str,
    *,
    form: LayerFormat = "gpkg",
    layers: Sequence[str] = LAYERS,
    signals: Sequence[str] = (),
) -> list[Path]:
    """Write a file for each layer, or one GeoPackage with all, and return the files.

    `signals` limits the layers ``signals``, ``hotspots`` and ``traffic``; none means all.
    """
    folder = Path(folder)
    _require(layers, LAYERS, "layer")
    _require([form], ["gpkg", *_WRITERS], "format")
    if folder.is_file():
        raise InputError(f"{folder} is a file: export to a folder.")
    with connect(workspace) as connection:
        known = [row[0] for row in connection.execute("select signal from signals").fetchall()]
        _require(signals, known, "signal")
        frames = {name: read_layer(connection, name, list(signals) or known) for name in layers}
    if form == "gpkg":
        return [_write_geopackage(frames, folder / "taxi-aim.gpkg")]
    ending, write = _WRITERS[form]
    for name, frame in frames.items():
        write(frame, folder / f"{name}.{ending}")
    return [folder / f"{name}.{ending}" for name in frames]


def _require(given: Sequence[str], known: Sequence[str], kind: str) -> None:
    for name in given:
        if name not in known:
            raise InputError(f"There is no {kind} {name!r}: choose from {', '.join(known)}.")


def _write_geopackage(frames: dict[str, gpd.GeoDataFrame], file: Path) -> Path:
    # GDAL needs the ending .gpkg while it writes, so the draft lies in a folder of its own. The
    # version is 1.2, because older releases of GDAL warn when they open 1.4.
    with draft_folder(file) as draft:
        for name, frame in frames.items():
            shape = "LineString" if name in LINE_LAYERS else "Point"
            options = {"geometry_type": shape, "dataset_options": {"VERSION": "1.2"}}
            frame.to_file(draft / file.name, layer=name, engine="pyogrio", **options)
        replace_database(draft / file.name, file)
    return file


def _write_geojson(frame: gpd.GeoDataFrame, file: Path) -> None:
    write_text(file, frame.to_json(drop_id=True, ensure_ascii=False, default=datetime.isoformat))


def _write_geoparquet(frame: gpd.GeoDataFrame, file: Path) -> None:
    with new_file(file) as draft:
        frame.to_parquet(draft, index=False)


def _write_csv(frame: gpd.GeoDataFrame, file: Path) -> None:
    """Write the shapes as WKT. Two more files give GDAL the column types and the projection."""
    rows = frame.to_wkt(rounding_precision=7).rename(columns={"geometry": "WKT"})
    cells = rows.astype(object).where(rows.notna(), None).to_numpy().tolist()
    # The byte-order mark tells a spreadsheet that the names are in UTF-8.
    with new_file(file) as draft, draft.open("w", encoding="utf-8-sig", newline="") as stream:
        write_csv(stream, list(rows.columns), [cells])
    types = [_CSV_TYPES.get(dtype.kind, "String") for dtype in rows.dtypes]
    write_text(file.with_suffix(".csvt"), ",".join(types) + "\n")
    write_text(file.with_suffix(".prj"), frame.crs.to_wkt("WKT1_GDAL"))


_WRITERS = {
    "geojson": ("geojson", _write_geojson),
    "geoparquet": ("parquet", _write_geoparquet),
    "csv": ("csv", _write_csv),
}
