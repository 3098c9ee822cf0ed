"""Printing rows as a table, as CSV or as JSON."""

import os
import sys
from collections.abc import Iterable, Sequence
from enum import StrEnum
from itertools import chain
from typing import TYPE_CHECKING, Annotated

import typer

from flows.cli.printing import format_table
from taxi_aim.formats.writing import ROWS_PER_PAGE, Page, write_csv, write_json

if TYPE_CHECKING:
    from polars import DataFrame


class RowFormat(StrEnum):
    """The forms in which rows are printed."""

    TABLE = "table"
    CSV = "csv"
    JSON = "json"


FormatOption = Annotated[RowFormat, typer.Option("--format", help="How to print the rows.")]


def print_rows(names: Sequence[str], pages: Iterable[Page], form: RowFormat) -> None:
    """Print rows as they come, and stop quietly once nothing reads them."""
    try:
        if form is RowFormat.TABLE:
            _print_tables(names, pages)
        else:
            (write_csv if form is RowFormat.CSV else write_json)(sys.stdout, names, pages)
        sys.stdout.flush()
    except BrokenPipeError:
        # Python flushes once more as it exits, and would complain then.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def print_frames(frames: Iterable["DataFrame"], form: RowFormat) -> None:
    """Print the rows of some frames that have the same columns."""
    rest = iter(frames)
    first = next(rest)
    pages = (
        page.rows() for frame in chain([first], rest) for page in frame.iter_slices(ROWS_PER_PAGE)
    )
    print_rows(first.columns, pages, form)


def _print_tables(names: Sequence[str], pages: Iterable[Page]) -> None:
    """Print a table for each page, because the widths of the columns can differ."""
    rest = iter(pages)
    for page in chain([next(rest, [])], rest):
        sys.stdout.write(format_table(names, [list(map(_cell, row)) for row in page]) + "\n")


def _cell(value: object) -> str:
    if isinstance(value, bytes):
        return f"({len(value):,} bytes)"
    if isinstance(value, bool):
        return str(value).lower()
    return "" if value is None else str(value)
