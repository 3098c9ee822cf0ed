"""The ``sql`` command."""

from typing import Annotated

import typer

from flows.cli.app import DEFAULT_WORKSPACE, WorkspaceOption, app
from flows.cli.rows import FormatOption, RowFormat, print_rows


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
    from taxi_aim.export.queries import find_query
    from taxi_aim.warehouse.connect import connect

    found = find_query(query or "")
    with connect(workspace) as connection, found.run(connection, param or []) as (names, pages):
        print_rows(names, pages, form)


def _list_queries() -> None:
    from taxi_aim.export.queries import ready_made

    for name, query in ready_made().items():
        typer.echo(f"{name}: {query.summary}")
        for key, (default, meaning, _) in query.parameters.items():
            typer.echo(f"    --param {f'{key}={default or key.upper()}':<21} {meaning}")
