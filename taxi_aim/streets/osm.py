"""The streets and turn restrictions in raw OpenStreetMap data: XML, PBF or an Overpass reply."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import osmium

from taxi_aim.errors import InputError
from taxi_aim.formats.content import read_bytes
from taxi_aim.formats.encoding import decode
from taxi_aim.settings.reading import StreetSettings
from taxi_aim.streets.access import blocks
from taxi_aim.streets.account import Account
from taxi_aim.streets.reduce import Streets
from taxi_aim.streets.restrictions import Relation
from taxi_aim.streets.ways import Map, Way, streets_from_ways

_MOST_FILTERED_ID = 2**36


def read_osm(file: Path, form: str, settings: StreetSettings, account: Account) -> Streets:
    """Read the streets in an OpenStreetMap file whose `form` is ``osm`` (XML) or ``pbf``."""
    source = osmium.io.FileBuffer(read_bytes(file), form) if form == "osm" else None
    found = Map(settings.also_drivable)

    def reader(kind: osmium.osm.osm_entity_bits) -> osmium.FileProcessor:
        return osmium.FileProcessor(source or osmium.io.File(str(file), form), kind)

    try:
        # Ways first, then their nodes: the file's order does not matter, nor does its size.
        for way in reader(osmium.osm.WAY).with_filter(osmium.filter.KeyFilter("highway")):
            if isinstance(way, osmium.osm.Way) and found.admits(way.id, tags := dict(way.tags)):
                found.ways[way.id] = Way(way.id, [node.ref for node in way.nodes], tags)
        _read_nodes(reader(osmium.osm.NODE), found)
        for each in reader(osmium.osm.RELATION):
            if isinstance(each, osmium.osm.Relation) and _is_restriction(each.tags.get("type")):
                members = [(part.role, part.type, part.ref) for part in each.members]
                found.relations[each.id] = Relation(dict(each.tags), members)
    except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
        raise InputError(f"{file} is damaged ({error}). Download it again.") from None
    return streets_from_ways(file, found, account)


def _read_nodes(nodes: osmium.FileProcessor, found: Map) -> None:
    wanted = {node for way in found.ways.values() for node in way.nodes}
    # An editor gives new nodes negative ids. The filter's memory grows with the largest id.
    if wanted and min(wanted) >= 0 and max(wanted) < _MOST_FILTERED_ID:
        nodes = nodes.with_filter(osmium.filter.IdFilter(wanted))
    for node in nodes:
        if isinstance(node, osmium.osm.Node) and node.id in wanted and node.location.valid():
            found.places[node.id] = (node.lat, node.lon)
            if node.tags and blocks(dict(node.tags)):
                found.barriers.add(node.id)


def read_overpass(file: Path, settings: StreetSettings, account: Account) -> Streets:
    """Read the streets in an Overpass reply in JSON, asked with ``out body`` or ``out geom``."""
    found = Map(settings.also_drivable)
    text = decode(read_bytes(file))
    try:
        reply = json.loads(text)
        remark = str(reply.get("remark", ""))
        for element in reply["elements"] if "error" not in remark else ():
            _add(element, found)
    except (
        ValueError,
        KeyError,
        TypeError,
        AttributeError,
        OverflowError,
        RecursionError,
    ) as error:
        cause = (
            "it is nested too deeply" if isinstance(error, RecursionError) else repr(error)[:200]
        )
        raise InputError(
            f"{file} is not a whole Overpass reply with ways and their nodes ({cause}). "
            "Ask with `[out:json]; way[highway](...); (._;>;); out;`."
        ) from None
    if "error" in remark:
        raise InputError(f"{file} is an incomplete reply ({remark}). Ask again.")
    return streets_from_ways(file, found, account)


def _add(element: Mapping[str, Any], found: Map) -> None:
    tags = {key: str(value) for key, value in element.get("tags", {}).items()}
    if element["type"] == "node":
        if "lat" in element:
            _add_place(_id(element["id"]), element, found)
        if tags and blocks(tags):
            found.barriers.add(_id(element["id"]))
    elif element["type"] == "way" and "highway" in tags:
        if found.admits(way := _id(element["id"]), tags):
            nodes = list(map(_id, element["nodes"]))
            found.ways[way] = Way(way, nodes, tags)
            for node, point in zip(nodes, element.get("geometry", ()), strict=False):
                if point:
                    _add_place(node, point, found)
    elif element["type"] == "relation" and _is_restriction(tags.get("type")):
        members = element.get("members", ())
        parts = [(each["role"], each["type"][:1], _id(each["ref"])) for each in members]
        found.relations[_id(element["id"])] = Relation(tags, parts)


def _id(value: float | str) -> int:
    if abs(number := int(value)) >= 2**63:
        raise OverflowError("an id has more than 64 bits")
    return number


def _add_place(node: int, point: Mapping[str, float | str], found: Map) -> None:
    lat, lon = float(point["lat"]), float(point["lon"])
    if abs(lat) <= 90 and abs(lon) <= 180:
        found.places[node] = lat, lon


def _is_restriction(kind: str | None) -> bool:
    return (kind or "").startswith("restriction")
