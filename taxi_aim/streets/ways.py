"""From OpenStreetMap ways to edges between intersections."""

import math
from collections.abc import Collection
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from taxi_aim.errors import InputError
from taxi_aim.streets import access, tags
from taxi_aim.streets.account import Account
from taxi_aim.streets.crossings import without_barriers
from taxi_aim.streets.geometry import great_circle_m
from taxi_aim.streets.reduce import Streets
from taxi_aim.streets.restrictions import Piece, Relation, turn_rules
from taxi_aim.streets.shapes import to_wkb
from taxi_aim.streets.spelling import NAME_SEPARATOR

Places = dict[int, tuple[float, float]]

_TAGS = ("name", "highway", "bridge", "tunnel", "maxspeed")


@dataclass(frozen=True)
class Way:
    """A drivable way: its id, the ids of its nodes in order, and its tags."""

    id: int
    nodes: list[int]
    tags: dict[str, str]


@dataclass
class Map:
    """What a file of OpenStreetMap holds for a taxi.

    Attributes:
        also_drivable: The classes to keep besides the public streets.
        ways: The drivable ways, by their ids.
        closed: Why each other way with a ``highway`` tag is not.
        places: The latitude and longitude of nodes.
        barriers: The nodes that stop a taxi.
        relations: The turn restrictions.

    """

    also_drivable: Collection[str]
    ways: dict[int, Way] = field(default_factory=dict)
    closed: dict[int, str] = field(default_factory=dict)
    places: Places = field(default_factory=dict)
    barriers: set[int] = field(default_factory=set)
    relations: dict[int, Relation] = field(default_factory=dict)

    def admits(self, way: int, way_tags: access.Tags) -> bool:
        """Tell whether a way with a ``highway`` tag is drivable, and note why if it is not."""
        if reason := access.closure(way_tags, self.also_drivable, own_classes=False):
            self.closed[way] = reason
        return not reason


def streets_from_ways(file: Path, found: Map, account: Account) -> Streets:
    """Merge the ways into streets."""
    ways, places = list(found.ways.values()), found.places
    account.closed.update(found.closed.values())
    account.dropped["ways that are not drivable"] = len(found.closed)
    segments = without_barriers(_segments(ways, places), found.barriers, account)
    if segments.is_empty():
        raise InputError(
            f"{file} has no drivable street with its nodes. Export the ways that have a highway "
            "tag together with their nodes."
        )
    on_street = segments.filter("ordinary")
    snappable = {*on_street["source"], *on_street["target"]}
    graph = _between_intersections(segments, places)
    nodes = pl.DataFrame(
        [(str(node), *places[node], None, node in snappable) for node in graph],
        schema={"id": str, "lat": float, "lon": float, "name": str, "snappable": bool},
        orient="row",
    )
    edges = list(graph.edges(data=True))
    pieces: list[list[Piece]] = [edge.get("merged_edges", [(u, v)]) for u, v, edge in edges]
    rules, notes = turn_rules(
        found.relations.values(),
        {way.id: way.nodes for way in ways},
        [each[0] for each in pieces],
        [each[-1] for each in pieces],
    )
    account.notes += notes
    return Streets(nodes, _edge_table(edges), account, rules)


def _segments(ways: list[Way], places: Places) -> pl.DataFrame:
    """Cut the ways into straight pieces, one for each direction. Skip those with an absent node."""
    ends = {"source": pl.Int64, "target": pl.Int64}
    corners = dict.fromkeys(("lat", "lon", "lat_to", "lon_to"), pl.Float64)
    pieces = pl.DataFrame(
        [
            (u, v, *places[u], *places[v], str(way.id), direction, *map(way.tags.get, _TAGS))
            for way in ways
            for direction in [access.direction(way.tags) or "both"]
            for u, v in pairwise(way.nodes)
            if u != v and u in places and v in places
        ],
        schema={**ends, **corners, **dict.fromkeys(("source_id", "direction", *_TAGS), pl.String)},
        orient="row",
    ).with_columns(length_m=great_circle_m(*map(pl.col, corners)))
    pieces = pieces.with_columns(
        travel_time_s=pl.col("length_m") / tags.speeds_mps(pieces["maxspeed"], "kph"),
        ordinary=tags.is_ordinary(by_name=False),
        road_class="highway",
        geometry=pl.lit(None, pl.Binary),
    )
    return tags.directed(pieces).sort(pl.all())


def _between_intersections(segments: pl.DataFrame, places: Places) -> Any:  # noqa: ANN401 - untyped
    import networkx as nx
    import osmnx as ox

    graph = nx.MultiDiGraph()
    # OSMnx skips nulls when it merges, but one piece without a time must leave the edge without.
    pieces = segments.drop("geometry").with_columns(
        pl.col("travel_time_s").fill_null(math.inf), pl.col("name").fill_null("")
    )
    for piece in pieces.iter_rows(named=True):
        graph.add_edge(piece.pop("source"), piece.pop("target"), **piece)
    for node, data in graph.nodes(data=True):
        data["y"], data["x"] = places[node]
    merging = {
        "length_m": math.fsum,
        "travel_time_s": math.fsum,
        "ordinary": any,
        "road_class": ";".join,
        "source_id": ";".join,
    }
    return ox.simplify_graph(graph, edge_attr_aggs=merging, track_merged=True)


def _edge_table(edges: list[tuple[int, int, dict[str, Any]]]) -> pl.DataFrame:
    rows = [
        edge | {"source": str(u), "target": str(v), "name": _name(edge["name"]), "geometry": None}
        for u, v, edge in edges
    ]
    table = pl.DataFrame(rows, schema=tags.EDGE_COLUMNS)
    return table.with_columns(
        pl.col("travel_time_s").replace(math.inf, None),
        road_class=tags.road_classes(table["road_class"]),
        source_id=tags.source_ids(table["source_id"]),
        # Only an edge that was merged from several pieces has a shape.
        geometry=to_wkb(np.array([edge.get("geometry") for *_, edge in edges], dtype=object)),
    )


def _name(merged: str | list[str]) -> str | None:
    if isinstance(merged, list):
        return NAME_SEPARATOR.join(sorted(filter(None, merged))) or None
    return merged or None
