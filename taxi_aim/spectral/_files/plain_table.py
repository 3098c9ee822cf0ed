"""A table that bears no mark of a format: its shape and its comments say how it is read."""

import re
from dataclasses import dataclass, replace

from taxi_aim.formats.cells import trimmed_row
from taxi_aim.formats.names import squash
from taxi_aim.formats.table import CellTable
from taxi_aim.spectral._files.dense import graph_of_grid
from taxi_aim.spectral._files.edge_list import edge_table, graph_of_rows, names_ends
from taxi_aim.spectral._files.grid import Grid
from taxi_aim.spectral._files.labelled import LabelledGraph
from taxi_aim.spectral._files.layout import could_be_matrix, is_matrix, layout_of
from taxi_aim.spectral._files.matrix_market import read_matrix_market
from taxi_aim.spectral._files.neighbour_lists import (
    check_not_adjacency_list,
    check_not_metis,
    check_rows_are_edges,
)
from taxi_aim.spectral._files.reading import (
    Reading,
    check_node_count,
    counts,
    numbered,
    split_comments,
)

_UNDIRECTED = re.compile(
    r"^[#% \t]*+((this is an )?undirected(,? (un)?weighted)?( graph| network|[ \t]*+$)"
    r"|directed *+[:=] *+(false|no)\b)",
    re.IGNORECASE | re.MULTILINE,
)
_MAYBE_UNDIRECTED = (
    r"(?i)(un|non|not )-?directed|\bsymmetric|unordered pair|directed *[:=] *(false|no)"
)
_AS_LISTED = "To read each line as one directed edge: --graph-format edges."


@dataclass(frozen=True)
class _SizeLine:
    """A first row that may give sizes.

    Attributes:
        sizes: Its two or three numbers.
        ids: The ends of the edges below it, none of which exceeds the sizes.
        is_counted: Whether its last number is that of the rows below.
        has_only_pairs: Whether each of those rows has two cells.

    """

    sizes: list[int]
    ids: list[int]
    is_counted: bool
    has_only_pairs: bool

    @property
    def is_matrix_market(self) -> bool:
        """Whether it gives the rows, columns and entries of a matrix."""
        if len(self.sizes) != 3 or min(self.ids) < 1:
            return False
        rows, columns, entries = self.sizes
        return self.has_only_pairs or (self.is_counted and (rows == columns or entries >= 20))


def read_plain_table(reading: Reading, text: str) -> LabelledGraph:
    """Read an edge list, unless the table is a matrix, Matrix Market or lists of neighbours."""
    if reading.columns:
        return _read_edges(reading, text, edge_table(reading, text), [])
    check_not_metis(text)
    grid = Grid.parse(text)
    check_not_adjacency_list([*filter(None, map(trimmed_row, grid.rows))])
    layout = layout_of(grid) if grid.rows else None
    if layout and is_matrix(reading, grid, layout):
        return graph_of_grid(reading, grid, layout)
    # A comment can pass for a header, so the line of sizes is looked for among the plain rows.
    body = text.split("\n", grid.lines[0] - 1)[-1] if grid.rows else text
    line = None if names_ends(grid.comment) else _size_line(body)
    if line and line.is_matrix_market:
        return read_matrix_market(reading, body)
    table = edge_table(reading, text)
    check_rows_are_edges(reading, table)
    graph = _read_edges(reading, text, *_without_counts(reading, table, line))
    if layout and could_be_matrix(layout):
        reading.note("was read as an edge list. If it is a matrix, say so: --graph-format matrix.")
    return replace(graph, notes=tuple(reading.notes))


def _read_edges(reading: Reading, text: str, table: CellTable, nodes: list[str]) -> LabelledGraph:
    graph = graph_of_rows(reading, table, _undirected_rows(reading, table), nodes)
    comments = split_comments(text[:100_000])[0]
    pattern = graph.matrix != 0
    if not re.search(_MAYBE_UNDIRECTED, comments):
        return graph
    if not (pattern != pattern.T).nnz:
        return graph
    if _UNDIRECTED.search(comments):
        reading.note(f"its comments call it undirected, so each edge runs both ways. {_AS_LISTED}")
        both = graph_of_rows(replace(reading, notes=[]), table, [True] * len(table.rows), nodes)
        return reading.graph(both.matrix, both.node_ids)
    # SNAP writes "each unordered pair of nodes is saved once" above directed graphs too.
    reading.note(
        "its comments speak of undirected edges or unordered pairs, but each line was read as one "
        "directed edge. For both directions, put the line '# Undirected graph' on top."
    )
    return reading.graph(graph.matrix, graph.node_ids)


def _undirected_rows(reading: Reading, table: CellTable) -> list[bool]:
    """Tell which rows are undirected by their column ``Type``, as Gephi writes it."""
    names = [squash(name) for name in table.header or ()]
    if "type" in names:
        kinds = [cell.lower() for cell in table.cells(names.index("type"))]
        if "undirected" in kinds and set(kinds) <= {"directed", "undirected", ""}:
            reading.note(f"the edges whose type is undirected run both ways. {_AS_LISTED}")
            return [kind == "undirected" for kind in kinds]
    return [False] * len(table.rows)


def _size_line(text: str) -> _SizeLine | None:
    """Return the first row, if it may give the numbers of nodes and edges."""
    lines = [line for line in map(str.strip, text.split("\n")) if line and line[0] not in "#%"]
    rows = (re.split(r"[\s,;|]+", line) for line in lines)
    sizes = counts(next(rows, []))
    is_counted = sizes[-1:] == [len(lines) - 1]
    # Unless the last counts the rows, only two equal sizes, as of a matrix, are worth a look.
    if len(sizes) not in (2, 3) or not (is_counted or (sizes[2:] and sizes[0] == sizes[1])):
        return None
    below = list(rows)
    ids = counts(list({cell for row in below for cell in row[:2]}))
    if not ids or max(ids) > max(sizes[:-1]):
        return None
    return _SizeLine(sizes, ids, is_counted, has_only_pairs={*map(len, below)} == {2})


def _without_counts(
    reading: Reading, table: CellTable, line: _SizeLine | None
) -> tuple[CellTable, list[str]]:
    """Set aside a first row that counts the nodes and edges. Return the rest, and all nodes."""
    sizes, ids = (line.sizes, line.ids) if line else ([], [])
    if not (sizes and table.rows[1:] and counts(table.rows[0]) == sizes) or len(ids) > max(
        sizes[:-1]
    ):
        return table, []
    n_nodes, below = sizes[0], table.rows[1:]
    is_only_loop = n_nodes == sizes[1] > 2 and all(row[:1] != row[1:2] for row in below)
    is_no_edge = len(sizes) != len(below[0]) or sizes[1] > n_nodes or is_only_loop
    if is_no_edge and sizes[-1] == len(below) and n_nodes == sizes[-2]:
        check_node_count(n_nodes, len(below))
        reading.note(
            f"line {table.lines[0]} was taken for the numbers of nodes and edges. {_AS_LISTED}"
        )
        nodes = numbered(n_nodes, min(*ids, 1)) if max(ids) - min(*ids, 1) < n_nodes else []
        return replace(table, rows=below, lines=table.lines[1:]), nodes
    reading.note(
        f"line {table.lines[0]} was read as an edge. If it gives the numbers of nodes and edges, "
        "delete it."
    )
    return table, []
