"""Markdown in which users' text stays text."""

import re
from collections.abc import Iterable, Sequence


def as_text(value: object) -> str:
    """A value as Markdown that shows just its characters, on one line."""
    return re.sub(r"[^\w .,]|_", lambda char: f"&#{ord(char[0])};", " ".join(str(value).split()))


def markdown_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Write a table whose cells show just their characters."""
    lines = [headings, ["---"] * len(headings), *([as_text(cell) for cell in row] for row in rows)]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)
