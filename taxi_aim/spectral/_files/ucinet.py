"""UCINET's DL, for one relation among one set of nodes. igraph reads only its 0/1 matrices."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from taxi_aim.errors import InputError
from taxi_aim.formats.numbers import parse_number
from taxi_aim.spectral._files.labelled import LabelledGraph
from taxi_aim.spectral._files.reading import (
    Edge,
    Reading,
    as_ids,
    check_node_count,
    numbered,
    split_comments,
)

_DATA = re.compile(r"\bdata *+:", re.IGNORECASE)
_LABELS = re.compile(r"\b(?:(row|col|column|level|matrix) ++)?labels *+:", re.IGNORECASE)
_EMBEDDED = re.compile(r"\b(?:labels[ =]*+)?embedded\b *+:?", re.IGNORECASE)
_PHRASE = re.compile(
    r"\b(?:dl|n (?P<n>\d{1,20})|nm 1|diagonal present"
    r"|format (?P<format>fullmatrix|edgelist1|nodelist1))\b"
)


@dataclass(frozen=True)
class _Header:
    n_nodes: int
    format: str
    labels: list[str]
    is_embedded: bool


def read_ucinet(reading: Reading, text: str) -> LabelledGraph:
    """Read the formats fullmatrix, edgelist1 and nodelist1. Every tie runs one way."""
    top, *data = _DATA.split(split_comments(text)[1], maxsplit=1)
    if not data:
        raise _not_read("no line DATA:")
    header = _header(top)
    check_node_count(header.n_nodes, len(text))
    rows = [*filter(None, map(_cells, data[0].split("\n")))]
    read = _matrix if header.format == "fullmatrix" else _lists
    ids, edges = read(header, rows)
    matrix = reading.matrix_of_edges(header.n_nodes, [edge for edge in edges if edge[2]])
    return reading.graph(matrix, as_ids(ids, "label"))


def _header(top: str) -> _Header:
    phrases, *lists = _LABELS.split(_EMBEDDED.sub("", top))
    phrases = " ".join(_cells(phrases.lower().replace("=", " ")))
    found = {k: v for each in _PHRASE.finditer(phrases) for k, v in each.groupdict().items() if v}
    if unknown := _PHRASE.sub("", phrases).split():
        raise _not_read(f"the phrase {' '.join(unknown)[:60]!r}")
    if "n" not in found:
        raise _not_read("no N")
    n_nodes = int(found["n"])
    labels = [
        _cells(cells)
        for kind, cells in zip(lists[::2], lists[1::2], strict=True)
        if (kind or "").lower() not in ("level", "matrix")
    ] or [[]]
    if any(each != labels[0] for each in labels) or len(labels[0]) not in (0, n_nodes):
        raise _not_read(f"labels that are not the same {n_nodes:,} for rows and columns")
    is_embedded = bool(_EMBEDDED.search(top))
    return _Header(n_nodes, found.get("format", "fullmatrix"), labels[0], is_embedded)


def _matrix(header: _Header, rows: list[list[str]]) -> tuple[list[str], list[Edge]]:
    """Return the ids and the entries. A row may go on in the next line."""
    n, cells = header.n_nodes, [cell for row in rows for cell in row]
    if len(cells) != n * (n + 2 * header.is_embedded):
        raise _not_read(f"{len(cells):,} cells for a matrix of {n:,} nodes")
    ids = header.labels or numbered(n)
    if header.is_embedded:
        ids, cells = cells[:n], cells[n:]
        if [*map(str.upper, cells[:: n + 1])] != [*map(str.upper, ids)]:
            raise _not_read("other labels for its rows than for its columns")
        del cells[:: n + 1]
    entries = ((at, cell) for at, cell in enumerate(cells) if cell != "0")
    return ids, [(at // n, at % n, _value(cell), False) for at, cell in entries]


def _lists(header: _Header, rows: list[list[str]]) -> tuple[list[str], list[Edge]]:
    """Return the ids and the ties of an edge list or a node list. Labels have no letter case."""
    n, is_pairs = header.n_nodes, header.format == "edgelist1"
    if is_pairs and any(len(row) not in (2, 3) for row in rows):
        raise _not_read("a line that is not two nodes and perhaps a value")
    ends = [row[:2] if is_pairs else row for row in rows]
    ids = header.labels or numbered(n)
    if header.is_embedded and not header.labels:
        spelled: dict[str, str] = {}
        for label in (end for row in ends for end in row):
            spelled.setdefault(label.upper(), label)
        ids = [*spelled.values(), *ids[len(spelled) :]][:n]
    keys = ids if header.is_embedded else numbered(n)
    index = {key.upper(): at for at, key in enumerate(keys)}
    edges: list[Edge] = []
    for row, nodes in zip(rows, ends, strict=True):
        source, *targets = _places(nodes, index)
        value = _value(row[2]) if len(row) > len(nodes) else 1
        edges += [(source, target, value, False) for target in targets]
    return ids, edges


def _places(nodes: list[str], index: dict[str, int]) -> Iterator[int]:
    for node in nodes:
        if node.upper() not in index:
            raise InputError(f"{node!r} is none of the {len(index):,} nodes of this DL file.")
        yield index[node.upper()]


def _cells(text: str) -> list[str]:
    return [quoted or plain for quoted, plain in re.findall(r'"([^"\n]*)"|([^\s,]+)', text)]


def _value(cell: str) -> float:
    if (value := parse_number(cell)) is None:
        raise InputError(f"{cell!r} in the data of this DL file is not a finite number.")
    return value


def _not_read(fault: str) -> InputError:
    return InputError(
        f"is UCINET DL with {fault}. Only one matrix of N nodes is read, as fullmatrix with its "
        "diagonal, edgelist1 or nodelist1. Export it so."
    )
