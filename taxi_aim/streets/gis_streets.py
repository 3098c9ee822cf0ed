"""The lines and points of a GIS file, as the tables of a street network."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import polars as pl
import shapely

from taxi_aim.errors import InputError
from taxi_aim.streets.files import best_named, role_of
from taxi_aim.streets.gis_file import Features, Layer, attribute_table, open_layers
from taxi_aim.streets.shapes import to_wkb
from taxi_aim.streets.table_file import TextTable

_POINTS, _LINES = 0, 1


def read_lines(file: Path, wanted: str | None) -> tuple[TextTable | None, TextTable]:
    """Return the file's nodes, if it has any, and its layer of lines."""
    with open_layers(file) as layers:
        layer = _line_layer(file, layers, wanted)
        features = layer.read()
        edges = _table(file, features, _LINES)
        if edges is None:
            raise _no_lines(file)
        named = [each for each in layers if each is not layer and role_of(each.name) == "nodes"]
        nodes = _table(file, named[0].read() if len(named) == 1 else features, _POINTS)
    return nodes, edges


def read_points(file: Path) -> TextTable | None:
    """Return the points in the first layer of a file; None if it has none."""
    with open_layers(file) as layers:
        return _table(file, layers[0].read(), _POINTS) if layers else None


def _line_layer(file: Path, layers: list[Layer], wanted: str | None) -> Layer:
    lines = [each for each in layers if "Point" not in each.kind and "Polygon" not in each.kind]
    if not lines:
        raise _no_lines(file)
    names = [layer.name for layer in lines]
    chosen = [wanted] if wanted in names else [] if wanted else best_named(names, "edges") or names
    if len(chosen) != 1:
        cause = f"has no layer {wanted!r}. Its" if wanted else "has several layers. Its"
        raise InputError(
            f"{file} {cause} layers of lines are: {', '.join(names)}. Name the one with the "
            "streets as layer under [streets] in taxi-aim.toml."
        )
    return lines[names.index(chosen[0])]


def _table(file: Path, features: Features, dimensions: int) -> TextTable | None:
    """Return the points or the lines among some features, with their shapes in ``geometry``."""
    found = shapely.get_dimensions(features.geometry.to_numpy())
    if not np.any(found == dimensions):
        return None
    # A street without a shape may still name its nodes.
    features = features[(found == dimensions) | ((found < 0) & (dimensions == _LINES))]
    table = attribute_table(file, features)
    # Points and lines in one layer have each other's columns, all empty.
    columns = [text for text in table.frame if text.count() and text.name != "geometry"]
    shapes = to_wkb(features.geometry.to_numpy()).bin.encode("hex")
    crs = features.crs.to_wkt() if features.crs else None
    return replace(table, frame=pl.DataFrame([*columns, shapes]), crs=crs)


def _no_lines(file: Path) -> InputError:
    return InputError(f"{file} holds no lines. Name a file with the centrelines of the streets.")
