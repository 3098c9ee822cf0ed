"""An adjacency matrix as a table of text, with or without labels."""

import re

import numpy as np

from taxi_aim.formats.cells import is_missing
from taxi_aim.formats.kinds import empty_error
from taxi_aim.formats.number_style import NumberStyle
from taxi_aim.spectral._files.grid import Grid, cell_value
from taxi_aim.spectral._files.labelled import LabelledGraph
from taxi_aim.spectral._files.layout import Layout, layout_of, only_counts
from taxi_aim.spectral._files.reading import Reading
from taxi_aim.spectral._types import Floats

_TOTALS = re.compile(r"all|sum|(grand )?totals?", re.IGNORECASE)


def read_dense(reading: Reading, text: str) -> LabelledGraph:
    """Read a table as a matrix, whatever else it may look like."""
    grid = Grid.parse(text)
    if not grid.rows:
        raise empty_error(reading.file)
    return graph_of_grid(reading, grid, layout_of(grid))


def graph_of_grid(reading: Reading, grid: Grid, layout: Layout) -> LabelledGraph:
    """Return the graph in which each row is a source and each column a target."""
    if not layout.is_square:
        raise reading.error(
            "is no adjacency matrix: that has as many entries in each row as it has rows, and no "
            "label twice."
        )
    if not layout.has_one_set_of_nodes():
        raise reading.error("is no adjacency matrix: its rows and columns name different nodes.")
    entries = layout.entries
    lines = grid.lines[-len(entries) :]
    # Each spelling is parsed once, and remembers a line on which it stands.
    line_of = {cell: line for line, row in zip(lines, entries, strict=True) for cell in set(row)}
    cells = sorted(line_of, key=lambda cell: (line_of[cell], cell))
    assumed: list[str] = []
    style = NumberStyle(
        lambda at: f"{reading.file}, line {line_of[cells[at]]}", tuple, grid.separator
    )
    thousands = style.thousands(cells, "the matrix", assumed)
    found = {cell: cell_value(cell, thousands) for cell in cells}
    if words := [cell for cell in cells if found[cell] is None]:
        raise reading.error(
            f"{words[0]!r} in the matrix is not a finite number.", line_of[words[0]]
        )
    if missing := [cell for cell in cells if is_missing(cell)]:
        assumed.append(f"a cell without a value, as on line {line_of[missing[0]]}, is no edge.")
    for note in assumed:
        reading.note(note)
    values = np.array([[found[cell] for cell in row] for row in entries])
    if order := layout.matching_columns():
        values = values[:, order]
    ids = _ids(grid, layout)
    if ids and _ends_with_totals(ids, values):
        reading.note(f"the row and the column {ids[-1]!r} hold totals, and were left out.")
        ids, values = ids[:-1], values[:-1, :-1]
    return reading.graph(reading.matrix_of_entries(values), ids)


def _ends_with_totals(ids: list[str], values: Floats) -> bool:
    """Tell whether the last row and column are the margins of a pivot table."""
    if len(ids) < 2 or not _TOTALS.fullmatch(ids[-1]):
        return False
    inner = values[:-1, :-1]
    return np.allclose([values[-1, :-1], values[:-1, -1]], [inner.sum(0), inner.sum(1)], rtol=0.01)


def _ids(grid: Grid, layout: Layout) -> list[str] | None:
    rows, columns = layout.row_labels, layout.column_labels
    if rows and columns and not layout.matching_columns():
        return rows if only_counts(columns) else columns
    names = grid.comment
    # Between spaces, the words of any remark would pass for labels.
    in_comment = grid.separator != " " and len(set(names) - {""}) == len(names) == len(
        layout.entries
    )
    return rows or columns or (names if in_comment else None)
