"""Tables of signals, keyed by node id."""

import math
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from os import PathLike
from pathlib import Path

import numpy as np

from taxi_aim.errors import InputError
from taxi_aim.formats.content import as_text, read_content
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
from taxi_aim.spectral._types import Floats

_ID_NAMES = ("nodeid", "node", "id", "vertex", "osmid")  # the first that a header has is the key


@dataclass(frozen=True, eq=False)
class Signals:
    """The signals of a file, in the order of a graph's nodes.

    Attributes:
        names: The name of each.
        values: An array of shape (N, k).
        notes: What the reader assumed or left out, as sentences.

    """

    names: tuple[str, ...]
    values: Floats = field(repr=False)
    notes: tuple[str, ...] = ()


class _Nodes:
    """Finds a node by its id as written, or else by the number that the id spells."""

    def __init__(self, graph: LabelledGraph) -> None:
        ids = [unicodedata.normalize("NFC", n).strip() for n in graph.node_ids + graph.left_out]
        self._by_text = {node: i for i, node in enumerate(ids)}
        self._by_number: dict[Decimal | None, int | None] = {}
        for i, number in enumerate(map(spelled_number, ids)):
            self._by_number[number] = None if number in self._by_number else i
        self._by_number[None] = None

    def find(self, key: str) -> int | None:
        return (
            self._by_text[key] if key in self._by_text else self._by_number.get(spelled_number(key))
        )


def read_signals(
    path: str | PathLike[str],
    graph: LabelledGraph,
    *,
    names: Sequence[str] = (),
    fill: float | None = None,
) -> Signals:
    """Read a table with a column of node ids and a column for each signal.

    Args:
        path: Delimited text, with or without a header; it may be compressed.
        graph: The graph whose nodes the ids name. Rows of nodes that it left out are skipped.
        names: The columns to read, by name or by number from 1; by default all numeric ones.
        fill: The value of the nodes without a row. Without it, they are an error.

    """
    file, nodes = Path(path), _Nodes(graph)
    if fill is not None and not math.isfinite(fill):
        raise InputError(f"The value for nodes without a row must be finite, not {fill}.")
    text, assumed = as_text(*read_content(file))
    notes = [f"{file}: {note}" for note in assumed]
    table = parse_table(file, text, _subject(nodes), notes)
    if table.width < 2 or not table.rows:
        raise InputError(f"{file}: a signal needs rows with a node id and then a value.")
    key = _key_column(table.header or [])
    columns = [find_column(table, name) for name in names] or _value_columns(table, key, notes)
    rows = _rows_of_nodes(table, key, nodes)
    n = len(graph.node_ids)
    if (
        absent := [node for i, node in enumerate(graph.node_ids) if i not in rows]
    ) and fill is None:
        raise InputError(
            f"{file}: has no row for {len(absent):,} of the graph's {n:,} nodes, such as "
            f"{absent[0]!r}. Add them, or give them a value with --fill 0."
        )
    used = {node: row for node, row in rows.items() if node < n}
    kept = replace(
        table,
        rows=[table.rows[row] for row in used.values()],
        lines=[table.lines[row] for row in used.values()],
    )
    values = np.full((n, len(columns)), fill or 0.0, dtype=np.float64)
    values[list(used)] = np.column_stack(
        [finite_numbers(kept, column, notes) for column in columns]
    )
    titles = [(table.header and table.header[c]) or f"column_{c + 1}" for c in columns]
    return Signals(tuple(titles), values, tuple(notes))


def _subject(nodes: _Nodes) -> Subject:
    """Return what tells the header of a table of signals from its rows."""

    def is_record(row: Row) -> bool:
        names_ids = squash(row[0]) in _ID_NAMES and not any(map(is_number, row))
        return nodes.find(row[0]) is not None and not names_ids

    def count_names(row: Row) -> int:
        if len(row) < 2 or is_record(row):
            return 0
        if not row[0] or any(squash(cell) in _ID_NAMES for cell in row):
            return 2
        # Later signals may be named by numbers, such as years.
        return int(not any(map(is_number, row[:2])) and any(map(is_number, row[2:])))

    def fit(columns: Mapping[str, list[str]]) -> float:
        ids = list(columns.values())[_key_column(list(columns))]
        return len(set(map(nodes.find, ids)) - {None})

    return Subject(count_names, is_record, fit)


def _key_column(names: list[str]) -> int:
    header = [squash(name) for name in names]
    return next((header.index(name) for name in _ID_NAMES if name in header), 0)


def _value_columns(table: CellTable, key: int, notes: list[str]) -> list[int]:
    """Return the columns that hold numbers, except the unnamed row index of pandas and R."""
    others = [c for c in range(table.width) if c != key and (not table.header or table.header[c])]
    numeric = [c for c in others if any(map(is_number, table.cells(c)))]
    if not numeric:
        raise InputError(f"{table.file}: no column beside the node ids holds numbers.")
    if skipped := [str(c + 1) for c in others if c not in numeric]:
        notes.append(f"{table.file}: left out column {', '.join(skipped)}, which holds no numbers.")
    return numeric


def _rows_of_nodes(table: CellTable, key: int, nodes: _Nodes) -> dict[int, int]:
    rows: dict[int, int] = {}
    for row, (cell, line) in enumerate(zip(node_ids(table, key), table.lines, strict=True)):
        node = nodes.find(cell)
        if node is None:
            raise InputError(
                f"{table.file}, line {line}: the graph has no node {cell!r}. Key the signal by "
                "the graph's node ids, or name the attribute that it uses: --node-key label."
            )
        if node in rows:
            raise InputError(
                f"{table.file}, line {line}: node {cell!r} already has a row on line "
                f"{table.lines[rows[node]]}. Give each signal a column of its own."
            )
        rows[node] = row
    return rows
