"""GML and GraphML, which igraph and NetworkX read."""

import html
import re
import tempfile
import warnings
from pathlib import Path

from taxi_aim.errors import InputError
from taxi_aim.spectral._files.labelled import LabelledGraph
from taxi_aim.spectral._files.reading import Reading, as_ids
from taxi_aim.spectral._matrix import adjacency


def read_graphml(reading: Reading, text: str) -> LabelledGraph:
    """Read GraphML."""
    import networkx as nx

    weight, node_key = reading.weight, reading.node_key
    try:
        with warnings.catch_warnings(action="ignore"):  # about ports and untyped attributes
            graph = nx.parse_graphml(text.lstrip(), force_multigraph=True)
    except (nx.NetworkXError, SyntaxError, ValueError, LookupError, TypeError) as error:
        raise InputError(f"cannot be read as GraphML: {error}.") from error
    if weight in graph.graph.get("edge_default", {}):
        for *_, attributes in graph.edges(data=True):
            attributes.setdefault(weight, graph.graph["edge_default"][weight])
    ids = list(graph) if node_key is None else [key for _, key in graph.nodes(data=node_key)]
    return reading.graph(adjacency(graph, weight=weight), as_ids(ids, node_key))


def read_gml(reading: Reading, text: str) -> LabelledGraph:
    """Read GML."""
    import igraph

    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        copy = Path(folder) / "graph.gml"  # igraph reads only real files, and only plain ASCII
        copy.write_text(text.replace("\xa0", " "), encoding="ascii", errors="xmlcharrefreplace")
        try:
            graph = igraph.Graph.Read_GML(str(copy))
        except igraph.InternalError as error:
            reason = re.sub(r"^Error at \S+ ", "", str(error))
            raise InputError(f"cannot be read as GML: {reason}") from error
    key = reading.node_key or "id"
    values = graph.vs[key] if key in graph.vs.attributes() else [None] * graph.vcount()
    ids = [html.unescape(value) if isinstance(value, str) else value for value in values]
    matrix, names = adjacency(graph, weight=reading.weight), as_ids(ids, key)
    if reading.node_key is None and "label" in graph.vs.attributes():
        labels = tuple(map(str, graph.vs["label"]))
        if labels != names and set(labels) == set(names):
            reading.notes.append(
                "The labels of the nodes are their ids in another order. A signal is matched on "
                "the ids; to match it on the labels, use --node-key label."
            )
    return reading.graph(matrix, names)
