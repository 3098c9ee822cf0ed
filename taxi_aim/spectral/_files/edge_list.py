"""Edge lists: SNAP style or CSV, with or without a header."""

import re
from decimal import Decimal
from functools import partial
from pathlib import Path

from taxi_aim.errors import InputError
from taxi_aim.spectral._files.labelled import LabelledGraph
from taxi_aim.spectral._files.table import Table, is_number, plain, read_table, spelled_number
from taxi_aim.spectral._matrix import from_edges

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
    if all(_WHOLE.fullmatch(end) and float(end).is_integer() for end in set(ends)):
        # pandas, R and NumPy write some whole ids as 7.0 or 1e+05, beside plain ones.
        ends = [str(int(Decimal(end))) if "." in end or "+" in end else end for end in ends]
        ids = sorted(set(ends), key=lambda end: (int(end), end))
    else:
        ids = sorted(set(ends))
    _note_doubts(table, ends, ids, notes)
    index = {node: i for i, node in enumerate(ids)}
    count = len(table.rows)
    pairs = [(index[a], index[b]) for a, b in zip(ends[:count], ends[count:], strict=True)]
    weights = None
    if weight is not None:
        if (column := _weight_column(table, weight)) in (first, second):
            raise InputError(f"{path}: needs a source and a target column beside {weight!r}.")
        weights = table.numbers(column)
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


def _note_doubts(table: Table, ends: list[str], ids: list[str], notes: list[str]) -> None:
    """Point out the ids that may not be nodes at all, or not nodes of their own."""
    count = len(table.rows)
    words = [node for node in ids if not is_number(node)]
    if 0 < len(words) <= 2 < len(ids) - len(words):
        line = table.lines[ends.index(words[0]) % count]
        notes.append(f"{table.path}, line {line}: {words[0]!r} was read as a node among numbers.")
    elif words and not table.header and ends.count(ends[0]) == ends.count(ends[count]) == 1:
        notes.append(
            f"{table.path}: line {table.lines[0]} was read as an edge. It may be a header, since "
            "its ids occur nowhere else; if so, give its names with --columns."
        )
    first_spelling: dict[Decimal, str] = {}
    for node in ids:
        number = spelled_number(node)
        if number is not None and (other := first_spelling.setdefault(number, node)) != node:
            notes.append(f"{table.path}: ids are text, so {other!r} and {node!r} are two nodes.")
            break
