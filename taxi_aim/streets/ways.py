"""From OpenStreetMap ways to edges between intersections."""

import math
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

import polars as pl

from taxi_aim.errors import InputError
from taxi_aim.streets import tags
from taxi_aim.streets.geometry import great_circle_m
from taxi_aim.streets.reduce import Streets

Places = dict[int, tuple[float, float]]

_TAGS = ("name", "oneway", "highway", "bridge", "tunnel", "junction", "maxspeed")


@dataclass(frozen=True)
class Way:
    """A drivable way: the ids of its nodes in order, and its tags."""

    nodes: list[int]
    tags: dict[str, str]


def streets_from_ways(file: Path, ways: list[Way], places: Places, not_drivable: int) -> Streets:
    """The streets that the ways make; `places` has the latitude and longitude of their nodes."""
    segments = _segments(ways, places)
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
    edges = pl.DataFrame(
        [
            (str(u), str(v), edge["length"], edge["seconds"], _name(edge["name"]), edge["ordinary"])
            for u, v, edge in graph.edges(data=True)
        ],
        schema=segments.cast({"source": str, "target": str}).schema,
        orient="row",
    ).with_columns(pl.col("travel_time_s").replace(math.inf, None))
    return Streets(nodes, edges, dropped={"ways that are not drivable": not_drivable})


def _segments(ways: list[Way], places: Places) -> pl.DataFrame:
    """The straight pieces of the ways, one for each direction; an extract may lack some nodes."""
    ends = {"source": pl.Int64, "target": pl.Int64}
    corners = dict.fromkeys(("lat", "lon", "lat_to", "lon_to"), pl.Float64)
    pieces = pl.DataFrame(
        [
            (u, v, *places[u], *places[v], *map(way.tags.get, _TAGS))
            for way in ways
            for u, v in pairwise(way.nodes)
            if u != v and u in places and v in places
        ],
        schema={**ends, **corners, **dict.fromkeys(_TAGS, pl.String)},
        orient="row",
    ).with_columns(length_m=great_circle_m(*map(pl.col, corners)))
    pieces = pieces.with_columns(
        travel_time_s=pl.col("length_m") / tags.speeds_mps(pieces["maxspeed"], "kph"),
        ordinary=tags.is_ordinary(by_name=False),
        direction=tags.direction(pieces, "both").fill_null("both"),
    )
    return tags.directed(pieces).sort(pl.all())


def _between_intersections(segments: pl.DataFrame, places: Places) -> Any:  # noqa: ANN401 - untyped
    import networkx as nx
    import osmnx as ox

    graph = nx.MultiDiGraph()
    for u, v, length, seconds, name, ordinary in segments.iter_rows():
        time = math.inf if seconds is None else seconds
        graph.add_edge(u, v, length=length, seconds=time, name=name or "", ordinary=ordinary)
    for node, data in graph.nodes(data=True):
        data["y"], data["x"] = places[node]
    merging = {"length": math.fsum, "seconds": math.fsum, "ordinary": any}
    return ox.simplify_graph(graph, edge_attr_aggs=merging)


def _name(merged: str | list[str]) -> str | None:
    if isinstance(merged, list):
        return tags.NAME_SEPARATOR.join(sorted(filter(None, merged))) or None
    return merged or None
