"""The ``sql`` command."""

from typing import Annotated

import typer

from flows.cli.app import DEFAULT_WORKSPACE, WorkspaceOption, app
from flows.cli.rows import ROWS_A_PAGE, FormatOption, RowFormat, print_rows
from taxi_aim.errors import InputError
from taxi_aim.export.queries import find_query, ready_made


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


def _list_queries() -> None:
    for name, query in ready_made().items():
        typer.echo(f"{name}: {query.summary}")
        for key, (default, meaning) in query.parameters.items():
            typer.echo(f"    --param {f'{key}={default or key.upper()}':<21} {meaning}")
