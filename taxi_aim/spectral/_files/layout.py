"""Whether a table is an adjacency matrix or an edge list, and where a matrix has its labels."""

import re
from dataclasses import dataclass

import numpy as np

from taxi_aim.errors import InputError
from taxi_aim.formats.names import squash
from taxi_aim.formats.numbers import is_whole_number
from taxi_aim.formats.subject import Row
from taxi_aim.spectral._files.edge_list import names_ends
from taxi_aim.spectral._files.grid import Grid, cell_value
from taxi_aim.spectral._files.reading import Reading, numbered
from taxi_aim.spectral._types import Floats

# An edge list without a header seldom has more columns of numbers than these.
USUAL_COLUMNS, MOST_COLUMNS = 4, 8

_OR_EDGES = "If it is an edge list, say so: --graph-format edges."


@dataclass(frozen=True)
class Layout:
    """One way to divide a grid into labels and entries.

    Attributes:
        entries: The rows without their labels.
        row_labels: The first cell of each row, if that is a label.
        column_labels: The first row without its corner, if that holds labels.
        corner: The cell above the row labels; empty if there is none.

    """

    entries: list[Row]
    row_labels: Row | None = None
    column_labels: Row | None = None
    corner: str = ""

    @property
    def is_square(self) -> bool:
        """Whether there is an entry for each pair of nodes, and a label for each node."""
        labels = [each for each in (self.row_labels, self.column_labels) if each is not None]
        sizes = {len(each) for each in (*self.entries, *labels, *map(set, labels))}
        return sizes == {len(self.entries)} and all(map(all, labels))

    def matching_columns(self) -> list[int] | None:
        """Return the column of each row's node; None unless both have the same labels."""
        if self.row_labels is None or self.column_labels is None:
            return None
        for spell in (str, _as_r_name, _without_case_or_zeros):
            place = {spell(label): at for at, label in enumerate(self.column_labels)}
            order = [place.get(spell(label), -1) for label in self.row_labels]
            if sorted(order) == list(range(len(self.column_labels))):
                return order
        return None

    def has_one_set_of_nodes(self) -> bool:
        """Tell whether rows and columns name the same nodes, or one of them only counts."""
        rows, columns = self.row_labels, self.column_labels
        if rows is None or columns is None or self.matching_columns():
            return True
        return set(rows).isdisjoint(columns) and (only_counts(rows) or only_counts(columns))


def only_counts(labels: Row) -> bool:
    """Tell whether labels are a program's default: 0, 1, 2 or 1, 2, 3 or V1, V2, V3."""
    bare = [re.sub(r"^(V|X|Var|Column|[A-Za-z]+_)(?=\d)", "", label) for label in labels]
    return bare in (numbered(len(bare), 0), numbered(len(bare)))


def layout_of(grid: Grid) -> Layout:
    """Divide a grid. Words are labels, and so are numbers that leave a square when set aside."""
    top, *below = grid.rows
    width = len(below[-1]) if below else len(top)
    labels, rest = [row[0] for row in below], [row[1:] for row in below]
    if below and len(top) >= width - 1 > 0:
        corner = top[0] if len(top) >= width else ""
        both = Layout(rest, labels, top[len(top) >= width :], corner)
        is_header = _has_words(top[1:]) or (both.is_square and not _is_entry(corner))
        if is_header and (not corner or both.is_square or _has_words(labels)):
            return both
        if not corner and len(set(top)) == len(top) > 2 and all(labels) and all(top[1:]):
            return both
    by_column = Layout(below, None, top)
    by_row = Layout([top[1:], *rest], [top[0], *labels])
    if below and (_has_words(top[1:]) or (by_column.is_square and _are_ids(top))):
        return by_column
    if _has_words([top[0], *labels]) or (by_row.is_square and _are_ids([top[0], *labels])):
        return by_row
    return Layout(grid.rows)


