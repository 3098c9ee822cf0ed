"""Nodes for lines that come without a table of them. All coordinates are in degrees."""

from typing import NamedTuple

import numpy as np
import polars as pl
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from taxi_aim.arrays import METRES_PER_DEGREE, Flags, Floats, Integers
from taxi_aim.streets.edge_shapes import MAX_GAP_M
from taxi_aim.streets.geometry import in_space
from taxi_aim.streets.shapes import Geometries, line_points

# Drawing by hand, and a change of projection, leave gaps of this size where lines should meet.
_TOUCHING_M = 0.5
_DECIMALS = 7  # about a centimetre
_NEIGHBOURS = 8


class Cut(NamedTuple):
    """Lines cut at their junctions.

    Attributes:
        pieces: The lines between two nodes.
        ends: Their ``source`` and ``target``, and the ``row`` of the line that each is part of.
        nodes: ``id, lat, lon, name``.
        marked: The nodes at the points that were to be marked.

    """

    pieces: Geometries
    ends: pl.DataFrame
    nodes: pl.DataFrame
    marked: frozenset[str] = frozenset()


def place_nodes(source: pl.Series, target: pl.Series, lines: Geometries) -> pl.DataFrame | None:
    """Put each node where its lines meet, whichever way they are drawn.

    Returns None if the ids are not those of the lines' ends: if lines of one id end far apart, or
    if few lines share an id.
    """
    drawn = np.flatnonzero(shapely.is_geometry(lines))
    ids = pl.concat([source.gather(drawn), target.gather(drawn)]).alias("id")
    others = pl.concat([target.gather(drawn), source.gather(drawn)]).alias("other")
    if ids.null_count() > len(ids) / 10 or ids.is_unique().all():
        return None
    points, first, last = line_points(lines[drawn])
    near, far = points[np.r_[first, last]], points[np.r_[last, first]]
    turned = _is_turned(ids, others, near, far).reshape(2, -1).any(axis=0)
    tips = np.where(np.tile(turned, 2)[:, None], far, near)
    ends = pl.DataFrame(tips, ["lon", "lat"], orient="row").with_columns(ids)
    middle = pl.col("lon", "lat").quantile(0.5, "lower")
    lon, lat = ends.select(middle.over("id"))
    gaps_m = np.linalg.norm(in_space(lat, lon) - in_space(tips[:, 1], tips[:, 0]), axis=1)
    if np.mean(gaps_m > MAX_GAP_M) > 0.1:
        return None
    nodes = ends.drop_nulls("id").group_by("id").agg(middle)
    return nodes.select("id", "lat", "lon", name=pl.lit(None, pl.String))


def _is_turned(ids: pl.Series, others: pl.Series, near: Floats, far: Floats) -> Flags:
    """Mark the ends whose node has more neighbours' lines at the far tip than at the near one."""
    tips = pl.concat(
        pl.DataFrame(points.round(5), ["lon", "lat"], orient="row").with_columns(ids, others)
        for points in (near, far)
    )
    votes = tips.select(pl.col("other").n_unique().over("id", "lon", "lat")).to_numpy()
    for_near, for_far = votes.reshape(2, -1)
    return np.asarray(for_far > for_near)


def cut_lines(lines: Geometries, marks: Floats) -> Cut:
    """Cut lines where they share a point with another, or where another ends on them.

    Lines that cross without a common point do not meet, as at a bridge. A line is also cut
    at any of its points that is among the `marks`, which are rows of longitude and latitude.
    """
    parts, rows = shapely.get_parts(_merged(lines), return_index=True)
    long_enough = shapely.length(parts) > 0
    parts, rows = parts[long_enough], rows[long_enough]
    if not len(parts):
        return Cut(parts, pl.DataFrame(), pl.DataFrame())
    points, line = shapely.get_coordinates(_with_touches(_joined(parts)), return_index=True)
    # Sorted by latitude, so that the numbers do not depend on the order of the rows.
    places, vertex = np.unique(points.round(_DECIMALS)[:, ::-1], axis=0, return_inverse=True)
    moves = np.r_[True, (np.diff(vertex) != 0) | (np.diff(line) != 0)]
    vertex, line = vertex[moves], line[moves]
    is_node = _is_junction(vertex, line, len(places))
    is_marked = _is_near(places, marks[:, ::-1])
    is_node |= is_marked
    at_nodes = np.flatnonzero(is_node[vertex])
    starts, stops = at_nodes[:-1], at_nodes[1:]
    on_one_line = line[starts] == line[stops]
    starts, stops = starts[on_one_line], stops[on_one_line]
    sizes = stops - starts + 1
    along = np.arange(sizes.sum()) + np.repeat(starts - np.cumsum(sizes) + sizes, sizes)
    pieces = shapely.linestrings(
        places[vertex[along], ::-1], indices=np.repeat(np.arange(len(sizes)), sizes)
    )
    number = np.cumsum(is_node)
    ends = {"source": number[vertex[starts]], "target": number[vertex[stops]]}
    nodes = {"id": number[is_node], "lat": places[is_node, 0], "lon": places[is_node, 1]}
    return Cut(
        np.asarray(pieces),
        pl.DataFrame(ends).cast(pl.String).with_columns(row=rows[line[starts]]),
        pl.DataFrame(nodes).cast({"id": pl.String}).with_columns(name=pl.lit(None, pl.String)),
        frozenset(map(str, number[is_marked])),
    )


