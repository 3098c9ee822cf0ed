"""Graph files: GML, GraphML, Matrix Market and edge lists."""

import html
import io
import re
import tempfile
import warnings
from collections import Counter
from os import PathLike
from pathlib import Path
from typing import Any

from scipy import sparse

from taxi_aim.errors import InputError
from taxi_aim.formats.content import as_text, read_content
from taxi_aim.spectral._files.edge_list import read_edge_list
from taxi_aim.spectral._files.labelled import LabelledGraph
from taxi_aim.spectral._matrix import adjacency

_GML = re.compile(r"^[^\S\n]*graph\s*\[", re.MULTILINE | re.IGNORECASE)
_OTHER_FORMATS = re.compile(
    r"\s*([\[{]|\*(vertices|network)|(strict\s+)?(di)?graph\b[^\n]*\{)", re.IGNORECASE
)


def read_graph(
    path: str | PathLike[str],
    *,
    weight: str | None = None,
    columns: tuple[str, str] | None = None,
    node_key: str | None = None,
) -> LabelledGraph:
    """Read a graph file; its content decides the format, and it may be compressed.

    Args:
        path: A GML, GraphML or Matrix Market file, or an edge list.
        weight: The attribute or column with the weights; any name takes the values of a Matrix
            Market file. Without it the matrix is 0/1; with it, parallel edges add up.
        columns: The source and target columns of an edge list, by name or by number from 1.
        node_key: The node attribute of a GML or GraphML file to use in place of the id.

    """
    file = Path(path)
    content, data = read_content(file)
    text, assumed = as_text(content, data)
    notes = [f"{file}: {note}" for note in assumed]
    start, suffixes = text.lstrip()[:100].lower(), {suffix.lower() for suffix in file.suffixes}
    try:
        if start.startswith(("<?xml", "<graphml", "<!")) or ".graphml" in suffixes:
            # If we had to guess the encoding and the file declares one, the XML parser gets the raw
            # bytes and follows the declaration.
            declared = notes and re.match(r"<\?xml[^>]*encoding=.(?!utf)", start)
            return _read_graphml(
                data if declared else text.lstrip(), weight, node_key, [] if declared else notes
            )
        if _GML.search(text[:100_000]) or ".gml" in suffixes:
            return _read_gml(text, weight, node_key, notes)
        if node_key is not None:
            raise InputError("has no node attributes, so --node-key does not apply.")  # noqa: TRY301
        if start.startswith(("%%matrixmarket", "%matrixmarket")) or ".mtx" in suffixes:
            return _read_matrix_market(file, text, weight, notes)
    except InputError as error:
        raise InputError(f"{file}: {error}") from error
    if _OTHER_FORMATS.match(text):
        raise InputError(f"{file}: is not GML, GraphML, Matrix Market or an edge list.")
    return read_edge_list(file, text, weight, columns, notes)


def _read_graphml(
    content: str | bytes, weight: str | None, node_key: str | None, notes: list[str]
) -> LabelledGraph:
    import networkx as nx

    try:
        with warnings.catch_warnings(action="ignore"):  # about ports and untyped attributes
            graph = nx.parse_graphml(content, force_multigraph=True)
    except (nx.NetworkXError, SyntaxError, ValueError, LookupError, TypeError) as error:
        raise InputError(f"cannot be read as GraphML: {error}.") from error
    if weight in graph.graph.get("edge_default", {}):
        for *_, attributes in graph.edges(data=True):
            attributes.setdefault(weight, graph.graph["edge_default"][weight])
    ids = list(graph) if node_key is None else [key for _, key in graph.nodes(data=node_key)]
    return LabelledGraph(adjacency(graph, weight=weight), _as_ids(ids, node_key), tuple(notes))


def _read_gml(
    text: str, weight: str | None, node_key: str | None, notes: list[str]
) -> LabelledGraph:
    import igraph

    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        copy = Path(folder) / "graph.gml"  # igraph reads only real files, and only plain ASCII
        copy.write_text(text.replace("\xa0", " "), encoding="ascii", errors="xmlcharrefreplace")
        try:
            graph = igraph.Graph.Read_GML(str(copy))
        except igraph.InternalError as error:
            reason = re.sub(r"^Error at \S+ ", "", str(error))
            raise InputError(f"cannot be read as GML: {reason}") from error
    key = node_key or "id"
    values = graph.vs[key] if key in graph.vs.attributes() else [None] * graph.vcount()
    ids = [html.unescape(value) if isinstance(value, str) else value for value in values]
    matrix, names = adjacency(graph, weight=weight), _as_ids(ids, key)
    if node_key is None and "label" in graph.vs.attributes():
        labels = tuple(map(str, graph.vs["label"]))
        if labels != names and set(labels) == set(names):
            notes.append(
                "The labels of the nodes are their ids in another order. A signal is matched on "
                "the ids; to match it on the labels, use --node-key label."
            )
    return LabelledGraph(matrix, names, tuple(notes))


def _read_matrix_market(
    path: Path, text: str, weight: str | None, notes: list[str]
) -> LabelledGraph:
    from scipy.io import mmread

    lines = [" ".join(line.split()) for line in text.split("\n") if line.strip()]
    content = "\n".join([*lines[:1], *(line for line in lines[1:] if line[0] != "%"), ""])
    try:
        entries = sparse.coo_array(mmread(io.BytesIO(content.encode()), spmatrix=False))
    except (ValueError, OverflowError, RuntimeError) as error:
        raise InputError(f"cannot be read as Matrix Market: {error}") from error
    if weight is None:
        if ((entries.data != 0) & (entries.data != 1)).any():
            notes.append(f"{path}: every nonzero entry counts as 1. To keep them: --weight value.")
        matrix = adjacency(adjacency(abs(entries)) != 0)
    else:
        matrix = adjacency(entries)
    return LabelledGraph(matrix, tuple(str(i + 1) for i in range(matrix.shape[0])), tuple(notes))


def _as_ids(values: list[Any], key: str | None) -> tuple[str, ...]:
    # igraph fills in NaN or an empty string where a node lacks an attribute.
    ids = [f"{v:.0f}" if isinstance(v, float) and v.is_integer() else v for v in values]
    if any(v is None or v == "" or v != v for v in ids):  # noqa: PLR0124
        raise InputError(f"not every node has the attribute {key!r}.")
    node, count = Counter(map(str, ids)).most_common(1)[0]
    if count > 1:
        raise InputError(f"{count} nodes have the {key} {node!r}, so it does not identify a node.")
    return tuple(map(str, ids))
