"""Recognising METIS files and adjacency lists. Neither is read, but both pass for edge lists."""

import re
from collections.abc import Sequence
from itertools import dropwhile

from taxi_aim.formats.subject import Row
from taxi_aim.formats.table import CellTable
from taxi_aim.spectral._files.detection import refusal
from taxi_aim.spectral._files.reading import Reading, counts

_ONE_EDGE_A_LINE = "Write one edge on each line"


def check_not_metis(text: str) -> None:
    """Refuse a line of sizes above each node's neighbours, if the sizes fit."""
    lines = [line for line in text.strip().split("\n") if not line.lstrip().startswith(("%", "#"))]
    top, *below = [*dropwhile(lambda line: not line.strip(), lines)] or [""]
    sizes = top.split()
    code = sizes[2].zfill(3) if len(sizes) > 2 else "000"
    if not (2 <= len(counts(sizes)) <= 4 and re.fullmatch("[01]{3}", code)):
        return
    n_nodes, n_edges, *_ = counts(sizes)
    if not len(below) <= n_nodes <= text.count("\n"):  # a node without neighbours has an empty line
        return
    # The digits of the code say whether there are node sizes, node weights and edge weights.
    skipped = int(code[0]) + int(code[1]) * (int(sizes[3]) if len(sizes) > 3 else 1)
    pairs = {
        (node, other)
        for node, line in enumerate(below, 1)
        for other in counts(line.split()[skipped :: 1 + int(code[2])])
    }
    # Some programs count the nodes from zero, or each direction as an edge.
    mutual = _is_mutual(pairs) or _is_mutual({(a - 1, b) for a, b in pairs})
    directed = len(below) == n_nodes > 1 and all(a != b and 1 <= b <= n_nodes for a, b in pairs)
    if (mutual and len(pairs) == 2 * n_edges) or (directed and len(pairs) == n_edges):
        raise refusal("METIS or Chaco (sizes, then each node's neighbours)", _ONE_EDGE_A_LINE)


def check_not_adjacency_list(rows: Sequence[Row]) -> None:
    """Refuse rows that each name another node, and then nothing but its neighbours."""
    widths = set(map(len, rows))
    if len(rows) < 4 or max(widths) < 3 or not _lists_neighbours(rows):
        return
    if len(widths) > 2 or _is_mutual({(row[0], other) for row in rows for other in row[1:]}):
        raise refusal("an adjacency list", _ONE_EDGE_A_LINE)


def check_rows_are_edges(reading: Reading, table: CellTable) -> None:
    """Refuse rows of many lengths whose further cells are nodes too. Note a doubtful case."""
    rows = table.rows
    widths = set(map(len, rows))
    one_row_each = len({row[0] for row in rows}) == len(rows)
    if one_row_each and max(widths) == 2 and _has_lists_of_nodes(rows):
        raise refusal("an adjacency list", _ONE_EDGE_A_LINE)
    if table.header or widths == {2}:
        return
    check_not_adjacency_list(rows)
    if max(widths) == 2 and one_row_each:
        raise reading.error(
            "there is no node id in column 2. If this is an adjacency list, that format is not "
            f"read. {_ONE_EDGE_A_LINE}.",
            table.lines[[*map(len, rows)].index(1)],
        )
    if len(widths) > 1 and max(widths) > 2:
        ends = {cell for row in rows for cell in row[:2]}
        further = [cell for row in rows for cell in row[2:]]
        are_nodes = 2 * sum(cell in ends for cell in further) >= len(further)
        if one_row_each:
            refused = 1 in widths or (are_nodes and max(widths) > 3)
        else:
            refused = are_nodes and len(widths) > 2 and (1 in widths or max(widths) > 4)
        if refused:
            raise reading.error(
                "looks like an adjacency list, or a damaged METIS file: its rows differ in length. "
                f"{_ONE_EDGE_A_LINE}. If only the first two cells of each row are nodes, say so: "
                "--graph-format edges."
            )
    if _lists_neighbours(rows) and len(rows) > 2:
        reading.note(
            "only the first two cells of each row were read as nodes. If it is an adjacency list, "
            "write one edge on each line."
        )


def _lists_neighbours(rows: Sequence[Row]) -> bool:
    """Tell whether each row opens with a node of its own, and names only other nodes, each once."""
    nodes = {row[0] for row in rows}
    return len(nodes) == len(rows) and all(len(nodes.intersection(row)) == len(row) for row in rows)


def _has_lists_of_nodes(rows: Sequence[Row]) -> bool:
    """Tell whether the second cells, such as ``[2, 3]``, hold several nodes of the first column."""
    nodes = {row[0] for row in rows}
    cells = [re.findall(r"""[^\s,;|'"\[\]{}]+""", row[-1]) for row in rows if row[-1] not in nodes]
    lists = [cell for cell in cells if len(cell) > 1]
    in_brackets = all(row[-1].startswith("[") and not row[0].startswith("[") for row in rows)
    return in_brackets or 2 * sum(map(nodes.issuperset, lists)) > len(lists)


def _is_mutual(pairs: set[tuple[int, int]] | set[tuple[str, str]]) -> bool:
    return bool(pairs) and all(a != b and (b, a) in pairs for a, b in pairs)
