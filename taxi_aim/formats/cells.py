"""What counts as an empty cell, and as a missing value."""

from collections.abc import Iterable

MISSING = frozenset({"", "na", "n/a", "#n/a", "nan", "nat", "null", "none", "nil", "\\n", "-", "?"})
# Spaces of all kinds, and the invisible marks that editors and old systems leave.
BLANK = " \t\n\r\v\f\0\x1a\u00a0\u2007\u2009\u200b\u202f\u3000\ufeff"


def is_missing(cell: str) -> bool:
    """Tell whether a trimmed cell is empty or a usual spelling of a missing value."""
    return len(cell) <= 4 and cell.lower() in MISSING


def present(cells: Iterable[str]) -> tuple[str, ...]:
    """Return the cells that are not missing, trimmed."""
    trimmed = (cell.strip(BLANK) for cell in cells)
    return tuple(cell for cell in trimmed if len(cell) > 4 or not is_missing(cell))


def trimmed_row(fields: Iterable[str]) -> list[str]:
    """Return the fields trimmed, without the empty ones at the end. A blank row gives no cells."""
    row = [field.strip(BLANK) for field in fields]
    while row and not row[-1]:
        row.pop()
    return row
