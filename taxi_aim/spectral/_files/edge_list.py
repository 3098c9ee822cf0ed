"""Edge lists: SNAP style or CSV, with or without a header."""

import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from functools import partial

import numpy as np

from taxi_aim.formats.names import squash
from taxi_aim.formats.numbers import is_number
from taxi_aim.formats.subject import Row, Subject
from taxi_aim.formats.table import CellTable
from taxi_aim.spectral._files.columns import (
    find_column,
    finite_numbers,
    node_ids,
    parse_table,
    spelled_number,
)
from taxi_aim.spectral._files.labelled import LabelledGraph
from taxi_aim.spectral._files.reading import Reading

_WHOLE = re.compile(r"-?\d{1,40}(\.0+)?|\d(\.\d+)?[eE]\+\d\d")
_END_NAMES = [
    (f"{source}{suffix}", f"{target}{suffix}")
    for source, target in (
        ("source", "target"),
        ("source", "destination"),
        ("src", "dst"),
        ("src", "dest"),
        ("src", "tgt"),
        ("from", "to"),
        ("u", "v"),
        ("start", "end"),
        ("origin", "destination"),
        ("tail", "head"),
        ("node1", "node2"),
    )
    for suffix in ("", "id", "node", "nodeid")
]
_SOURCE_NAMES = frozenset(source for source, _ in _END_NAMES)


def read_edge_list(reading: Reading, text: str) -> LabelledGraph:
    """Read each row as one directed edge, whatever else the file may look like."""
    table = edge_table(reading, text)
    return graph_of_rows(reading, table, [False] * len(table.rows))


def edge_table(reading: Reading, text: str) -> CellTable:
    """Split an edge list into cells."""
    names = (*(reading.columns or ()), reading.weight)
    asked = {squash(name) for name in names if name and not name.isdecimal()}
    subject = Subject(partial(_count_names, asked), fit=_fit)
    table = parse_table(reading.file, text, subject, reading.notes)
    if not table.rows:
        raise reading.error("holds a header but no edges.")
    if table.width < 2:
        raise reading.error("is no edge list: a row needs a source and a target.")
    return table


def graph_of_rows(
    reading: Reading, table: CellTable, both_ways: Sequence[bool], more_nodes: Sequence[str] = ()
) -> LabelledGraph:
    """Return the graph with an edge for each row, and `more_nodes` beside their ends."""
    weight, notes, count = reading.weight, reading.notes, len(table.rows)
    first, second = (
        map(partial(find_column, table), reading.columns)
        if reading.columns
        else _end_columns(table, notes)
    )
    ends, ids = sorted_ids([*node_ids(table, first), *node_ids(table, second), *more_nodes])
    _note_doubts(table, ends, ids, notes)
    weights = [1.0] * count
    if weight is not None:
        if (column := _weight_column(table, weight)) in (first, second):
            raise reading.error(f"needs a source and a target column beside {weight!r}.")
        weights = finite_numbers(table, column, notes)
    index = {node: i for i, node in enumerate(ids)}
    places = [index[end] for end in ends]
    edges = np.column_stack([places[:count], places[count : 2 * count], weights, both_ways])
    return reading.graph(reading.matrix_of_edges(len(ids), edges), ids)


def sorted_ids(ends: list[str]) -> tuple[list[str], list[str]]:
    """Return the ends in one spelling, and the ids in order: as numbers if all are whole."""
    if not all(_WHOLE.fullmatch(end) and float(end).is_integer() for end in set(ends)):
        return ends, sorted(set(ends))
    # pandas, R and NumPy write some whole ids as 7.0 or 1e+05, beside plain ones.
    ends = [str(int(Decimal(end))) if "." in end or "+" in end else end for end in ends]
    return ends, sorted(set(ends), key=lambda end: (int(end), end))


def names_ends(row: Row) -> bool:
    """Tell whether a row has usual names for the two ends of an edge."""
    names = set(map(squash, row))
    return not names.isdisjoint(_SOURCE_NAMES) and any(map(names.issuperset, _END_NAMES))


def _count_names(asked: set[str], row: Row) -> int:
    """Count the names in a row that are usual for the ends of edges, or were asked for."""
    names = set(map(squash, row))
    return 2 * names_ends(row) + (len(asked) if len(row) > 1 and names >= asked else 0)


def _fit(columns: Mapping[str, list[str]]) -> float:
    """Score the columns by how alike the ids at the two ends of the edges are."""
    cells = {squash(name): set(column) for name, column in columns.items()}
    named = [pair for pair in _END_NAMES if cells.keys() >= set(pair)]
    ends = [cells[name] for name in (named[0] if named else list(cells)[:2])]
    return _overlap(ends[0], ends[-1])


def _overlap(first: set[str], second: set[str]) -> float:
    return len(first & second) / len(first | second)


def _end_columns(table: CellTable, notes: list[str]) -> tuple[int, int]:
    names = [squash(name) for name in table.header or ()]
    for source, target in _END_NAMES:
        if source in names and target in names:
            return find_column(table, source), find_column(table, target)
    ends = (1, 2) if _opens_with_row_numbers(table) else (0, 1)
    if table.width > 2:
        notes.append(
            f"{table.file}: columns {ends[0] + 1} and {ends[1] + 1} were taken for source and "
            "target. If they are not, name the columns with --columns."
        )
    return ends


def _opens_with_row_numbers(table: CellTable) -> bool:
    """Tell whether the first column numbers the edges, so that the next two are their ends."""
    if table.width < 3:
        return False
    first, second, third = (set(table.cells(k)) for k in range(3))
    if table.header and squash(table.header[0]) in ("", "id", "edgeid", "index"):
        return True
    if len(first) < len(table.rows) or not all(map(str.isdecimal, first)):
        return False
    return _overlap(second, third) > max(0.5, _overlap(first, second))


def _weight_column(table: CellTable, weight: str) -> int:
    unnamed_third = table.header is None and squash(weight) == "weight" and table.width == 3
    return 2 if unnamed_third and not _opens_with_row_numbers(table) else find_column(table, weight)


def _note_doubts(table: CellTable, ends: list[str], ids: list[str], notes: list[str]) -> None:
    """Point out the ids that may not be nodes at all, or not nodes of their own."""
    count = len(table.rows)
    words = [node for node in ids if not is_number(node)]
    if 0 < len(words) <= 2 < len(ids) - len(words):
        line = table.lines[ends.index(words[0]) % count]
        notes.append(f"{table.file}, line {line}: {words[0]!r} was read as a node among numbers.")
    elif words and not table.header and ends.count(ends[0]) == ends.count(ends[count]) == 1:
        notes.append(
            f"{table.file}: line {table.lines[0]} was read as an edge. It may be a header, since "
            "its ids occur nowhere else; if so, give its names with --columns."
        )
    first_spelling: dict[Decimal, str] = {}
    for node in ids:
        number = spelled_number(node)
        if number is not None and (other := first_spelling.setdefault(number, node)) != node:
            notes.append(f"{table.file}: ids are text, so {other!r} and {node!r} are two nodes.")
            break