def is_matrix(reading: Reading, grid: Grid, layout: Layout) -> bool:
    """Tell a matrix from an edge list, with a note if a table of its shape could be either.

    Raises:
        InputError: It is a matrix, but not that of one graph; or nothing tells which it is.

    """
    size = len(layout.entries)
    values = _values(layout)
    if layout.is_square and layout.matching_columns() and size > 1:
        return values is not None or size > 2
    header = [layout.corner, *(layout.column_labels or grid.comment)]
    if layout.is_square and size > MOST_COLUMNS:  # among many labels, there may be a u and a v
        header = header[:USUAL_COLUMNS]
    asked = {"weight", squash(reading.weight or "weight")}
    named = names_ends(header) or (layout.column_labels and asked & set(map(squash, header)))
    if not named and _has_more_than_a_matrix(layout):
        raise InputError(
            "looks like a matrix, but its rows and columns do not name the same nodes, each once. "
            f"Remove any totals and remarks, and give each node a row and a column. {_OR_EDGES}"
        )
    if named or values is None or size < 2:
        return False
    if not (layout.is_square and layout.has_one_set_of_nodes()):
        _check_not_other_matrix(layout, values)
        return False
    found = _is_square_matrix(layout, values)
    if found and (size <= MOST_COLUMNS or layout.row_labels or layout.column_labels):
        reading.note(f"was read as the adjacency matrix of {size:,} nodes. {_OR_EDGES}")
    return found


def could_be_matrix(layout: Layout) -> bool:
    """Tell whether a table is a square of numbers with nothing that says it lists edges."""
    if names_ends([layout.corner, *(layout.column_labels or [])]) or len(layout.entries) < 2:
        return False
    labels = layout.column_labels or layout.row_labels
    plausible = not labels or _has_words(labels) or len(labels) > 2
    return plausible and layout.is_square and _values(layout) is not None


def _has_more_than_a_matrix(layout: Layout) -> bool:
    """Tell whether several words label both a row and a column of numbers, but not all do."""
    rows = layout.row_labels or []
    shared = {at for at, label in enumerate(layout.column_labels or []) if label in rows}
    cells = {cell for row in layout.entries for at, cell in enumerate(row) if at in shared}
    return (
        len(shared) > 2
        and len(set(rows)) == len(rows)
        and not _has_words([*cells])
        and _has_words(rows)
    )


def _is_square_matrix(layout: Layout, values: Floats) -> bool:
    size, ends = len(values), values[:, :2]
    # Unless a word or an empty corner marks them as labels, they may be part of the edges.
    marked = _has_words(layout.column_labels or []) or (layout.row_labels and layout.column_labels)
    if layout.corner or ((layout.row_labels or layout.column_labels) and not marked):
        sure = _is_binary(values) or not values.diagonal().any()
        counted = layout.column_labels and only_counts(layout.column_labels)
        # Edges from words to numbers are rare too.
        unusual = counted or (_has_words(layout.row_labels or []) and not layout.corner)
        is_wide = size > USUAL_COLUMNS if unusual else size >= MOST_COLUMNS
        return size > 2 and (sure or is_wide or _has_fractions(ends[:, 0]))
    if _has_fractions(ends) or any("" in row[:2] for row in layout.entries):
        return True
    if size == 2:
        return False
    is_signed = any(cell.startswith("-") for row in layout.entries for cell in row[:2])
    has_odd_edges = (ends[:, 0] == ends[:, 1]).any() or len(np.unique(ends, axis=0)) < size
    if (
        _is_binary(values)
        or not values.diagonal().any()
        or ((size > 3 or is_signed) and (values == values.T).all())
        or (has_odd_edges and 3 * (values == 0).sum() >= values.size and not values[:, 2:].all())
    ):
        return True
    others = values[:, 2:]
    has_flags = any(_is_binary(column) and column.sum() > 1 for column in others.T)
    are_no_ids = has_flags or _has_fractions(others) or others.min(0).max() > 10 * ends.max()
    if size <= USUAL_COLUMNS or (are_no_ids and (size <= MOST_COLUMNS or not has_odd_edges)):
        return False
    if size <= MOST_COLUMNS:
        raise InputError(
            f"could be the adjacency matrix of {size} nodes, or a list of {size} edges. Say which: "
            "--graph-format matrix or edges."
        )
    return True


