"""Street networks of any supported form."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from taxi_aim.errors import InputError
from taxi_aim.formats.content import read_bytes
from taxi_aim.formats.encoding import decode
from taxi_aim.streets.files import network_files

if TYPE_CHECKING:
    from taxi_aim.settings.reading import StreetSettings
    from taxi_aim.streets.network import Network
    from taxi_aim.streets.reduce import Streets

__all__ = ["network_files", "read_network"]


def read_network(path: Path, settings: StreetSettings) -> Network:
    """Read a network for routing from a file, or from a folder of a nodes and an edges table."""
    from taxi_aim.streets.reduce import reduce_streets

    files = network_files(path)
    if len(files) == 2:
        from taxi_aim.streets.tables import read_tables

        return reduce_streets(read_tables(files[0], files[1], settings), path)
    return reduce_streets(_read_graph(files[0], settings), path)


def _read_graph(file: Path, settings: StreetSettings) -> Streets:
    head = read_bytes(file, 4096)
    text = decode(head).lstrip()
    if b"OSMHeader" in head[:32] or "<osm" in text:
        from taxi_aim.streets.osm import read_osm

        return read_osm(file, "osm" if "<osm" in text else "pbf")
    if "<graphml" in text:
        from taxi_aim.streets.graphml import read_graphml

        return read_graphml(file, settings)
    if text.startswith("{"):
        from taxi_aim.streets.osm import read_overpass

        return read_overpass(file)
    raise InputError(
        f"{file} is not a street network in a known form. Name a GraphML file, OpenStreetMap XML "
        "or PBF, an Overpass reply, or a folder with a nodes and an edges table."
    )
