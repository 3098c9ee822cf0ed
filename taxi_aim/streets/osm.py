"""The streets and turn restrictions in raw OpenStreetMap data: XML, PBF or an Overpass reply."""

import json
import math
from collections.abc import Mapping
from pathlib import Path

from taxi_aim.errors import InputError
from taxi_aim.formats.content import read_bytes
from taxi_aim.formats.encoding import decode
from taxi_aim.resources import read_schema
from taxi_aim.streets.reduce import Streets
from taxi_aim.streets.restrictions import Relation
from taxi_aim.streets.ways import Places, Way, streets_from_ways


def read_osm(file: Path, form: str) -> Streets:
    """Read the streets in an OpenStreetMap file whose `form` is ``osm`` (XML) or ``pbf``."""
    import osmium

    source = osmium.io.FileBuffer(read_bytes(file), form) if form == "osm" else None
    ways: list[Way] = []
    places: Places = {}
    others = 0
    try:
        # Ways first, then their nodes: the file's order does not matter, nor does its size.
        reader = osmium.FileProcessor(source or osmium.io.File(str(file), form), osmium.osm.WAY)
        for way in reader.with_filter(osmium.filter.KeyFilter("highway")):
            if isinstance(way, osmium.osm.Way) and is_drivable(tags := dict(way.tags)):
                ways.append(Way(way.id, [node.ref for node in way.nodes], tags))
            else:
                others += 1
        wanted = {node for way in ways for node in way.nodes}
        reader = osmium.FileProcessor(source or osmium.io.File(str(file), form), osmium.osm.NODE)
        if min(wanted, default=0) >= 0:  # an editor gives new nodes negative ids
            reader = reader.with_filter(osmium.filter.IdFilter(wanted))
        for node in reader:
            if isinstance(node, osmium.osm.Node) and node.id in wanted and node.location.valid():
                places[node.id] = (node.lat, node.lon)
        reader = osmium.FileProcessor(
            source or osmium.io.File(str(file), form), osmium.osm.RELATION
        )
        relations = [
            Relation(dict(each.tags), [(part.role, part.type, part.ref) for part in each.members])
            for each in reader
            if isinstance(each, osmium.osm.Relation) and _is_restriction(each.tags.get("type"))
        ]
    except (RuntimeError, ValueError, osmium.InvalidLocationError) as error:
        raise InputError(f"{file} is damaged ({error}). Download it again.") from None
    return streets_from_ways(file, ways, places, others, relations)


def read_overpass(file: Path) -> Streets:
    """Read the streets in an Overpass reply in JSON, asked with ``out body`` or ``out geom``."""
    ways: dict[int, Way] = {}
    places: Places = {}
    relations: dict[int, Relation] = {}
    others = set()
    try:
        reply = json.loads(decode(read_bytes(file)))
        if "error" in reply.get("remark", ""):
            raise InputError(f"{file} is an incomplete reply ({reply['remark']}). Ask again.")  # noqa: TRY301
        for element in reply["elements"]:
            tags = element.get("tags", {})
            if element["type"] == "node" and "lat" in element:
                places[int(element["id"])] = _place(element)
            elif element["type"] == "way" and is_drivable(tags):
                way = Way(int(element["id"]), list(map(int, element["nodes"])), tags)
                ways[way.id] = way
                points = zip(way.nodes, element.get("geometry", ()), strict=False)
                places |= {node: _place(point) for node, point in points if point}
            elif element["type"] == "way" and "highway" in tags:
                others.add(element["id"])
            elif element["type"] == "relation" and _is_restriction(tags.get("type")):
                members = element.get("members", ())
                parts = [(each["role"], each["type"][:1], int(each["ref"])) for each in members]
                relations[element["id"]] = Relation(tags, parts)
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError, OverflowError) as error:
        raise InputError(
            f"{file} is not a whole Overpass reply with ways and their nodes ({error!r}). "
            "Ask with `[out:json]; way[highway](...); (._;>;); out;`."
        ) from None
    places = {node: place for node, place in places.items() if all(map(math.isfinite, place))}
    return streets_from_ways(file, list(ways.values()), places, len(others), relations.values())


def _is_restriction(kind: str | None) -> bool:
    return (kind or "").startswith("restriction")


def _place(point: Mapping[str, float | str]) -> tuple[float, float]:
    return float(point["lat"]), float(point["lon"])


def is_drivable(tags: Mapping[str, str]) -> bool:
    """Return whether a way with these tags is a public street for cars."""
    rules = read_schema("reading/street_words")["drivable"]
    access = next((tags[tag] for tag in rules["access_tags"] if tag in tags), None)
    return (
        tags.get("highway") in rules["highway"]
        and tags.get("area") != "yes"
        and access not in rules["closed"]
    )
