"""Taxi zones, and the nodes that lie in them."""

from __future__ import annotations

import json
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Self

import numpy as np

from taxi_aim.errors import InputError
from taxi_aim.formats.zone_ids import is_text_code, zone_code
from taxi_aim.resources import read_schema
from taxi_aim.streets.polygons import read_polygons
from taxi_aim.streets.zone_draw import NodeWeights, ZoneNodes

if TYPE_CHECKING:
    import polars as pl

    from taxi_aim.streets.network import Network
    from taxi_aim.streets.polygons import Shapes
    from taxi_aim.streets.table_file import TextTable

__all__ = ["ZoneNodes", "Zones", "name_nodes", "read_zones", "zone_nodes", "zones_of_nodes"]

_REACH_M = 300.0
_GRID = 30
_LEAST_ALIAS = 10_000
_MANY_NODES = 10
# How far from a zone a node may lie: about 40 m for a street on the zone's edge, and 300 m for a
# pier or a bridge off its shore.
_EDGE_DEGREES = 0.0004
_NEARBY_DEGREES = 0.003


@dataclass(frozen=True)
class Zones:
    """Zones in the order of their ids; the polygons of a repeated id are one zone.

    Attributes:
        ids: What trips refer to them by: whole numbers, or else text.
        names: Their names, where known.
        boroughs: The larger areas to which they belong, where known.
        shapes: Their outlines in degrees of longitude and latitude.
        aliases: The codes of their names and further ids, each with the code of its zone. Some
            files of trips give those in place of the id.

    """

    ids: list[int] | list[str]
    names: list[str | None]
    boroughs: list[str | None]
    shapes: Shapes
    aliases: dict[int, int] = field(default_factory=dict)

    @property
    def codes(self) -> list[int]:
        """Their ids as the numbers that the trips' zones are read as."""
        return [zone_code(str(each)) for each in self.ids]

    def frame(self) -> pl.DataFrame:
        """The zones as rows, with their outlines as WKB."""
        import polars as pl
        import shapely

        kind = pl.Int64 if isinstance(self.ids[0], int) else pl.String
        columns = {"zone_id": kind, "name": pl.String, "borough": pl.String, "wkb": pl.Binary}
        values = [self.ids, self.names, self.boroughs, shapely.to_wkb(self.shapes).tolist()]
        return pl.DataFrame(values, columns, orient="col")

    def save(self, file: Path) -> None:
        """Write the zones to a Parquet file."""
        aliases = json.dumps(list(self.aliases.items()))
        self.frame().write_parquet(file, metadata={"aliases": aliases})

    @classmethod
    def load(cls, file: Path) -> Self:
        """Read what `save` wrote."""
        import polars as pl
        import shapely

        data = file.read_bytes()
        ids, names, boroughs, wkb = map(pl.Series.to_list, pl.read_parquet(data))
        aliases = json.loads(pl.read_parquet_metadata(data).get("aliases", "[]"))
        shapes = shapely.from_wkb(wkb)
        shapely.prepare(shapes)
        return cls(ids, names, boroughs, shapes, dict(aliases))


def read_zones(path: Path, id_column: str | None = None) -> Zones:
    """The zones in a shapefile, zipped or not, or in GeoJSON, in any projection."""
    import shapely

    shapes, table = read_polygons(path)
    key = _id_column(table, id_column)
    written = table.frame[key].to_list()
    numbers = np.array(list(map(zone_code, written)))
    codes, first = np.unique(numbers, return_index=True)
    is_text = any(map(is_text_code, codes))

    def labels(field: str) -> list[str | None]:
        names = read_schema("reading/street_words")["zones"][field]
        columns = [column for column in table.find(*names) if column != key or is_text]
        return table.frame[columns[0]].gather(first).to_list() if columns else [None] * len(codes)

    merged = np.array([shapely.union_all(shapes[numbers == zone]) for zone in codes], dtype=object)
    shapely.prepare(merged)
    ids = [written[at] for at in first] if is_text else codes.tolist()
    return Zones(ids, labels("name"), labels("borough"), merged, _aliases(table, numbers.tolist()))


def _aliases(table: TextTable, codes: list[int]) -> dict[int, int]:
    """Of several zones with one name, the one with the lowest id has it."""
    words, own = read_schema("reading/street_words")["zones"], set(codes)
    pairs = (
        (zone_code(text), code)
        for column in table.find(*words["id"], *words["name"])
        for text, code in zip(table.frame[column], codes, strict=True)
        if text
    )
    # A small number may count the rows, and so by chance be the id of a zone that is missing.
    return {
        alias: code
        for alias, code in sorted(pairs, reverse=True)
        if alias not in own and (is_text_code(alias) or alias >= _LEAST_ALIAS)
    }


