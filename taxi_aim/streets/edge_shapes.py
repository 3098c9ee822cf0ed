"""Fitting the shapes in an edges table to the nodes at their ends."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np
import polars as pl
import shapely

from taxi_aim.arrays import Flags, Floats
from taxi_aim.streets.geometry import in_space
from taxi_aim.streets.shape_column import declared_crs, in_degrees, only_finite, parse_shapes
from taxi_aim.streets.shapes import Geometries, line_points, to_wkb
from taxi_aim.streets.table_file import TextTable

# A node may stand for a whole junction, or have rounded coordinates.
MAX_GAP_M = 50


def read_shapes(
    table: TextTable, column: str, ends: Floats, crs: str | None
) -> tuple[pl.Series, list[str]]:
    """Return each row's shape as a ``geometry`` column, and notes on the shapes that were left out.

    A shape is turned to run from the row's source to its target, and its ends are moved onto them.
    It is null if it is no single line, or ends far from them.

    Args:
        table: The edges table.
        column: Its column of shapes.
        ends: The longitude and latitude of each row's source and target, as from `end_points`.
        crs: The projection of the shapes, should they be neither declared nor in degrees.

    """
    shapes = parse_shapes(table.frame[column])
    lines = _single_lines(shapes)
    readable = shapely.is_geometry(lines)
    best, fits = lines, np.zeros(len(lines), dtype=bool)
    for reading in _readings(lines, declared_crs(table, column), crs):
        turned, near = _oriented(reading, ends)
        if near.sum() > fits.sum():
            best, fits = turned, near
        if 2 * fits.sum() >= readable.sum():
            break
    fitted = np.full(len(lines), None, dtype=object)
    fitted[fits] = _with_ends(best[fits], ends[fits])

    notes = []
    given = table.frame[column].is_not_null().to_numpy() & ~shapely.is_empty(shapes)
    if unreadable := (given & ~readable).sum():
        notes.append(
            f"{unreadable:,} shapes in {column!r} are not single lines in WKT or WKB; "
            "their edges are drawn straight."
        )
    if astray := (readable & ~fits & np.isfinite(ends).all(axis=(1, 2))).sum():
        advice = "" if fits.any() else " If they are projected, set crs under [streets]."
        notes.append(
            f"{astray:,} shapes in {column!r} end more than {MAX_GAP_M} m from their nodes; "
            f"their edges are drawn straight.{advice}"
        )
    return to_wkb(fitted), notes


def _single_lines(shapes: Geometries) -> Geometries:
    """Join the parts of multi-lines, and replace all that is still no line by None."""
    shapes = only_finite(shapes)
    parted = shapely.get_type_id(shapes) == shapely.GeometryType.MULTILINESTRING
    shapes[parted] = shapely.line_merge(shapes[parted])
    shapes[shapely.get_type_id(shapes) != shapely.GeometryType.LINESTRING] = None
    shapes[shapely.is_empty(shapes)] = None
    return shapes


def _readings(lines: Geometries, *projections: str | None) -> Iterator[Geometries]:
    """Yield the lines in degrees, for each way in which their coordinates may be meant."""
    for crs in filter(None, projections):
        with suppress(RuntimeError):
            yield only_finite(in_degrees(lines, crs))
    yield lines
    yield shapely.transform(lines, np.fliplr)  # Some databases put the latitude first.


def _oriented(lines: Geometries, ends: Floats) -> tuple[Geometries, Flags]:
    """Return the lines turned to begin at their first node, and which of them reach both nodes."""
    points = [shapely.get_point(lines, index) for index in (0, -1)]
    lon, lat = shapely.get_x(points), shapely.get_y(points)
    tips = in_space(lat.ravel(), lon.ravel()).reshape(2, -1, 3)
    nodes = in_space(ends[..., 1].T.ravel(), ends[..., 0].T.ravel()).reshape(2, -1, 3)
    along, against = (np.linalg.norm(pair - nodes, axis=2) for pair in (tips, tips[::-1]))
    backward = against.sum(axis=0) < along.sum(axis=0)
    near = np.where(backward, against, along) <= MAX_GAP_M
    return np.where(backward, shapely.reverse(lines), lines), near.all(axis=0)


def _with_ends(lines: Geometries, ends: Floats) -> Geometries:
    points, first, last = line_points(lines)
    points[first], points[last] = ends[:, 0], ends[:, 1]
    return np.asarray(shapely.set_coordinates(lines.copy(), points))
