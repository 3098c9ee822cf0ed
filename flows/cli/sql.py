"""The ``sql`` command, and the printing of rows that other commands share with it."""

import os
import sys
from collections.abc import Iterable, Sequence
from enum import StrEnum
from itertools import chain
from typing import Annotated

import typer

from flows.cli.app import DEFAULT_WORKSPACE, WorkspaceOption, app
from flows.cli.printing import format_table
from taxi_aim.errors import InputError
from taxi_aim.export.queries import find_query, ready_made
from taxi_aim.export.text import Page, write_csv, write_json

ROWS_A_PAGE = 10_000


class RowFormat(StrEnum):
    """The forms in which rows are printed."""

    TABLE = "table"
    CSV = "csv"
    JSON = "json"


FormatOption = Annotated[RowFormat, typer.Option("--format", help="How to print the rows.")]


@app.command()
def sql(
    query: Annotated[
        str | None,
        typer.Argument(metavar="QUERY", help="A query, a .sql file or a ready-made query's name."),
    ] = None,
    form: FormatOption = RowFormat.TABLE,
    param: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=VALUE", help="The value of $NAME; may be repeated."),
    ] = None,
    show_list: Annotated[
        bool, typer.Option("--list", help="List the ready-made queries and their parameters.")
    ] = False,
    workspace: WorkspaceOption = DEFAULT_WORKSPACE,
) -> None:
    """Query the warehouse, read-only. Of several statements, the last one's rows are printed."""
    if show_list:
        _list_queries()
        return
    import duckdb

    from taxi_aim.warehouse.connect import connect

    found = find_query(query or "")
    with connect(workspace) as connection:
        try:
            connection.execute("set python_enable_replacements = false")
            connection.execute("set enable_progress_bar = false")
            statements = connection.extract_statements(found.text)
            if not statements:
                raise InputError("Give a query, or see the ready-made ones with --list.")
            used = {name.lower() for each in statements for name in each.named_parameters}
            values = found.values(param or [], used)
            for each in statements:
                connection.execute(
                    each, {key: values[key.lower()] for key in each.named_parameters}
                )
            names = [column[0] for column in connection.description]
            print_rows(names, iter(lambda: connection.fetchmany(ROWS_A_PAGE), []), form)
        except duckdb.Error as error:
            raise InputError(str(error)) from error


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


def _print_tables(names: Sequence[str], pages: Iterable[Page]) -> None:
    """Each page has its own widths, and so its own headings."""
    rest = iter(pages)
    for page in chain([next(rest, [])], rest):
        sys.stdout.write(format_table(names, [list(map(_cell, row)) for row in page]) + "\n")


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return "" if value is None else str(value)


def _list_queries() -> None:
    for name, query in ready_made().items():
        typer.echo(f"{name}: {query.summary}")
        for key, (default, meaning) in query.parameters.items():
            typer.echo(f"    --param {f'{key}={default or key.upper()}':<21} {meaning}")
