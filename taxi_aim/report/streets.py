"""The streets that a page draws, and the form in which it carries them."""

from dataclasses import dataclass

import numpy as np
import shapely
from duckdb import DuckDBPyConnection

from taxi_aim.arrays import METRES_PER_DEGREE, Floats, Integers, to_metres
from taxi_aim.report.packing import pack
from taxi_aim.report.rows import Row, column, read_rows
from taxi_aim.resources import read_schema
from taxi_aim.streets.spelling import NAME_SEPARATOR

_SHAPE_TOLERANCE_M = 0.7


@dataclass(frozen=True)
class Streets:
    """The nodes and edges that are drawn. `tail` and `head` count these nodes."""

    nodes: list[Row]
    xy_m: Floats  # east and north of the south-west corner
    edge_ids: Integers
    edge_names: list[str | None]
    tail: Integers
    head: Integers
    shapes: list[bytes]  # WKB


def read_streets(connection: DuckDBPyConnection, *, everywhere: bool = False) -> Streets:
    """Read the streets of the region, or of the whole network."""
    nodes, edges = (
        read_rows(connection, table, everywhere=str(everywhere)) for table in ("nodes", "edges")
    )
    xy_m = to_metres(column(nodes, "lat", float), column(nodes, "lon", float))
    return Streets(
        nodes=nodes,
        xy_m=xy_m - xy_m.min(axis=0),
        edge_ids=column(edges, "edge_id"),
        edge_names=[edge["name"] for edge in edges],
        tail=column(edges, "tail"),
        head=column(edges, "head"),
        shapes=[edge["geometry"] for edge in edges],
    )


def map_content(streets: Streets) -> Row:
    """All that the scripts in ``page/map`` read."""
    names = list(dict.fromkeys([None, *streets.edge_names]))
    number_of = {name: number for number, name in enumerate(names)}
    bends, bend_counts = _bends(streets.shapes)
    return {
        "streets": {
            "metresPerDegree": METRES_PER_DEGREE,
            "lat": pack(column(streets.nodes, "lat", float), width=4),
            "lon": pack(column(streets.nodes, "lon", float), width=4),
            "nodeIds": [node["node_id"] for node in streets.nodes],
            "nodeNames": [node["name"] for node in streets.nodes],
            "edgeIds": streets.edge_ids.tolist(),
            "names": names,
            "nameOf": [number_of[name] for name in streets.edge_names],
            "tail": streets.tail.tolist(),
            "head": streets.head.tolist(),
            "bendCounts": bend_counts.tolist(),
            "bendLon": pack(bends[:, 0], width=4),
            "bendLat": pack(bends[:, 1], width=4),
        },
        "spellings": read_schema("street_spellings") | {"separator": NAME_SEPARATOR},
    }


def _bends(shapes: list[bytes]) -> tuple[Floats, Integers]:
    """Return the points of all edges between their ends, and how many each edge has."""
    lines = shapely.simplify(
        shapely.from_wkb(np.array(shapes, object)),
        _SHAPE_TOLERANCE_M / METRES_PER_DEGREE,
        preserve_topology=False,
    )
    points, edge = shapely.get_coordinates(lines, return_index=True)
    inner = (np.diff(edge, prepend=-1) == 0) & (np.diff(edge, append=-1) == 0)
    return points[inner], np.bincount(edge[inner], minlength=len(shapes))
