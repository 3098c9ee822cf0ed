"""The labels of nodes, and pandas input put in their order."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from taxi_aim.errors import InputError
from taxi_aim.spectral._trust import warn
from taxi_aim.spectral._types import Array, Graph

NodeIds: TypeAlias = tuple[Hashable, ...] | None


def is_frame(value: object) -> bool:
    """Whether it is a pandas frame. This needs no import of pandas."""
    return _is_pandas(value) and hasattr(type(value), "columns")


def node_ids_of(graph: Graph) -> NodeIds:
    """The label of each row of the graph's adjacency matrix, if it has labels."""
    if is_frame(graph):
        rows, columns = _axes(graph)
        ids = (
            ()
            if _are_positions(rows) and rows == columns
            else tuple(dict.fromkeys([*rows, *columns]))
        )
    elif hasattr(graph, "get_edgelist"):
        ids = tuple(graph.vs["name"]) if "name" in graph.vs.attributes() else ()
    elif hasattr(graph, "is_multigraph"):
        ids = tuple(graph)
    else:
        ids = tuple(getattr(graph, "node_ids", None) or ())
    return ids if ids and len(set(ids)) == len(ids) else None


def aligned_table(frame: Any) -> Array:  # noqa: ANN401 - pandas is not a dependency
    """The square matrix over all labels of a frame: those of its rows, then any other columns."""
    rows, columns = _axes(frame)
    values = np.asarray(frame.to_numpy())
    if rows == columns:
        return values
    place = {label: i for i, label in enumerate(dict.fromkeys([*rows, *columns]))}
    table = np.zeros((len(place), len(place)), dtype=values.dtype)
    table[np.ix_(range(len(rows)), [place[label] for label in columns])] = values
    return table


def in_node_order(values: Any, node_ids: NodeIds, what: str) -> Any:  # noqa: ANN401
    """A pandas series or frame as an array in the order of the nodes; all else as it is."""
    if not _is_pandas(values):
        return values
    order = node_order(values.index.tolist(), node_ids, what)
    return values.to_numpy() if order is None else values.to_numpy()[order]


def node_order(labels: Sequence[Hashable], node_ids: NodeIds, what: str) -> list[int] | None:
    """Where each node stands among the labels; None if they are to be taken as they come."""
    nodes = range(len(labels)) if node_ids is None else node_ids
    for key in (lambda label: label, label_text):
        place = {key(label): i for i, label in enumerate(labels)}
        if len(place) == len(labels) == len(nodes) and all(key(node) in place for node in nodes):
            return [place[key(node)] for node in nodes]
    if _are_positions(labels):  # which pandas gives to anything
        return None
    if node_ids is None:
        warn([f"The {what} has labels, but the graph has none, so it is taken in its own order."])
        return None
    known = set(map(label_text, nodes))
    texts = _distinct(list(map(label_text, labels)), f"The {what}")
    if absent := sorted(known.difference(texts)):
        problem = f"has no value for {len(absent):,} of the graph's nodes, such as {absent[0]!r}"
    else:
        problem = f"has labels that are no nodes, such as {min(set(texts) - known, default='')!r}"
    raise InputError(f"The {what} {problem}. Reindex it, or pass .to_numpy() to go by position.")


def without_labels(values: Any) -> Any:  # noqa: ANN401
    """Values whose rows are not nodes, in the order in which they come."""
    return values.to_numpy() if _is_pandas(values) else values


def saved_ids(node_ids: NodeIds) -> dict[str, Any]:
    """The labels as facts for JSON. Those that are not text or integers become text."""
    if node_ids is None:
        return {}
    return {"node_ids": [x if isinstance(x, str | int) else label_text(x) for x in node_ids]}


def loaded_ids(facts: Mapping[str, Any]) -> NodeIds:
    """The labels among saved facts."""
    return tuple(facts["node_ids"]) if "node_ids" in facts else None


def label_text(label: Hashable) -> str:
    """A label as a file would hold it, so that 7, 7.0 and "7" are one node."""
    return str(int(label) if isinstance(label, float) and label.is_integer() else label)


def _is_pandas(value: object) -> bool:
    return hasattr(type(value), "iloc")


def _axes(frame: Any) -> tuple[list[Hashable], list[Hashable]]:  # noqa: ANN401
    """The labels of the rows, and those of the columns as the rows spell them."""
    rows = _distinct(frame.index.tolist(), "The frame's index")
    columns = _distinct(frame.columns.tolist(), "The frame's header")
    spelling = {label_text(label): label for label in rows}
    if len(spelling) == len(rows):
        columns = [spelling.get(label_text(label), label) for label in columns]
    shared = set(rows) & set(columns)
    # An axis that pandas numbered by itself says nothing, unless the other holds those numbers.
    if len(rows) == len(columns) > len(shared):
        for own, other, axis in ((rows, columns, frame.index), (columns, rows, frame.columns)):
            if _are_positions(own) and (not shared or type(axis).__name__ == "RangeIndex"):
                return other, other
    if rows and not shared:
        raise InputError(
            f"The frame's rows, such as {rows[0]!r}, and its columns have no label in common, so "
            "it is no adjacency matrix. Give both the nodes' labels, or pass .to_numpy()."
        )
    return rows, columns


def _distinct(labels: list[Any], where: str) -> list[Any]:
    seen = set()
    for label in labels:
        if label in seen:
            raise InputError(f"{where} has the label {label!r} twice.")
        seen.add(label)
    return labels


def _are_positions(labels: Sequence[Hashable]) -> bool:
    return list(labels) == list(range(len(labels)))
