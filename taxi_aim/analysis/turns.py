"""The turning movements at an intersection."""

from collections import Counter
from pathlib import Path

import numpy as np
import polars as pl
import shapely

from taxi_aim.analysis.period import Moment, Period
from taxi_aim.analysis.places import find_node
from taxi_aim.analysis.routes import Routes
from taxi_aim.arrays import to_metres
from taxi_aim.streets.shapes import Geometries, from_wkb

_NO_EDGE = -1
_STRAIGHT_DEGREES = 40
_U_TURN_DEGREES = 160
# Headings are taken over this stretch, because a shape's last piece may be a kink of a metre.
_HEADING_M = 20


def turning_movements(
    workspace: Path | str, node: int | str, *, start: Moment = None, end: Moment = None
) -> pl.DataFrame:
    """Count how the trips that pass a node from `start` up to `end` reach it and leave it.

    `node` is an id or a name. A row is a movement: ``from_edge, from_node, from_street, to_edge,
    to_node, to_street, turn, trips``. Trips that begin or end at the node have rows too, with one
    side null, so ``trips`` sums to the node's hourly counts.
    """
    period, routes = Period.between(start, end), Routes.open(workspace)
    index = find_node(routes.nodes, node)
    counts: Counter[tuple[int, int]] = Counter()
    for piece in routes.pieces(period):
        edge_id = piece.paths.edge_id
        steps = np.flatnonzero((piece.paths.node == index) & piece.in_period)
        # A trip's last step has no edge, so the next trip's first step is reached by none.
        counts.update(zip(edge_id[steps - 1].tolist(), edge_id[steps].tolist(), strict=True))
    pairs = sorted(counts, key=lambda pair: (-counts[pair], pair))
    lines = from_wkb(routes.edges["geometry"])
    return pl.DataFrame(
        [
            *_side(routes, [pair[0] for pair in pairs], "from", "tail"),
            *_side(routes, [pair[1] for pair in pairs], "to", "head"),
            pl.Series("turn", [_turn(lines, *pair) for pair in pairs], pl.String),
            pl.Series("trips", [counts[pair] for pair in pairs], pl.Int64),
        ]
    )


def _side(routes: Routes, edge_ids: list[int], side: str, far_end: str) -> list[pl.Series]:
    ids = pl.Series(f"{side}_edge", edge_ids, pl.Int64).replace(_NO_EDGE, None)
    far_nodes = routes.nodes["node_id"].gather(routes.edges[far_end].gather(ids))
    streets = routes.edges["name"].gather(ids)
    return [ids, far_nodes.alias(f"{side}_node"), streets.alias(f"{side}_street")]


def _turn(lines: Geometries, into: int, out: int) -> str:
    if into == _NO_EDGE:
        return "pickup and drop-off" if out == _NO_EDGE else "pickup"
    if out == _NO_EDGE:
        return "drop-off"
    arriving = -_heading(lines[into].reverse())
    degrees = np.angle(_heading(lines[out]) * arriving.conjugate(), deg=True)
    if abs(degrees) <= _STRAIGHT_DEGREES:
        return "straight"
    if abs(degrees) >= _U_TURN_DEGREES:
        return "u-turn"
    return "left" if degrees > 0 else "right"


def _heading(line: shapely.LineString) -> complex:
    """Return the direction in which a line sets out, as east + i north."""
    lon, lat = shapely.get_coordinates(line).T
    points = to_metres(lat, lon)
    ahead = shapely.LineString(points - points[0]).interpolate(_HEADING_M)
    return complex(ahead.x, ahead.y)
