"""Which files make up a street network. Only their names are looked at."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from taxi_aim.errors import InputError
from taxi_aim.formats.archives import is_hidden, unpacked_name
from taxi_aim.resources import read_schema
from taxi_aim.streets import gis_file

_TABLES = (".csv", ".tsv", ".txt", ".parquet", ".geoparquet")
_GRAPHS = (".graphml", ".osm", ".pbf")
_GIS = tuple(ending for ending in gis_file.ENDINGS if ending != ".zip")
_GMNS = ("config.csv", "use_group.csv")


@dataclass(frozen=True)
class NetworkFiles:
    """The file of the edges or of the whole graph, that of the nodes, and GMNS's small tables."""

    edges: Path
    nodes: Path | None = None
    conventions: tuple[Path, ...] = ()


def is_table(path: Path) -> bool:
    """Tell whether a file is named as a table is."""
    return _ending(path) in _TABLES


def network_files(path: Path) -> list[Path]:
    """List all files that the network is read from."""
    found = find_network(path)
    main = [found.nodes, found.edges] if found.nodes else [found.edges]
    return [*(file for each in main for file in gis_file.gis_files(each)), *found.conventions]


def find_network(path: Path) -> NetworkFiles:
    """Find the files of the network in a folder, or those that go with one file."""
    if not path.exists():
        raise InputError(f"The street network {path} does not exist. Check the path.")
    if path.suffix.lower() in {".dbf", ".shx"} and path.with_suffix(".shp").exists():
        path = path.with_suffix(".shp")
    is_folder = path.is_dir() and path.suffix.lower() != ".gdb"
    files = _files_in(path if is_folder else path.parent)
    edges, nodes = _choose(path, files) if is_folder else _complete(path, files)
    beside = [file for file in files if file.name.lower() in _GMNS and file not in {edges, nodes}]
    return NetworkFiles(edges, nodes, tuple(beside) if is_table(edges) else ())


def role_of(name: str) -> str | None:
    """Return "nodes" or "edges" if a word in a name says so, as in `street_nodes`."""
    ranks = [(rank, role) for role in ("nodes", "edges") for rank in _ranks(name, role)]
    return min(ranks)[1] if ranks else None


def best_named(names: Sequence[str], role: str) -> list[str]:
    """Return the names that say most plainly that they hold the nodes, or the edges."""
    fitting = [name for name in names if role_of(name) == role]
    plain = {name: min(_ranks(name, role)) for name in fitting if len(_words(name)) == 1}
    return [name for name in plain if plain[name] == min(plain.values())] or fitting


def _choose(folder: Path, files: list[Path]) -> tuple[Path, Path | None]:
    nodes, edges = (_having(files, _TABLES, role) for role in ("nodes", "edges"))
    if nodes and edges:
        return _only(edges, folder, "edges tables"), _only(nodes, folder, "nodes tables")
    others = [file for file in files if not file.name.lower().endswith(".shp.xml")]
    for found in (
        _having(files, _GRAPHS),
        _having(files, _GIS, "edges"),
        [file for file in _having(others, (*_GIS, ".xml")) if role_of(_stem(file)) != "nodes"],
        edges,
        files if len(files) == 1 else [],
    ):
        if found:
            return _complete(_only(found, folder, "street files"), files)
    raise InputError(
        f"{folder} has no edges table, such as edges.csv. A street network is a nodes and an edges "
        "table, a table or GIS file of lines, or a GraphML or OpenStreetMap file."
    )


def _complete(file: Path, files: list[Path]) -> tuple[Path, Path | None]:
    """Return the edges and the nodes, of which `file` is one."""
    role = role_of(_stem(file)) if _ending(file) in {*_TABLES, *_GIS} else None
    if role is None:
        return file, None
    other = "nodes" if role == "edges" else "edges"
    partners = _having(files, _TABLES, other) if is_table(file) else []
    # A GIS file is whole by itself, so it takes only a partner whose name is otherwise the same.
    partners = partners or [
        each for each in _having(files, (*_GIS, *_TABLES), other) if _apart(each, file) <= 2
    ]
    closest = min((_apart(each, file) for each in partners), default=0)
    partners = [each for each in partners if _apart(each, file) == closest]
    alike = [each for each in partners if _ending(each) == _ending(file)]
    partner = _only(alike or partners, file.parent, f"{other} tables") if partners else None
    if role == "edges":
        return file, partner
    if partner is None and is_table(file):
        raise InputError(
            f"{file.parent} has no edges table, such as edges.csv, beside {file.name}."
        )
    return (partner, file) if partner else (file, None)


def _files_in(folder: Path) -> list[Path]:
    """List the visible files, without the archives that lie beside their unpacked content."""
    names = {
        file.name
        for file in folder.iterdir()
        if (file.is_file() or file.suffix.lower() == ".gdb") and not is_hidden(file.name)
    }
    unpacked = {name: unpacked_name(Path(name)).name for name in sorted(names)}
    return [
        folder / name for name, inner in unpacked.items() if inner == name or inner not in names
    ]


def _having(files: list[Path], endings: Sequence[str], role: str | None = None) -> list[Path]:
    return [f for f in files if _ending(f) in endings and role in {None, role_of(_stem(f))}]


def _only(files: list[Path], folder: Path, what: str) -> Path:
    stems = sorted({_stem(file) for file in files})
    best = best_named(stems, "edges") or best_named(stems, "nodes") or stems
    chosen = [file for file in files if _stem(file) in best]
    # One layer may be there in several forms of a GIS.
    if len(best) > 1 or (len(chosen) > 1 and any(_ending(file) not in _GIS for file in chosen)):
        names = ", ".join(file.name for file in files)
        raise InputError(f"{folder} holds several {what}: {names}. Name the one to use.")
    return min(chosen, key=lambda file: (*_GIS, _ending(file)).index(_ending(file)))


def _ending(path: Path) -> str:
    return unpacked_name(path).suffix.lower()


def _stem(path: Path) -> str:
    return unpacked_name(path).stem


def _words(name: str) -> list[str]:
    return re.findall("[a-z]+|[0-9]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", name).lower())


def _ranks(name: str, role: str) -> list[int]:
    synonyms = read_schema("reading/street_words")["files"][role]
    return [synonyms.index(word) for word in _words(name) if word in synonyms]


def _apart(one: Path, other: Path) -> int:
    return len(set(_words(_stem(one))) ^ set(_words(_stem(other))))
