"""What the readers of all graph formats share: the options, the notes and the rule for weights."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from taxi_aim.errors import InputError
from taxi_aim.spectral._files.labelled import LabelledGraph
from taxi_aim.spectral._matrix import adjacency, from_edges
from taxi_aim.spectral._types import Floats, Graph, Sparse

# A few bytes can declare any number of nodes, and each takes memory.
MAX_ISOLATED_NODES = 5_000_000

_COMMENTS = re.compile(r"(?:\s++|(?:[#%]|//).*+|/\*(?s:.*?)\*/)*+")

Edge = tuple[int, int, float, bool]  # source, target, value, and whether it runs both ways


@dataclass(frozen=True)
class Reading:
    """One call of ``read_graph``: its arguments, and the notes so far."""

    file: Path
    weight: str | None = None
    columns: tuple[str, str] | None = None
    node_key: str | None = None
    notes: list[str] = field(default_factory=list)

    def note(self, sentence: str) -> None:
        """Add a note that names the file."""
        self.notes.append(f"{self.file}: {sentence}")

    def error(self, sentence: str, line: int | None = None) -> InputError:
        """Return an error that names the file, and the line if there is one."""
        return InputError(f"{self.file}{f', line {line}' if line else ''}: {sentence}")

    def graph(self, matrix: Sparse, ids: Iterable[str] | None = None) -> LabelledGraph:
        """Return the result. Without `ids`, the nodes are numbered from 1."""
        names = numbered(matrix.shape[0]) if ids is None else ids
        return LabelledGraph(matrix, tuple(names), tuple(self.notes))

    def matrix_of_entries(self, values: Graph) -> Sparse:
        """Return a dense or sparse matrix as it is if a weight was named, and else as 0/1."""
        if values.shape[0] == values.shape[1]:
            check_node_count(values.shape[0], values.size)
        if self.weight is not None:
            return adjacency(values)
        entries = sparse.coo_array(values)
        if ((entries.data != 0) & (entries.data != 1)).any():
            self.note("every nonzero entry counts as 1. To keep them: --weight value.")
        return adjacency(adjacency(abs(entries.astype(np.complex128))) != 0)

    def matrix_of_edges(self, n_nodes: int, edges: Sequence[Edge] | Floats) -> Sparse:
        """Return the matrix of edges. Their values count only if a weight was named."""
        listed = np.asarray(edges, dtype=float).reshape(-1, 4)
        back = listed[(listed[:, 3] != 0) & (listed[:, 0] != listed[:, 1])]
        arcs = np.vstack([listed, back[:, [1, 0, 2, 3]]])
        if self.weight is None and (arcs[:, 2] != 1).any():
            self.note("every edge counts as 1. To keep the weights: --weight weight.")
        weights = None if self.weight is None else arcs[:, 2]
        return from_edges(n_nodes, arcs[:, :2], weights, directed=True)


def check_node_count(n_nodes: int, n_edges: int) -> None:
    """Refuse a declared number of nodes that is out of all proportion to the file."""
    if n_nodes > MAX_ISOLATED_NODES + 2 * n_edges:
        raise InputError(
            f"declares {n_nodes:,} nodes, of which more than {MAX_ISOLATED_NODES:,} have no edge. "
            "Check that number."
        )


def split_comments(text: str) -> tuple[str, str]:
    """Return the comments at the top of a text, and the rest."""
    rest = _COMMENTS.sub("", text, count=1)
    return text[: len(text) - len(rest)], rest


def numbered(n_nodes: int, first: int = 1) -> list[str]:
    """Return the ids of nodes that are known only by their places."""
    return [str(first + i) for i in range(n_nodes)]


def counts(cells: Sequence[str]) -> list[int]:
    """Return the cells as whole numbers from zero up; nothing unless all are such."""
    whole = all(cell.isdecimal() and len(cell) < 30 for cell in cells)
    return list(map(int, cells)) if whole else []


def as_ids(values: list[Any], key: str | None) -> tuple[str, ...]:
    """Return the values of a node attribute as ids. Each node must have one of its own."""
    # igraph fills in NaN or an empty string where a node lacks an attribute.
    ids = [f"{v:.0f}" if isinstance(v, float) and v.is_integer() else v for v in values]
    if any(v is None or v == "" or v != v for v in ids):  # noqa: PLR0124
        raise InputError(f"not every node has the attribute {key!r}.")
    node, count = Counter(map(str, ids)).most_common(1)[0] if ids else ("", 0)
    if count > 1:
        raise InputError(f"{count} nodes have the {key} {node!r}, so it does not identify a node.")
    return tuple(map(str, ids))