def _is_near(places: Floats, others: Floats) -> Flags:
    """Mark the places, as rows of latitude and longitude, that touch one of the others."""
    tree = KDTree(in_space(*others.T))
    return np.isfinite(tree.query(in_space(*places.T), distance_upper_bound=_TOUCHING_M)[0])


def _merged(lines: Geometries) -> Geometries:
    """Join the parts of multi-lines that follow one another, without turning any."""
    lines = lines.copy()
    parted = shapely.get_type_id(lines) == shapely.GeometryType.MULTILINESTRING
    lines[parted] = shapely.line_merge(lines[parted], directed=True)
    return lines


def _joined(lines: Geometries) -> Geometries:
    """Move the ends that nearly touch one another onto one point."""
    points, first, last = line_points(lines)
    ends = np.r_[first, last]
    tips, tip = np.unique(points[ends], axis=0, return_inverse=True)
    space = in_space(tips[:, 1], tips[:, 0])
    close = np.asarray(KDTree(space).query(space, _NEIGHBOURS, distance_upper_bound=_TOUCHING_M)[1])
    pairs = np.nonzero(close < len(tips))
    touching = coo_array((np.ones(len(pairs[0])), (pairs[0], close[pairs])), (len(tips),) * 2)
    _, group = connected_components(touching, directed=False)
    _, leader = np.unique(group, return_index=True)
    points[ends] = tips[leader[group[tip]]]
    return np.asarray(shapely.set_coordinates(lines.copy(), points))


def _with_touches(lines: Geometries) -> Geometries:
    """Give a line a point of its own where another ends on it, unless that one goes on there.

    Two lines that meet above a third are the halves of a bridge, and stay apart from it.
    """
    points, first, last = line_points(lines)
    line = np.repeat(np.arange(len(lines)), last - first + 1)
    places, vertex = np.unique(points.round(_DECIMALS), axis=0, return_inverse=True)
    loose = _neighbour_counts(vertex, line, len(places)) == 1
    tips, reach = shapely.points(places[loose]), _TOUCHING_M / METRES_PER_DEGREE
    tip, touched = shapely.STRtree(lines).query(tips, "dwithin", reach)
    elsewhere = shapely.distance(tips[tip], shapely.boundary(lines[touched])) > reach
    elsewhere |= shapely.is_closed(lines[touched])
    lines = lines.copy()
    for at, other in zip(tip[elsewhere], touched[elsewhere], strict=True):
        lines[other] = shapely.snap(lines[other], tips[at], 1.01 * reach)
    return lines


def _is_junction(vertex: Integers, line: Integers, size: int) -> Flags:
    # A street that is listed once for each direction shares all its points with itself.
    is_node = _neighbour_counts(vertex, line, size) > 2
    is_node[vertex[np.r_[True, np.diff(line) != 0] | np.r_[np.diff(line) != 0, True]]] = True
    return is_node


def _neighbour_counts(vertex: Integers, line: Integers, size: int) -> Integers:
    steps = np.column_stack([vertex[:-1], vertex[1:]])[
        (np.diff(line) == 0) & (np.diff(vertex) != 0)
    ]
    return np.bincount(np.unique(np.sort(steps, axis=1), axis=0).ravel(), minlength=size)