def _id_column(table: TextTable, chosen: str | None) -> str:
    """Find the attribute that gives every zone an id. A name serves only if nothing else does."""
    words = read_schema("reading/street_words")["zones"]
    names = table.find(*words["name"])
    found = table.find(chosen) if chosen else [*table.find(*words["id"]), *names]
    whole = [column for column in found if not table.frame[column].has_nulls()]

    def is_name(column: str) -> bool:
        return column in names and any(
            is_text_code(zone_code(each)) for each in table.frame[column]
        )

    if not whole:
        wanted = f"a value of {chosen!r}" if chosen else "an id, such as LocationID or zone_id"
        raise InputError(
            f"{table.file} does not give every zone {wanted}. {table.listing} Name the attribute "
            "that the trips use as id_column under [zones] in taxi-aim.toml."
        )
    return min(whole, key=is_name)


def name_nodes(network: Network, zones: Zones) -> Network:
    """Name each nameless node after its zone."""
    import polars as pl

    labels = [name or f"Zone {zone}" for zone, name in zip(zones.ids, zones.names, strict=True)]
    names = pl.Series(labels, dtype=pl.String).gather(zones_of_nodes(network, zones))
    return replace(network, nodes=network.nodes.with_columns(pl.col("name").fill_null(names)))


def zones_of_nodes(network: Network, zones: Zones) -> pl.Series:
    """For each node, the position of the zone that it lies in, else of one close by, else null."""
    import polars as pl
    import shapely

    points = _points(network)
    tree = shapely.STRtree(zones.shapes)
    zone_of = np.full(len(points), len(zones.ids))
    zone, node = shapely.STRtree(points).query(zones.shapes, predicate="intersects")
    np.minimum.at(zone_of, node, zone)
    outside = np.flatnonzero(zone_of == len(zones.ids))
    node, zone = tree.query_nearest(points[outside], max_distance=_NEARBY_DEGREES)
    np.minimum.at(zone_of, outside[node], zone)
    return pl.Series(zone_of).replace(len(zones.ids), None)


def zone_nodes(
    network: Network, zones: Zones, min_covered_share: float, weights: NodeWeights | None = None
) -> ZoneNodes:
    """Find the snappable nodes of each zone that the network covers.

    Without `weights`, all nodes of a zone are equally likely.
    """
    import shapely

    snappable = np.flatnonzero(network.nodes["snappable"].to_numpy()).astype(np.int32)
    tree = shapely.STRtree(_points(network)[snappable])
    members = {}
    for zone, shape in zip(zones.codes, zones.shapes, strict=True):
        inside = tree.query(shape, predicate="intersects")
        if not len(inside):
            inside = tree.query(shape, predicate="dwithin", distance=_EDGE_DEGREES)
        if len(inside):
            members[zone] = snappable[np.sort(inside)]
    shares = covered_shares(network, zones)
    # An airport or a park has few streets for its area, so a zone with many nodes needs only half
    # the share. A zone that the network merely touches, as by a bridge, has few nodes.
    covered = {
        zone: nodes
        for zone, nodes in members.items()
        if shares[zone] >= min_covered_share * (0.5 if len(nodes) >= _MANY_NODES else 1)
    }
    if not covered:
        raise InputError(
            "The street network covers none of the zones. Check that both are of the same city, "
            "or lower min_covered_share under [zones] in taxi-aim.toml."
        )
    even = np.zeros(len(network.nodes), np.int64)
    return ZoneNodes.build(covered, weights or {"pickup": even, "dropoff": even}, zones.aliases)


def covered_shares(network: Network, zones: Zones) -> dict[int, float]:
    """For each zone, the share of its area that is within reach of a snappable node."""
    import shapely
    from scipy.spatial import KDTree

    from taxi_aim.streets.geometry import in_space

    nodes = network.nodes.filter("snappable")
    tree = KDTree(in_space(nodes["lat"], nodes["lon"]))
    shares = {}
    steps = (np.arange(_GRID) + 0.5) / _GRID
    for zone, shape in zip(zones.codes, zones.shapes, strict=True):
        west, south, east, north = shape.bounds
        lon, lat = np.meshgrid(west + (east - west) * steps, south + (north - south) * steps)
        inside = shapely.contains_xy(shape, lon, lat)
        centre = shape.representative_point()
        probes = in_space(np.append(lat[inside], centre.y), np.append(lon[inside], centre.x))
        distances, _ = tree.query(probes, distance_upper_bound=_REACH_M)
        shares[zone] = float(np.isfinite(distances).mean())
    return shares


def _points(network: Network) -> Shapes:
    import shapely

    return np.asarray(shapely.points(network.nodes.select("lon", "lat").to_numpy()))