def _check_not_other_matrix(layout: Layout, values: Floats) -> None:
    """Refuse a table of entries whose rows and columns are not the same nodes."""
    height, width = values.shape
    rows, columns = layout.row_labels or [], layout.column_labels or []
    shared = set(rows) & set(columns)
    crossed = len(set(rows)) == height and 2 * len(shared) >= width > 1 and _has_words([*shared])
    is_crosstab = _has_words(rows) and columns and not layout.corner and width > 2
    # A first column of numbers that do not repeat may hold labels too.
    has_labels = not rows and len(np.unique(values[:, 0])) == height > 2
    if (
        crossed
        or (is_crosstab and (_is_binary(values) or _has_fractions(values[:, :2])))
        or (shared and layout.is_square and not layout.corner)
        or _is_sparse(values)
        or (has_labels and _is_sparse(values[:, 1:]))
        or (not rows and not columns and width > 3 and _has_fractions(values[:, :2]))
    ):
        fault = f"it has {height:,} rows and {width:,} columns"
        if len({len(row) for row in layout.entries}) > 1:
            fault = "its rows differ in length, as in an adjacency list, which is not read"
        elif rows and columns:
            fault = "its rows and columns do not name the same nodes, each once"
        raise InputError(
            f"looks like a matrix, but {fault}. An adjacency matrix has a row and a column for "
            "each node; for a bipartite table B, that is [[0, B], [Bᵀ, 0]]. " + _OR_EDGES
        )


def _is_sparse(values: Floats) -> bool:
    """Tell whether a table has zeros and ones where an edge list would have ids."""
    if values.shape[1] < 3 or values.size < 8:
        return False
    loops = (values[:, :2] == 0).all(axis=1).sum()
    many_zeros = 3 * (values == 0).sum() >= values.size and not values[:, 2:].all()
    return (
        _is_binary(values)
        or bool(many_zeros and 10 * loops >= len(values) and loops > 1)
        or (bool(many_zeros and loops and values.shape[1] > USUAL_COLUMNS))
    )


def _values(layout: Layout) -> Floats | None:
    """Return the sizes of the entries, with short rows filled up; None if many are words."""
    width = max(map(len, layout.entries), default=0)
    count = sum(map(len, layout.entries))
    if not count or width * len(layout.entries) > 3 * count:
        return None
    found = {cell: cell_value(cell) for row in layout.entries for cell in set(row)}
    sizes = {cell: np.nan if value is None else abs(value) for cell, value in found.items()}
    values = np.array([[*map(sizes.get, row), *[0] * (width - len(row))] for row in layout.entries])
    words = np.isnan(values)
    is_worded = 16 * words.sum() > values.size or 2 * words.sum(axis=0).max() > len(values)
    return None if is_worded else np.nan_to_num(values, nan=1)


def _is_binary(values: Floats) -> bool:
    return bool(((values == 0) | (values == 1)).all())


def _has_fractions(values: Floats) -> bool:
    return bool((values != np.rint(values)).any())


def _is_entry(cell: str) -> bool:
    return bool(cell) and cell_value(cell) is not None and cell.lower() not in ("na", "nan")


def _has_words(cells: Row) -> bool:
    return 2 * sum(cell_value(cell) is None for cell in cells) > len(cells)


def _are_ids(cells: Row) -> bool:
    return all(is_whole_number(cell) and not cell.startswith("-") for cell in cells)


def _without_case_or_zeros(label: str) -> str:
    return re.sub(r"(?<=\d)\.0+$", "", label.casefold())


def _as_r_name(label: str) -> str:
    """Spell a label as R spells the name of a column: X1 for 1, and New.York for New York."""
    return re.sub(r"^X(?=[\d.])", "", re.sub(r"\W", ".", label))
