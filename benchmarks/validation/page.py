"""The Markdown tables of the page, each between a pair of comments with its name."""

from collections.abc import Iterable, Sequence


def markdown_table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """A table of text."""
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def replace_table(page: str, name: str, table: str) -> str:
    """The page with a new table under this name."""
    opening, closing = f"<!-- {name} -->", f"<!-- /{name} -->"
    start, end = page.index(opening) + len(opening), page.index(closing)
    return f"{page[:start]}\n{table}\n{page[end:]}"
