"""The ``geometry`` column of edges: little-endian WKB lines in longitude and latitude."""

import numpy as np
import polars as pl
import shapely
from numpy.typing import NDArray

from taxi_aim.arrays import Floats, Integers
from taxi_aim.streets.geometry import in_space

Geometries = NDArray[np.object_]


def with_straight_shapes(edges: pl.DataFrame, nodes: pl.DataFrame) -> pl.DataFrame:
    """Return the edges with ``geometry``, ``road_class`` and ``source_id``.

    A missing shape becomes the straight line from ``from_node`` to ``to_node``, and a missing class
    or id is null. Values that the edges already have are kept. `nodes` needs ``node_id``, ``lat``
    and ``lon``.
    """
    types = {"geometry": pl.Binary(), "road_class": pl.String(), "source_id": pl.String()}
    edges = edges.with_columns(
        pl.repeat(None, pl.len(), dtype=dtype).alias(name)
        for name, dtype in types.items()
        if name not in edges.columns
    )
    if not edges["geometry"].has_nulls():
        return edges
    ends = end_points(edges.select("from_node", "to_node"), nodes.select("node_id", "lon", "lat"))
    return edges.with_columns(pl.col("geometry").fill_null(to_wkb(shapely.linestrings(ends))))


def end_points(ends: pl.DataFrame, places: pl.DataFrame) -> Floats:
    """Return where edges begin and end, with shape (edges, 2, 2); NaN for an unknown node.

    `ends` has two columns of node ids. `places` has three: a unique id, longitude and latitude.
    """
    key = places.columns[0]
    points = [
        ids.to_frame(key).join(places, on=key, how="left", maintain_order="left").drop(key)
        for ids in ends
    ]
    return np.stack([frame.to_numpy() for frame in points], axis=1)


def line_points(lines: Geometries) -> tuple[Floats, Integers, Integers]:
    """Return all points, and the positions of each line's first and last among them."""
    sizes = shapely.get_num_coordinates(lines)
    stops = np.cumsum(sizes)
    return shapely.get_coordinates(lines), stops - sizes, stops - 1


def to_wkb(lines: Geometries) -> pl.Series:
    """Return Shapely lines as a ``geometry`` column, with null for None."""
    encoded = shapely.to_wkb(lines, output_dimension=2, byte_order=1)
    return pl.Series("geometry", encoded.tolist(), pl.Binary)


def from_wkb(column: pl.Series) -> Geometries:
    """Return a ``geometry`` column as Shapely lines, with None for null."""
    return np.asarray(shapely.from_wkb(column.to_numpy()))


def lengths_m(column: pl.Series) -> pl.Series:
    """Return the length of each line in a ``geometry`` column, with null for null."""
    points, rows = shapely.get_coordinates(from_wkb(column), return_index=True)
    steps = np.linalg.norm(np.diff(in_space(points[:, 1], points[:, 0]), axis=0), axis=1)
    lengths = np.bincount(rows[1:], steps * (rows[1:] == rows[:-1]), len(column))
    return pl.Series(lengths, dtype=pl.Float64).set(column.is_null(), None)


def reversed_edges(edges: pl.DataFrame) -> pl.DataFrame:
    """Return the edges in the opposite direction, with their ends swapped and shapes reversed."""
    turned = edges.rename({"source": "target", "target": "source"})
    return turned.with_columns(to_wkb(shapely.reverse(from_wkb(edges["geometry"]))))
