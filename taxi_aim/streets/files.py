"""Which files make up a street network."""

import re
from pathlib import Path

from taxi_aim.errors import InputError
from taxi_aim.formats.archives import is_hidden, unpacked_name
from taxi_aim.resources import read_schema

_TABLES = (".csv", ".tsv", ".txt", ".parquet")
_GRAPHS = (".graphml", ".osm", ".pbf", ".xml", ".json")


def ending(path: Path) -> str:
    """Return the ending of a file's name, under any ending of compression."""
    return unpacked_name(path).suffix.lower()


def network_files(path: Path) -> list[Path]:
    """Return the one file of a graph, or the nodes table and the edges table. Opens no file."""
    if not path.exists():
        raise InputError(f"The street network {path} does not exist. Check the path.")
    if path.is_file() and ending(path) not in _TABLES:
        return [path]
    folder = path if path.is_dir() else path.parent
    files = _files_in(folder)
    tables = {role: [f for f in files if _role(f) == role] for role in ("nodes", "edges")}
    if path.is_file():
        role = _role(path)
        if role is None:
            raise InputError(
                f"{path} is one table, but a street network needs two. Name a folder that holds "
                "nodes.csv and edges.csv, or a GraphML or OpenStreetMap file."
            )
        tables = {
            name: [path] if name == role else _partners(path, found)
            for name, found in tables.items()
        }
    graphs = [file for file in files if ending(file) in _GRAPHS]
    if not all(tables.values()) and path.is_dir() and graphs:
        return [_only(graphs, folder, "street files")]
    for role, found in tables.items():
        if not found:
            raise InputError(
                f"{folder} has no {role} table, such as {role}.csv. A street network is a folder "
                "with a nodes and an edges table, or a GraphML or OpenStreetMap file."
            )
    return [_only(found, folder, f"{role} tables") for role, found in tables.items()]


def _files_in(folder: Path) -> list[Path]:
    """List the visible files, without the archives that lie beside their unpacked content."""
    names = {file.name for file in folder.iterdir() if file.is_file() and not is_hidden(file.name)}
    unpacked = {name: unpacked_name(Path(name)).name for name in sorted(names)}
    return [
        folder / name for name, inner in unpacked.items() if inner == name or inner not in names
    ]


def _words(file: Path) -> list[str]:
    return re.findall("[a-z]+|[0-9]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", file.name).lower())


def _role(file: Path) -> str | None:
    """Return "nodes" or "edges" if a word in the name says so, as in `street_nodes.csv`."""
    if ending(file) not in _TABLES:
        return None
    names = read_schema("reading/street_words")["files"]
    ranks = [
        (synonyms.index(word), role)
        for role, synonyms in names.items()
        for word in _words(file)
        if word in synonyms
    ]
    return min(ranks)[1] if ranks else None


def _partners(table: Path, others: list[Path]) -> list[Path]:
    """Return the other tables whose names differ from this one's in the fewest words."""
    apart = {other: len(set(_words(other)) ^ set(_words(table))) for other in others}
    return [other for other in others if apart[other] == min(apart.values())]


def _only(files: list[Path], folder: Path, what: str) -> Path:
    plain = [file for file in files if file.stem.lower() in {"nodes", "edges"}]
    if len(files) > 1 and len(plain) != 1:
        names = ", ".join(file.name for file in files)
        raise InputError(f"{folder} holds several {what}: {names}. Name the one to use.")
    return (plain or files)[0]
