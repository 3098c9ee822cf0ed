"""Pajek's networks (``.net``) and projects (``.paj``).

igraph makes all arcs undirected if a section of edges follows, even an empty one, and NetworkX
merges the nodes that share a label. So the sections are read here.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from taxi_aim.formats.numbers import parse_number
from taxi_aim.spectral._files.labelled import LabelledGraph
from taxi_aim.spectral._files.reading import (
    Edge,
    Reading,
    as_ids,
    check_node_count,
    counts,
    numbered,
)

_HEADING = re.compile(r"\*\s*(\w*)(.*)")
_VERTEX = re.compile(r'(\S+)\s*(?:"([^"]*)|(\S*))')
_RELATION = re.compile(r"(\d+)\s*:\s*")
_LINKS = ("arcs", "edges", "arcslist", "edgeslist", "matrix")
# Each of these is followed by a *Vertices of its own, which is no network.
_OTHER_OBJECTS = ("partition", "vector", "permutation", "cluster", "hierarchy")


@dataclass
class _Section:
    name: str
    rest: str
    line: int
    rows: list[tuple[int, str]] = field(default_factory=list)


def read_pajek(reading: Reading, text: str) -> LabelledGraph:
    """Read the first network of a Pajek file. Arcs run one way, and edges both."""
    networks = _networks(reading, text)
    if not networks:
        raise reading.error("is a Pajek file without a network: no *Arcs, *Edges or *Matrix.")
    if len(networks) > 1:
        reading.note(
            f"holds {len(networks)} networks. Only the first, from line {networks[0][0].line}, "
            "was read; save another in a file of its own to read it."
        )
    vertices, *links = networks[0]
    sizes = counts(re.split(r"[%#]", vertices.rest)[0].split()[:2])
    if not sizes or sizes[-1] > sizes[0]:
        raise reading.error("*Vertices needs the number of nodes.", vertices.line)
    check_node_count(sizes[0], len(text))
    labels = _labels(reading, vertices, sizes[0])
    index = {node: i for i, node in enumerate(labels)}
    edges: list[Edge] = []
    for section in links:
        is_matrix = section.name == "matrix"
        edges += _matrix(reading, section, sizes) if is_matrix else _links(reading, section, index)
    headings = [section.rest.strip(" :") + ":" for section in links if ":" in section.rest]
    starts = (*(re.sub(r"\s.*", ":", h) for h in headings), *(r for s in links for _, r in s.rows))
    if len(relations := {found[1] for found in map(_RELATION.match, starts) if found}) > 1:
        reading.note(f"its {len(relations)} relations were read as one graph.")
    if reading.node_key not in (None, "id", "label"):
        raise reading.error(f"a Pajek node has an id and a label, but no {reading.node_key!r}.")
    matrix = reading.matrix_of_edges(len(index), edges)
    by_label = reading.node_key == "label"
    return reading.graph(matrix, as_ids(list(labels.values()), "label") if by_label else labels)


def _sections(text: str) -> list[_Section]:
    sections: list[_Section] = []
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if heading := _HEADING.match(line):
            sections.append(_Section(heading[1].lower(), heading[2], number))
        elif sections and line and not line.startswith(("%", "#")):
            sections[-1].rows.append((number, line))
    return sections


def _networks(reading: Reading, text: str) -> list[list[_Section]]:
    """Return the sections of each network: its vertices, and then those with its links."""
    networks: list[list[_Section]] = []
    previous = ""
    for section in _sections(text):
        if section.name == "vertices":
            if previous not in _OTHER_OBJECTS:
                networks.append([section])
        elif section.name in _LINKS:
            if not networks:
                raise reading.error("Pajek's *Vertices must come before this line.", section.line)
            networks[-1].append(section)
        elif section.rows and section.name not in (*_OTHER_OBJECTS, "network", "description"):
            raise reading.error(
                f"Pajek's section *{section.name} is not read. Links belong under *Arcs or *Edges.",
                section.line,
            )
        previous = section.name
    return [network for network in networks if len(network) > 1]


def _labels(reading: Reading, vertices: _Section, n_nodes: int) -> dict[str, str]:
    """Return the label of each id, in order. A node without a line has its id for a label."""
    listed: dict[str, str] = {}
    for line, row in vertices.rows:
        node, quoted, plain = _VERTEX.findall(row)[0]
        if (node := _plain(node)) in listed:
            raise reading.error(f"node {node} is listed twice.", line)
        listed[node] = (quoted or plain).strip() or node
    labels = {node: node for node in numbered(n_nodes)}
    if listed.keys() <= labels.keys():
        return labels | listed
    if len(listed) == n_nodes:  # other programs count from zero, or keep their own ids
        return listed
    raise reading.error(f"the nodes below are not those from 1 to {n_nodes:,}.", vertices.line)


def _links(reading: Reading, section: _Section, index: dict[str, int]) -> Iterator[Edge]:
    both_ways, is_list = section.name.startswith("edges"), section.name.endswith("list")
    for line, row in section.rows:
        relation = _RELATION.match(row)
        cells = row[relation.end() if relation else 0 :].partition("%")[0].split()
        # In a list, a minus sign only changes how the link is drawn.
        ends = (
            [_plain(c.removeprefix("-")) for c in cells] if is_list else [*map(_plain, cells[:2])]
        )
        if len(ends) < 2 - is_list:
            raise reading.error("a link needs two nodes. Is the file cut short?", line)
        if unknown := [end for end in ends if end not in index]:
            raise reading.error(f"{unknown[0]!r} is none of the {len(index):,} nodes.", line)
        # The weight may be left out before the options for drawing, or a time such as [1-5].
        has_value = not is_list and len(cells) > 2
        if has_value and re.match(r"(?!nan?$|inf)[a-z\[]", cells[2], re.IGNORECASE):
            has_value = False
        value = _value(reading, cells[2], line) if has_value else 1
        yield from ((index[ends[0]], index[end], value, both_ways) for end in ends[1:])


def _matrix(reading: Reading, section: _Section, sizes: list[int]) -> Iterator[Edge]:
    """Yield the entries. In a two-mode network, the rows are one side and the columns the other."""
    cells = [(line, cell) for line, row in section.rows for cell in row.split()]
    side = sizes[1] if len(sizes) > 1 and len(cells) != sizes[0] ** 2 else 0
    height, width = side or sizes[0], sizes[0] - side
    if len(cells) != height * width:
        raise reading.error(
            f"*Matrix needs {height:,} × {width:,} numbers, but has {len(cells):,}.", section.line
        )
    for at, (line, cell) in enumerate(cells):
        if cell != "0" and (value := _value(reading, cell, line)):
            yield at // width, side + at % width, value, side > 0


def _value(reading: Reading, cell: str, line: int) -> float:
    if (value := parse_number(cell)) is None:
        raise reading.error(f"{cell!r} is not a finite number.", line)
    return value


def _plain(node: str) -> str:
    return node.lstrip("0") or "0"
