"""The columns of an edge list or a table of signals, as node ids and as numbers."""

from decimal import Decimal, InvalidOperation
from pathlib import Path

from taxi_aim.errors import InputError
from taxi_aim.formats.names import squash
from taxi_aim.formats.subject import Subject
from taxi_aim.formats.table import CellTable, parse_cells


def parse_table(file: Path, text: str, subject: Subject, notes: list[str]) -> CellTable:
    """Split text into cells, and add to `notes`. A row wider than the header is refused."""
    table = parse_cells(file, text, subject)
    if overlong := table.describe_overlong_row():
        raise InputError(overlong)
    notes += [f"{file}: {note}" for note in table.notes]
    return table


def find_column(table: CellTable, name: str) -> int:
    """Return the index of the column with this name, or with this number counted from 1."""
    for form in (str, squash):
        names = [form(cell) for cell in table.header or ()]
        if names.count(form(name)) > 1:
            raise InputError(f"{table.file}: more than one column is named {name!r}.")
        if form(name) in names:
            return names.index(form(name))
    if name.isdecimal() and 1 <= int(name) <= table.width:
        return int(name) - 1
    known = f"one of {', '.join(table.header)}, or " if table.header else ""
    raise InputError(
        f"{table.file}: has no column {name!r}. Give {known}a number from 1 to {table.width}."
    )


def node_ids(table: CellTable, column: int) -> list[str]:
    """Return a column of node ids. An empty cell is refused."""
    cells = table.cells(column)
    if "" in cells:
        place = table.place(cells.index(""))
        raise InputError(f"{place}: there is no node id in column {column + 1}.")
    return cells


def finite_numbers(table: CellTable, column: int, notes: list[str]) -> list[float]:
    """Return a column of numbers, and add to `notes`. A cell without a number is refused."""
    assumed: list[str] = []
    values = table.numbers(column, assumed)
    if None in values:
        row = values.index(None)
        raise InputError(
            f"{table.place(row)}: {table.cells(column)[row]!r} in column {column + 1} is not a "
            "finite number."
        )
    notes += [f"{table.file}: {note}" for note in assumed]
    return [value for value in values if value is not None]


def spelled_number(cell: str) -> Decimal | None:
    """Return the exact finite number that an id spells, or None. Long ids do not fit a float."""
    try:
        number = Decimal(cell)
    except InvalidOperation:
        return None
    return number if number.is_finite() else None
