"""GEXF, the format of Gephi, in any version.

NetworkX refuses mixed graphs, and misreads a default edge type of ``mutual``. So the elements are
read here.
"""

from xml.etree import ElementTree as ET

from taxi_aim.errors import InputError
from taxi_aim.formats.numbers import parse_number
from taxi_aim.spectral._files.labelled import LabelledGraph
from taxi_aim.spectral._files.reading import Edge, Reading, as_ids

_BOTH_WAYS = {"directed": False, "undirected": True, "mutual": True}


def read_gexf(reading: Reading, text: str) -> LabelledGraph:
    """Read GEXF. Edges are undirected and weigh 1, unless the file says otherwise."""
    try:
        # Expat loads no outside entities, and limits the growth of inner ones.
        graphs = ET.fromstring(text.lstrip()).findall("{*}graph")  # noqa: S314
    except (ET.ParseError, ValueError) as error:
        raise reading.error(f"cannot be read as GEXF: {error}.") from None
    if len(graphs) != 1:
        raise reading.error(f"cannot be read as GEXF: it has {len(graphs)} graphs, and needs one.")
    (graph,) = graphs
    nodes, links = graph.findall(".//{*}node"), graph.findall(".//{*}edge")
    index = {node: i for i, node in enumerate(as_ids([n.get("id") for n in nodes], "id"))}
    edges: list[Edge] = []
    for link, value in zip(links, _weights(graph, links, reading.weight), strict=True):
        source, target = link.get("source", ""), link.get("target", "")
        if unknown := [end for end in (source, target) if end not in index]:
            raise reading.error(f"an edge ends at {unknown[0]!r}, which is not among the nodes.")
        kind = link.get("type", graph.get("defaultedgetype", "undirected")).lower()
        if kind not in _BOTH_WAYS:
            raise reading.error(f"an edge is directed, undirected or mutual, not {kind!r}.")
        edges.append((index[source], index[target], value, _BOTH_WAYS[kind]))
    if graph.get("mode") == "dynamic":
        reading.note("the graph changes with time. All nodes and edges that it ever had were read.")
    key = reading.node_key or "id"
    ids = as_ids(_attribute(graph, "node", nodes, key), key)
    return reading.graph(reading.matrix_of_edges(len(ids), edges), ids)


def _weights(graph: ET.Element, links: list[ET.Element], name: str | None) -> list[float]:
    if name is None:
        return [parse_number(link.get("weight", "1")) or 0 for link in links]
    values = []
    for cell in _attribute(graph, "edge", links, name):
        if cell is None and name != "weight":
            raise InputError(f"not every edge has the attribute {name!r}.")
        if (value := parse_number("1" if cell is None else cell)) is None:
            raise InputError(f"the {name} of an edge is {cell!r}, which is not a finite number.")
        values.append(value)
    return values


def _attribute(
    graph: ET.Element, kind: str, elements: list[ET.Element], name: str
) -> list[str | None]:
    """Return each element's value: of the attribute with this title or id, else GEXF's own."""
    keys, default = {name}, None
    for declared in graph.findall(f"{{*}}attributes[@class='{kind}']/{{*}}attribute"):
        if name == declared.get("title") or (name, name) == ("weight", declared.get("id")):
            keys, default = {declared.get("id", name)}, declared.findtext("{*}default")
    values: list[str | None] = []
    for element in elements:
        own = {
            each.get("value")
            for each in element.findall("{*}attvalues/{*}attvalue")
            if each.get("for", each.get("id")) in keys
        }
        if name in ("id", "label") and name in element.attrib:
            own = set()
        if len(own) > 1:
            raise InputError(f"the attribute {name!r} changes with time. Export one moment.")
        values.append(own.pop() if own else element.get(name, default))
    return values
