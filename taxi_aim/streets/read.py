"""Street networks of any supported form."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import closing
from pathlib import Path, PurePath
from typing import TYPE_CHECKING

from taxi_aim.errors import InputError
from taxi_aim.formats.archives import BLOCK_BYTES, is_zip, unpack
from taxi_aim.formats.content import MEMORY_LIMIT, read_bytes
from taxi_aim.formats.forms import Form, form_of
from taxi_aim.formats.kinds import check_not_failed_download
from taxi_aim.streets.account import Account
from taxi_aim.streets.files import NetworkFiles, find_network, is_table, network_files, role_of

if TYPE_CHECKING:
    from taxi_aim.settings.reading import StreetSettings
    from taxi_aim.streets.network import Network
    from taxi_aim.streets.reduce import Streets
    from taxi_aim.streets.table_file import TextTable

__all__ = ["may_be_streets", "network_files", "read_network"]

_FORMS_THAT_ARE_READ = (
    "Streets are read from OpenStreetMap XML or PBF, an Overpass reply, GraphML, a GeoPackage, a "
    "shapefile, GeoJSON or GeoParquet, and from a nodes and an edges table in CSV or Parquet."
)


def read_network(path: Path, settings: StreetSettings) -> Network:
    """Read a network for routing from a file, or from a folder of its files."""
    from taxi_aim.streets.reduce import reduce_streets

    return reduce_streets(_read(find_network(path), settings), path)


def may_be_streets(path: Path) -> bool:
    """Tell whether a file or folder seems meant as streets, by its names and its first bytes."""
    try:
        files = find_network(path)
        if is_table(files.edges):
            return bool(files.nodes or role_of(files.edges.stem))
        form = _form(files.edges)
    except (InputError, OSError):
        return False
    return bool(form and (form.reader or form.gis_ending or form.export_streets))


def _read(files: NetworkFiles, settings: StreetSettings) -> Streets:
    file = files.edges
    form = form_of(read_bytes(file, BLOCK_BYTES)) if is_table(file) else _form(file)
    if form and (form.gis_ending or form.reader == "parquet"):
        return _read_tables(files, form, settings)
    if is_table(file) and not (form and (form.reader or form.export_streets)):
        return _read_tables(files, None, settings)
    account = Account(form.name if form else "")
    match form and form.reader:
        case "osm" | "pbf" as reader:
            from taxi_aim.streets.osm import read_osm

            return read_osm(file, reader, settings, account)
        case "overpass":
            from taxi_aim.streets.osm import read_overpass

            return read_overpass(file, settings, account)
        case "graphml":
            from taxi_aim.streets.graphml import read_graphml

            return read_graphml(file, settings, account)
    if form is None:
        raise InputError(f"{file} is not a street network in a known form. {_FORMS_THAT_ARE_READ}")
    way_out = form.export_streets or (form.way_out if form.is_archive else "Convert it")
    raise InputError(
        f"{file} is {form.name}, a form that is not read as streets. {way_out}. "
        f"{_FORMS_THAT_ARE_READ}"
    )


def _read_tables(files: NetworkFiles, form: Form | None, settings: StreetSettings) -> Streets:
    from taxi_aim.streets.gis_streets import read_lines, read_points
    from taxi_aim.streets.gmns import read_conventions
    from taxi_aim.streets.tables import read_edge_table, read_node_table, streets_from_tables

    nodes: TextTable | None = None
    if form and form.gis_ending:
        nodes, edges = read_lines(files.edges, settings.layer)
    else:
        edges = read_edge_table(files.edges, settings)
    if files.nodes and nodes is None:
        is_gis = not is_table(files.nodes)
        nodes = read_points(files.nodes) if is_gis else read_node_table(files.nodes, settings)
    account = Account(form.name if form else "a nodes and an edges table" if nodes else "a table")
    conventions = read_conventions(files.conventions, account)
    return streets_from_tables(nodes, edges, settings, account, conventions)


def _form(file: Path) -> Form | None:
    if file.is_dir() or _holds(file, lambda member: member.parent.suffix.lower() == ".gdb"):
        return Form("a file geodatabase", gis_ending=".gdb")
    head = _holds(file, lambda member: member.suffix.lower() in {".shp", ".gpkg", ".geojson"})
    head = head or read_bytes(file, BLOCK_BYTES)
    check_not_failed_download(head, str(file))
    form = form_of(head)
    if form is None and _holds(file, lambda member: is_table(Path(member))):
        return Form("a zip of tables", way_out="Unpack it, and name its folder", is_archive=True)
    return form


def _holds(file: Path, wanted: Callable[[PurePath], bool]) -> bytes | None:
    """Return the first bytes of the first wanted member, if the file is a zip that has one."""
    with file.open("rb") as stream:
        if not is_zip(stream.read(4)):
            return None
    with closing(unpack(file, MEMORY_LIMIT, wanted)) as contents:
        return next((content.head for content in contents if content.name != str(file)), None)
