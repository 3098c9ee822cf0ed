"""Plain text for a terminal."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

_NUMBER = re.compile(r"[-+]?[\d,.]+(e[-+]?\d+)?%?|")


def printable(text: str) -> str:
    """Text without the control characters that would let a file's content steer the terminal."""
    return "".join(
        char if char == "\n" or char.isprintable() else repr(char)[1:-1] for char in text
    )


def format_table(headings: Sequence[str], rows: Iterable[Sequence[str]], indent: str = "") -> str:
    """Rows in aligned columns, numbers to the right."""
    lines = [[printable(cell).replace("\n", "\\n") for cell in row] for row in (headings, *rows)]
    columns = []
    for column in zip(*lines, strict=True):
        width = max(map(_width, column))
        right = all(_NUMBER.fullmatch(cell) for cell in column[1:])
        padding = [" " * (width - _width(cell)) for cell in column]
        cells = [
            pad + cell if right else cell + pad for cell, pad in zip(column, padding, strict=True)
        ]
        columns.append([cells[0], "-" * width, *cells[1:]])
    return "\n".join(indent + "  ".join(row).rstrip() for row in zip(*columns, strict=True))


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(
        1 + (unicodedata.east_asian_width(char) in "WF")
        for char in text
        if not unicodedata.combining(char)
    )
