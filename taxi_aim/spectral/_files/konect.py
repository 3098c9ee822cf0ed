"""KONECT's ``out.*`` files: an edge list below a line that says what kind of graph it is."""

import re

from taxi_aim.formats.numbers import is_number, parse_number
from taxi_aim.formats.table import CellTable
from taxi_aim.spectral._files.columns import find_column, finite_numbers, node_ids
from taxi_aim.spectral._files.edge_list import edge_table, sorted_ids
from taxi_aim.spectral._files.labelled import LabelledGraph
from taxi_aim.spectral._files.reading import (
    Reading,
    check_node_count,
    counts,
    numbered,
    split_comments,
)

KONECT_MARK = re.compile(
    # Anywhere but on the first line, only a known kind of weights tells the mark from a remark.
    r"(?:\s*+%|(?:\s*+[#%].*+)*?\s*+[#%](?= *+\w++ ++(?:\w*weighted|\w*signed|positive)\s))"
    r"[ \t]*+(?P<kind>sym|asym|bip)(?![\w-])(?P<weights>.*+)"
    r"(?:\s*+%(?P<sizes>(?:[ \t]*+\d++){1,3})[ \t]*+$)?",
    re.IGNORECASE | re.MULTILINE,
)


def read_konect(reading: Reading, text: str) -> LabelledGraph:
    """Read a KONECT file. The two sides of a bipartite graph get the ids L1, L2, … and R1, …."""
    mark = KONECT_MARK.match(text)
    if not mark:
        raise reading.error("is no KONECT file: it does not open with % sym, % asym or % bip.")
    kind, sizes = mark["kind"].lower(), counts((mark["sizes"] or "").split())
    # A further comment is a header only if a column is asked for by name.
    names = {*(reading.columns or ()), reading.weight or "weight"} - {"weight"}
    skipped = split_comments(text)[0] if all(map(is_number, names)) else mark[0]
    table = edge_table(reading, "\n" * skipped.count("\n") + text[len(skipped) :])
    count, values = len(table.rows), _values(reading, table)
    # A line may stand for several edges, with their number in its third cell.
    if sizes and count < sizes[0] != sum(parse_number(cell) or 1 for cell in table.cells(2)):
        raise reading.error(
            f"has {count:,} edges, but its second line declares {sizes[0]:,}. If it is not cut "
            "short, delete that line."
        )
    first, second = (
        node_ids(table, find_column(table, name)) for name in reading.columns or ("1", "2")
    )
    if kind == "bip":
        first, left = _all_nodes(reading, first, sizes[1:2], "L")
        second, right = _all_nodes(reading, second, sizes[2:], "R")
        ends, ids = first + second, left + right
        reading.note(
            "the graph is bipartite, and each side counts from 1. The ids have L in front on the "
            "left, and R on the right."
        )
    else:
        ends, ids = _all_nodes(reading, first + second, sorted(sizes[1:])[-1:], "")
    if "dynamic" in mark["weights"]:
        reading.note("edges come and go in this graph. All that it ever had were read.")
    index = {node: i for i, node in enumerate(ids)}
    edges = [
        (index[a], index[b], value, kind != "asym")
        for a, b, value in zip(ends[:count], ends[count:], values, strict=True)
    ]
    return reading.graph(reading.matrix_of_edges(len(ids), edges), ids)


def _all_nodes(
    reading: Reading, ends: list[str], declared: list[int], side: str
) -> tuple[list[str], list[str]]:
    """Return the ends and all ids, among which are the declared nodes without an edge."""
    ends, ids = sorted_ids(ends)
    if declared and declared[0] != len(ids):
        check_node_count(declared[0], len(ends))
        if set(ids) <= set(every := numbered(declared[0])):
            ids = every
        else:
            reading.note(
                f"its ids are not those from 1 to {declared[0]:,}, which its second line declares. "
                "The nodes are the ends of its edges."
            )
    return [side + end for end in ends], [side + node for node in ids]


def _values(reading: Reading, table: CellTable) -> list[float]:
    """Return the third column, unless another is named. An edge without a weight has 1."""
    name = reading.weight
    if name is not None and (is_number(name) or table.header or name.lower() != "weight"):
        return finite_numbers(table, find_column(table, name), reading.notes)
    cells = [cell or "1" for cell in table.cells(2)]
    if name is None:
        return [parse_number(cell) or 0 for cell in cells]
    filled = CellTable(table.file, table.separator, None, [["", "", c] for c in cells], table.lines)
    return finite_numbers(filled, 2, reading.notes)
