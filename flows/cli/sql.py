"""The ``sql`` command."""

from typing import Annotated

import typer

from flows.cli.app import DEFAULT_WORKSPACE, WorkspaceOption, app
from flows.cli.printing import format_table
from taxi_aim.errors import InputError


@app.command()
def sql(
    query: Annotated[str, typer.Argument(metavar="QUERY", help="A query.")],
    workspace: WorkspaceOption = DEFAULT_WORKSPACE,
) -> None:
    """Query the warehouse, read-only."""
    import duckdb

    from taxi_aim.warehouse.connect import connect

    with connect(workspace) as connection:
        try:
            result = connection.execute(query)
            rows = [
                ["" if cell is None else str(cell) for cell in row] for row in result.fetchall()
            ]
        except duckdb.Error as error:
            raise InputError(str(error)) from error
        typer.echo(format_table([column[0] for column in result.description], rows))
