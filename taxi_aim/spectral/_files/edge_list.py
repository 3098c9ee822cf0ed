"""Edge lists: SNAP style or CSV, with or without a header."""

import re
from functools import partial
from pathlib import Path

from taxi_aim.errors import InputError
from taxi_aim.spectral._files.labelled import LabelledGraph
from taxi_aim.spectral._files.table import Table, is_number, plain, read_table
from taxi_aim.spectral._matrix import from_edges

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


def read_edge_list(
    path: Path, text: str, weight: str | None, columns: tuple[str, str] | None, notes: list[str]
) -> LabelledGraph:
    """Each row is an edge. The nodes are sorted by id, as numbers if all ids are whole."""
    named = [name for name in (*(columns or ()), weight) if name and not name.isdecimal()]
    table = read_table(path, text, partial(_is_header, named), notes)
    if not table.rows:
        raise InputError(f"{path}: holds a header but no edges.")
    if table.width < 2:
        raise InputError(f"{path}: is no edge list: a row needs a source and a target.")
    first, second = map(table.find, columns) if columns else _end_columns(table, notes)
    ends = table.ids(first) + table.ids(second)
    if all(re.fullmatch(r"-?\d+(\.0+)?", end) for end in ends):
        ends = [end.partition(".")[0] for end in ends]  # a float column beside an integer one
        ids = sorted(set(ends), key=lambda end: (int(end), end))
    else:
        ids = sorted(set(ends))
        _check_rows(table, ends, notes)
    index = {node: i for i, node in enumerate(ids)}
    count = len(table.rows)
    pairs = [(index[a], index[b]) for a, b in zip(ends[:count], ends[count:], strict=True)]
    weights = None if weight is None else table.numbers(_weight_column(table, weight))
    matrix = from_edges(len(ids), pairs, weights, directed=True)
    return LabelledGraph(matrix, tuple(ids), tuple(notes))


def _is_header(named: list[str], row: list[str], below: list[list[str]]) -> bool:
    """Names differ from ids by being usual or asked for, or by standing above numbers."""
    names = set(map(plain, row))
    recurs = any(cell in row[:2] for other in below if other != row for cell in other[:2])
    if any(names.issuperset(pair) for pair in _END_NAMES):
        return not recurs or names != {"u", "v"}
    if named and names.issuperset(map(plain, named)):
        return True
    return (
        not recurs
        and not any(map(is_number, row))
        and any(
            all(is_number(other[k]) for other in below[:50] if k < len(other))
            for k in range(min(len(row), len(below[0]) if below else 0))
        )
    )


def _end_columns(table: Table, notes: list[str]) -> tuple[int, int]:
    names = [plain(name) for name in table.header or ()]
    for source, target in _END_NAMES:
        if source in names and target in names:
            return table.find(source), table.find(target)
    ends = (1, 2) if _opens_with_row_numbers(table) else (0, 1)
    if table.width > 2:
        notes.append(
            f"{table.path}: columns {ends[0] + 1} and {ends[1] + 1} were taken for source and "
            "target. If they are not, name the columns with --columns."
        )
    return ends


def _opens_with_row_numbers(table: Table) -> bool:
    """Whether the first column numbers the edges, and the next two are more alike than it."""
    if table.width < 3:
        return False
    first, second, third = (set(table.cells(k)) for k in range(3))
    if table.header and plain(table.header[0]) in ("", "id", "edgeid", "index"):
        return True
    if len(first) < len(table.rows) or not all(map(str.isdecimal, first)):
        return False
    return len(second & third) / len(second | third) > max(
        0.5, len(first & second) / len(first | second)
    )


def _weight_column(table: Table, weight: str) -> int:
    unnamed_third = table.header is None and plain(weight) == "weight" and table.width == 3
    return 2 if unnamed_third and not _opens_with_row_numbers(table) else table.find(weight)


def _check_rows(table: Table, ends: list[str], notes: list[str]) -> None:
    """Point out the rows that may not be edges at all, where ids are text."""
    count = len(table.rows)
    textual = sorted({i % count for i, end in enumerate(ends) if not is_number(end)})
    if len(textual) == 1 and count > 2:
        suspect, what = textual[0], "is the only one whose ids are not numbers"
    elif not table.header and count > 2 and ends.count(ends[0]) == ends.count(ends[count]) == 1:
        suspect, what = 0, "may be a header, since its ids occur nowhere else"
    else:
        return
    notes.append(f"{table.path}: line {table.lines[suspect]} was read as an edge, but {what}.")
